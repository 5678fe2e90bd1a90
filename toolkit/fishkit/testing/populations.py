"""Operating models, held to their own reference points."""

from __future__ import annotations

from typing import Any

import numpy as np

from fishkit.contracts.context import Context
from fishkit.modelling.operating.population import Population, Trajectory
from fishkit.modelling.operating.random_numbers import RandomNumbers
from fishkit.testing.subject import Aspect, Case, Numbers, Subject

_UNFISHED = np.array([1000.0, 2000.0, 5000.0])
_F_FMSY = np.array([0.0, 0.5, 1.0, 1.5, 1.5, 0.2, 0.0, 1.0])[:, None]
# Long enough for any stock to settle.
_EQUILIBRIUM_YEARS = 1000


class OperatingSubject(Subject):
    tolerance = 0.01

    def exemption(self, aspect: Aspect) -> str | None:
        return "an operating model sees no data." if aspect == "gaps" else None

    def inputs(self, case: Case) -> tuple[Any, ...]:
        options = self.plugin.options(model=self.plugin.name, **self.keys)
        if mistakes := list(self.plugin.mistakes(options)):
            raise AssertionError(f"Give the check the keys that a scenario would. {mistakes[0]}")
        return options, _UNFISHED * case.catch_unit

    def call(self, inputs: tuple[Any, ...], context: Context) -> Trajectory:
        random = RandomNumbers.of(context.rng, len(_UNFISHED))
        stocks: Population = self.plugin.unfished(*inputs, random)
        first, second = (
            stocks.project(f=_F_FMSY * stocks.fmsy, shocks=stocks.shocks(random, len(_F_FMSY)))
            for _ in range(2)
        )
        if not np.array_equal(first.biomass, second.biomass, equal_nan=True):
            raise AssertionError(
                "The same stocks, fishing and shocks gave two paths. `advance` must leave `self` as it is, "
                "and draw no random numbers."
            )
        return first

    def numbers(self, output: Trajectory, case: Case) -> Numbers:
        amounts = {"biomass": output.biomass, "catch": output.catch, "MSY": output.end.msy}
        return {name: values / case.catch_unit for name, values in amounts.items()} | {
            "Fmsy": output.end.fmsy
        }

    def found_and_true(self) -> tuple[Numbers, Numbers]:
        random = RandomNumbers(0, range(len(_UNFISHED)))
        stocks: Population = self.plugin.unfished(*self.inputs(Case()), random)
        closed, lower, at_fmsy, higher = (
            stocks.project(f=np.tile(share * stocks.fmsy, (_EQUILIBRIUM_YEARS, 1)))
            for share in (0, 0.8, 1, 1.25)
        )
        shocks = stocks.shocks(random, len(_F_FMSY))
        ran = stocks.project(f=_F_FMSY * stocks.fmsy, shocks=shocks)
        alone = stocks[1:2].project(f=ran.f[:, 1:2], shocks=shocks[:, 1:2])
        greedy = stocks.project(catch=[10 * stocks.biomass], most_f=stocks.most_f)
        pairs = {
            "unfished biomass over the years": (
                closed.biomass,
                np.broadcast_to(_UNFISHED, closed.biomass.shape),
            ),
            "the biomass that Fmsy leads to": (at_fmsy.end.biomass, stocks.bmsy),
            "the catch that Fmsy leads to": (at_fmsy.catch[-1], stocks.msy),
            "the best catch near Fmsy": (
                np.max([each.catch[-1] for each in (lower, at_fmsy, higher)], 0),
                stocks.msy,
            ),
            "the F that takes a given catch": (stocks.project(catch=ran.catch, shocks=shocks).f, ran.f),
            "the F for too large a catch": (greedy.f[0], np.minimum(greedy.f[0], stocks.most_f)),
            "the biomass of a replicate run alone": (alone.biomass[:, 0], ran.biomass[:, 1]),
        }
        return {name: pair[0] for name, pair in pairs.items()}, {
            name: pair[1] for name, pair in pairs.items()
        }

"""Effort generators, tried on steady effort, and ABM runners, on a short simulation."""

from __future__ import annotations

from typing import Any

import numpy as np

from fishkit.contracts.context import Context
from fishkit.modelling.abm import Replicate
from fishkit.modelling.effort import EffortModel
from fishkit.testing.stocks import recorded
from fishkit.testing.subject import Aspect, Case, Numbers, Subject

_LEVEL = 5000.0
_FUTURE = np.arange(2021, 2031)


class EffortSubject(Subject):
    def exemption(self, aspect: Aspect) -> str | None:
        unused = self.inputs(Case())[1].need("data") == "unused"
        return "its options say that it uses no data." if unused else None

    def inputs(self, case: Case) -> tuple[Any, ...]:
        effort = np.random.default_rng(0).normal(_LEVEL, 0.02 * _LEVEL, 40)
        options = self.plugin.options(generator=self.plugin.name, **self.keys)
        return recorded(0.3 * effort, effort, case), options

    def call(self, inputs: tuple[Any, ...], context: Context) -> Any:
        self.plugin.check(*inputs)
        return self.plugin.generate(*inputs, context)

    def numbers(self, output: EffortModel, case: Case) -> Numbers:
        draws = output.draw(_FUTURE, 200, np.random.default_rng(0)) / case.effort_unit
        if draws.shape != (200, len(_FUTURE)) or (draws < 0).any():
            raise AssertionError("`draw` must give effort that is never negative, of shape (draws, years).")
        return {"mean effort": draws.mean(axis=0), "drawn effort": draws}

    def found_and_true(self) -> tuple[Numbers, Numbers]:
        return self.answer(Case()), {"mean effort": np.full(len(_FUTURE), _LEVEL)}


class AbmSubject(Subject):
    def exemption(self, aspect: Aspect) -> str | None:
        return "an ABM runner sees no data."

    def inputs(self, case: Case) -> tuple[Any, ...]:
        return (self.plugin.options(**{"runner": self.plugin.name, "years": 2, **self.keys}),)

    def call(self, inputs: tuple[Any, ...], context: Context) -> Any:
        return self.plugin.simulate(*inputs, context)

    def numbers(self, output: Replicate, case: Case) -> Numbers:
        return {
            "logbook": output.logbook[["effort", "catch"]],
            "abundance": output.abundance[["mean", "peak"]],
        }

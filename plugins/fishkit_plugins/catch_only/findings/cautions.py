"""What a reader must know before using a fit to catch alone."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishkit import Caveat, list_text, number_text, percent_text
from fishkit_plugins.catch_only.assumptions import COLLAPSED, Assumptions
from fishkit_plugins.catch_only.findings.sensitivity import range_text
from fishkit_plugins.catch_only.methods.survivors import BINS, Simulation

_FEW = 200
# So much weight in this outer share of K's range means that the limit cut some off.
_EDGE, _HEAPED = 0.05, 0.025
_UNSUPPLIED = 0.1
_RECENT, _RISE, _NEAR_PEAK = 5, 1.1, 0.9
_SHORT = 10


def assumed_status(assumptions: Assumptions) -> Caveat:
    source = "CMSY guessed" if "final" in assumptions.guessed else "you stated"
    return Caveat(
        "status-assumed",
        f"The status is assumed: {source} that {range_text(assumptions.final)} of the stock was left in "
        f"{assumptions.series.years[-1]}.",
        "Catch cannot test that; effort or an index of abundance could.",
    )


def no_survivors(assumptions: Assumptions, simulation: Simulation, sensitivity: pd.DataFrame) -> Caveat:
    working = sensitivity.dropna(subset="msy")["assumption"].str.lower()
    middle = f", {range_text(assumptions.middle[1])} in {assumptions.middle[0]}" if assumptions.middle else ""
    remedy = (
        f"Each of these would fit: {'; '.join(working)}. Change one only if you believe it."
        if len(working)
        else "Check the catches, `start`, `middle` and any limits in `parameters`."
    )
    count = "None" if not simulation.counts.any() else f"Only {simulation.counts.sum():,}"
    slow, fast = map(number_text, assumptions.rates)
    cause = (
        f"{count} of {simulation.tried:,} possible stocks could supply these catches and meet the assumptions "
        f"(r from {slow} to {fast}{middle}, {range_text(assumptions.final)} left at the end)."
    )
    return Caveat("no-survivors", cause, remedy)


def cautions(assumptions: Assumptions, simulation: Simulation) -> Iterator[Caveat]:
    if "final" in assumptions.guessed:
        yield Caveat(
            "default-windows",
            "CMSY guessed the final depletion from the catches, a rule that calls most healthy stocks "
            "overfished.",
            "Give `final` from what is known of the fishery.",
        )
    elif names := list_text(f"`{name}`" for name in assumptions.guessed):
        yield Caveat("default-windows", f"CMSY's rules guessed {names}.", "Give your own if you know better.")
    yield from _of_sample(assumptions, simulation)
    yield from _of_data(assumptions)


def _of_sample(assumptions: Assumptions, simulation: Simulation) -> Iterator[Caveat]:
    if simulation.effective < _FEW:
        yield Caveat(
            "few-survivors",
            f"Of {simulation.tried:,} draws, the survivors are worth only {simulation.effective:.0f}, so "
            "the assumptions hardly fit the catches and the figures are rough.",
            "Check the resilience and the depletion.",
        )
    edges, filled = np.linspace(*assumptions.final, BINS + 1), simulation.counts > 0
    if not simulation.picked and not filled[edges[1:] > COLLAPSED].all():
        reached = range_text((simulation.sample.final.min(), simulation.sample.final.max()))
        yield Caveat(
            "empty-bins",
            f"No draw ends in {(~filled).sum()} of the {BINS} parts of the final range, so the result "
            f"leaves those out (it spans {reached} of unfished).",
            "Check `final`, `start` and the resilience.",
        )
    name = assumptions.size_name
    prior = assumptions.priors[name]
    if not simulation.picked and "uniform" in prior.family:
        places = prior.cdf(simulation.sample.drawn[name])
        for end, limit, near in (("least", prior.lower, places), ("greatest", prior.upper, 1 - places)):
            if (near < _EDGE).mean() > _HEAPED:
                yield Caveat(
                    "at-bound",
                    f"Many draws have about the {end} {name} allowed, {number_text(limit)}, so that limit "
                    "helps to set MSY.",
                    f"Give parameters.{name} a range from a survey or from similar stocks.",
                )
    if (share := (simulation.sample.paths[:, -1] < COLLAPSED).mean()) > _UNSUPPLIED:
        yield Caveat(
            "last-catch-unsupplied",
            f"In {percent_text(share)} of the draws the catch of {assumptions.series.years[-1]} empties the stock, "
            "and projections start those from almost nothing.",
            "Check that catch, and whether `final` is too low.",
        )


def _of_data(assumptions: Assumptions) -> Iterator[Caveat]:
    series = assumptions.series
    span = min(_RECENT, len(series) // 2)
    recent, before = series.catch[-span:], series.catch[-2 * span : -span]
    peak = series.catch.max()
    at_peak = series.catch[-1] == peak or (series.catch[-2] == peak and series.catch[-1] >= _NEAR_PEAK * peak)
    if at_peak and recent.mean() > _RISE * before.mean():
        yield Caveat(
            "catch-rising",
            "Catch is still rising, so it has not shown what the stock can yield.",
            "Expect MSY to follow the latest catches, and fit again as years are added.",
        )
    if len(series) < _SHORT:
        yield Caveat(
            "few-years",
            f"{len(series)} years of catch say little about MSY.",
            "Add earlier years if any exist.",
        )
    if names := [index.label for index in series.indices if index.observed.any()]:
        yield Caveat(
            "index-unused",
            f"This fit ignores {list_text(names)}, which could show the status.",
            "Use `fishkit assess`, or an estimator such as state-space.",
        )

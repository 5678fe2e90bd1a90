"""What a reader must know before using a fit to catch alone."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishkit import Caveat, number_text
from fishkit_plugins.catch_only.beliefs import GONE, Beliefs
from fishkit_plugins.catch_only.findings.assumptions import range_text
from fishkit_plugins.catch_only.methods.survivors import BINS, Finding

_FEW = 200
# So much weight in this outer share of K's range means that the limit cut some off.
_EDGE, _HEAPED = 0.05, 0.025
_UNSUPPLIED = 0.1
_RECENT, _RISE = 5, 1.1
_SHORT = 10


def assumed_status(beliefs: Beliefs) -> Caveat:
    source = "CMSY guessed" if "final" in beliefs.guessed else "you stated"
    return Caveat(
        "status-assumed",
        f"The status is assumed: {source} that {range_text(beliefs.final)} of the stock was left in "
        f"{beliefs.series.years[-1]}. Catch cannot test that; effort or an index of abundance could.",
    )


def no_survivors(beliefs: Beliefs, finding: Finding, assumptions: pd.DataFrame) -> Caveat:
    working = assumptions.dropna(subset="msy")["assumption"].str.lower()
    middle = f", {range_text(beliefs.middle[1])} in {beliefs.middle[0]}" if beliefs.middle else ""
    remedy = (
        f"Each of these would fit: {'; '.join(working)}. Change one only if you believe it."
        if len(working)
        else "Check the catches, `start`, `middle` and any limits in `parameters`."
    )
    count = "None" if not finding.counts.any() else f"Only {finding.counts.sum():,}"
    return Caveat(
        "no-survivors",
        f"{count} of {finding.tried:,} possible stocks could supply these catches and meet the assumptions (r from "
        f"{number_text(beliefs.rates[0])} to {number_text(beliefs.rates[1])}{middle}, {range_text(beliefs.final)} "
        f"left at the end). {remedy}",
    )


def cautions(beliefs: Beliefs, finding: Finding) -> Iterator[Caveat]:
    if "final" in beliefs.guessed:
        yield Caveat(
            "default-windows",
            "CMSY guessed the final depletion from the catches, a rule that calls most healthy stocks overfished. "
            "Give `final` from what is known of the fishery.",
        )
    elif names := " and ".join(f"`{name}`" for name in beliefs.guessed):
        yield Caveat("default-windows", f"CMSY's rules guessed {names}. Give your own if you know better.")
    yield from _of_sample(beliefs, finding)
    yield from _of_data(beliefs)


def _of_sample(beliefs: Beliefs, finding: Finding) -> Iterator[Caveat]:
    if finding.effective < _FEW:
        yield Caveat(
            "few-survivors",
            f"Of {finding.tried:,} draws, the survivors are worth only {finding.effective:.0f}, so the assumptions "
            "hardly fit the catches and the figures are rough. Check the resilience and the depletion.",
        )
    edges, filled = np.linspace(*beliefs.final, BINS + 1), finding.counts > 0
    if not finding.picked and not filled[edges[1:] > GONE].all():
        reached = range_text((finding.sample.final.min(), finding.sample.final.max()))
        yield Caveat(
            "empty-bins",
            f"No draw ends in {(~filled).sum()} of the {BINS} parts of the final range, so the result leaves those "
            f"out (it spans {reached} of unfished). Check `final`, `start` and the resilience.",
        )
    name = beliefs.size_name
    prior = beliefs.priors[name]
    if not finding.picked and "uniform" in prior.family:
        places = prior.cdf(finding.sample.drawn[name])
        for end, limit, near in (("least", prior.lower, places), ("greatest", prior.upper, 1 - places)):
            if (near < _EDGE).mean() > _HEAPED:
                yield Caveat(
                    "at-bound",
                    f"Many draws have about the {end} {name} allowed, {number_text(limit)}, so that limit helps to "
                    f"set MSY. Give parameters.{name} a range from a survey or from similar stocks.",
                )
    if (share := (finding.sample.paths[:, -1] < GONE).mean()) > _UNSUPPLIED:
        yield Caveat(
            "last-catch-unsupplied",
            f"In {share:.0%} of the draws the catch of {beliefs.series.years[-1]} empties the stock, and projections "
            "start those from almost nothing. Check that catch, and whether `final` is too low.",
        )


def _of_data(beliefs: Beliefs) -> Iterator[Caveat]:
    series = beliefs.series
    span = min(_RECENT, len(series) // 2)
    recent, before = series.catch[-span:], series.catch[-2 * span : -span]
    if recent.mean() > _RISE * before.mean() and recent[-3:].max() == series.catch.max():
        yield Caveat(
            "catch-rising",
            "Catch is still rising, so it has not shown what the stock can yield. Expect MSY to follow the "
            "latest catches, and fit again as years are added.",
        )
    if len(series) < _SHORT:
        yield Caveat(
            "few-years", f"{len(series)} years of catch say little about MSY. Add earlier years if any exist."
        )
    if names := [index.name for index in series.indices if index.observed.any()]:
        yield Caveat(
            "index-unused",
            f"This fit ignores {', '.join(names)}, which could show the status. Use `fishkit assess`, or an "
            "estimator such as state-space.",
        )

"""Ranks fits to one series by how well they predict it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fishkit import Caveat, Context, Fit, list_text, number_text, years_text
from fishkit_plugins.assessment.validation.hindcast import (
    TOO_SHORT,
    Hindcast,
    hindcast,
    predictable_years,
    why_no_hindcast,
)
from fishkit_plugins.assessment.validation.verdict import WORST_MASE

_SIGNIFICANCE = 0.05


@dataclass
class Ranking:
    """`order` has the ranked fits, best first. `notes` says why others are not ranked.

    `judged` has every fit, made doubtful if its predictions showed it to be.
    """

    judged: dict[str, Fit]
    order: list[str] = field(default_factory=list)
    hindcasts: dict[str, Hindcast] = field(default_factory=dict)
    mase: dict[str, float] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    warnings: list[Caveat] = field(default_factory=list)


def _observations(fit: Fit) -> tuple[bytes, ...]:
    if (series := fit.series) is None:
        return ()
    return tuple(
        array.tobytes() for array in (series.years, series.catch, *(i.values for i in series.indices))
    )


def by_data(fits: Mapping[str, Fit]) -> list[dict[str, Fit]]:
    """Fits grouped by their data, since only those of the same observations can be compared."""
    groups: dict[object, dict[str, Fit]] = defaultdict(dict)
    for name, fit in fits.items():
        groups[_observations(fit)][name] = fit
    return list(groups.values())


def rank(fits: Mapping[str, Fit], most_years: int, context: Context, apart: bool) -> Ranking:
    """`apart` means that the comparison also holds fits to other data."""
    ranking = Ranking(
        dict(fits), notes={name: why for name, fit in fits.items() if (why := why_no_hindcast(fit, context))}
    )
    entrants = {name: fit for name, fit in fits.items() if name not in ranking.notes}
    if not entrants:
        return ranking
    series = next(iter(entrants.values())).series
    years = predictable_years(series, most_years) if series else []
    if not years:
        ranking.notes |= dict.fromkeys(entrants, "the series is too short")
        ranking.warnings.append(
            Caveat("too-short-to-rank", f"The series is too short to rank the fits: {TOO_SHORT}.")
        )
        return ranking
    made = context.map(partial(_hindcast, years, context.seed), entrants.items(), "Hindcasts")
    ranking.hindcasts = dict(zip(entrants, made, strict=True))
    for name, result in ranking.hindcasts.items():
        if math.isfinite(mase := result.mase):
            ranking.mase[name] = mase
        if failed := result.failed_years:
            ranking.notes[name] = f"{len(failed)} of its {len(years)} refits failed or were invalid"
        if doubt := _prediction_doubt(result):
            fit, ranking.notes[name] = fits[name], f"it {doubt}"
            reasons = [Caveat("predicts-badly", f"It {doubt}."), *fit.reasons]
            ranking.judged[name] = replace(fit, verdict="doubtful", reasons=reasons)
    # Rounding keeps equivalent fits in the scenario's order.
    ranking.order = sorted(ranking.mase, key=lambda name: round(ranking.mase[name], 6))
    if demoted := [name for name, fit in fits.items() if fit.verdict != ranking.judged[name].verdict]:
        said = " ".join(f"{name} is doubtful here: {ranking.notes[name]}." for name in demoted)
        ranking.warnings.append(Caveat("predicts-badly", said))
    ranking.warnings += _warnings(ranking, years, apart)
    return ranking


def _prediction_doubt(result: Hindcast) -> str | None:
    if result.mase >= WORST_MASE:
        return f'predicts {number_text(result.mase, 2)} times as badly as "same as last year"'
    if result.unstable:
        return f"failed or was invalid in {len(result.failed_years)} of its refits on earlier years"
    return None


def _hindcast(years: list[int], seed: int, context: Context, named: tuple[str, Fit]) -> Hindcast:
    # A stream of the fit's own, so that listing another fit changes nothing for this one.
    return hindcast(named[1], years, Context(context.registry, seed, named[0]))


def _warnings(ranking: Ranking, years: list[int], apart: bool) -> Iterator[Caveat]:
    if shaky := [
        f"{name} ({len(h.failed_years)})" for name, h in ranking.hindcasts.items() if h.failed_years
    ]:
        yield Caveat(
            "hindcast-failures",
            f"Some of the {len(years)} refits failed or were invalid for {', '.join(shaky)}. "
            "Those years score as the naive forecast, and a fit that fails in over a third is not ranked.",
        )
    if not ranking.order:
        return
    leader = ranking.order[0]
    if ranking.mase[leader] >= 1:
        who = f"No fit to the data of {leader} beats" if apart else "No fit beats"
        yield Caveat(
            "no-skill",
            f'{who} the simplest forecast, "same as last year", over {years_text(years)}, '
            "so the ranking says little about which to trust.",
        )
    yearly = {
        name: h.errors.abs().groupby(h.table["year"]).mean().to_numpy()
        for name, h in ranking.hindcasts.items()
    }
    # A test of ranks overlooks a few wild predictions, but they set a fit apart all the same.
    close = [
        name for name in ranking.order[1:] if ranking.mase[name] < WORST_MASE * min(ranking.mase[leader], 1)
    ]
    gaps = {name: (yearly[name] - yearly[leader]).round(6) for name in close}
    if tied := [name for name, gap in gaps.items() if signed_rank_test(gap) >= _SIGNIFICANCE]:
        yield Caveat(
            "leaders-tied",
            f"On {len(years)} predicted years, {leader} cannot be told apart from {list_text(tied)}.",
            "Choose among them by verdict, and treat their spread as uncertainty.",
        )


def signed_rank_test(values: NDArray[np.float64]) -> float:
    """Wilcoxon's exact two-sided p-value for a zero median. Importing scipy's would cost `compare` a second."""
    values = values[np.abs(values) > 0]
    positive = int((np.argsort(np.argsort(np.abs(values))) + 1)[values > 0].sum())
    chances = np.ones(1)
    for rank in range(1, len(values) + 1):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return min(1.0, 2 * chances[: positive + 1].sum(), 2 * chances[positive:].sum())


def comparable_aic(fits: Mapping[str, Fit]) -> dict[str, float]:
    """AIC for the largest set of fits that have likelihoods of the very same observations."""
    groups: dict[object, dict[str, float]] = defaultdict(dict)
    for name, fit in fits.items():
        estimate = fit.estimate
        if estimate.nll is not None and estimate.estimated is not None and fit.verdict != "invalid":
            # A likelihood that is not named can be compared only with the same estimator's.
            kind = estimate.objective or fit.options.estimator
            groups[kind, _observations(fit)][name] = 2 * (estimate.nll + estimate.estimated)
    largest: dict[str, float] = max(groups.values(), key=len, default={})
    return largest if len(largest) > 1 else {}

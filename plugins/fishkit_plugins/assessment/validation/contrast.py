"""Signs in the data themselves that they cannot determine a production model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from fishkit import CatchSeries, Caveat, Fit, number_text, years_text
from fishkit_plugins.assessment.intervals.correlation import has_process_error
from fishkit_plugins.assessment.observations import indexed_years, is_regression

_FEWEST_YEARS = 10
_LEAST_EFFORT_RATIO = 1.5
# A trend is one-way if the index moves by this factor, and never comes back by this share of that move.
_TREND = 1.3
_RETURN = 0.25
_STALE_YEARS = 5
_OUTLIER = 4
_LATE_YEARS = 10
_IN_WORDS = {"r": "resilience", "B0_K": "start"}


def stated(fit: Fit, *names: str) -> bool:
    """Whether the user fixed, bounded or gave a prior for any of these parameters, by its name or in words."""
    options = fit.options
    return any(
        name in options.parameters or getattr(options, _IN_WORDS.get(name, ""), None) for name in names
    )


def outside_knowledge(fit: Fit) -> str:
    """How to add what the data lack, leaving out what the user has added already."""
    wanted = {"r": ("r",), "B0_K": ("B0", "B0_K")}
    keys = type(fit.options).model_fields
    lacking = " or ".join(
        f"`{_IN_WORDS[name]}`" if _IN_WORDS[name] in keys else name
        for name, names in wanted.items()
        if not stated(fit, *names)
    )
    if fit.estimate.bayesian:
        if not lacking:
            return "The answer rests on the priors, so see how far others move it."
        return f"The answer rests on the priors, so give your own for {lacking}."
    if is_regression(fit):
        return "Trust a fit of the whole series more."
    if not lacking:
        return "Only more years, or a survey, can settle it."
    if has_process_error(fit):
        return f"Give a prior for {lacking} in `parameters`."
    return f"Set {lacking} in `parameters` from what is known of the stock."


def late_index(fit: Fit) -> Iterator[Caveat]:
    if fit.series is None or "B0" not in fit.parameters or stated(fit, "B0", "B0_K") or fit.estimate.bayesian:
        return
    if (first := int(np.argmax(indexed_years(fit.series)))) >= _LATE_YEARS:
        yield Caveat(
            "late-index",
            f"The index starts {first} years after the catch, so the early biomass is a guess.",
            "Fix B0_K in `parameters` (1 if the stock was unfished).",
        )


def data_doubts(fit: Fit) -> Iterator[Caveat]:
    series = fit.series
    if series is None or not series.indices:
        return
    observed = indexed_years(series)
    if observed.sum() < _FEWEST_YEARS:
        cause = f"Only {observed.sum()} years have CPUE or an index; it takes at least {_FEWEST_YEARS}."
        yield Caveat("few-years", cause, f"Add years. {outside_knowledge(fit)}")
        return
    yield from _outliers(series)
    if (since := int(np.argmax(observed[::-1]))) >= _STALE_YEARS:
        yield Caveat(
            "stale-index",
            f"The last {since} years have no index, so today's status is only the model's guess.",
            "Add a recent index.",
        )
    level = _combined_level(series)
    effort = series.catch / np.exp(level) if series.effort is None else series.effort
    low, high = np.nanquantile(effort, [0.05, 0.95]) if np.isfinite(effort).any() else (0, 0)
    if high < _LEAST_EFFORT_RATIO * low:
        yield Caveat(
            "no-effort-contrast",
            f"Effort hardly varies (by a factor of {high / low:.1f}), so its effect on the stock is unclear.",
            "Years of much lighter or heavier fishing would help.",
        )
    if _one_way(level[observed]):
        cause = "The index only falls, so a large, slow stock fits as well as a small, fast one."
        yield Caveat("one-way-trip", cause, outside_knowledge(fit))


def catch_spike(fit: Fit) -> Iterator[Caveat]:
    """The stock must be large enough to have given its largest catch, so one slip there scales the whole answer."""
    if (series := fit.series) is None:
        return
    caught = np.sort(series.catch[series.catch > 0])
    if len(caught) >= 5 and caught[-1] > _OUTLIER * caught[-2]:
        yield Caveat(
            "outlier",
            f"The catch of {series.years[np.nanargmax(series.catch)]} is "
            f"{number_text(caught[-1] / caught[-2], 2)} times that of any other year.",
            "Check that catch and its unit.",
        )


def _outliers(series: CatchSeries) -> Iterator[Caveat]:
    """Years far from their neighbours in the main index, as a slipped decimal point makes them."""
    index = series.index()
    logs = np.log(index.values[index.observed])
    if len(logs) < 5:
        return
    starts = np.clip(np.arange(len(logs)) - 2, 0, len(logs) - 5)
    gaps = np.abs(logs - np.median(np.lib.stride_tricks.sliding_window_view(logs, 5)[starts], axis=1))
    # A year that is also within reach of the one beside it is part of a trend.
    steps = np.abs(np.diff(logs))
    nearest = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))
    if (wild := np.minimum(gaps, nearest) > max(np.log(_OUTLIER), 6 * np.median(steps))).any():
        yield Caveat(
            "outlier",
            f"'{index.label}' in {years_text(series.years[index.observed][wild])} differs from the years around "
            f"by a factor of over {_OUTLIER}.",
            "Check those figures; leave the effort or index blank if it is wrong.",
            [index.label],
        )


def _combined_level(series: CatchSeries) -> Any:
    """One log index from several, each joined to those before it by the years they share or the nearest year."""
    total, count = np.zeros((2, len(series)))
    for index in sorted(series.indices, key=lambda index: -index.observed.sum()):
        own = np.flatnonzero(index.observed)
        logs, known = np.log(index.values[own]), np.flatnonzero(count)
        if len(own) and len(known):
            gaps = np.interp(own, known, total[known] / count[known]) - logs
            distance = np.abs(own[:, None] - known).min(axis=1)
            logs += gaps[distance == distance.min()].mean()
        total[own] += logs
        count[own] += 1
    return np.divide(total, count, out=np.full(len(series), np.nan), where=count > 0)


def _one_way(level: Any) -> bool:
    """A "one-way trip" (Hilborn & Walters 1992): the index falls, and never recovers."""
    window = 5 if len(level) >= 20 else 3
    smooth = np.convolve(level, np.ones(window) / window, mode="valid")
    fall = (np.maximum.accumulate(smooth) - smooth).max()
    rise = (smooth - np.minimum.accumulate(smooth)).max()
    # Noise alone makes a smoothed series rise now and then.
    noise = np.median(np.abs(np.diff(level, 2))) / (0.6745 * np.sqrt(6)) * np.sqrt(2 / window)
    return bool(fall > np.log(_TREND) and rise < min(_RETURN * fall, np.log(_TREND) + 2 * noise))

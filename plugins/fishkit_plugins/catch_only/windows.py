"""CMSY's smoothed catch, and the ranges of B/K that it guesses from that (Froese et al. 2017)."""

from __future__ import annotations

from typing import Any

import numpy as np

from fishkit import CatchSeries, Depletion, StepError

_ENDS = 3
_HIGH, _MEDIUM, _LOW = Depletion((0.5, 0.9)), Depletion((0.2, 0.6)), Depletion((0.01, 0.4))


def smoothed(catch: Any) -> Any:
    """The mean of each year and the two before it."""
    return np.convolve(catch, np.ones(3))[: len(catch)] / np.minimum(np.arange(len(catch)) + 1, 3)


def default_start(series: CatchSeries) -> Depletion:
    return _HIGH if series.years[0] < 1960 else _MEDIUM


def default_middle(series: CatchSeries, start: tuple[float, float]) -> tuple[int, tuple[float, float]]:
    if len(series) <= 2 * _ENDS:
        raise StepError(
            f"CMSY needs over {2 * _ENDS} years to guess its middle window, and the data have {len(series)}.",
            code="few-years",
            remedy="Give `middle`, or use catch-only with `final`.",
        )
    catch, first, last = smoothed(series.catch), int(series.years[0]), int(series.years[-1])
    if catch.min() / catch.max() > 0.6:
        return (first + last) // 2, start
    inner = catch[_ENDS:-_ENDS]
    least, most = _ENDS + int(inner.argmin()), _ENDS + int(inner.argmax())
    year = first + max(least, most) - 1
    early = start[0] >= 0.5 and year - first < last - year
    ratio = catch[least] / catch[most] if catch[most] else 1.0
    if least > most:
        return year, _MEDIUM if early and ratio > 0.3 else _LOW
    return year, _HIGH if early or 1 - ratio > 0.04 * (most - least) else _MEDIUM


def default_final(series: CatchSeries) -> Depletion:
    catch = smoothed(series.catch)
    if catch[-1] / catch.max() > 0.8:
        return Depletion((0.4, 0.8))
    share = series.catch[-1] / catch.max()
    if share >= 0.5:
        return _MEDIUM
    tops = {0.35: 0.4, 0.15: 0.3, 0.05: 0.2, 0.0: 0.1}
    return Depletion((0.01, next(top for least, top in tops.items() if share >= least)))

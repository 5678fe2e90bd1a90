"""Quantiles of many draws. `np.quantile` would take longer than simulating them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishkit import compiled

Array = NDArray[np.float64]
_BINS = 2048


def quantiles(draws: Array, shares: list[float]) -> Array:
    """As `np.quantile(draws, shares, axis=1)`, for finite draws of shape (years, draws)."""
    positions = np.multiply(shares, draws.shape[1] - 1)
    ranks = np.array([np.floor(positions), np.ceil(positions)], dtype=np.int64).ravel()
    found = np.empty((len(ranks), len(draws)))
    for year, (least, greatest) in enumerate(zip(draws.min(axis=1), draws.max(axis=1), strict=True)):
        if greatest - least < 1e-300:
            found[:, year] = least
        else:
            near, places = _near_ranks(draws[year], least, (_BINS - 1) / (greatest - least), ranks)
            found[:, year] = np.partition(near, places)[places]
    below, above = np.split(found, 2)
    return below + (above - below) * (positions % 1)[:, None]


@compiled
def _near_ranks(values: Array, least: float, scale: float, ranks: Any) -> tuple[Array, Any]:
    """The values that share a bin of a histogram with one of these ranks, and the ranks among those values."""
    counts, wanted = np.zeros(_BINS, np.int64), np.zeros(_BINS, np.bool_)
    for value in values:
        counts[int((value - least) * scale)] += 1
    places, seen, kept = np.empty(len(ranks), np.int64), 0, 0
    for slot in range(_BINS):
        for i in range(len(ranks)):
            if seen <= ranks[i] < seen + counts[slot]:
                wanted[slot], places[i] = True, kept + ranks[i] - seen
        seen += counts[slot]
        kept += counts[slot] * wanted[slot]
    near, kept = np.empty(kept), 0
    for value in values:
        if wanted[int((value - least) * scale)]:
            near[kept] = value
            kept += 1
    return near, places

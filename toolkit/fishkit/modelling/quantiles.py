"""Quantiles of many draws. `np.quantile` would take longer than simulating them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from fishkit.modelling.compiled import compiled
from fishkit.modelling.series import Array

_MOST_BINS = 2048


def quantiles(draws: Array, shares: Sequence[float]) -> Array:
    """As `np.quantile(draws, shares, axis=1)`, but several times as fast, for finite draws of shape (years, draws)."""
    least, greatest = draws.min(axis=1), draws.max(axis=1)
    if not np.isfinite(greatest - least).all():
        raise ValueError("quantiles need finite draws")
    positions = np.multiply(shares, draws.shape[1] - 1)
    ranks, order = np.unique([np.floor(positions), np.ceil(positions)], return_inverse=True)
    found = _at_ranks(np.require(draws, float, ["C", "W"]), least, greatest, ranks.astype(np.int64))
    below, above = found[order.reshape(2, -1)]
    return below + (above - below) * (positions % 1)[:, None]


@compiled
def _at_ranks(draws: Array, least: Array, greatest: Array, ranks: Any) -> Array:
    """For rising ranks. Only the values that share a bin of a histogram with one of them are put in order."""
    bins = min(draws.shape[1] // 4 + 1, _MOST_BINS)
    found, near, places = np.empty((len(ranks), len(draws))), np.empty(draws.shape[1] + 1), ranks.copy()
    counts, slots = np.empty(bins, np.int64), np.empty(draws.shape[1], np.uint16)
    for row in range(len(draws)):
        values, span = draws[row], greatest[row] - least[row]
        if span < 1e-300:
            for i in range(len(ranks)):
                found[i, row] = least[row]
            continue
        low, scale = least[row], (bins - 1) / span
        for i in range(len(values)):
            slots[i] = int((values[i] - low) * scale)
        counts[:] = 0
        for i in range(len(values)):
            counts[slots[i]] += 1
        seen = kept = placed = 0
        for slot in range(bins):
            count, wanted = counts[slot], 0
            while placed < len(ranks) and ranks[placed] < seen + count:
                places[placed], placed, wanted = kept + ranks[placed] - seen, placed + 1, 1
            seen, kept, counts[slot] = seen + count, kept + wanted * count, wanted
        kept = 0
        for i in range(len(values)):
            near[kept] = values[i]
            kept += counts[slots[i]]
        for i in range(len(ranks)):
            found[i, row] = _select(near, places[i - 1] + 1 if i else 0, kept - 1, places[i])
    return found


@compiled
def _select(values: Array, first: int, last: int, place: int) -> float:
    """Hoare's selection: rearranges `values` from `first` to `last` around the one that belongs in `place`."""
    while first < last:
        pivot, left, right = values[place], first, last
        while left <= right:
            while values[left] < pivot:
                left += 1
            while pivot < values[right]:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if right < place:
            first = left
        if place < left:
            last = right
    return values[place]

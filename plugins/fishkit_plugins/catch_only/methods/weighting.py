"""The method of `catch-only`: survivors, weighted so that the final B/K follows the window that was stated.

This is sampling-importance-resampling (Rubin 1987): a survivor's weight is 1 over the number in its bin of final B/K.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fishkit_plugins.catch_only.assumptions import Assumptions
from fishkit_plugins.catch_only.methods.paths import Batch
from fishkit_plugins.catch_only.methods.survivors import BINS, Simulation, Survivors, final_bins

ENOUGH = 2000
# After this many draws, `ENOUGH` will do.
_PATIENCE = 1_000_000
_BATCH = 1 << 15


def weighted(
    assumptions: Assumptions, wanted: int, kept: int, most: int, rng: np.random.Generator
) -> Simulation:
    """Tries up to `most` draws for an effective sample of `wanted`, and resamples `kept` of them."""
    allowed, quota = assumptions.allowed, 3 * wanted // (2 * BINS)
    counts, tried, effective = np.zeros(BINS, dtype=int), 0, 0.0
    parts: list[Survivors] = []
    while tried < most and effective < (wanted if tried < _PATIENCE else min(wanted, ENOUGH)):
        size = min(_BATCH, most - tried)
        batch = Batch.of(assumptions.model, assumptions.draw(size, rng), assumptions.series.catch, rng)
        final = batch.screen(allowed)
        alive = np.flatnonzero(~np.isnan(final))
        bins = final_bins(final[alive], assumptions.final)
        # A crowded bin is weighted down anyway, so its later survivors are only counted.
        room = [alive[bins == i][: quota - counts[i]] for i in np.flatnonzero(counts < quota)]
        if len(chosen := np.concatenate([alive[:0], *room])) or not parts:
            parts.append(Survivors.of(batch, chosen))
        counts, tried = counts + np.bincount(bins, minlength=BINS), tried + size
        held = np.minimum(counts, quota)[counts > 0]
        effective = len(held) ** 2 / (1 / held).sum() if len(held) else 0.0
    found = Survivors.joined(parts)
    return Simulation(found[_resampled(found, assumptions, kept, rng)], tried, counts, effective)


def _resampled(found: Survivors, assumptions: Assumptions, count: int, rng: np.random.Generator) -> Any:
    """Systematic resampling in order of bin and then of the first parameter, which adds the least noise."""
    bins = final_bins(found.final, assumptions.final)
    order = np.lexsort((found.drawn[assumptions.model.parameters[0].name], bins))
    if not len(order):
        return order
    reached = np.cumsum(1 / np.bincount(bins)[bins[order]])
    marks = (np.arange(count) + 0.5) / count * reached[-1]
    return rng.permutation(order[np.searchsorted(reached, marks)])

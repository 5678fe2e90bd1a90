"""Tells a total from its parts, by its name or by its values."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fishkit_plugins.data.cells.grid import Floats
from fishkit_plugins.data.cells.vocabulary import TOTAL_WORD, fold

_CONVINCING = 4
_MOST_COMPARED = 200


def find_totals(names: Sequence[str], values: Floats) -> list[int]:
    """The places of the totals and subtotals among `values`, of shape (periods, parts)."""
    named = [i for i, name in enumerate(names) if TOTAL_WORD.search(fold(name))]
    found = named if len(named) < len(names) else []
    if len(names) > _MOST_COMPARED:
        return found
    # A subtotal is found before the grand total, which must not count it.
    for i in np.argsort(np.nansum(values, axis=0), kind="stable").tolist():
        before = [j for j in reversed(range(i)) if j not in found]
        after = [j for j in range(i + 1, len(names)) if j not in found]
        if i not in found and any(_sums(values[:, i], values[:, j]) for j in (before, after, before + after)):
            found.append(i)
    return sorted(found)


def _sums(total: Floats, others: Floats) -> bool:
    """Whether the first few of `others` add up to `total`, within rounding."""
    total, others = total[total > 0], np.nan_to_num(others[total > 0])
    total, others = total[others.any(axis=1)], others[others.any(axis=1)]
    if len(np.unique(total)) < _CONVINCING:
        return False
    error = np.abs(np.cumsum(others, axis=1) - total[:, None])
    for last in np.flatnonzero((error <= 0.005 * total[:, None] + 0.002 * total.mean()).all(axis=0)):
        shares = others[:, : last + 1] / total[:, None]
        # Two fixed shares, such as 30% and 20% beside 50%, add up by one coincidence and not by many.
        if (shares.mean(axis=0) > 0.02).sum() > (1 if shares.std(axis=0).max() > 0.01 else 2):
            return True
    return False

"""One index of abundance from gears whose efforts are in different units.

The catch of gear g in year y is taken to be q[g]·E[g, y]·B[y], with a variance in proportion to its mean. Each
gear then counts by its catch, and its unit cancels in q. Each q is the gear's fishing power, fitted as in a
quasi-Poisson model.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fishkit_plugins.data.cells.grid import Floats

# A year is left out if the gears that lack their effort in it took all but this share of the catch.
_LEAST_COVERED = 0.2
_MOST_ROUNDS, _TOLERANCE = 5000, 1e-13


def standard_efforts(catch: Floats, effort: Floats) -> list[Floats]:
    """The effort that would take the whole catch, from arrays of shape (gears, years) in which NaN is unknown.

    Gears that never fish in the same years cannot be compared, so each set of linked years has its own series,
    in the unit of its chief gear. The earliest comes first.
    """
    paired = ~np.isnan(catch) & (effort > 0)
    paired &= np.where(paired, catch, 0).any(axis=1, keepdims=True)
    landed = np.nan_to_num(catch)
    seen = np.where(paired, landed, 0)
    paired &= seen.sum(axis=0) >= _LEAST_COVERED * landed[paired.any(axis=1)].sum(axis=0)
    found = []
    while (left := paired & (seen > 0)).any():
        gears = _linked(left)
        own = paired[gears]
        taken = np.where(own, landed[gears], 0)
        standard = _standardised(taken, np.where(own, effort[gears], 0))
        with np.errstate(divide="ignore", invalid="ignore"):
            raised = np.where(landed.any(axis=0), landed.sum(axis=0) / taken.sum(axis=0), 1.0)
            found.append(np.where(own.any(axis=0) & np.isfinite(raised), standard * raised, np.nan))
        paired[gears] = False
    return found


def _linked(fished: np.ndarray) -> np.ndarray:
    """The gears that a chain of shared years joins to the first year."""
    gears: Any = fished[:, fished.any(axis=0).argmax()]
    while ((more := fished[:, fished[gears].any(axis=0)].any(axis=1)) != gears).any():
        gears = more
    return gears


def _standardised(catch: Floats, effort: Floats) -> Floats:
    """Σ q·E by year, by iterative proportional fitting."""
    by_gear, by_year = catch.sum(axis=1), catch.sum(axis=0)
    power = by_gear / effort.sum(axis=1)
    for _ in range(_MOST_ROUNDS):
        standard = power @ effort
        abundance = np.divide(by_year, standard, out=np.zeros(len(by_year)), where=standard > 0)
        before, power = power, by_gear / (effort @ abundance)
        if np.abs(power / before - 1).max() < _TOLERANCE:
            break
    return power @ effort / power[by_gear.argmax()]

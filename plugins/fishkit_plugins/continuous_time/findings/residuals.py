"""One-step-ahead residuals (Thygesen et al. 2017): each observation against its prediction from the earlier ones."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.special import wrightomega

from fishkit import ResidualTests
from fishkit_plugins.continuous_time.laplace import layout as at
from fishkit_plugins.continuous_time.laplace.mode import Mode
from fishkit_plugins.continuous_time.model.solution import Solution

# To keep the time linear, each stretch of years looks back only so many more, to the fit's own states there.
_STRETCH, _MEMORY = 10, 20
_FEWEST = 6
TESTS = {
    "bias": ResidualTests.bias,
    "normality": ResidualTests.normality,
    "autocorrelation": ResidualTests.largest_autocorrelation,
    "box_pierce": ResidualTests.box_pierce,
}


def p_values(residuals: Any) -> dict[str, float]:
    """SPiCT's four tests of one series. As there, gaps are closed up."""
    values = residuals[np.isfinite(residuals)]
    enough = len(values) >= _FEWEST and values.std() > 0
    return {name: test(ResidualTests(values)) if enough else math.nan for name, test in TESTS.items()}


def one_step_ahead(solution: Solution) -> Any:
    """For each observation of the grid: standard normal if the model is right. NaN in the first year."""
    grid, full = solution.grid, solution.objective.mode
    seen = full.seen
    # A catch is known just before its interval ends, and its effort just after that.
    known = np.where(
        seen["kind"] == at.INDEX, seen["first"], seen["stop"] - 0.2 + 0.1 * (seen["kind"] == at.EFFORT)
    )
    known[seen["first"] < grid.per_year] = -1
    order = np.argsort(known, kind="stable")
    stretch = np.maximum(known // grid.per_year - _MEMORY, 0) // _STRETCH
    found = np.full(len(seen), np.nan)
    for number in np.unique(stretch).astype(int):
        start = number * _STRETCH * grid.per_year
        rows = order[(stretch[order] <= number) & (seen["first"][order] >= start)]
        new = (stretch[rows] == number) & (known[rows] >= 0)
        if new.any():
            found[rows[new]] = _in_turn(full, start, rows, int((~new).sum()))
    return found


def _in_turn(full: Mode, start: int, rows: Any, given: int) -> list[float]:
    """The residuals of `rows` after the first so many, on the points from `start`."""
    stops = np.maximum.accumulate(full.seen["stop"][rows]) - start
    mode, best = (
        Mode(full.points[start : start + stops[-1]], full.seen[rows], full.model),
        full.path[start:].copy(),
    )
    mode.seen["first"] -= start
    mode.seen["stop"] -= start
    if start:
        best[0, 0] = full.points["x"][start]
        mode.model[[at.START_X, at.START_G]] = best[0]
        mode.model[[at.START_X_SD, at.START_G_SD]] = np.sqrt(full.own[start].diagonal()[:2])
    found, before, path = [], math.nan, best.copy()
    for count in range(given, len(rows) + 1):
        size = stops[count - 1] if count else 1
        part = mode.part(size, count)
        value = part.find(path[:size])
        if math.isfinite(value):
            path[:size] = part.path
        if count > given:
            slope = (
                part.adjoints()[at.SETTINGS + size + count - 1] if math.isfinite(value + before) else math.nan
            )
            found.append(_normal_score(value - before, slope))
        before = value
    return found


def _normal_score(cost: float, slope: float) -> float:
    """The z at which a normal's negative log density has this height and slope."""
    if not abs(slope) > 0:
        return slope
    return math.copysign(
        math.sqrt(wrightomega(2 * (cost + math.log(abs(slope))) - math.log(2 * math.pi))), slope
    )

"""The multiplier that puts a rule's risk at a target."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from fishkit_plugins.mse.candidates import TUNING_RUNS, Candidate

# Times the rule's own multiplier. Risk need not rise steadily with it, so the whole grid is tried.
_GRID = (0.01, 0.25, 0.5, 0.7, 0.85, 1.0, 1.15, 1.4, 2.0, 3.0, 5.0)
_PRECISION = 1e-3


@dataclass(frozen=True)
class Tuned:
    """`multiplier` is None if none from `lowest` to `highest` meets the target or, if `always`, they all do."""

    rule: str
    target: float
    lowest: float
    highest: float
    multiplier: float | None = None
    risk: float | None = None
    always: bool = False


def tune(candidate: Candidate, target: float, risk_of: Callable[[Candidate], float]) -> Tuned:
    """The largest multiplier at which the risk crosses the target."""
    assert candidate.options is not None
    grid = [each * (candidate.options.multiplier or 1) for each in _GRID]
    risks = {each: risk_of(candidate.with_multiplier(each)) for each in grid}
    crossings = [(low, high) for low, high in pairwise(grid) if risks[low] <= target < risks[high]]
    if not crossings:
        return Tuned(candidate.name, target, grid[0], grid[-1], always=risks[grid[-1]] <= target)
    low, high = crossings[-1]
    while high - low > _PRECISION * high and len(risks) < TUNING_RUNS:
        # Rounded, so that the multiplier as printed is the one that was tested.
        middle = float(f"{(low + high) / 2:.4g}")
        if middle in risks:
            break
        risks[middle] = risk_of(candidate.with_multiplier(middle))
        low, high = (middle, high) if risks[middle] <= target else (low, middle)
    return Tuned(candidate.name, target, grid[0], grid[-1], low, risks[low])

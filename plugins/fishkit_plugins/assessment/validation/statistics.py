"""The level of every test, and a test for paired errors."""

from __future__ import annotations

from typing import Any

import numpy as np

SIGNIFICANCE = 0.05


def signed_rank_test(values: Any) -> float:
    """Wilcoxon's exact test of a zero median, which one wild value cannot swamp."""
    values = values[np.abs(values) > 0]
    positive = int((np.argsort(np.argsort(np.abs(values))) + 1)[values > 0].sum())
    chances = np.ones(1)
    for rank in range(1, len(values) + 1):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return min(1.0, 2 * chances[: positive + 1].sum(), 2 * chances[positive:].sum())

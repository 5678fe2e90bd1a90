"""Tests on residuals. Each gives a p-value, two-sided, or NaN if there are too few to test."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

SIGNIFICANCE = 0.05
_FEWEST = 5
_MOST_LAGS = 4


def mean_test(values: Any) -> float:
    """Student's t test of a zero mean."""
    from scipy.special import stdtr

    values = values[~np.isnan(values)]
    if len(values) < 3:
        return math.nan
    if not values.std() > 0:
        return float(values[0] == 0)
    return float(
        2 * stdtr(len(values) - 1, -abs(values.mean()) / values.std(ddof=1) * math.sqrt(len(values)))
    )


def signed_rank_test(values: Any) -> float:
    """Wilcoxon's exact test of a zero median, which one wild value cannot swamp."""
    values = values[np.abs(values) > 0]
    positive = int((np.argsort(np.argsort(np.abs(values))) + 1)[values > 0].sum())
    chances = np.ones(1)
    for rank in range(1, len(values) + 1):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return min(1.0, 2 * chances[: positive + 1].sum(), 2 * chances[positive:].sum())


def runs_test(values: Any) -> float:
    """Wald and Wolfowitz's test on the runs of signs, by its normal approximation."""
    signs = values[~np.isnan(values)] >= 0
    n, pairs = len(signs), 2 * int(signs.sum()) * int((~signs).sum())
    if n < _FEWEST:
        return math.nan
    if not pairs:
        return 2.0 ** (1 - n)
    runs = 1 + int((signs[1:] != signs[:-1]).sum())
    variance = pairs * (pairs - n) / (n**2 * (n - 1))
    return math.erfc(abs(runs - 1 - pairs / n) / math.sqrt(2 * variance))


def autocorrelation_test(values: Any) -> float:
    """Ljung and Box's test over up to four lags. Lags are in years, so a gap joins nothing."""
    from scipy.special import chdtrc

    known = ~np.isnan(values)
    n = int(known.sum())
    if n < _FEWEST or not values[known].std() > 0:
        return math.nan
    centred = np.where(known, values - values[known].mean(), 0)
    terms = [
        (centred[lag:] @ centred[:-lag] / (centred @ centred)) ** 2 / pairs
        for lag in range(1, min(_MOST_LAGS, n // 3) + 1)
        if (pairs := (known[lag:] & known[:-lag]).sum())
    ]
    return float(chdtrc(len(terms), n * (n + 2) * sum(terms))) if terms else math.nan

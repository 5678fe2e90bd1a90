"""SPiCT's four tests of a series' residuals. Each is a p-value, or NaN if there are too few."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import chdtrc, ndtr, ndtri, stdtr

NAMES = ("bias", "normality", "autocorrelation", "box_pierce")
_LAGS, _FEWEST = 4, 6


def p_values(residuals: Any) -> dict[str, float]:
    values = residuals[np.isfinite(residuals)]
    if (count := len(values)) < _FEWEST or not values.std() > 0:
        return dict.fromkeys(NAMES, math.nan)
    centred = values - values.mean()
    correlations = np.array([centred[lag:] @ centred[:-lag] for lag in range(1, _LAGS + 1)]) / (
        centred @ centred
    )
    found = (
        2 * stdtr(count - 1, -abs(values.mean()) / values.std(ddof=1) * math.sqrt(count)),
        shapiro_wilk(values),
        2 * ndtr(-np.abs(correlations).max() * math.sqrt(count)),
        chdtrc(_LAGS - 1, count * correlations @ correlations),
    )
    return dict(zip(NAMES, map(float, found), strict=True))


def shapiro_wilk(values: Any) -> float:
    """By Royston's (1992) approximation, for 6 or more. Importing scipy's would take ten times as long as a fit."""
    count = len(values)
    scores = ndtri((np.arange(1, count + 1) - 3 / 8) / (count + 1 / 4))
    ends = scores[-2:] / np.linalg.norm(scores) + [
        polyval(count**-0.5, (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633)),
        polyval(count**-0.5, (0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056)),
    ]
    middle = scores[2:-2] * math.sqrt(1 - 2 * ends @ ends) / np.linalg.norm(scores[2:-2])
    weights = np.concatenate([-ends[::-1], middle, ends])
    shortfall = math.log(max(1 - (weights @ np.sort(values)) ** 2 / (count * values.var()), 1e-300))
    if count < 12:
        score = -math.log(max(0.459 * count - 2.273 - shortfall, 1e-300))
        mean = polyval(count, (0.5440, -0.39978, 0.025054, -0.0006714))
        log_sd = polyval(count, (1.3822, -0.77857, 0.062767, -0.0020322))
    else:
        score = shortfall
        mean = polyval(math.log(count), (-1.5861, -0.31082, -0.083751, 0.0038915))
        log_sd = polyval(math.log(count), (-0.4803, -0.082676, 0.0030302))
    return float(ndtr((mean - score) / math.exp(log_sd)))

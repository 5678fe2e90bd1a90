"""Tests of whether a fit's residuals look like independent, normal noise."""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.special import chdtrc, ndtr, ndtri, stdtr

from fishkit.modelling.series import Array

_FEWEST, _LAGS = 5, 4


class ResidualTests:
    """Residuals in order of time, with NaN for a gap. Each test gives a p-value, or NaN if there are too few.

    They are written out because importing `scipy.stats` takes ten times as long as a fit.
    """

    def __init__(self, residuals: Array) -> None:
        self._known = np.isfinite(residuals)
        self._values = residuals[self._known]
        self._count = len(self._values)
        self._vary = self._count > 0 and self._values.std() > 0

    def bias(self) -> float:
        """Student's two-sided t test of a zero mean: t = mean / (s/√n)."""
        values, n = self._values, self._count
        if n < 3:
            return math.nan
        if not self._vary:
            return float(values[0] == 0)
        return float(2 * stdtr(n - 1, -abs(values.mean()) / values.std(ddof=1) * math.sqrt(n)))

    def runs(self) -> float:
        """The Wald–Wolfowitz (1940) test of the number of runs of one sign, by its normal approximation."""
        signs, n = self._values >= 0, self._count
        pairs = 2 * int(signs.sum()) * int((~signs).sum())
        if n < _FEWEST:
            return math.nan
        if not pairs:
            return 2.0 ** (1 - n)
        runs = 1 + int((signs[1:] != signs[:-1]).sum())
        variance = pairs * (pairs - n) / (n**2 * (n - 1))
        return math.erfc(abs(runs - 1 - pairs / n) / math.sqrt(2 * variance))

    def ljung_box(self) -> float:
        """Ljung and Box (1978): Q = n(n + 2) Σ r(k)² / (pairs k years apart), over up to four lags."""
        known, n = self._known, self._count
        if n < _FEWEST or not self._vary:
            return math.nan
        correlations = self._autocorrelations(min(_LAGS, n // 3))
        pairs = np.array([(known[lag:] & known[:-lag]).sum() for lag in range(1, len(correlations) + 1)])
        terms = correlations[pairs > 0] ** 2 / pairs[pairs > 0]
        return float(chdtrc(len(terms), n * (n + 2) * terms.sum())) if len(terms) else math.nan

    def box_pierce(self) -> float:
        """Box and Pierce (1970): Q = n Σ r(k)² over four lags, on three degrees of freedom as in SPiCT."""
        return float(chdtrc(_LAGS - 1, self._count * (self._autocorrelations(_LAGS) ** 2).sum()))

    def largest_autocorrelation(self) -> float:
        """SPiCT's test of the largest r(k) over four lags, each of which has a standard error of 1/√n."""
        return float(2 * ndtr(-np.abs(self._autocorrelations(_LAGS)).max() * math.sqrt(self._count)))

    def normality(self) -> float:
        """The Shapiro–Wilk test, by Royston's (1992) approximation."""
        values, count = self._values, self._count
        if count <= _FEWEST or not self._vary:
            return math.nan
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

    def _autocorrelations(self, lags: int) -> Array:
        """r(1) to r(lags). A gap joins nothing."""
        if self._count <= lags or not self._vary:
            return np.full(lags, math.nan)
        centred = np.zeros(len(self._known))
        centred[self._known] = self._values - self._values.mean()
        return np.array([centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)]) / (centred @ centred)

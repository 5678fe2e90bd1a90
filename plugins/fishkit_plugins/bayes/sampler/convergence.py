"""R-hat and effective sample sizes on ranks, as defined by Vehtari and others (2021)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special


def diagnose(chains: Any) -> dict[str, float]:
    """For draws of shape (chains, draws), each chain in the order drawn."""
    half = chains.shape[1] // 2
    halves = np.concatenate([chains[:, :half], chains[:, -half:]])
    low, middle, high = np.quantile(halves, [0.05, 0.5, 0.95])
    scores = _normal_scores(halves)
    return {
        "rhat": max(_rhat(scores), _rhat(_normal_scores(np.abs(halves - middle)))),
        "ess_bulk": _effective_size(scores),
        "ess_tail": min(_effective_size(1.0 * (halves <= end)) for end in (low, high)),
    }


def _normal_scores(chains: Any) -> Any:
    _, inverse, counts = np.unique(chains, return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    return special.ndtri((ranks - 3 / 8) / (chains.size + 1 / 4))[inverse].reshape(chains.shape)


def _variances(chains: Any) -> tuple[float, float]:
    """Within chains, and overall."""
    within, length = chains.var(axis=1, ddof=1).mean(), chains.shape[1]
    return within, within * (length - 1) / length + chains.mean(axis=1).var(ddof=1)


def _rhat(chains: Any) -> float:
    within, overall = _variances(chains)
    return math.sqrt(overall / within) if within > 0 else math.inf


def _effective_size(chains: Any) -> float:
    within, overall = _variances(chains)
    if not within > 0:
        return 0.0
    length = chains.shape[1]
    spectrum = np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=0))[:length] / length
    correlation = 1 - (within - covariance) / overall
    correlation[0] = 1.0
    # Geyer's rule: sums of neighbours are positive and falling, until noise takes over.
    pairs = np.minimum.accumulate(correlation[: length - 1 : 2] + correlation[1::2])
    return float(chains.size / max(2 * pairs[pairs > 0].sum() - 1, 1 / math.log10(chains.size)))

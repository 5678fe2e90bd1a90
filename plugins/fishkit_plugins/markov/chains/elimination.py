"""Solves a chain's equations by removing one state at a time (Grassmann, Taksar and Heyman's method).

It never subtracts, so it keeps full precision when states are nearly absorbing, where a general solver loses it.
"""

from __future__ import annotations

import numpy as np

from fishkit_plugins.markov.arrays import Floats


def stationary(matrices: Floats) -> Floats:
    """The stationary distributions of irreducible chains: (..., states, states) gives (..., states)."""
    work = matrices.copy()
    size = work.shape[-1]
    for last in range(size - 1, 0, -1):
        work[..., :last, last] /= work[..., last, :last].sum(axis=-1, keepdims=True)
        work[..., :last, :last] += work[..., :last, last, None] * work[..., None, last, :last]
    shares = np.ones(work.shape[:-1])
    for last in range(1, size):
        shares[..., last] = (shares[..., :last] * work[..., :last, last]).sum(axis=-1)
        shares[..., : last + 1] /= shares[..., : last + 1].sum(axis=-1, keepdims=True)
    return shares


def until_exit(matrix: Floats, inside: np.ndarray, gains: Floats) -> Floats:
    """From each state `inside`, the expected sum of `gains` (inside, columns) until the chain leaves, as it must."""
    work = matrix[np.ix_(inside, inside)]
    exits = matrix[np.ix_(inside, ~inside)].sum(axis=1)
    totals = gains.astype(float)
    for last in range(len(work) - 1, -1, -1):
        moving = work[last, :last].sum() + exits[last]
        work[last, :last] /= moving
        totals[last] /= moving
        arriving = work[:last, last]
        work[:last, :last] += np.outer(arriving, work[last, :last])
        exits[:last] += arriving * (exits[last] / moving)
        totals[:last] += np.outer(arriving, totals[last])
    for last in range(1, len(work)):
        totals[last] += work[last, :last] @ totals[:last]
    return totals

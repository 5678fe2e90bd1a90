"""The linear algebra of a model whose terms are all categories, with one of them absorbed.

Each cell has one level of each term. The absorbed term's block of X'WX is diagonal, so it is eliminated and
costs nothing however many levels it has. What remains is the design of the other terms, with each row centred
on the weighted mean row of its absorbed level (the Frisch–Waugh–Lovell theorem).
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations_with_replacement, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from fishkit import StepError
from fishkit_plugins.cpue.logbook.levels import Integers

Array = NDArray[np.float64]

MOST_LEVELS = 3000
MOST_ENTRIES = 60_000_000
_AT_ONCE = 2_000_000


class Design:
    """`codes` gives each cell's level of each term, from 0 with none unused. `absorbed` does so for one more."""

    def __init__(self, codes: Mapping[str, Integers], absorbed: Integers) -> None:
        self.codes, self.absorbed = codes, absorbed
        self.sizes = {term: int(levels.max()) + 1 for term, levels in codes.items()}
        ends = np.cumsum([0, *self.sizes.values()]).tolist()
        self.spans = {term: slice(*span) for term, span in zip(codes, pairwise(ends), strict=True)}
        self.width, self.groups = ends[-1], int(absorbed.max()) + 1
        if self.width > MOST_LEVELS or len(absorbed) * len(codes) > MOST_ENTRIES:
            widest = max(codes, key=self.sizes.__getitem__)
            raise StepError(
                f"The model is too large: {len(absorbed):,} combinations of {self.width:,} levels besides "
                f"those of its largest factor, with {self.sizes[widest]:,} of {widest}.",
                code="too-large",
                remedy="List fewer `factors`, merge levels, or put a measurement under `bands`.",
            )

    def predict(self, logs: Array) -> Array:
        """Each cell's sum of its levels' values, the absorbed term's aside."""
        return sum(logs[self.spans[term]][levels] for term, levels in self.codes.items())  # type: ignore[return-value]

    def totals(self, values: Array) -> Array:
        """For each level, the sum over its cells."""
        return np.concatenate([np.bincount(levels, values) for levels in self.codes.values()])

    def means(self, weights: Array) -> Any:
        """(absorbed levels, width), sparse: the weighted mean row of each."""
        return self._by_group(weights / np.bincount(self.absorbed, weights)[self.absorbed])

    def cross(self, weights: Array, means: Any) -> Array:
        """The weighted sum of squares and products of the rows, each less the `means` of its absorbed level."""
        sums = self._by_group(weights) - means * (np.bincount(self.absorbed, weights) / 2)[:, None]
        shared = self._product(means, sparse.csr_array(sums))
        total = -shared - shared.T
        for one, other in combinations_with_replacement(self.codes, 2):
            shape = self.sizes[one], self.sizes[other]
            pairs = self.codes[one].astype(np.int64) * shape[1] + self.codes[other]
            block = np.bincount(pairs, weights, shape[0] * shape[1]).reshape(shape)
            total[self.spans[one], self.spans[other]] += block
            if one != other:
                total[self.spans[other], self.spans[one]] += block.T
        return total

    def spread(self, inverse: Array, means: Any, weights: Array) -> Array:
        """The variance of each cell's fitted logarithm, given the inverse of `cross(weights, means)`."""
        order = np.argsort(self.absorbed, kind="stable")
        firsts = np.arange(0, self.groups, max(_AT_ONCE // self.width, 1))
        spread = 1 / np.bincount(self.absorbed, weights)[self.absorbed]
        batches = np.split(order, np.searchsorted(self.absorbed[order], firsts[1:]))
        for (first, last), cells in zip(pairwise([*firsts, self.groups]), batches, strict=True):
            own, group = means[first:last], self.absorbed[cells] - first
            pulled = own @ inverse
            places = [levels[cells] + self.spans[term].start for term, levels in self.codes.items()]
            part = np.asarray((own * pulled).sum(axis=1)).ravel()[group]
            for at, place in enumerate(places):
                part += inverse[place, place] - 2 * pulled[group, place]
                for other in places[:at]:
                    part += 2 * inverse[place, other]
            spread[cells] += part
        return spread

    def _by_group(self, weights: Array) -> Any:
        blocks = [
            sparse.csr_array((weights, (self.absorbed, levels)), (self.groups, self.sizes[term]))
            for term, levels in self.codes.items()
        ]
        return sparse.hstack(blocks, format="csr")

    def _product(self, left: Any, right: Any) -> Array:
        """left' right. Dense batches are far quicker, unless nearly every entry is zero."""
        if right.nnz < 0.05 * self.groups * self.width:
            return (left.T @ right).toarray()
        rows = max(_AT_ONCE // self.width, 1)
        batches = (slice(first, first + rows) for first in range(0, self.groups, rows))
        return sum(left[batch].toarray().T @ right[batch].toarray() for batch in batches)  # type: ignore[return-value]


class Factored:
    """The pivoted Cholesky factor of a singular `cross`. `basis` are the columns that it found independent.

    `scale` is each column's uncentred sum of weights, against which `tolerance` is measured. Only the columns
    `among` are considered.
    """

    def __init__(self, matrix: Array, scale: Array, tolerance: float, among: Integers | None = None) -> None:
        self._width = len(matrix)
        among = np.arange(self._width) if among is None else among
        self._scale = np.sqrt(np.where(scale > 0, scale, 1))
        scaled = matrix[np.ix_(among, among)] / np.outer(self._scale[among], self._scale[among])
        order, rank, upper = np.arange(len(among)), 0, scaled
        # LAPACK takes its first pivot whatever the tolerance.
        if scaled.diagonal().max(initial=0) > tolerance:
            upper, pivots, rank, _ = linalg.lapack.dpstrf(scaled, tol=tolerance, overwrite_a=True)
            order = pivots - 1
        self.basis, self._rest = among[order[:rank]], among[order[rank:]]
        self._upper, self._links = upper[:rank, :rank], upper[:rank, rank:]

    def solve(self, right: Array) -> Array:
        """A solution that is zero outside the basis, for each column of `right`."""
        found, scale = np.zeros(right.shape), self._scale[self.basis, None]
        if len(self.basis):
            found[self.basis] = linalg.cho_solve((self._upper, False), right[self.basis] / scale) / scale
        return found

    def null_space(self) -> Array:
        """(width, directions): the changes of effects that change no cell, each with a 1 outside the basis."""
        free = np.zeros((self._width, len(self._rest)))
        free[self._rest, np.arange(len(self._rest))] = 1
        if len(self.basis):
            free[self.basis] = -linalg.solve_triangular(self._upper, self._links)
        return free / self._scale[:, None] * self._scale[self._rest]

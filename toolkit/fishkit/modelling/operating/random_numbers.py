"""Common random numbers, and the one convention for errors."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fishkit.modelling.series import Array


@dataclass(frozen=True)
class RandomNumbers:
    """Each number depends only on the seed, its named source, its year and its replicate.

    So every option that is compared meets the same futures, however the replicates are divided among workers.
    They are drawn for `block` replicates at a time.
    """

    seed: int
    replicates: range
    block: int = 1000

    @classmethod
    def of(cls, rng: np.random.Generator, count: int) -> RandomNumbers:
        """For `count` replicates that are run together."""
        return cls(int(rng.integers(2**63)), range(count), count)

    def __len__(self) -> int:
        return len(self.replicates)

    def normal(self, source: str, years: int) -> Array:
        """Standard normal, shape (years, replicates)."""
        return self._drawn(np.random.Generator.standard_normal, source, years)

    def uniform(self, source: str, years: int) -> Array:
        """From 0 to 1, shape (years, replicates)."""
        return self._drawn(np.random.Generator.random, source, years)

    def between(self, source: str, limits: float | Sequence[float]) -> Array:
        """Uniform within [low, high], or else the one number given: shape (replicates,)."""
        low, high = np.broadcast_to(limits, 2)
        return low + (high - low) * self.uniform(source, 1)[0]

    def errors(
        self, source: str, years: int, sd: Array | float, autocorrelation: Array | float = 0.0
    ) -> Array:
        """Lognormal factors with a mean of 1, exp(sd·z − sd²/2): shape (years, replicates).

        z is a stationary first-order autoregression.
        """
        if not np.any(sd):
            return np.ones((years, len(self)))
        z, fresh = self.normal(source, years), np.sqrt(1 - autocorrelation**2)
        for year in range(1, years if np.any(autocorrelation) else 0):
            z[year] = autocorrelation * z[year - 1] + fresh * z[year]
        return np.exp(sd * z - sd**2 / 2)

    def _drawn(self, draw: Callable[..., Array], source: str, years: int) -> Array:
        start, stop, parts = self.replicates.start, self.replicates.stop, []
        for block in range(start // self.block, (stop - 1) // self.block + 1):
            rng = np.random.default_rng([self.seed, zlib.crc32(source.encode()), block])
            first = block * self.block
            parts.append(draw(rng, (years, self.block))[:, max(start - first, 0) : stop - first])
        return parts[0] if len(parts) == 1 else np.hstack(parts)

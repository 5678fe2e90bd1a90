"""The true stocks of one case, and all the luck that they meet. Every rule meets the same."""

from __future__ import annotations

import math
import zlib
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fishkit import CatchSeries, Caveat, Context, Fit, StepError, Stocks
from fishkit_plugins.mse.gauges import Gauge, gauges_of
from fishkit_plugins.mse.options import PROCESS_ERROR, MseOptions

# Replicates take their random numbers in blocks of this many, however they are divided among workers.
_BLOCK = 1000
# The most of its biomass that a stock loses to fishing in a year.
_MOST_TAKEN = 0.95


@dataclass(frozen=True, eq=False)
class Luck:
    """Some replicates' stocks, and factors of shape (years, replicates).

    `readings`, by the gauge's name, turn biomass (raised to the hyperstability) into an index.
    """

    stocks: Stocks
    process: Any
    implementation: Any
    reporting: Any
    creep: Any
    readings: dict[str, Any]


@dataclass(frozen=True, eq=False)
class World:
    """The replicates take the `versions` in turn."""

    options: MseOptions
    series: CatchSeries
    versions: Stocks
    gauges: list[Gauge]
    cpue: Gauge | None
    seed: int
    _made: dict[range, Luck] = field(default_factory=dict)

    @classmethod
    def of(cls, fit: Fit, options: MseOptions, context: Context) -> tuple[World, list[Caveat]]:
        if not fit.dynamic:
            raise StepError(
                f"{options.fit} has no growth curve, so nothing can be simulated from it. Use another fit."
            )
        versions, caveats = Stocks.sample(fit, str(options.fit), context.branch("stocks").rng)
        if fit.series is None or not np.isfinite(versions.biomass).all():
            raise StepError(
                f"{options.fit} has no biomass at the end of its data to start from. Use `assess`, or a fit to data."
            )
        if options.lag > len(fit.series):
            raise StepError(f"A lag of {options.lag} years leaves none of the data. Lower `lag`.")
        if options.process_error is not None or not versions.process_sd.any():
            sd = PROCESS_ERROR if options.process_error is None else options.process_error
            versions = replace(versions, process_sd=np.full(len(versions), sd))
        gauges, cpue = gauges_of(fit, versions, options.observation_error)
        if gauges and not (versions.q > 0).all():
            versions = replace(
                versions, q=(cpue or gauges[list(fit.series.indices).index(fit.series.index())]).q
            )
        seed = int(context.branch("luck").rng.integers(2**63))
        return cls(options, fit.series, versions, gauges, cpue, seed), caveats

    @property
    def years(self) -> Any:
        return self.series.years[-1] + 1 + np.arange(self.options.years)

    @property
    def most_f(self) -> float:
        """Never so low that a fast-growing stock could not be fished at Fmsy."""
        usual = -math.log(1 - _MOST_TAKEN) if self.versions.continuous else _MOST_TAKEN
        return max(usual, 1.25 * float(np.median(self.versions.fmsy)))

    def stocks(self, replicates: range) -> Stocks:
        return self.versions[np.arange(replicates.start, replicates.stop) % len(self.versions)]

    def luck(self, replicates: range, keep: bool) -> Luck:
        """With `keep`, the next rule to be run in this process finds it made."""
        luck = self._made.get(replicates) or self._luck(replicates)
        if keep:
            self._made[replicates] = luck
        return luck

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_made": {}}

    def _luck(self, replicates: range) -> Luck:
        options, stocks = self.options, self.stocks(replicates)
        chosen = np.arange(replicates.start, replicates.stop) % len(self.versions)
        creep = (1 + options.effort_creep) ** np.arange(1, options.years + 1)[:, None]
        # This joins the simulated index to the real one, whatever the hyperstability.
        joined = stocks.biomass ** (1 - options.hyperstability)
        readings = {}
        for gauge in {each.like.name: each for each in (*self.gauges, self.cpue) if each}.values():
            noise = np.exp(gauge.sd * self._normal(f"index {gauge.like.name}", replicates))
            readings[gauge.like.name] = noise * creep * (gauge.q[chosen] * joined)
        return Luck(
            stocks,
            self._mean_one("process", replicates, stocks.process_sd, options.autocorrelation),
            options.overage * self._mean_one("implementation", replicates, options.implementation_error),
            options.reporting * self._mean_one("catch", replicates, options.catch_error),
            creep,
            readings,
        )

    def _mean_one(self, source: str, replicates: range, sd: Any, autocorrelation: float = 0.0) -> Any:
        if not np.any(sd):
            return np.ones((self.options.years, len(replicates)))
        z = self._normal(source, replicates)
        for year in range(1, len(z) if autocorrelation else 0):
            z[year] = autocorrelation * z[year - 1] + math.sqrt(1 - autocorrelation**2) * z[year]
        return np.exp(sd * z - sd**2 / 2)

    def _normal(self, source: str, replicates: range) -> Any:
        """Each number depends only on the seed, the source, the year and the replicate."""
        parts = []
        for block in range(replicates.start // _BLOCK, (replicates.stop - 1) // _BLOCK + 1):
            rng = np.random.default_rng([self.seed, zlib.crc32(source.encode()), block])
            first, last = max(replicates.start - block * _BLOCK, 0), replicates.stop - block * _BLOCK
            parts.append(rng.standard_normal((self.options.years, _BLOCK))[:, first:last])
        return np.hstack(parts)

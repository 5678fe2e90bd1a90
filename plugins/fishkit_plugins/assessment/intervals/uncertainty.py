"""A fit's intervals, whatever their source."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fishkit import Caveat, Draws, Fit


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """`limits` has each quantity's lower and upper limit. `biomass` has them by year: shape (2, years + 1)."""

    method: str | None = None
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    biomass: Any = None
    draws: Draws | None = None
    values: Mapping[str, Any] = field(default_factory=dict)
    notes: Sequence[Caveat] = ()
    doubts: Sequence[Caveat] = ()

    def span(self, name: str) -> float:
        """The upper limit over the lower, or NaN if there is no interval."""
        if name not in self.limits:
            return np.nan
        lower, upper = self.limits[name]
        return upper / lower if lower > 0 else np.inf if upper != lower else 1.0


def percentiles(samples: Mapping[str, Any], level: float) -> dict[str, tuple[float, float]]:
    known = {name: values for name, values in samples.items() if not np.isnan(values).any()}
    limits = np.quantile(np.array(list(known.values())), tails(level), axis=1)
    return {name: (lower, upper) for name, lower, upper in zip(known, *limits, strict=True)}


def from_draws(fit: Fit, draws: Draws) -> Uncertainty:
    level = fit.options.level
    biomass = np.quantile(draws.biomass, tails(level), axis=0)
    return Uncertainty(draws.method, percentiles(draws.quantities(fit.model), level), biomass, draws)


def tails(level: float) -> list[float]:
    return [(1 - level) / 2, (1 + level) / 2]

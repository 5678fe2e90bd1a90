"""Runs many draws through the catches, and tells which stay inside the allowed ranges of B/K.

B[t+1] = B[t] + production·exp(ε) − catch·exp(η), as in Catch-MSY (Martell & Froese 2013) and CMSY.

Making two lognormal errors a year would cost ten times as much as the rest. So each block of draws reads its errors
from a shuffled table of quantiles, at a fresh random place each year.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from fishkit import GrowthModel, compiled, curve_of, production

# Below this share of unfished biomass, growth falls in proportion.
REDUCED_BELOW = 0.25
GROWTH_SD = 0.1
_CATCH_SD = math.sqrt(math.log(1.01))
_TABLE, _BLOCK = 1 << 14, 256


@cache
def _errors(scale: float) -> Any:
    """Factors for growth and for catch. The table wraps round, so that every entry is as likely."""
    normal = special.ndtri((np.arange(_TABLE) + 0.5) / _TABLE)
    shuffled = np.random.default_rng(0).permuted([normal, normal], axis=1)
    table = np.exp(scale * np.array([[GROWTH_SD], [_CATCH_SD]]) * shuffled)
    return np.ascontiguousarray(np.hstack([table, table[:, :_BLOCK]]))


@dataclass(frozen=True, eq=False)
class Batch:
    """Draws, each with its own errors. `drawn` has the model's parameters and "B0_K"."""

    model: GrowthModel
    drawn: Mapping[str, Any]
    catch: Any
    errors: Any
    places: Any

    @classmethod
    def of(
        cls,
        model: GrowthModel,
        drawn: Mapping[str, Any],
        catch: Any,
        rng: np.random.Generator,
        noise: float = 1.0,
    ) -> Batch:
        """`noise` multiplies the standard deviation of both errors."""
        places = rng.integers(_TABLE, size=(len(drawn["B0_K"]) // _BLOCK + 1, len(catch), 2))
        return cls(model, drawn, np.array(catch), _errors(noise), places)

    def screen(self, allowed: Any) -> Any:
        """B/K at the start of the last year, or NaN for a draw that left the `allowed` range."""
        law, start = self.model.law, self.drawn["B0_K"]
        if law != (0, 1, 1.0, False, False):
            return self._simulate(np.arange(len(start)), allowed, np.empty((0, 0)))
        rate, size = (self.drawn[parameter.name] for parameter in self.model.parameters[:2])
        return _screen_logistic(rate, size, start, self.catch, allowed, self.errors, self.places)

    def paths(self, chosen: Any) -> Any:
        """B/K at the start of each year and the end of the last: shape (chosen, years + 1)."""
        paths = np.empty((len(chosen), len(self.catch) + 1))
        self._simulate(chosen, np.tile([[-np.inf], [np.inf]], len(self.catch)), paths)
        return paths

    def _simulate(self, chosen: Any, allowed: Any, paths: Any) -> Any:
        names = [*(parameter.name for parameter in self.model.parameters), "B0_K"]
        drawn = {name: self.drawn[name][chosen] for name in names}
        rows, start = self.model.rows(drawn), drawn["B0_K"]
        return _simulate(
            self.model.law, rows, start, chosen, self.catch, allowed, self.errors, self.places, paths
        )


@compiled
def _simulate(
    law: Any,
    rows: Any,
    start: Any,
    numbers: Any,
    catch: Any,
    allowed: Any,
    errors: Any,
    places: Any,
    paths: Any,
) -> Any:
    """Any growth model. Returns B/K at the start of the last year, and fills `paths` unless it is empty."""
    shares, last = start.copy(), start.copy()
    # A year's draws do not wait on one another, so the processor overlaps them.
    for first in range(0, len(start), _BLOCK):
        curves = [curve_of(law, rows[i]) for i in range(first, min(first + _BLOCK, len(start)))]
        alive, count = np.arange(first, first + len(curves)), len(curves)
        for year in range(len(catch)):
            before, count = count, 0
            for place in range(before):
                i = alive[place]
                curve, share = curves[i - first], shares[i]
                if not allowed[0, year] <= share <= allowed[1, year]:
                    last[i] = np.nan
                    continue
                block, seat = numbers[i] // _BLOCK, numbers[i] % _BLOCK
                growth = min(1.0, share / REDUCED_BELOW) * production(curve, share * curve.unfished)
                gain = growth * errors[0, places[block, year, 0] + seat]
                loss = catch[year] * errors[1, places[block, year, 1] + seat]
                last[i], shares[i] = share, share + (gain - loss) / curve.unfished
                if len(paths):
                    paths[i, year], paths[i, year + 1] = share, shares[i]
                alive[count] = i
                count += 1
    return last


@compiled
def _screen_logistic(
    rate: Any, size: Any, start: Any, catch: Any, allowed: Any, errors: Any, places: Any
) -> Any:
    """The same for Schaefer's model, a year at a time, so that the processor works on several draws at once."""
    last, inverse = start.copy(), 1 / size
    for first in range(0, len(last), _BLOCK):
        block, end = first // _BLOCK, first + _BLOCK
        shares, rates, inverses = last[first:end], rate[first:end], inverse[first:end]
        for year in range(len(catch) - 1):
            growth_errors, catch_errors = (
                errors[0, places[block, year, 0] :],
                errors[1, places[block, year, 1] :],
            )
            low, high, taken = allowed[0, year], allowed[1, year], catch[year]
            for i in range(len(shares)):
                share = shares[i]
                growth = min(1.0, share / REDUCED_BELOW) * rates[i] * share * (1 - share)
                after = share + growth * growth_errors[i] - taken * catch_errors[i] * inverses[i]
                shares[i] = after if (share >= low) & (share <= high) else np.nan
        for i in range(len(shares)):
            if not allowed[0, -1] <= shares[i] <= allowed[1, -1]:
                shares[i] = np.nan
    return last

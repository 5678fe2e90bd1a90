"""One species of a mixed fishery, and its future at each level of fishing.

A *level* is the species' fishing mortality over that of the last three years. However the gears' efforts change,
they reach the species through that one number.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import NDArray

from fishkit import CatchSeries, Context, Fit, Gear, InputError, Mistake, Outcome, Result, Split, Stocks
from fishkit_plugins.mixed.options import MixedOptions

Array = NDArray[np.float64]
ONE_STOCK = "the stock"
DRAWS = 300
FEW_YEARS = 15
# A species is depleted below this share of Bmsy.
DEPLETED = 0.5
# So that the catch per level is defined where there is no fishing.
_LEAST_LEVEL = 1e-9
# The data step's warnings that say why it gave a species no index.
_MIX, _TOO_FEW = "species-mix", "too-few-catches"


@dataclass(frozen=True, eq=False)
class Future:
    """Arrays with a row for each level, and a column for each draw.

    `next_rate` and `rate` are the catch over the level, next year and in the long run. `status` is B/Bmsy then.
    """

    next_rate: Array
    rate: Array
    status: Array


@dataclass(frozen=True, eq=False)
class Species:
    """Without `stocks` it is not assessed, for `reason`. `catch` is the mean of the last three years."""

    name: str
    series: CatchSeries
    catch: float
    fit: Fit | None = None
    stocks: Stocks | None = None
    confidence: str | None = None
    reason: str = ""

    @classmethod
    def of(cls, name: str, data: Outcome, assessed: Outcome, last_year: int) -> Species:
        series, fit = _series(data), assessed.result.product(Fit)
        catch = _recent_catch(series)
        if not catch or series.years[-1] <= last_year - Gear.RECENT_YEARS:
            return cls(name, series, 0.0, reason="It was not caught in the last three years.")
        reasons = {warning.code: warning.cause for warning in data.result.warnings}
        if _MIX not in reasons and fit is not None and (stocks := versions(fit)) is not None:
            graded = assessed.result.values.get("confidence") or (
                "medium" if fit.verdict == "usable" else "low"
            )
            return cls(name, series, catch, fit, stocks, str(graded))
        why = [*(fit.reasons if fit else ()), *assessed.result.warnings]
        own = why[0].cause if why else "Its fit does not say how it grows, or where it stands now."
        return cls(name, series, catch, reason=reasons.get(_MIX) or reasons.get(_TOO_FEW) or own)

    @property
    def uncertain(self) -> bool:
        """Whether its fit has draws, without which there are no probabilities."""
        return self.fit is not None and self.fit.draws is not None

    @property
    def room(self) -> float:
        """The level to which fishing may rise: as far as Fmsy, but not at all on the word of a short record."""
        if self.uncertain and len(self.series) < FEW_YEARS:
            return 1.0
        return max(1.0, 1 / self.f_fmsy) if self.f_fmsy > 0 else math.inf

    @property
    def f_fmsy(self) -> float:
        """The median over the last three years' fishing."""
        return math.nan if self.stocks is None else float(np.median(self.stocks.recent_f / self.stocks.fmsy))

    def future(self, levels: Array, years: int) -> Future:
        """In average conditions. With process error, species that vary most would limit every gear, however fished."""
        levels = np.maximum(levels, _LEAST_LEVEL)[:, None]
        if self.stocks is None:
            # Nothing shows that it would repay more fishing, or recover under less.
            rate = np.full(levels.shape, self.catch)
            return Future(rate, rate / np.maximum(levels, 1), rate * np.nan)
        f = levels * self.stocks.recent_f
        stocks = self.stocks.in_turn(range(f.size))
        ran = stocks.project(f=np.broadcast_to(f.ravel(), (years, f.size)), most_f=self.stocks.most_f)
        first, last = ((ran.f[year] * ran.exposed[year]).reshape(f.shape) / levels for year in (0, -1))
        return Future(first, last, (ran.biomass[-1] / stocks.bmsy).reshape(f.shape))


def versions(fit: Fit) -> Stocks | None:
    """Some of the fit's draws, evenly spaced in F/Fmsy, so that a few hundred give nearly the quantiles of all."""
    if not fit.dynamic or fit.history is None:
        return None
    stocks = Stocks.sample(fit, "", np.random.default_rng(0))[0]  # Its random order is undone below.
    ratios = stocks.recent_f / stocks.fmsy
    known = np.flatnonzero(np.isfinite(ratios + stocks.biomass / stocks.bmsy))
    if not len(known):
        return None
    count = min(DRAWS, len(known))
    order = known[np.lexsort((stocks.draw[known], ratios[known]))]
    return stocks[order[((np.arange(count) + 0.5) * len(order) / count).astype(int)]]


def species_of(options: MixedOptions, context: Context) -> list[Species]:
    data, fits = context.parts(str(options.data)), context.parts(str(options.fit))
    # A species whose rows are wrong would be missing from every total.
    if wrong := [(name, part) for name, part in data.items() if part.status != "ok"]:
        raise InputError(*(Mistake(f"{name}: {part.reason}", code="bad-species") for name, part in wrong))
    if fits.keys() != data.keys():
        cause = f"{options.fit} does not assess the species of {options.data}."
        raise InputError(Mistake(cause, key="fit", code="other-data", remedy="Give both the same `data`."))
    last = max(int(_series(part).years[-1]) for part in data.values())
    return [Species.of(name or ONE_STOCK, data[name], fits[name], last) for name in data]


def unassessed_species(data: Result) -> list[Species]:
    """Those of a data step, whether it is split or not. There are none if any has wrong rows."""
    split = data.product(Split)
    parts = split.parts if split else {ONE_STOCK: data}
    found = {name: part.product(CatchSeries) for name, part in parts.items() if isinstance(part, Result)}
    species = [Species(name, series, _recent_catch(series)) for name, series in found.items() if series]
    return species if len(species) == len(parts) else []


def _recent_catch(series: CatchSeries) -> float:
    return Gear("", series.catch).recent_catch


def _series(data: Outcome) -> CatchSeries:
    return cast(CatchSeries, data.result.product(CatchSeries))

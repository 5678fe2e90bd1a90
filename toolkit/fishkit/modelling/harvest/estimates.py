"""What the fits estimate of the stock in each replicate, and how sure they are."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from fishkit.contracts.errors import StepError
from fishkit.modelling.estimation.fit import Fit
from fishkit.modelling.harvest.stocks import Stocks
from fishkit.modelling.series import Array

# Of each refit's draws. The fit to the real data keeps all of its own.
_KEPT_DRAWS = 400
# The delta method's step is this share of a standard deviation: small enough for a slope.
DELTA = 1e-3
# A slope says nothing of an interval that spans more than a factor of 100, which has this log sd.
_WIDEST = 1.17


@dataclass(frozen=True, eq=False)
class StockEstimates:
    """Stocks of shape (versions, replicates).

    The estimate is the median over `central`. `spread` has draws or, if `delta_method`, the estimate moved by `DELTA`
    along each independent direction of its error. `fits` is empty where the refits were made in arrays.
    `interim` has the catches of each year since the data ended.
    """

    central: Stocks
    spread: Stocks | None = None
    delta_method: bool = False
    fits: Sequence[Fit | None] = ()
    interim: tuple[Array, ...] = ()

    @classmethod
    def of(cls, fit: Fit, replicates: int = 1) -> StockEstimates:
        """The same fit in every replicate."""
        central, spread = _versions(fit)

        def repeated(stocks: Stocks) -> Stocks:
            return stocks[np.tile(np.arange(len(stocks))[:, None], replicates)]

        return cls(repeated(central), spread and repeated(spread), fits=[fit] * replicates)

    @classmethod
    def of_each(cls, fits: Sequence[Fit | None], like: Fit) -> StockEstimates:
        """A refit that failed is None, and gives NaN."""
        found = [_versions(fit or like) for fit in fits]
        failed = np.array([fit is None for fit in fits])
        central = _side_by_side([each for each, _ in found], failed)
        # Among refits with draws, one without them has no margin to give.
        unsure = np.array([spread is None for _, spread in found]) | failed
        if unsure.all():
            return cls(central, fits=fits)
        return cls(central, _side_by_side([spread or best for best, spread in found], unsure), fits=fits)

    def after(self, catch: Array) -> StockEstimates:
        """A year later, with each replicate's catch taken."""
        spread = self.spread and self.spread.after(catch)
        return replace(self, central=self.central.after(catch), spread=spread, interim=(*self.interim, catch))

    def estimate(self, quantity: Callable[[Stocks], Any], percentile: float | None) -> Array:
        central = _percentile(quantity(self.central), 50)
        if percentile is None or self.spread is None:
            return central
        if not self.delta_method:
            return _percentile(quantity(self.spread), percentile)
        log_sd = np.sqrt((np.log(quantity(self.spread) / central) ** 2).sum(axis=0)) / DELTA
        return _lognormal(central, np.fmin(log_sd, _WIDEST), percentile)

    def b_bmsy(self) -> Array:
        if self._forecasts:
            return self._forecast("b_bmsy", np.ones(len(self.fits)))[0]
        return self.estimate(lambda stocks: stocks.biomass / stocks.bmsy, None)

    def catch_at(self, f_fmsy: Array, percentile: float | None) -> Array:
        if self._forecasts:
            median, log_sd = self._forecast("catch", f_fmsy)
            return _lognormal(median, log_sd, percentile or 50)
        catch = self.estimate(lambda stocks: stocks.catch_at(f_fmsy * stocks.fmsy), percentile)
        return np.where(np.isnan(f_fmsy), np.nan, catch)

    @property
    def _forecasts(self) -> bool:
        """An estimator's own forecast knows more than its draws: the seasons, and the noise in F."""
        return any(fit and fit.estimate.forecast for fit in self.fits)

    def _forecast(self, name: str, f_fmsy: Array) -> Array:
        """The median and the sd of the logarithm: shape (2, replicates)."""
        found = np.full((2, len(self.fits)), np.nan)
        for i, fit in enumerate(self.fits):
            if fit and fit.series and fit.estimate.forecast and np.isfinite(f_fmsy[i]):
                year = int(fit.series.years[-1]) + 1 + len(self.interim)
                catch = float(np.mean([taken[i] for taken in self.interim])) if self.interim else None
                fmsy = fit.values.get("fmsy", self.central.fmsy[0, i])
                with suppress(StepError, ArithmeticError, np.linalg.LinAlgError):
                    found[:, i] = fit.estimate.forecast(year, f_fmsy[i] * fmsy, catch)[name]
        return found


def _lognormal(median: Array, log_sd: Array, percentile: float) -> Array:
    return np.where(median == 0, 0.0, median * np.exp(NormalDist().inv_cdf(percentile / 100) * log_sd))


def _versions(fit: Fit) -> tuple[Stocks, Stocks | None]:
    """A posterior's estimate is its median; a likelihood's is its optimum."""
    drawn = None if fit.draws is None else Stocks.of(fit, fit.draws)
    return drawn if drawn and fit.estimate.bayesian else Stocks.of(fit), drawn


def _side_by_side(each: Sequence[Stocks], blank: Any) -> Stocks:
    count = min(max(map(len, each)), _KEPT_DRAWS)
    thinned = [vars(stocks[np.arange(count) * len(stocks) // count]) for stocks in each]
    arrays: dict[str, Any] = {
        name: np.stack([stocks[name] for stocks in thinned], axis=1)
        for name, held in thinned[0].items()
        if isinstance(held, np.ndarray)
    }
    for name in arrays.keys() - {"draw"}:
        arrays[name][:, blank] = np.nan
    return replace(each[0], **arrays)


def _percentile(values: Array, percent: float) -> Array:
    """Over versions, leaving out those with no value."""
    if len(values) == 1:
        return values[0]
    found, some = np.full(values.shape[1], np.nan), ~np.isnan(values).all(axis=0)
    if some.any():
        found[some] = np.nanpercentile(values[:, some], percent, axis=0)
    return found

"""All that a harvest rule may know when it decides."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fishkit.contracts.context import Context
from fishkit.contracts.errors import StepError
from fishkit.contracts.registry import Registry
from fishkit.modelling.estimation.fit import Fit
from fishkit.modelling.harvest.estimates import StockEstimates
from fishkit.modelling.harvest.options import RuleOptions
from fishkit.modelling.harvest.stocks import Stocks
from fishkit.modelling.operating.observation import Observed, recent_mean
from fishkit.modelling.series import Array, CatchSeries, Index

# An index that stops this many years before the catches is merely late.
_LATE_YEARS = 2


@dataclass(frozen=True, eq=False)
class Evidence:
    """The data so far, for many replicates at once. In `advice` there is one.

    `catch`, `effort` and `index` have shape (years, replicates), with NaN where missing, so `index[-1]` is each
    replicate's latest. They begin in the first year of `past`, the real data, which never change.

    `year` is the first in which the new limit holds, and `interim`, shape (years between, replicates), has the
    catches assumed from the end of the data until then. `last_limit` has shape (replicates,), and is at first
    the last catch, or effort. `decision` counts from 0. `memory` is the rule's own, kept between decisions.

    `limited` says that `last_limit` really was a limit: the user stated it, or an earlier decision set it. `fit`
    is the fit to `past` that the rule or its step names, if any.
    """

    past: CatchSeries
    year: int
    catch: Array
    effort: Array | None
    indices: Mapping[str, Array]
    last_limit: Array
    interim: Array
    index_name: str | None = None
    decision: int = 0
    memory: dict[Any, Any] = field(default_factory=dict)
    _assess: Callable[[Evidence], StockEstimates] | None = None
    limited: bool = False
    fit: Fit | None = None
    _context: Context | None = None
    _pasts: Observed | None = None

    @classmethod
    def of(
        cls,
        series: CatchSeries,
        options: RuleOptions,
        fit: Fit | None = None,
        sets: str = "catch",
        context: Context | None = None,
        pasts: Observed | None = None,
    ) -> Evidence:
        """The real data alone, with the fit to them if there is one, for a rule that `sets` catch or effort.

        Here an index ends with its last value, if that is a year or two from the last catch. For replicates that
        each have their own past, `pasts` has the records, and `series` only their years and the kinds of index.
        """
        records = pasts or Observed.of(series)
        index_name = series.index(options.index).name if series.indices else None
        last = recent_mean(records.catch if sets == "catch" else records.fishing_effort(), 1)
        interim = [] if options.intermediate_catch is None else [options.intermediate_catch]
        stated = interim[0] if interim and sets == "catch" else None
        if (stated := stated if options.last_limit is None else options.last_limit) is not None:
            last = np.full(len(last), float(stated))
        return cls(
            series,
            int(series.years[-1]) + 1 + len(interim),
            records.catch,
            records.effort if pasts or series.effort is None else series.effort[:, None],
            pasts.indices if pasts else {i.name: _to_last_value(i, series)[:, None] for i in series.indices},
            last,
            np.array(interim, dtype=float)[:, None],
            index_name,
            _assess=None if fit is None else lambda _: StockEstimates.of(fit),
            limited=options.last_limit is not None,
            fit=fit,
            _context=context,
            _pasts=pasts,
        )

    @staticmethod
    def refitter(
        step_id: str | None, fit: Fit | None, context: Context
    ) -> Callable[[Evidence], StockEstimates]:
        """For a closed loop: the last argument of each decision's evidence, if the rule repeats this fit step.

        `fit` is that step's fit to the real data, if it has one. It serves one set of replicates. With no step, it
        fits the estimator of `assess`, with no keys.
        """
        from fishkit.modelling.harvest.refits import Refitter

        return Refitter(step_id, fit, context)

    @property
    def years(self) -> NDArray[np.int64]:
        return self.past.years[0] + np.arange(len(self.catch))

    @property
    def index(self) -> Array:
        """The index that the rule's `index` key names or, by default, the longest."""
        return self.indices[self.past.index(self.index_name).name]

    @property
    def past_index(self) -> Array:
        """That index in the real data, shape (years,)."""
        return self.past.index(self.index_name).values

    @cached_property
    def past_records(self) -> Observed:
        """Each replicate's `catch`, `effort` and `indices` in the years of `past`, NaN where missing or not whole.

        The arrays have shape (years, replicates) or, if the replicates share one past, (years, 1).
        """
        return self._pasts or Observed.of(self.past)

    @cached_property
    def context(self) -> Context:
        """For a rule that `assesses`: the registry, and a random stream."""
        return self._context or Context(Registry())

    def series(self, replicate: int | None) -> CatchSeries:
        """One replicate's record so far. For None, their pattern: `past`, then a level wherever any has a value."""
        past, years = self.past, len(self.catch)
        if self._pasts is not None:
            raise TypeError("a rule with `many_pasts` reads `past_records`, not `series`")
        if years <= len(past):
            return past if years == len(past) else past.until(past.years[years - 1])

        def extended(real: Array, simulated: Array) -> Array:
            later = simulated[len(past) :]
            if replicate is not None:
                return np.append(real, later[:, replicate])
            return np.append(real, np.where(np.isnan(later).all(axis=1), np.nan, _typical(real)))

        def errors(se: Array | None) -> Array | None:
            return None if se is None else np.append(se, np.full(years - len(past), _typical(se)))

        # Values after the last catch would clash with the simulated ones.
        real = past.until(past.years[-1])
        return replace(
            real,
            years=self.years,
            catch=extended(past.catch, self.catch),
            effort=None if past.effort is None or self.effort is None else extended(past.effort, self.effort),
            indices=[
                replace(i, values=extended(i.values, self.indices[i.name]), se=errors(i.se))
                for i in real.indices
            ],
        )

    def past_mean(self, of: Literal["catch", "effort", "index"], years: int) -> Array:
        """The mean of each replicate's last values in its past, of those that are known and whole."""
        records = self.past_records
        if of == "index":
            return recent_mean(records.indices[self.past.index(self.index_name).name], years)
        return recent_mean(records.catch if of == "catch" else records.fishing_effort(), years)

    def estimate(self, quantity: Callable[[Stocks], Any], percentile: float | None = None) -> Array:
        """What a fit to these data says of a quantity as `year` begins: shape (replicates,), NaN if it fails.

        For example, `seen.estimate(lambda stocks: stocks.biomass / stocks.unfished)`. With a `percentile` it is
        that point of the fit's uncertainty, if the fit has any. The rule's `needs` must include "fit".
        """
        return self._each(self._estimates.estimate(quantity, percentile))

    @cached_property
    def b_bmsy(self) -> Array:
        """The estimate of B/Bmsy as `year` begins."""
        return self._each(self._estimates.b_bmsy())

    def catch_at(self, f_fmsy: Any, percentile: float | None = None) -> Array:
        """The estimate, or a percentile, of the catch in `year` at this multiple of Fmsy."""
        return self._each(self._estimates.catch_at(self._each(f_fmsy), percentile))

    def _each(self, values: Any) -> Array:
        return np.broadcast_to(values, self.last_limit.shape)

    @cached_property
    def _estimates(self) -> StockEstimates:
        if self._assess is None:
            raise StepError(
                'This rule asks for a fit, but its `needs` do not include "fit".',
                code="rule-needs-fit",
                remedy="Tell its author.",
            )
        estimates = self._assess(self)
        for catch in self.interim:
            estimates = estimates.after(catch)
        return estimates


def _typical(values: Array) -> float:
    return float(np.median(values[values > 0])) if (values > 0).any() else np.nan


def _to_last_value(index: Index, series: CatchSeries) -> Array:
    later = series.years[-1] + 1 + np.arange(_LATE_YEARS)
    values = (
        index.values
        if index.detail is None
        else np.append(index.values, series.observations(index).yearly(later))
    )
    end = np.flatnonzero(~np.isnan(values)).max(initial=-1) + 1
    return values[:end] if end >= max(len(series) - _LATE_YEARS, 1) else index.values

"""All that a harvest rule may know when it decides."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishkit.contracts.context import Context
from fishkit.contracts.errors import StepError
from fishkit.modelling.estimation.fit import Fit
from fishkit.modelling.harvest.beliefs import Beliefs
from fishkit.modelling.harvest.options import RuleOptions
from fishkit.modelling.harvest.stocks import Stocks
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
    _assess: Callable[[Evidence], Beliefs] | None = None

    @classmethod
    def of(
        cls, series: CatchSeries, options: RuleOptions, fit: Fit | None = None, sets: str = "catch"
    ) -> Evidence:
        """The real data alone, with the fit to them if there is one, for a rule that `sets` catch or effort.

        Here an index ends with its last value, if that is a year or two from the last catch.
        """
        interim = [] if options.intermediate_catch is None else [options.intermediate_catch]
        partial = np.isin(series.years, series.incomplete)
        catch = np.where(partial, np.nan, series.catch)
        totals = np.append(catch, interim) if sets == "catch" else series.fishing_effort()[~partial]
        known = [np.nan, *totals[~np.isnan(totals)]]
        return cls(
            series,
            int(series.years[-1]) + 1 + len(interim),
            catch[:, None],
            None if series.effort is None else series.effort[:, None],
            {index.name: _to_last_value(index, series)[:, None] for index in series.indices},
            np.array([known[-1] if options.last_limit is None else options.last_limit], dtype=float),
            np.array(interim, dtype=float)[:, None],
            series.index(options.index).name if series.indices else None,
            _assess=None if fit is None else lambda _: Beliefs.of(fit),
        )

    @staticmethod
    def refitter(step_id: str, fit: Fit | None, context: Context) -> Callable[[Evidence], Beliefs]:
        """For a closed loop: the last argument of each decision's evidence, if the rule repeats this fit step.

        `fit` is that step's fit to the real data, if it has one. It serves one set of replicates.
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

    def estimate(self, quantity: Callable[[Stocks], Any], percentile: float | None = None) -> Array:
        """What a fit to these data says of a quantity as `year` begins: shape (replicates,), NaN if it fails.

        For example, `seen.estimate(lambda stocks: stocks.biomass / stocks.unfished)`. With a `percentile` it is
        that point of the fit's uncertainty, if the fit has any. The rule's `needs` must include "fit".
        """
        return self._each(self._beliefs.estimate(quantity, percentile))

    @cached_property
    def b_bmsy(self) -> Array:
        """The estimate of B/Bmsy as `year` begins."""
        return self._each(self._beliefs.b_bmsy())

    def catch_at(self, f_fmsy: Any, percentile: float | None = None) -> Array:
        """The estimate, or a percentile, of the catch in `year` at this multiple of Fmsy."""
        return self._each(self._beliefs.catch_at(self._each(f_fmsy), percentile))

    def _each(self, values: Any) -> Array:
        return np.broadcast_to(values, self.last_limit.shape)

    @cached_property
    def _beliefs(self) -> Beliefs:
        if self._assess is None:
            raise StepError(
                'This rule asks for a fit, but its `needs` do not include "fit". Tell its author.'
            )
        beliefs = self._assess(self)
        for catch in self.interim:
            beliefs = beliefs.after(catch)
        return beliefs


def _to_last_value(index: Index, series: CatchSeries) -> Array:
    later = series.years[-1] + 1 + np.arange(_LATE_YEARS)
    values = np.append(index.values, series.observations(index).yearly(later))
    end = np.flatnonzero(~np.isnan(values)).max(initial=-1) + 1
    return values[:end] if end >= max(len(series) - _LATE_YEARS, 1) else index.values

"""All that a harvest rule may know when it decides."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishkit.contracts.errors import StepError
from fishkit.modelling.fit import Fit
from fishkit.modelling.harvest.beliefs import Beliefs
from fishkit.modelling.harvest.options import RuleOptions
from fishkit.modelling.harvest.stocks import Stocks
from fishkit.modelling.series import Array, CatchSeries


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
    def of(cls, series: CatchSeries, options: RuleOptions, fit: Fit | None = None) -> Evidence:
        """The real data alone, with the fit to them if there is one."""
        interim = [] if options.intermediate_catch is None else [options.intermediate_catch]
        known = series.catch[~np.isnan(series.catch)]
        last = next((c for c in (options.last_limit, *interim, *known[-1:]) if c is not None), np.nan)
        return cls(
            series,
            int(series.years[-1]) + 1 + len(interim),
            series.catch[:, None],
            None if series.effort is None else series.effort[:, None],
            {index.name: index.values[:, None] for index in series.indices},
            np.array([last], dtype=float),
            np.array(interim, dtype=float)[:, None],
            series.index(options.index).name if series.indices else None,
            _assess=None if fit is None else lambda _: Beliefs.of(fit),
        )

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

        For example, `seen.estimate(lambda stocks: stocks.biomass / stocks.bmsy)`. With a `percentile` it is that
        point of the fit's uncertainty, if the fit has any. The rule's `needs` must include "fit".
        """
        return np.broadcast_to(self._beliefs.estimate(quantity, percentile), self.last_limit.shape)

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

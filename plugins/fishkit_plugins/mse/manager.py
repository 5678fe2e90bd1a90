"""The side of the loop that knows only data: it keeps the records, and asks the rule for limits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from fishkit import CatchSeries, Context, Evidence, Fit, HarvestRule
from fishkit_plugins.mse.candidates import Candidate
from fishkit_plugins.mse.options import MseOptions


class Manager:
    """One rule in many replicates. `failed` counts the decisions that left the last limit standing."""

    def __init__(
        self,
        candidate: Candidate,
        series: CatchSeries,
        options: MseOptions,
        count: int,
        fit: Fit | None,
        context: Context,
    ) -> None:
        assert candidate.options is not None
        self.keys, self.series, self.lag = candidate.options, series, options.lag
        self.rule = context.registry.get(HarvestRule, self.keys.rule)
        self.interval = candidate.interval or options.interval or self.rule.interval
        self.decisions, self.failed, self.error = 0, 0, ""
        real = Evidence.of(series, self.keys, sets=self.rule.sets)

        def records(past: Any) -> Any:
            rows = np.empty((len(series) + options.years, count))
            rows[: len(series)] = past[:, None]
            return rows

        self.catch = records(real.catch[:, 0])
        self.effort = None if series.effort is None else records(series.effort)
        self.indices = {index.name: records(index.values) for index in series.indices}
        self.index_name = real.index_name
        self.limit = np.full(count, real.last_limit.item())
        # What the rule takes each year's catch to be until its data arrive.
        self._assumed = [
            np.full(count, catch) for catch in np.nan_to_num(series.catch[len(series) + 1 - self.lag :])
        ]
        self._memory: dict[Any, Any] = {}
        self._assess = (
            Evidence.refitter(str(self.keys.fit or options.fit), fit, context) if candidate.refits else None
        )

    def limit_in(self, year: int) -> Any:
        """`year` counts from 0, and must go up by one at each call."""
        if year % self.interval == 0:
            self._decide(year)
        if self.lag > 1:
            expected = (
                self.limit if self.rule.sets == "catch" else self.catch[len(self.series) + year - self.lag]
            )
            self._assumed = [*self._assumed[1:], expected]
        return self.limit

    def record(self, year: int, catch: Any, indices: Mapping[str, Any], cpue: Any) -> None:
        row = len(self.series) + year
        self.catch[row] = catch
        for name, rows in self.indices.items():
            rows[row] = indices.get(name, np.nan)
        if self.effort is not None:
            np.divide(catch, cpue, out=self.effort[row])

    def _decide(self, year: int) -> None:
        known = len(self.series) + year + 1 - self.lag
        seen = Evidence(
            self.series,
            int(self.series.years[-1]) + 1 + year,
            _read_only(self.catch[:known]),
            None if self.effort is None else _read_only(self.effort[:known]),
            {name: _read_only(rows[:known]) for name, rows in self.indices.items()},
            _read_only(self.limit[:]),
            np.array(self._assumed).reshape(-1, len(self.limit)),
            self.index_name,
            self.decisions,
            self._memory,
            self._assess,
        )
        self.decisions += 1
        try:
            limit = self.rule.decide(seen, self.keys)
        except MemoryError:
            raise
        except Exception as error:
            self.error = self.error or f"{type(error).__name__}: {error}"
            limit = np.full(len(self.limit), np.nan)
        if failed := np.count_nonzero(missing := np.isnan(limit)):
            self.failed += int(failed)
            limit[missing] = self.limit[missing]
        self.limit = limit


def _read_only(view: Any) -> Any:
    view.flags.writeable = False
    return view

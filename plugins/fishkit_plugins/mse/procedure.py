"""The management procedure, which knows only data: it keeps the records, and asks the rule for limits."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from fishkit import Evidence, HarvestRule, StepError
from fishkit_plugins.mse.candidates import Candidate
from fishkit_plugins.mse.options import MseOptions

# An index with no value in this many last years is no longer collected, unless the rule follows it.
_LAPSED_YEARS = 5


class ManagementProcedure:
    """One rule in the replicates `columns`, from the evidence of their past, `start`.

    `failed` counts the decisions that left the last limit standing.
    """

    def __init__(
        self,
        candidate: Candidate,
        start: Evidence,
        options: MseOptions,
        columns: range,
        refitter: Callable | None,
    ) -> None:
        assert candidate.options is not None
        self.keys, self.start, self.lag, self.refitter = candidate.options, start, options.lag, refitter
        self.rule = start.context.registry.get(HarvestRule, self.keys.rule)
        self.interval = candidate.interval or options.interval or self.rule.interval
        self.decisions, self.failed, self.error = 0, 0, ""
        self.columns, self.before = slice(columns.start, columns.stop), len(start.past)

        def records(past: Any) -> Any:
            rows = np.empty((self.before + options.years, len(columns)))
            rows[: self.before] = past
            return rows

        past = start.past_records
        self.catch = records(start.catch)
        self.effort = None if start.effort is None else records(start.effort)
        self.indices = {name: records(rows) for name, rows in past.indices.items()}
        going_on = {name for name, rows in past.indices.items() if (rows[-_LAPSED_YEARS:] > 0).any()}
        self.collected = going_on | {start.index_name, start.past.indices and start.past.index().name}
        kept = ("past", "index_name", "memory", "fit", "_context", "_pasts")
        self._unchanging = {name: getattr(start, name) for name in kept}
        self.limit = start.last_limit * np.ones(len(columns))
        # What the rule takes each year's catch to be until its data arrive.
        self._assumed = list(np.nan_to_num(self.catch[self.before + 1 - self.lag : self.before]))

    def limit_in(self, year: int) -> Any:
        """`year` counts from 0, and must go up by one at each call."""
        if year % self.interval == 0:
            self._decide(year)
        if self.lag > 1:
            expected = self.limit if self.rule.sets == "catch" else self.catch[self.before + year - self.lag]
            self._assumed = [*self._assumed[1:], expected]
        return self.limit

    def record(self, year: int, observed: Any) -> None:
        """`observed` has this year's records of all the replicates."""
        row, own = self.before + year, (0, self.columns)
        self.catch[row] = observed.catch[own]
        for name, rows in self.indices.items():
            rows[row] = observed.indices[name][own] if name in self.collected else np.nan
        if self.effort is not None:
            self.effort[row] = observed.effort[own]

    def _decide(self, year: int) -> None:
        known = self.before + year + 1 - self.lag
        seen = Evidence(
            **self._unchanging,
            year=self.start.year + year,
            catch=_read_only(self.catch[:known]),
            effort=None if self.effort is None else _read_only(self.effort[:known]),
            indices={name: _read_only(rows[:known]) for name, rows in self.indices.items()},
            last_limit=_read_only(self.limit[:]),
            interim=np.array(self._assumed).reshape(-1, len(self.limit)),
            decision=self.decisions,
            limited=self.start.limited or self.decisions > 0,
            _assess=self.refitter,
        )
        self.decisions += 1
        try:
            limit = self.rule.decide(seen, self.keys)
        except MemoryError:
            raise
        except Exception as error:
            if not (isinstance(error, StepError) and error.code == "refit-failed"):
                self.error = self.error or f"{type(error).__name__}: {error}"
            limit = np.full(len(self.limit), np.nan)
        if failed := np.count_nonzero(missing := np.isnan(limit)):
            self.failed += int(failed)
            limit[missing] = self.limit[missing]
        self.limit = limit


def _read_only(view: Any) -> Any:
    view.flags.writeable = False
    return view

"""What a column's values say about it, from a sample of the rows."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishkit_plugins.data.cells.grid import Column, Floats, Mask, Table, group_codes
from fishkit_plugins.data.cells.numbers import is_missing, is_numeric, numbers_of
from fishkit_plugins.data.cells.times import possible_times
from fishkit_plugins.data.cells.vocabulary import MISSING_CODES

_SAMPLE = 2000
_STRETCHES = 10
# Fewer values than this show no pattern.
FEW = 5
# Values of t that chance reaches once in about forty, and once in a thousand.
LIKELY, SURE = 2.0, 3.5


class Sample:
    """`times` are the columns that date a row, the year's first. Nothing is worked out until it is asked for."""

    def __init__(self, table: Table, times: Sequence[int], selected: Mask | None) -> None:
        self.table, self._times, self._selected = table, times, selected
        self._rows: np.ndarray | None = None
        self._numbers: dict[int, Floats] = {}

    def column(self, position: int) -> Column:
        if self._rows is None:
            self._rows = self._sampled()
        column = self.table.columns[position]
        return column if len(self._rows) == len(self.table) else column.take(self._rows).labels

    def _sampled(self) -> np.ndarray:
        rows = np.arange(len(self.table)) if self._selected is None else np.flatnonzero(self._selected)
        if len(rows) > _SAMPLE:
            # Unbroken stretches, so that counting and repeated periods still show.
            rows = np.concatenate([run[: _SAMPLE // _STRETCHES] for run in np.array_split(rows, _STRETCHES)])
        if self._times:
            dated = self.table.columns[self._times[0]].take(rows).labels.matches(possible_times)
            rows = rows[dated] if 2 * dated.sum() > len(rows) else rows
        return rows

    def numbers(self, position: int) -> Floats:
        if position not in self._numbers:
            values = numbers_of(self.column(position))
            self._numbers[position] = np.where(np.isin(values, MISSING_CODES), np.nan, values)
        return self._numbers[position]

    def years(self) -> Floats:
        if not self._times:
            return np.full(len(self.column(0).codes), np.nan)
        return years_of(self.column(self._times[0]))

    def known(self, position: int) -> Floats:
        values = self.numbers(position)
        return values[~np.isnan(values)]

    def is_text(self, position: int) -> bool:
        column = self.column(position)
        if 2 * len(self.known(position)) > np.count_nonzero(~column.blank):
            return False
        return not is_numeric(column) and not all(map(is_missing, column.texts))

    def is_whole(self, position: int) -> bool:
        """True of text, too."""
        return not (self.known(position) % 1).any()

    def is_constant(self, position: int) -> bool:
        known = self.known(position)
        return len(known) >= FEW and not np.ptp(known)

    def is_within(self, position: int, least: float, most: float) -> bool:
        known = self.known(position)
        return len(known) > 0 and bool(((known >= least) & (known <= most)).all())

    def is_counting(self, position: int) -> bool:
        """Whether the values go up one at a time, as the numbers of rows or trips do."""
        steps = np.diff(self.known(position))
        steps = steps[steps != 0]
        return len(steps) >= FEW - 1 and bool(np.mean(steps == 1) > 0.7)

    def is_measured(self, position: int) -> bool:
        """Whether a column holds amounts. Codes come up again, or are whole and tell a period's rows apart."""
        known = self.known(position)
        if len(known) < FEW or 2 * len(np.unique(known)) <= len(known):
            return False
        may_be_codes = self.is_whole(position) and (self.periods_repeat() or not self._times)
        return 2 * len(known) > len(self.numbers(position)) and not may_be_codes

    def is_noise(self, position: int, catch: int) -> bool:
        """Whether a long run of counts follows neither itself nor a catch that does, unlike effort or abundance."""
        known = self.known(position)
        if len(known) < 3 * FEW or not self.is_whole(position) or self.periods_repeat():
            return False
        own, caught = self.numbers(position), self.numbers(catch)
        pairs = [(known[1:], known[:-1]), (own, caught), (np.diff(own), np.diff(caught))]
        return spearman_t(caught[1:], caught[:-1]) > LIKELY and all(spearman_t(*p) < LIKELY for p in pairs)

    def periods_repeat(self) -> bool:
        """Whether most rows share their year and month with another, as trips or several stocks do."""
        columns = [self.column(position) for position in self._times]
        if not columns:
            return False
        counts = np.bincount(group_codes(columns, len(columns[0].codes)))
        return bool(2 * counts[counts > 1].sum() > counts.sum())

    def log_ratio(self, top: int, bottom: int, times: int | None = None) -> Floats:
        """In the rows where all are positive. A third column may multiply the top."""
        above, below = self.numbers(top) * (1 if times is None else self.numbers(times)), self.numbers(bottom)
        both = (above > 0) & (below > 0)
        return np.log(above[both] / below[both])


def years_of(column: Column) -> Floats:
    read = [next((t.year for t in possible_times(text).values()), np.nan) for text in column.labels.texts]
    return np.array(read, float).take(column.labels.codes)


def spearman_t(first: Floats, second: Floats) -> float:
    """How surely two columns rise together: the t of their rank correlation, or 0 if they cannot show it."""
    both = np.isfinite(first) & np.isfinite(second)
    if both.sum() < 3 or not np.ptp(first[both]) or not np.ptp(second[both]):
        return 0.0
    r = pd.Series(first[both]).rank().corr(pd.Series(second[both]).rank())
    return float(r * np.sqrt((both.sum() - 2) / max(1 - r * r, 1e-9)))

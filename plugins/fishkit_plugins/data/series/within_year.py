"""Places rows within their years: by month or quarter, or at decimal years."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from fishkit import InputError, Observations
from fishkit_plugins.data.cells.grid import Floats, Ints
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.columns.time_fields import first_period
from fishkit_plugins.data.notes import Complaint

_NAMES = {2: "half-year", 4: "quarter", 12: "month"}
# Decimal years are often rounded to two places.
_ROUNDING = 0.006
_BAD_TIME = Complaint("bad-timing", "Its time is no fraction of a year, nor like 2001.5.", "Correct it.")
_TOO_LONG = Complaint("bad-duration", "This covers more than a year, or runs into the next.", "Correct it.")


def observed(field: Field, times: Floats, duration: Any) -> Observations:
    """The field's known values, with their errors."""
    errors = (field.beside.get(name) for name in ("se", "sd_factor"))
    every = Observations(times, field.values, duration, *errors)
    return every[~np.isnan(every.values)]


def instants(field: Field, sheet: Sheet, calendar: Calendar | None) -> Observations:
    """An index at the times in its own column, as decimal years or fractions, or else at those of its rows."""
    years = sheet.values("year").astype(float)
    times = calendar.times() if calendar else years
    if (own := field.beside.get("timing")) is not None:
        own = np.where(own <= 1, years + np.minimum(own, 1 - 1e-6), own)
        if len(far := np.flatnonzero(np.abs(own - years) > 300)):
            raise InputError(field.mistake(sheet.file_of(far[0]), far[0], _BAD_TIME))
        usual = np.nanmedian(own % 1) if not np.isnan(own).all() else 0.0
        times = np.where(np.isnan(own), years + usual, own)
    return observed(field, times, 0.0)


class Periods:
    """Rows of a month or a quarter, or of days that are summed to months. `is_placed` if their order is known."""

    def __init__(self, sheet: Sheet, part: str, fields: Sequence[Field], first_month: int | None) -> None:
        self._years, periods = sheet.values("year"), sheet.values(part)
        self.part, self.per_year, self.is_placed = part, 12 if part == "month" else 4, True
        first: int | None = 1
        if sheet.having("year")[0].split:
            given = first_month and (first_month - 1) * self.per_year // 12 + 1
            first = given or first_period(self._years, periods) or (1 if part == "quarter" else None)
            self.is_placed = first is not None
        self._places = (periods - (first or 1)) % self.per_year
        if part == "month" and len(set(periods % 3)) == 1 and len(set(periods)) == 4:
            self.part, self.per_year, self._places = "quarter", 4, self._places // 3
        has_days = self.part == "month" and sheet.day is not None and np.ptp(sheet.day) > 3
        self._day = sheet.day if has_days else None
        # A period with nothing recorded is an absent one.
        amounts = [field for field in fields if field.role in ("catch", "effort")]
        self._recorded = ~np.logical_and.reduce([np.isnan(field.values) for field in amounts or fields])

    def times(self) -> Floats:
        within = 0.5 if self._day is None else np.clip((self._day - 0.5) / 31, 0, 1)
        return self._years + (self._places + within) / self.per_year

    def intervals(self, field: Field) -> Observations:
        starts, known = self._years + self._places / self.per_year, ~np.isnan(field.values)
        distinct, group = np.unique(starts[known], return_inverse=True)
        if len(distinct) == len(group):
            return observed(field, starts, 1 / self.per_year)
        sums = np.bincount(group, field.values[known]).astype(float)
        return Observations(distinct, sums, 1 / self.per_year)

    def lacking(self, field: Field, amounts: Sequence[Field]) -> Ints:
        known = ~np.isnan(field.values)
        return np.intersect1d(self._years[self._recorded & ~known], self._years[known])


class DecimalYears:
    """Rows at times such as 2001.25. An amount covers the duration given, or else an even part of its year."""

    is_placed = True

    def __init__(self, sheet: Sheet) -> None:
        assert sheet.moment is not None
        self._sheet, self._moments = sheet, sheet.moment
        spans = sheet.values("span")
        self._spans = np.zeros(len(sheet)) if spans is None else np.nan_to_num(spans)
        amounts = [self.intervals(field) for field in sheet.having("catch", "effort")]
        shortest = min((amount.duration.min() for amount in amounts if len(amount)), default=1.0)
        self.per_year = round(1 / shortest) if abs(round(1 / shortest) * shortest - 1) < 0.01 else 1
        self.part = _NAMES.get(self.per_year, "period")

    def times(self) -> Floats:
        return self._moments + self._spans / 2

    def intervals(self, field: Field) -> Observations:
        known = ~np.isnan(field.values)
        if known.any() and (self._spans[known] > 0).all():
            starts, lengths = _to_months(self._moments), _to_months(self._spans, 2 * _ROUNDING)
        else:
            starts, lengths = self._even_parts(known)
        found = observed(field, starts, lengths)
        overlapping = np.append(found.time[:-1] + found.duration[:-1] > found.time[1:] + 2 * _ROUNDING, False)
        if len(found) and len(wrong := np.flatnonzero(overlapping | (found.duration > 1 + _ROUNDING))):
            row = int(np.argmax(known & (starts == found.time[wrong[0]])))
            raise InputError(field.mistake(self._sheet.file_of(row), row, _TOO_LONG))
        return found

    def _even_parts(self, known: np.ndarray) -> tuple[Floats, Floats]:
        years = self._sheet.values("year")
        listed, counts = np.unique(years[known], return_counts=True)
        if counts.max(initial=0) < 2:
            return years.astype(float), np.ones(len(years))
        gap = np.diff(np.unique(self._moments[known])).min(initial=0.5)
        parts = 12 if abs(gap - 1 / 12) < 2 * _ROUNDING else round(1 / gap)
        starts = np.floor((self._moments + min(_ROUNDING, gap / 4)) * parts) / parts
        # Early years are often known only as totals.
        whole = (years < listed[np.argmax(counts > 1)]) & (starts == years)
        return starts, np.where(whole, 1.0, 1 / parts)

    def lacking(self, field: Field, amounts: Sequence[Field]) -> Ints:
        first, last = int(self._moments.min()), int(self._moments.max()) + 1

        def covered(amount: Field) -> Floats:
            found = self.intervals(amount)
            return np.bincount(found.years - first, found.duration, last - first + 1).astype(float)

        own = covered(field)
        return first + np.flatnonzero((own > 0) & (own < np.max(list(map(covered, amounts)), axis=0) - 0.01))


# Each gives the `times` of an index, the `intervals` of a catch or an effort, and the years that one is `lacking`.
Calendar = Periods | DecimalYears


def _to_months(years: Floats, tolerance: float = _ROUNDING) -> Floats:
    """Exact twelfths, if all are within rounding of them."""
    exact = np.round(years * 12) / 12
    return exact if (np.abs(exact - years) < tolerance).all() and (exact[years > 0] > 0).all() else years

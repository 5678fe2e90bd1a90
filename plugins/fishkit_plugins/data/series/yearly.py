"""One value a year for each quantity of a sheet, with the detail that a value a year would lose."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fishkit import InputError, Observations, years_text
from fishkit_plugins.data.cells.grid import Floats, Ints
from fishkit_plugins.data.cells.headers import INDICES, parse_header
from fishkit_plugins.data.cells.times import NOTED, PART_YEAR
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.notes import Complaint, Notes, in_column, names_text, quoted
from fishkit_plugins.data.series import within_year
from fishkit_plugins.data.series.cpue_column import reconciled
from fishkit_plugins.data.series.one_stock import periods_of
from fishkit_plugins.data.series.within_year import Calendar


@dataclass(frozen=True, eq=False)
class Quantity:
    """Values for some years, in order, and the line that each came from. `incomplete` years are partly summed."""

    field: Field
    file: str
    years: Ints
    values: Floats
    lines: Ints
    se: Floats | None = None
    timing: Literal["start", "mean", "end"] | float | None = None
    detail: Observations | None = None
    incomplete: tuple[int, ...] = ()


def yearly(sheet: Sheet, first_month: int | None, notes: Notes) -> list[Quantity]:
    """The sheet's rows must have been checked."""
    years, (_, part) = sheet.values("year"), periods_of(sheet)
    fields = _summed_columns(sheet)
    refuse_catch_without_effort([Quantity(f, sheet.file, years, f.values, f.lines) for f in fields])
    fields = reconciled(fields, years, notes)
    if not fields:
        return []
    calendar: Calendar | None = None
    if sheet.moment is not None:
        calendar = within_year.DecimalYears(sheet)
    elif part:
        calendar = within_year.Periods(sheet, part, fields, first_month)
    order = np.argsort(years, kind="stable")
    quantities = []
    for field in fields:
        se, timing = field.beside.get("se"), sheet.raw.timings.get(field.header)
        plain = Quantity(
            field, sheet.file, years[order], field.values[order], field.lines[order], timing=timing
        )
        if field.role in INDICES and (calendar or field.beside.keys() - {"se"}):
            plain = _timed_index(plain, within_year.instants(field, sheet, calendar), calendar, notes)
        elif field.role in INDICES:
            plain = replace(plain, se=None if se is None else se[order])
        elif calendar:
            plain = _summed(plain, calendar.intervals(field), calendar.is_placed)
        elif field.beside:
            plain = replace(plain, detail=within_year.observed(field, years.astype(float), 1.0))
        quantities.append(plain)
    if calendar:
        return _with_parts_checked(quantities, calendar, notes)
    marked = _marked_years(sheet, notes)
    return [replace(q, incomplete=marked) for q in quantities] if marked else quantities


def _marked_years(sheet: Sheet, notes: Notes) -> tuple[int, ...]:
    """A marked last year is unfinished. An earlier mark is a footnote, unless it names months."""
    year = sheet.having("year")[0]
    if (marks := year.beside.get("marks")) is None or (catch := sheet.values("catch")) is None:
        return ()
    last = year.values == year.values[~np.isnan(catch)].max(initial=0)
    if not len(rows := np.flatnonzero((marks == PART_YEAR) | ((marks == NOTED) & last))):
        return ()
    cause = f"{names_text(map(year.cells.text, rows.tolist()))} was taken as an incomplete year."
    notes.warn("incomplete-year", cause, "If it is for the whole year, write the year alone.", [year.header])
    return tuple(year.values[rows].tolist())


def catch_and_effort(quantities: list[Quantity]) -> list[Quantity | None]:
    return [next((q for q in quantities if q.field.role == role), None) for role in ("catch", "effort")]


def refuse_catch_without_effort(quantities: list[Quantity]) -> None:
    """The quantities must be over the same years."""
    catch, effort = catch_and_effort(quantities)
    if catch and effort and len(rows := np.flatnonzero((catch.values > 0) & (effort.values == 0))):
        complaint = Complaint(
            "zero-effort", "{cell} has a catch but zero effort.", "Correct it, or leave it blank."
        )
        places = [
            {"file": effort.file, "line": int(n), **in_column(effort.field.header)}
            for n in effort.lines[rows]
        ]
        raise InputError(
            *(complaint.about(str(y), **p) for y, p in zip(effort.years[rows], places[:10], strict=False))
        )


def _summed_columns(sheet: Sheet) -> list[Field]:
    fields = []
    for role in ("catch", "effort"):
        if parts := sheet.having(role):
            total = parts[0]
            if parts[1:]:
                total = replace(total, values=np.sum([part.values for part in parts], axis=0), beside={})
            fields.append(total if total.unit or role == "effort" else replace(total, unit=_unit_cell(sheet)))
    return fields + sheet.having(*INDICES)


def _unit_cell(sheet: Sheet) -> str:
    return next((f.cells.text(0) for f in sheet.having(None) if parse_header(f.header).role == "unit"), "")


def _by_year(quantity: Quantity, detail: Observations) -> Quantity:
    listed = np.union1d(quantity.years, detail.years)
    every = np.arange(listed[0], listed[-1] + 1)
    rows = np.minimum(np.searchsorted(quantity.years, listed), len(quantity.years) - 1)
    values = detail.yearly(every)[listed - every[0]]
    return replace(quantity, years=listed, values=values, lines=quantity.lines[rows], detail=detail)


def _summed(quantity: Quantity, detail: Observations, is_placed: bool) -> Quantity:
    summed = _by_year(quantity, detail)
    covered = np.bincount(np.searchsorted(summed.years, detail.years), detail.duration, len(summed.years))
    short = summed.years[(covered > 0) & (covered < 0.99)]
    plain = (detail.duration == 1).all() and not (detail.time % 1).any() and not quantity.field.beside
    kept = detail if is_placed and not plain else None
    return replace(summed, incomplete=tuple(short.tolist()), detail=kept)


def _timed_index(
    quantity: Quantity, detail: Observations, calendar: Calendar | None, notes: Notes
) -> Quantity:
    index = _by_year(quantity, detail)
    if not len(detail):
        return replace(index, detail=None)
    places = np.searchsorted(index.years, detail.years)
    counts = np.bincount(places, minlength=len(index.years))
    fractions = np.clip(detail.time - detail.years, 0, 1)
    if counts.max() > 1:
        parts = f"{calendar.part}s" if isinstance(calendar, within_year.Periods) else "values"
        cause = f"Each year's {quoted(index.field.header)} is the mean of its {parts}, unless a fit can use them all."
        notes.warn("averaged-index", cause, columns=[index.field.header])
    se = None
    if "se" in index.field.beside:
        total = np.sqrt(np.bincount(places, detail.se**2, len(counts)))
        se = np.divide(total, counts, out=np.full(len(counts), np.nan), where=counts > 0)
    placed = calendar is None or calendar.is_placed
    # A mean over the whole year is like yearly CPUE, which the dynamics place.
    all_year = np.median(counts[counts > 0]) >= 4 and np.ptp(fractions) > 0.7
    timed = placed and fractions.any() and not all_year
    timing = round(float(fractions.mean()), 6) if timed else index.timing
    telling = counts.max() > 1 or np.ptp(fractions) > 1e-6 or "sd_factor" in index.field.beside
    return replace(index, se=se, timing=timing, detail=detail if placed and telling else None)


def _with_parts_checked(quantities: list[Quantity], calendar: Calendar, notes: Notes) -> list[Quantity]:
    amounts = [q for q in quantities if q.field.role not in INDICES]
    part = calendar.part
    for quantity in amounts:
        # Twelve months of catch over eleven of effort would be a false CPUE.
        lacking = np.intersect1d(calendar.lacking(quantity.field, [q.field for q in amounts]), quantity.years)
        if len(lacking):
            cause = f"The {quantity.field.role} of {years_text(lacking)} counts as missing, since a {part} lacks it."
            notes.warn("incomplete-year", cause, "Fill that in; write 0 for none.", [quantity.field.header])
            quantity.values[np.isin(quantity.years, lacking)] = np.nan
    if short := {y for q in amounts for y in q.incomplete if not np.isnan(q.values[q.years == y]).all()}:
        summed = f"Fewer than {calendar.per_year} {part}s were summed"
        summed = summed if calendar.per_year > 1 else "Only part of the year is given"
        remedy = f"Add the missing {part}s (0 if there was no fishing), or choose whole years with `years`."
        notes.warn("incomplete-year", f"{summed} for {years_text(short)}, so totals may be too low.", remedy)
    if calendar.per_year > 1:
        notes.how.append(f"{part}s summed to years")
    return [replace(q, incomplete=tuple(y for y in q.incomplete if y in short)) for q in quantities]

"""One value a year for each quantity of a sheet: checks its rows, and sums months and quarters."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fishkit import InputError, Mistake, years_text
from fishkit_plugins.data.cells.grid import Floats, Ints
from fishkit_plugins.data.cells.headers import ERRORS, INDICES, QUANTITIES, TIMES, parse_header
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.notes import Notes, counted, joined, names_text, quoted
from fishkit_plugins.data.series.cpue_column import reconciled

_LONGEST_GAP = 50


@dataclass(frozen=True, eq=False)
class Quantity:
    """Values for some years, in order, and the line that each came from."""

    field: Field
    file: str
    years: Ints
    values: Floats
    lines: Ints
    timing: Literal["start", "mean", "end"] | None = None


def is_one_stock(sheet: Sheet) -> bool:
    """Whether a sheet that no step has asked for looks like a yearly series, if perhaps a faulty one."""
    if not sheet.having("year") or not (sheet.having("catch") or sheet.doubts):
        return False
    if any(len(field.cells.labels.texts) > 1 for field in sheet.having("species", "vessel")):
        return False
    _, counts = np.unique(_periods(sheet)[0], return_counts=True)
    return 2 * counts[counts > 1].sum() <= len(sheet) or (len(sheet) < 6 and not _varying_labels(sheet))


def yearly(sheet: Sheet, notes: Notes) -> list[Quantity]:
    if sheet.doubts:
        raise InputError(*sheet.doubts)
    if not sheet.having("year"):
        headers = names_text(field.header for field in sheet.fields)
        problem = (
            f'None of the columns ({headers}) is known as the year. Name it: columns = {{ year = "…" }}.'
        )
        raise InputError(Mistake(problem, sheet.file))
    sheet.refuse_bad_cells(sheet.having("year", "quarter", "month", *QUANTITIES))
    periods, part = _periods(sheet)
    _refuse_mixture(sheet, periods, part)
    order = np.argsort(periods, kind="stable")
    years = sheet.values("year")[order]
    _refuse_stray_year(sheet, years, order)
    fields = _summed_columns(sheet)
    refuse_catch_without_effort(
        [Quantity(f, sheet.file, sheet.values("year"), f.values, f.lines) for f in fields]
    )
    fields = reconciled(fields, sheet.values("year"), notes)
    quantities = [
        Quantity(f, sheet.file, years, f.values[order], f.lines[order], sheet.raw.timings.get(f.header))
        for f in fields
    ]
    return (
        _summed_periods(quantities, sheet.values(part)[order], part, notes) if part and fields else quantities
    )


def refuse_catch_without_effort(quantities: list[Quantity]) -> None:
    """The quantities must be over the same years."""
    catch, effort = (
        next((q for q in quantities if q.field.role == role), None) for role in ("catch", "effort")
    )
    if catch and effort and len(rows := np.flatnonzero((catch.values > 0) & (effort.values == 0))):
        advice = "Correct it, or leave the effort blank if it is unknown."
        key = f"column {quoted(effort.field.header)}"
        raise InputError(
            *(
                Mistake(
                    f"{effort.years[row]} has a catch but zero effort. {advice}",
                    effort.file,
                    int(effort.lines[row]),
                    key,
                )
                for row in rows[:10]
            )
        )


def _periods(sheet: Sheet) -> tuple[Ints, str | None]:
    """A number for each row's period, and "month" or "quarter" if most years are in several."""
    years = sheet.values("year")
    for part in ("month", "quarter"):
        if (values := sheet.values(part)) is not None:
            parts = years * 13 + values
            _, counts = np.unique(np.unique(parts) // 13, return_counts=True)
            dated = sheet.having(part)[0].header in [field.header for field in sheet.having("year", "date")]
            if 2 * np.count_nonzero(counts > 1) >= len(counts) or not (dated or np.ptp(values) == 0):
                return parts * 32 + (0 if sheet.day is None else sheet.day), part
    return years, None


def _varying_labels(sheet: Sheet, rows: Ints | slice = slice(None)) -> list[Field]:
    """The columns that could tell stocks apart, names before numbers."""
    others = [field for field in sheet.fields if field.role not in (*TIMES, *QUANTITIES)]
    varying = [field for field in others if len(field.cells.take(rows).labels.texts) > 1]
    return sorted(varying, key=lambda field: (not _names_stocks(field), field.values is not None))


def _names_stocks(field: Field) -> bool:
    return (field.role or parse_header(field.header).role) in ("species", "stock", "unit")


def _refuse_mixture(sheet: Sheet, periods: Ints, part: str | None) -> None:
    distinct, counts = np.unique(periods, return_counts=True)
    repeats = [np.flatnonzero(periods == period) for period in distinct[counts > 1][:10]]
    labels = [f for f in sheet.fields if _names_stocks(f) and len(set(f.cells.labels.texts) - {""}) > 1]
    if repeats and not labels and 2 * counts[counts > 1].sum() > len(sheet):
        labels = _varying_labels(sheet, repeats[0])
    if repeats and any(field.role == "vessel" for field in _varying_labels(sheet)):
        problem = "This is a logbook, with several vessels to a period. Make a yearly series of it with a `cpue` step, "
        raise InputError(
            Mistake(
                f"{problem}and give that step as `data`, or select rows with `where` or `by`.", sheet.file
            )
        )
    if labels:
        header, names = labels[0].header, [name for name in labels[0].cells.labels.texts if name]
        key = header if header.isidentifier() and header.isascii() else f'"{header}"'
        problem = (
            f"{quoted(header)} has {counted(len(names), 'value')} ({names_text(names, 3)}), and a series is of one. "
            f'Choose with where = {{ {key} = "{names[0]}" }}, or run each with by = "{header}".'
        )
        raise InputError(Mistake(problem, sheet.file))
    if repeats:
        raise InputError(*(_repeated(sheet, rows, part) for rows in repeats))


def _repeated(sheet: Sheet, rows: Ints, part: str | None) -> Mistake:
    when = f"{sheet.values('year')[rows[0]]}" + (f", {part} {sheet.values(part)[rows[0]]}," if part else "")
    lines = sorted(set(sheet.lines[rows].tolist()))
    place = f"on lines {joined(list(map(str, lines)))}" if len(lines) > 1 else "in more than one column"
    problem = f"{when} is {place}. Keep one row for it, or tell the rows apart with `where` or `by`."
    return Mistake(problem, sheet.file, lines[-1])


def _refuse_stray_year(sheet: Sheet, years: Ints, order: Ints) -> None:
    if len(gaps := np.flatnonzero(np.diff(years) > _LONGEST_GAP)):
        before, after = gaps[0], gaps[0] + 1
        row = order[before if 2 * after <= len(years) else after]
        problem = f"The years jump from {years[before]} to {years[after]}. Correct this one, and write years in full."
        raise InputError(sheet.having("year")[0].mistake(sheet.file, row, problem))


def _summed_columns(sheet: Sheet) -> list[Field]:
    fields = []
    for role in ("catch", "effort"):
        if parts := sheet.having(role):
            total = (
                replace(parts[0], values=np.sum([part.values for part in parts], axis=0))
                if parts[1:]
                else parts[0]
            )
            fields.append(total if total.unit or role == "effort" else replace(total, unit=_unit_cell(sheet)))
    return fields + sheet.having(*INDICES, *ERRORS)


def _unit_cell(sheet: Sheet) -> str:
    return next((f.cells.text(0) for f in sheet.having(None) if parse_header(f.header).role == "unit"), "")


def _summed_periods(quantities: list[Quantity], periods: Ints, part: str, notes: Notes) -> list[Quantity]:
    years, starts, group = np.unique(quantities[0].years, return_index=True, return_inverse=True)
    additive = [q for q in quantities if q.field.role in ("catch", "effort")]
    # A period with nothing recorded is an absent one.
    recorded = ~np.logical_and.reduce([np.isnan(q.values) for q in additive or quantities])
    summed = []
    for quantity in quantities:
        known = ~np.isnan(quantity.values)
        count = np.bincount(group, known)
        total = np.where(count > 0, np.bincount(group, np.where(known, quantity.values, 0)), np.nan)
        if quantity in additive:
            # Twelve months of catch over eleven of effort would be a false CPUE.
            lacking = (np.bincount(group, recorded & ~known) > 0) & (count > 0)
            if lacking.any():
                total[lacking] = np.nan
                what = f"The {quantity.field.role} of {years_text(years[lacking])} counts as missing"
                notes.warn(
                    "incomplete-year", f"{what}, since a {part} lacks it. Fill that in; write 0 for none."
                )
        elif quantity.field.role in INDICES:
            total /= np.maximum(count, 1)
            notes.warn(
                "averaged-index", f"Each year's {quoted(quantity.field.header)} is the mean of its {part}s."
            )
        else:
            notes.leave_out(
                "columns-left-out", quoted(quantity.field.header), "standard errors cannot be summed."
            )
            continue
        summed.append(replace(quantity, years=years, values=total, lines=quantity.lines[starts]))
    if part == "month" and len(set(periods % 3)) == 1 and len(set(periods)) == 4:
        part = "quarter"
    present = np.bincount(np.unique(group[recorded] * 13 + periods[recorded]) // 13, minlength=len(years))
    full = 12 if part == "month" else 4
    if (short := (present > 0) & (present < full)).any():
        notes.warn(
            "incomplete-year",
            f"Fewer than {full} {part}s were summed for {years_text(years[short])}, so the totals may be too low. "
            f"Add the missing {part}s (0 if there was no fishing), or choose whole years with `years`.",
        )
    notes.how.append(f"{part}s summed to years")
    return summed

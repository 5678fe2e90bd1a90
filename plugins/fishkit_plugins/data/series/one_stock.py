"""Checks that a sheet's rows are of one stock, with each period once, and finds what parts them if not."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from fishkit import InputError, Mistake, Question
from fishkit_plugins.data.cells.grid import Ints, group_codes
from fishkit_plugins.data.cells.headers import NUMBERS, TIMES, parse_header
from fishkit_plugins.data.cells.vocabulary import SWEPT, TOWS
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.notes import Complaint, counted, joined, names_text, quoted, toml_key

_LONGEST_GAP = 50
_MOST_TRIED = 12


def is_one_stock(sheet: Sheet) -> bool:
    """Whether a sheet that no step has asked for looks like a yearly series, if perhaps a faulty one."""
    if not sheet.having("year") or not (sheet.having("catch") or sheet.doubts):
        return False
    if any(len(field.cells.labels.texts) > 1 for field in sheet.having("species", "vessel")):
        return False
    rows = sheet if sheet.moment is None else sheet.take(_catch_rows(sheet))
    _, counts = np.unique(periods_of(rows)[0], return_counts=True)
    return 2 * counts[counts > 1].sum() <= len(rows) or (len(rows) < 6 and not _varying_labels(rows))


def _catch_rows(sheet: Sheet) -> np.ndarray | slice:
    catch = sheet.values("catch")
    return slice(None) if catch is None else ~np.isnan(catch)


def periods_of(sheet: Sheet) -> tuple[Ints, str | None]:
    """A number for each row's period, and "month" or "quarter" if most years are in several."""
    years = sheet.values("year")
    if sheet.moment is not None:
        return np.round(sheet.moment * 10_000).astype(np.int64), None
    for part in ("month", "quarter"):
        if (values := sheet.values(part)) is not None:
            parts = years * 13 + values
            _, counts = np.unique(np.unique(parts) // 13, return_counts=True)
            if len(counts) > 2 and len(counts) == len(years):
                break  # Beside one row a year, a month is only when something was noted.
            dated = sheet.having(part)[0].header in [field.header for field in sheet.having("year", "date")]
            if 2 * np.count_nonzero(counts > 1) >= len(counts) or not (dated or np.ptp(values) == 0):
                return parts * 32 + (0 if sheet.day is None else sheet.day), part
    return years, None


def check_rows(sheet: Sheet, by: Sequence[str]) -> None:
    """`by` has the columns that the file was split by already."""
    sheet.refuse_bad_cells(sheet.having("year", *NUMBERS))
    periods, part = periods_of(sheet)
    if part:
        sheet.refuse_bad_cells(sheet.having("quarter", "month"))
    if sheet.moment is None:
        _refuse_mixture(sheet, periods, part, by)
    else:
        # Here a catch and an index may each have a row of their own at one time.
        for field in sheet.having("catch", "effort", "index", "cpue"):
            known = ~np.isnan(field.values)
            _refuse_mixture(sheet.take(known), periods[known], None, by)
    _refuse_stray_year(sheet)


def _varying_labels(sheet: Sheet) -> list[Field]:
    """The columns that could tell stocks apart, names before numbers."""
    others = [field for field in sheet.fields if field.role not in (*TIMES, *NUMBERS, "day")]
    varying = [field for field in others if len(field.cells.labels.texts) > 1]
    return sorted(
        varying, key=lambda field: (not _names_stocks(field), field.aside, field.values is not None)
    )


def _names_stocks(field: Field) -> bool:
    if field.role or field.aside:
        return field.role == "species"
    return parse_header(field.header).role in ("stock", "unit") and field.values is None


def _refuse_mixture(sheet: Sheet, periods: Ints, part: str | None, by: Sequence[str]) -> None:
    named = [field for field in sheet.fields if field.header not in by and _names_stocks(field)]
    if not named and (periods[1:] > periods[:-1]).all():
        return
    distinct, counts = np.unique(periods, return_counts=True)
    repeats = [np.flatnonzero(periods == period) for period in distinct[counts > 1][:10]]
    labels = [f for f in named if len(set(f.cells.labels.texts) - {""}) > 1]
    crowded = 2 * counts[counts > 1].sum() > len(sheet)
    if repeats and any(field.role == "vessel" for field in _varying_labels(sheet)):
        raise InputError(for_cpue(sheet, "This is a logbook, with several vessels to a period."))
    if crowded and _are_tows(sheet) and not labels:
        raise InputError(for_cpue(sheet, "These are tows or hauls, several to a period."))
    if repeats:
        labels = _separating(sheet, periods) or labels
    if labels:
        raise InputError(_several_stocks(sheet, labels, by))
    if crowded and len(sheet) > 2 * len(distinct) and sheet.having("effort", "cpue"):
        raise InputError(for_cpue(sheet, "There are many rows to a period, as in a logbook."))
    if repeats:
        raise InputError(*(_repeated(sheet, rows, part) for rows in repeats))


def _are_tows(sheet: Sheet) -> bool:
    return any(set(parse_header(field.header).words) & (TOWS | SWEPT) for field in sheet.fields)


def for_cpue(sheet: Sheet, what: str) -> Mistake:
    advice = (
        "Make a yearly series of them with a `cpue` step, and give that step as `data`, or select rows with "
        "`where` or `by`."
    )
    if sheet.files is None and not sheet.file.startswith("<"):
        advice += f" This writes such a scenario:\n    fishkit init {shlex.quote(sheet.file)}"
    return Mistake(f"{what} {advice}", sheet.file)


def _separating(sheet: Sheet, periods: Ints) -> list[Field]:
    """The fewest columns that leave each period once, or nearly. A measurement parts rows too, but not series."""
    fields = [
        f for f in _varying_labels(sheet) if f.values is None or 2 * len(f.cells.labels.texts) <= len(sheet)
    ]
    fields = sorted(fields[:_MOST_TRIED], key=lambda f: (f.cells.labels.blank.any(), not _names_stocks(f)))
    fields = [field for field in fields if len(set(field.cells.labels.texts) - {""}) > 1]
    when = pd.factorize(periods)[0]
    before = len(sheet) - when.max() - 1

    def repeats_left(chosen: Sequence[Field]) -> int:
        groups = group_codes([field.cells for field in chosen], len(sheet))
        return len(sheet) - len(pd.unique(groups * (when.max() + 1) + when))

    for count in (1, 2, 3):
        left = {
            chosen: repeats_left(chosen) for chosen in combinations(fields[: _MOST_TRIED // count], count)
        }
        best = min(left, key=left.__getitem__, default=())
        # One row typed twice is no second stock, though a note may tell the two apart.
        if best and 10 * left[best] < before and (before > 1 or len(sheet) < 6 or _names_stocks(best[0])):
            return list(best)
    return []


def _several_stocks(sheet: Sheet, labels: Sequence[Field], by: Sequence[str]) -> Mistake:
    header, names = labels[0].header, [name for name in labels[0].cells.labels.texts if name]
    if not header:
        return Mistake(
            f"A column with no header tells several series apart ({names_text(names, 3)}). Give it one.",
            sheet.file,
        )
    every = [*by, *(field.header for field in labels)]
    written = f'"{header}"' if len(every) == 1 else str(every).replace("'", '"')
    problem = (
        f"{quoted(header)} has {counted(len(names), 'value')} ({names_text(names, 3)}), and a series is of one. "
        f'Choose with where = {{ {toml_key(header)} = "{names[0]}" }}, or run each with by = {written}.'
    )
    choices: dict[str, dict[str, object]] = {"each in turn": {"by": every if every[1:] else header}}
    groups = group_codes([field.cells for field in labels], len(sheet))
    for row in np.unique(groups, return_index=True)[1][:20]:
        cells = {field.header: field.cells.labels.text(row) for field in labels}
        if all(cells.values()):
            choices[" / ".join(map(quoted, cells.values()))] = {
                f"where.{toml_key(h)}": v for h, v in cells.items()
            }
    question = Question(f"Which {names_text(field.header for field in labels)} is wanted?", choices)
    return Mistake(problem, sheet.file, question=question)


def _repeated(sheet: Sheet, rows: Ints, part: str | None) -> Mistake:
    when = f"{(sheet.values('year') if sheet.moment is None else sheet.moment)[rows[0]]:.7g}"
    when += f", {part} {sheet.values(part)[rows[0]]}," if part else ""
    lines = sorted(set(sheet.lines[rows].tolist()))
    place = f"on lines {joined(list(map(str, lines)))}" if len(lines) > 1 else "in more than one column"
    if len(files := list(dict.fromkeys(map(sheet.file_of, rows)))) > 1:
        place = f"in {joined(files)}"
    problem = f"{when} is {place}. Keep one row for it, or tell the rows apart with `where` or `by`."
    return Mistake(problem, sheet.file_of(rows[-1]), int(sheet.lines[rows[-1]]))


def _refuse_stray_year(sheet: Sheet) -> None:
    order = np.argsort(sheet.values("year"), kind="stable")
    years = sheet.values("year")[order]
    if len(gaps := np.flatnonzero(np.diff(years) > _LONGEST_GAP)):
        before, after = gaps[0], gaps[0] + 1
        row = order[before if 2 * after <= len(years) else after]
        problem = Complaint(
            "stray-year",
            f"The years jump from {years[before]} to {years[after]}.",
            "Correct this one, and write years in full.",
        )
        raise InputError(sheet.having("year")[0].mistake(sheet.file_of(row), row, problem))

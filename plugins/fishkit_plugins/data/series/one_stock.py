"""Checks that a sheet's rows are of one stock, with each period once, and finds what parts them if not."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from fishkit import InputError, Mistake, Question, command_line, count_text, list_text
from fishkit_plugins.data.cells.grid import Ints, group_codes
from fishkit_plugins.data.cells.headers import NUMBERS, TIMES, parse_header
from fishkit_plugins.data.cells.vocabulary import NO_PARTS, PARTS, SWEPT, TOWS
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.notes import Choices, Complaint, mistake, names_text, quoted, toml, toml_key

_LONGEST_GAP = 50
_MOST_TRIED = 12


def is_one_stock(sheet: Sheet) -> bool:
    """Whether a sheet that no step has asked for looks like a yearly series, if perhaps a faulty one."""
    if not sheet.having("year") or not (sheet.having("catch") or sheet.doubts):
        return False
    if any(len(f.cells.labels.texts) > 1 and not f.added for f in sheet.having("species", "vessel")):
        return False
    rows = sheet if sheet.moment is None else sheet.take(_catch_rows(sheet))
    _, counts = np.unique(_within_parts(rows, periods_of(rows)[0]), return_counts=True)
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


def _within_parts(sheet: Sheet, periods: Ints) -> Ints:
    """With `add`, each part has periods of its own."""
    parts = [field.cells for field in sheet.fields if field.added]
    return periods * len(sheet) + group_codes(parts, len(sheet)) if parts else periods


def check_rows(sheet: Sheet, by: Sequence[str]) -> None:
    """`by` has the columns that the file was split by already."""
    try:
        sheet.refuse_bad_cells(sheet.having("year", *NUMBERS))
    except InputError:
        # The fault may be in the rows of a stock that is not wanted.
        sound = sheet.take(~(sheet.faulty(*TIMES, *NUMBERS) | sheet.troubled()))
        labels = _separating(sound, _within_parts(sound, periods_of(sound)[0])) if len(sound) else []
        if labels and not sheet.having("vessel"):
            raise InputError(_several_stocks(sound, labels, by)) from None
        raise
    periods, part = periods_of(sheet)
    periods = _within_parts(sheet, periods)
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
    others = [f for f in sheet.fields if f.role not in (*TIMES, *NUMBERS, "day") and not f.added]
    varying = [field for field in others if len(field.cells.labels.texts) > 1]
    return sorted(varying, key=lambda field: (not names_stocks(field), field.aside, field.values is not None))


def names_stocks(field: Field) -> bool:
    if field.role or field.aside or field.added:
        return field.role == "species" and not field.added
    return parse_header(field.header).role in ("stock", "unit") and field.values is None


def _refuse_mixture(sheet: Sheet, periods: Ints, part: str | None, by: Sequence[str]) -> None:
    named = [field for field in sheet.fields if field.header not in by and names_stocks(field)]
    if not named and (periods[1:] > periods[:-1]).all():
        return
    distinct, counts = np.unique(periods, return_counts=True)
    repeats = [np.flatnonzero(periods == period) for period in distinct[counts > 1][:10]]
    labels = [f for f in named if len(set(f.cells.labels.texts) - {""}) > 1]
    crowded = 2 * counts[counts > 1].sum() > len(sheet)
    if repeats and any(field.role == "vessel" for field in _varying_labels(sheet)):
        raise InputError(for_cpue(sheet, "This is a logbook, with several vessels to a period."))
    if labels and sheet.has_empty_trips():
        raise InputError(for_cpue(sheet, "This is a logbook, with trips that caught nothing."))
    if crowded and are_tows(sheet) and not labels:
        raise InputError(for_cpue(sheet, "These are tows or hauls, several to a period."))
    if repeats:
        labels = _separating(sheet, periods) or labels
    if labels:
        raise InputError(_several_stocks(sheet, labels, by))
    if crowded and len(sheet) > 2 * len(distinct) and sheet.having("effort", "cpue"):
        raise InputError(for_cpue(sheet, "There are many rows to a period, as in a logbook."))
    if repeats:
        raise InputError(*(_repeated(sheet, rows, part) for rows in repeats))


def are_tows(sheet: Sheet) -> bool:
    return any(set(parse_header(field.header).words) & (TOWS | SWEPT) for field in sheet.fields)


def for_cpue(sheet: Sheet, cause: str) -> Mistake:
    remedy = "Make a yearly series of them with a `cpue` step, and give that step as `data`."
    if sheet.files is None and not sheet.file.startswith("<"):
        remedy += f" This writes such a scenario:\n    {command_line('init', sheet.file)}"
    return mistake("logbook", cause, remedy, sheet.file)


def _separating(sheet: Sheet, periods: Ints) -> list[Field]:
    """The fewest columns that leave each period once, or nearly. A measurement parts rows too, but not series."""
    few = len(sheet) // 2
    fields = [f for f in _varying_labels(sheet) if f.values is None or len(f.cells.labels.texts) <= few]
    fields = sorted(fields[:_MOST_TRIED], key=lambda f: (f.cells.labels.blank.any(), not names_stocks(f)))
    fields = [field for field in fields if len(set(field.cells.labels.texts) - {""}) > 1]
    when = pd.factorize(periods)[0]
    before = len(sheet) - when.max() - 1

    def repeats_left(chosen: Sequence[Field]) -> int:
        groups = group_codes([field.cells for field in chosen], len(sheet))
        return len(sheet) - len(pd.unique(groups * (when.max() + 1) + when))

    for count in (1, 2, 3):
        left = {some: repeats_left(some) for some in combinations(fields[: _MOST_TRIED // count], count)}
        best = min(left, key=left.__getitem__, default=())
        # One row typed twice is no second stock, though a note may tell the two apart.
        if best and 10 * left[best] < before and (before > 1 or len(sheet) < 6 or names_stocks(best[0])):
            return list(best)
    return []


def _holds_parts(field: Field, sheet: Sheet) -> bool:
    """Whether a column's labels are more likely the districts or ports of one stock than several stocks."""
    said = set(parse_header(field.header).words)
    if names_stocks(field) or said & PARTS or field.role == "gear":
        return not names_stocks(field)
    return field.values is None and not said & NO_PARTS and not sheet.having("index")


def _several_stocks(sheet: Sheet, labels: Sequence[Field], by: Sequence[str]) -> Mistake:
    if not all(field.header for field in labels):
        shown = names_text(filter(None, next(f for f in labels if not f.header).cells.labels.texts), 3)
        cause = f"A column with no header tells several series apart ({shown})."
        return mistake("no-header", cause, "Give it one.", sheet.file)
    parts = [field for field in labels if _holds_parts(field, sheet)]
    stocks = [field for field in labels if field not in parts]
    parts = [field for field in parts if field.role != "gear"] or parts  # Gears can then be advised apart.
    asked = stocks or parts
    header, names = asked[0].header, [name for name in asked[0].cells.labels.texts if name]

    def key(*headers: str) -> object:
        return list(headers) if headers[1:] else headers[0]

    summed = {"add": key(*(f.header for f in sheet.fields if f.added or f in parts))} if parts else {}
    choices: Choices = {} if stocks else {"their sum": summed}
    also = summed if stocks else {}
    note = f", summed over {names_text(field.header for field in parts)}" if also else ""
    each = key(*by, *(field.header for field in asked))
    choices[f"each in turn{note}"] = {"by": each, **also}
    groups = group_codes([field.cells for field in asked], len(sheet))
    for row in np.unique(groups, return_index=True)[1][:20]:
        cells = {field.header: field.cells.labels.text(row) for field in asked}
        if all(cells.values()):
            keys = {f"where.{toml_key(h)}": v for h, v in cells.items()}
            choices[" / ".join(map(quoted, cells.values())) + note] = {**keys, **also}
    if [field.role for field in labels] == ["species"]:
        choices["their sum, as if they were one stock"] = {
            "add": key(*(f.header for f in sheet.fields if f.added), header)
        }
    cause = f"{quoted(header)} has {count_text(len(names), 'value')} ({names_text(names, 3)}), and a series is of one."
    remedy = f'Choose with where = {{ {toml_key(header)} = "{names[0]}" }}, or run each: by = {toml(each)}.'
    if parts:
        remedy = f"Sum the parts of one stock with add = {toml(summed['add'])}. {remedy}"
    question = Question(f"Which {names_text(field.header for field in asked)} is wanted?", choices)
    columns = [field.header for field in labels]
    return mistake("which-stock", cause, remedy, sheet.file, question=question, columns=columns)


def _repeated(sheet: Sheet, rows: Ints, part: str | None) -> Mistake:
    when = f"{(sheet.values('year') if sheet.moment is None else sheet.moment)[rows[0]]:.7g}"
    when += f", {part} {sheet.values(part)[rows[0]]}," if part else ""
    lines = sorted(set(sheet.lines[rows].tolist()))
    place = f"on lines {list_text(list(map(str, lines)))}" if len(lines) > 1 else "in more than one column"
    if len(files := list(dict.fromkeys(map(sheet.file_of, rows)))) > 1:
        place = f"in {list_text(files)}"
    remedy = "Keep one row for it, or tell the rows apart with `where` or `by`."
    file, line = sheet.file_of(rows[-1]), int(sheet.lines[rows[-1]])
    return mistake("repeated-period", f"{when} is {place}.", remedy, file, line=line)


def _refuse_stray_year(sheet: Sheet) -> None:
    if sheet.values("year").max() - sheet.values("year").min() <= _LONGEST_GAP:
        return
    order = np.argsort(sheet.values("year"), kind="stable")
    years = sheet.values("year")[order]
    if len(gaps := np.flatnonzero(np.diff(years) > _LONGEST_GAP)):
        before, after = gaps[0], gaps[0] + 1
        row = order[before if 2 * after <= len(years) else after]
        cause = f"The years jump from {years[before]} to {years[after]}."
        problem = Complaint("stray-year", cause, "Correct this one, and write years in full.")
        raise InputError(sheet.having("year")[0].mistake(sheet.file_of(row), row, problem))

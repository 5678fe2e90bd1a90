"""Turns a table with years, quarters or months across the top into one with a row for each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishkit import count_text
from fishkit_plugins.data.cells import times
from fishkit_plugins.data.cells.grid import Column, Table, group_codes
from fishkit_plugins.data.cells.headers import LABELS, QUANTITIES, TIMES, Match, parse_header
from fishkit_plugins.data.cells.numbers import is_missing, is_numeric
from fishkit_plugins.data.cells.vocabulary import FLEET_SIZES, NAMES, REMARK, SUMMARY, fold
from fishkit_plugins.data.notes import Notes, names_text, quoted, refusal

_NUMBERED_YEAR = re.compile(rf"(?:y|{'|'.join(sorted(NAMES['year']))}) ?\d{{1,3}}")


def period_columns(headers: Sequence[str]) -> tuple[str | None, list[int]]:
    """The kind of period that runs across a header, if any does, and its columns."""
    filled = [i for i, header in enumerate(headers) if header]
    years = [i for i in filled if times.is_calendar_time(headers[i])]
    numbers = [i for i in filled if headers[i].isdecimal()]
    years = years or _numbered_years(headers, filled, numbers)
    if _is_run([headers[i] for i in years]) and len(set(numbers) - set(years)) <= len(years) // 5:
        after = "".join(headers[years[-1] + 1 : years[-1] + 2])
        # "2020 provisional" continues the run, but "2019 share" does not.
        if (noted := times.without_note(after)) and _year(noted) == _year(headers[years[-1]]) + 1:
            years.append(years[-1] + 1)
        # A misspelt year in between stays, to be reported.
        within = [i for i in filled if years[0] <= i <= years[-1]]
        return "year", [i for i in within if not SUMMARY.search(fold(headers[i]))]
    for kind, read in (("quarter", times.quarter_of), ("month", times.month_of)):
        found = [i for i in filled if i not in numbers and read(headers[i])]
        if len(found) > 3:
            return kind, found
    return None, []


def _numbered_years(headers: Sequence[str], filled: list[int], numbers: list[int]) -> list[int]:
    """Years that count from 1: "Year 1, Year 2", or bare numbers beside a corner that says so."""
    named = [i for i in filled if _NUMBERED_YEAR.fullmatch(fold(headers[i]))]
    corner = [parse_header(headers[i]).role for i in filled if i not in numbers]
    # "Year, 1, 2, 3, 4" may head quarters or months instead.
    cornered = corner == ["year"] or (len(numbers) > 4 and not corner and not headers[0])
    bare = numbers if cornered and len(numbers) not in (4, 12) else []
    found = named or bare
    counted = [re.sub(r"\D", "", headers[i]).lstrip("0") for i in found]
    counts_up = len(found) > 2 and counted == [str(n + 1) for n in range(len(found))]
    return found if counts_up and all(times.possible_times(headers[i]) for i in found) else []


def _year(cell: str) -> int:
    return next(iter(times.possible_times(cell).values())).year


def _is_run(cells: Sequence[str]) -> bool:
    """Whether years follow one another closely, as catches that happen to be near 2000 do not."""
    years = sorted(map(_year, cells))
    return len(years) > 1 and float(np.median(np.diff(years))) <= (2 if len(years) < 4 else 10)


def lengthened(table: Table, notes: Notes) -> Table:
    kind, periods = period_columns(table.headers)
    if kind is None:
        kind, periods = _numbered_calendar(table)
    if kind is None:
        return table
    notes.how.append(f"{kind}s across the top")
    others = [i for i in range(len(table.headers)) if i not in periods]
    extra = [i for i in others if i > periods[0] and _is_extra(table, i, kind)]
    if extra:
        names = names_text(table.headers[i] for i in extra)
        notes.leave_out("columns-left-out", count_text(len(extra), "column"), f"{names}, beside the {kind}s.")
    labels = table.keep([i for i in others if i not in extra])
    when = Column.of(table.headers[i] for i in periods)

    def spread(labels: Table, rows: np.ndarray, values: list[tuple[str, np.ndarray]]) -> Table:
        """A row for each of `rows` in each period. Each value comes from its own rows, -1 being none."""
        period, long = np.tile(np.arange(len(periods)), len(rows)), labels.take(np.repeat(rows, len(periods)))
        columns = []
        for _, sources in values:
            source = np.repeat(sources, len(periods))
            columns.append(padded.take(np.where(source < 0, -1, period * len(table) + source)))
        headers = [*long.headers, kind, *(name for name, _ in values)]
        return Table(headers, [*long.columns, when.take(period), *columns], long.lines)

    padded = replace(
        Column.stack([*(table.columns[i] for i in periods), Column.of([""])]),
        lines=np.append(np.tile(table.lines, len(periods)), 0),
        headers=np.append(np.array(table.headers, object)[periods].repeat(len(table)), ""),
    )
    every = np.arange(len(table))
    variable = next((i for i, column in enumerate(labels.columns) if _names_quantities(column)), None)
    if variable is None:
        # The corner cell names the top row, or nothing, as often as it names the column under it.
        corner = [
            header if header and parse_header(header).role != kind else _header_for(column, kind)
            for header, column in zip(labels.headers, labels.columns, strict=True)
        ]
        held = "state" if _holds_names([table.columns[i] for i in periods]) else table.holds or "catch"
        return spread(replace(labels, headers=corner), every, [(held, every)])
    return spread(*_by_variable(labels, variable))


def _is_extra(table: Table, position: int, kind: str) -> bool:
    """Whether a column past the first period holds totals or remarks, and does not label the row."""
    header, column = parse_header(table.headers[position]), table.columns[position]
    if header.role in (*LABELS, "stock") or (header.role in TIMES and header.role != kind):
        return header.match < Match.CERTAIN and not all(map(times.is_calendar_time, column.sample()))
    return is_numeric(column) or bool(column.blank.any() or REMARK.match(fold(header.name)))


def _holds_names(columns: Sequence[Column]) -> bool:
    """Whether cells name each period's dominant species. A few words among numbers are slips instead."""
    cells = [cell for column in columns for cell in column.sample() if not is_missing(cell)]
    return 2 * sum(cell[0].isalpha() for cell in cells) > len(cells)


def _numbered_calendar(table: Table) -> tuple[str | None, list[int]]:
    """Over numbers, 1 to 4 may be fleets or species. Over names, or beside species, they are quarters."""
    numbers = [i for i, header in enumerate(table.headers) if header.isdecimal()]
    kind = {4: "quarter", 12: "month"}.get(len(numbers))
    counts_up = [int(table.headers[i]) for i in numbers] == list(range(1, len(numbers) + 1))
    if not kind or not counts_up:
        return None, []
    beside_species = {"species", "year"} <= {parse_header(header).role for header in table.headers}
    is_calendar = beside_species or _holds_names([table.columns[i] for i in numbers])
    return (kind, numbers) if is_calendar else (None, [])


def _header_for(column: Column, across: str) -> str:
    """What a column with no header of its own holds: the other part of the date, or else species."""
    cells = column.sample()
    if across != "year":
        return "year" if cells and all(map(times.is_calendar_time, cells)) else "species"
    for part, read in (("quarter", times.quarter_of), ("month", times.month_of)):
        if len(set(cells)) > 3 and all(read(cell) and not cell.isdecimal() for cell in cells):
            return part
    return "species"


def _names_quantities(column: Column) -> bool:
    """A column of remarks may mention the catch too, but on few of its rows."""
    headers = [parse_header(text) for text in column.labels.texts[:200]]
    named = (
        h.role in QUANTITIES and (h.match >= Match.LIKELY or fold(h.name) in FLEET_SIZES) for h in headers
    )
    return 2 * column.blank.sum() < len(column.codes) and any(named)


def _by_variable(labels: Table, variable: int) -> tuple[Table, np.ndarray, list[tuple[str, np.ndarray]]]:
    """For rows called catch, effort and so on: the other labels, each stock's first row, and each name's rows."""
    names = labels.columns[variable].labels
    others = [i for i, header in enumerate(labels.headers) if i != variable]
    units = [i for i in others if parse_header(labels.headers[i]).role == "unit"]
    stocks = labels.keep([i for i in others if i not in units and len(names.texts) < len(labels)])
    groups = group_codes(stocks.columns, len(labels))
    values = []
    for code, name in enumerate(names.texts):
        rows = np.flatnonzero(names.codes == code)
        sources = np.full(groups.max() + 1, -1)
        sources[groups[rows]] = rows
        if len(repeated := np.setdiff1d(rows, sources)):
            cause, line = f"Another row is also called {quoted(name)}.", int(labels.lines[repeated[0]])
            raise refusal("repeated-row", cause, "Rename it, or add a column of stocks.", line=line)
        unit = labels.columns[units[0]].text(rows[0]) if units else ""
        values.append((f"{name} ({unit})" if unit else name, sources))
    return stocks, np.unique(groups, return_index=True)[1], values

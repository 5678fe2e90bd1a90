"""The roles that the scenario names, and the columns whose headers may suggest the rest."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from fishkit_plugins.data.cells import vocabulary as words
from fishkit_plugins.data.cells.grid import Column, Mask, Table
from fishkit_plugins.data.cells.headers import (
    ERRORS,
    INDICES,
    LABELS,
    NUMBERS,
    QUANTITIES,
    Match,
    find,
    parse_header,
)
from fishkit_plugins.data.cells.labels import spelling
from fishkit_plugins.data.cells.numbers import is_missing, is_numeric
from fishkit_plugins.data.cells.times import is_calendar_time, possible_times, quarter_of, without_note
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.meaning.roles import Roles, is_row_numbers, locate
from fishkit_plugins.data.notes import quoted, refusal
from fishkit_plugins.data.options import Columns, listed


def named_roles(table: Table, given: Columns, one_of_several: bool) -> Roles:
    roles = Roles()
    for role, names in given.model_dump(exclude_none=True).items():
        roles.settled.update(INDICES if role in INDICES else ERRORS if role in ERRORS else [role])
        for name in listed(names):
            if one_of_several and not find(name, table.headers):
                continue
            position = locate(name, table, f"columns.{role}")
            if position in roles.of:
                cause = f"{quoted(name)} is already the {roles.of[position]}."
                raise refusal("two-roles", cause, "Give it one role.", key=f"columns.{role}", columns=[name])
            if role == "ignore":
                roles.aside.add(position)
            else:
                roles.of[position] = role
    for position in roles.free(table):
        header = parse_header(table.headers[position])
        if header.match == Match.CERTAIN and header.role in LABELS and getattr(given, header.role) == []:
            roles.aside.add(position)
    return roles


def open_columns(table: Table, roles: Roles, as_records: bool) -> list[int]:
    """The columns whose headers may give them a role."""
    free = roles.free(table)
    if 0 in free and table.headers[0] == "index" and is_row_numbers(table.columns[0]):
        free.remove(0)  # As pandas writes its row numbers.
    if as_records and not _is_logbook(table, roles):
        # The columns may be species, and one called "C" or "Other landings" is no more the catch than the rest.
        headers = {i: parse_header(table.headers[i]) for i in free}
        sure = {i for i, header in headers.items() if header.match == Match.CERTAIN or header.role == "cpue"}
        free = [i for i in free if i in sure or _is_dated(table, i)]
    elif as_records:
        free = [i for i in free if fold(table.headers[i]) not in words.COUNTERS or _is_dated(table, i)]
    return _without_lettered_species(table, free, roles)


def _is_logbook(table: Table, roles: Roles) -> bool:
    signs = ("effort", "species", "vessel", "gear")
    return bool(roles.columns(*signs)) or any(
        (header.role in signs and (header.match >= Match.LIKELY or words.DURATIONS & set(header.words)))
        or header.words[:1] in (("lat",), ("latitude",))
        for header in map(parse_header, table.headers)
    )


def _without_lettered_species(table: Table, free: list[int], roles: Roles) -> list[int]:
    """C stands for catch beside E or I, but among A and B, or Sardine and Prawn, it is one more species."""
    headers = {i: parse_header(table.headers[i]) for i in free}
    quantities = [i for i in free if headers[i].role in QUANTITIES]
    letters = [i for i in quantities if len(headers[i].name) == 1]
    worded = any(headers[i].role == "catch" for i in {*quantities} - {*letters})
    if not letters or worded or roles.columns("catch"):
        return free
    unknown = [i for i in free if table.headers[i] and not headers[i].role and is_numeric(table.columns[i])]
    unknown = [i for i in unknown if i > 0 or not is_row_numbers(table.columns[i])]
    return [i for i in free if i not in letters] if len(unknown) >= len(quantities) else free


def _is_dated(table: Table, position: int) -> bool:
    role = parse_header(table.headers[position]).role
    dated = role in ("year", "date") and any(map(is_calendar_time, table.columns[position].sample()))
    return dated or role == "quarter"


def suits(role: str, match: Match, column: Column) -> bool:
    if role == "date" or (role == "year" and match < Match.CERTAIN):
        cells = column.sample()
        return 2 * sum(bool(possible_times(cell) or without_note(cell)) for cell in cells) > len(cells)
    if role == "quarter" and match < Match.CERTAIN:
        return all(quarter_of(cell) for cell in column.sample()[:4])
    if role in ERRORS:
        return is_numeric(column) or all(map(is_missing, column.sample()))
    return match == Match.CERTAIN or role not in NUMBERS or is_numeric(column)


def rows_likely_wanted(table: Table, where: Mapping[str, object]) -> Mask | None:
    """The rows to judge the columns by, as far as `where` can be read before they have roles."""
    kept = np.ones(len(table), bool)
    for name, values in where.items():
        for position in find(name, table.headers)[:1]:
            labels, wanted = table.columns[position].labels, set(map(spelling, listed(values)))
            kept &= np.array([spelling(text) in wanted for text in labels.texts]).take(labels.codes)
    return kept if where and kept.any() else None

"""Decides which column holds what. Two candidates for one role are a question for the user."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from fishkit import InputError, Mistake, did_you_mean
from fishkit_plugins.data.cells.grid import Column, Table, group_codes
from fishkit_plugins.data.cells.headers import ERRORS, INDICES, LABELS, QUANTITIES, Match, find, parse_header
from fishkit_plugins.data.cells.numbers import is_numeric
from fishkit_plugins.data.cells.times import is_calendar_time, month_of, possible_times, quarter_of
from fishkit_plugins.data.cells.vocabulary import COUNTERS, PERIOD, SUMMARY, fold
from fishkit_plugins.data.notes import Notes, names_text, quoted
from fishkit_plugins.data.options import Columns, listed


@dataclass
class Roles:
    """The role of each column that has one. `doubts` are questions that matter only to a yearly series."""

    of: dict[int, str] = field(default_factory=dict)
    doubts: list[Mistake] = field(default_factory=list)

    def columns(self, *roles: str) -> list[int]:
        return [position for position, role in self.of.items() if role in roles]

    def first(self, *roles: str) -> int | None:
        """The column of the first of these roles that has one."""
        return next((position for role in roles for position in self.columns(role)), None)


def locate(name: str, table: Table, key: str, roles: Roles | None = None) -> int:
    """The one column that a key names, by header or, given `roles`, also by role or by a word of its header."""
    found = find(name, table.headers)
    if not found and roles:
        found = roles.columns(fold(name)) or [
            i for i, header in enumerate(table.headers) if f" {fold(name)} " in f" {fold(header)} "
        ]
    if len(found) == 1:
        return found[0]
    if found:
        names = names_text(table.headers[i] for i in found)
        raise InputError(
            Mistake(f"{quoted(name)} could be {names}. Give one whole, distinct header.", key=key)
        )
    raise InputError(
        Mistake(
            f"There is no column {quoted(name)}. {did_you_mean(name, filter(None, table.headers))}", key=key
        )
    )


def assign_roles(
    table: Table, given: Columns, notes: Notes, *, as_records: bool, one_of_several: bool
) -> Roles:
    """In `one_of_several` files, a header that the scenario names may be in another."""
    roles = Roles()
    settled: set[str] = set()
    for role, names in given.model_dump(exclude_none=True).items():
        settled.update(INDICES if role in INDICES else ERRORS if role in ERRORS else [role])
        for name in listed(names):
            if one_of_several and not find(name, table.headers):
                continue
            position = locate(name, table, f"columns.{role}")
            if position in roles.of:
                problem = f"{quoted(name)} is already the {roles.of[position]}. Give each column one role."
                raise InputError(Mistake(problem, key=f"columns.{role}"))
            roles.of[position] = role
    free = [i for i in range(len(table.headers)) if i not in roles.of]
    if 0 in free and table.headers[0] == "index" and is_row_numbers(table.columns[0]):
        free.remove(0)  # As pandas writes its row numbers.
    if as_records and not _is_logbook(table, roles):
        # The columns may be species, and one called "C" or "Other landings" is no more the catch than the rest.
        free = [
            i for i in free if parse_header(table.headers[i]).match == Match.CERTAIN or _is_dated(table, i)
        ]
    elif as_records:
        free = [i for i in free if fold(table.headers[i]) not in COUNTERS or _is_dated(table, i)]
    free = _without_lettered_species(table, free, roles)
    for role in ("year", "date", "quarter", "month", "catch", "effort", *LABELS):
        if role not in settled:
            _choose(role, _candidates(table, free, role), table, roles, notes)
    _find_unnamed_time(table, roles, notes)
    _find_part_of_year(table, roles, notes)
    for role in (*INDICES, *ERRORS):
        if role not in settled:
            _take_all(role, _candidates(table, free, role), table, roles, notes)
    return roles


def _is_logbook(table: Table, roles: Roles) -> bool:
    signs = ("effort", "species", "vessel", "gear")
    headers = map(parse_header, table.headers)
    return bool(roles.columns(*signs)) or any(h.role in signs and h.match >= Match.LIKELY for h in headers)


def _without_lettered_species(table: Table, free: list[int], roles: Roles) -> list[int]:
    """C stands for catch beside E or I, but among A and B, or Sardine and Prawn, it is one more species."""
    headers = {i: parse_header(table.headers[i]) for i in free}
    quantities = [i for i in free if headers[i].role in QUANTITIES]
    letters = [i for i in quantities if len(headers[i].name) == 1]
    if (
        not letters
        or roles.columns("catch")
        or any(headers[i].role == "catch" for i in {*quantities} - {*letters})
    ):
        return free
    unknown = [i for i in free if table.headers[i] and not headers[i].role and is_numeric(table.columns[i])]
    unknown = [i for i in unknown if i > 0 or not is_row_numbers(table.columns[i])]
    return [i for i in free if i not in letters] if len(unknown) >= len(quantities) else free


def _is_dated(table: Table, position: int) -> bool:
    role = parse_header(table.headers[position]).role
    return role == "quarter" or (
        role in ("year", "date") and any(map(is_calendar_time, table.columns[position].sample()))
    )


def _candidates(table: Table, free: list[int], role: str) -> dict[int, Match]:
    headers = {i: parse_header(table.headers[i]) for i in free}
    return {
        i: h.match for i, h in headers.items() if h.role == role and _suits(role, h.match, table.columns[i])
    }


def _suits(role: str, match: Match, column: Column) -> bool:
    if role == "date" or (role == "year" and match < Match.CERTAIN):
        cells = column.sample()
        return 2 * sum(bool(possible_times(cell)) for cell in cells) > len(cells)
    if role == "quarter" and match < Match.CERTAIN:
        return all(quarter_of(cell) for cell in column.sample()[:4])

    return match == Match.CERTAIN or role not in QUANTITIES or is_numeric(column)


def is_row_numbers(column: Column) -> bool:
    if len(column.codes) < 3 or column.text(0) not in ("0", "1"):
        return False
    start = int(column.text(0))
    return all(
        column.text(row) == str(start + row) for row in range(min(len(column.codes) - 2, 50) or 1, -1, -1)
    )


def _choose(role: str, candidates: dict[int, Match], table: Table, roles: Roles, notes: Notes) -> None:
    if not candidates:
        return
    best = max(candidates.values())
    if role == "date" and roles.columns("year") and len(candidates) > 1:
        return
    if (
        role == "year"
        and best == Match.LAST_RESORT
        and _candidates(table, list(range(len(table.headers))), "date")
    ):
        return
    leaders = [i for i, match in candidates.items() if match == best]
    rivals = [i for i, match in candidates.items() if match >= min(best, Match.LIKELY)]
    if role in LABELS and len(leaders) > 1:
        # Such as a vessel's number beside its name.
        literal = [i for i in leaders if fold(table.headers[i]) == role]
        same = len({len(table.columns[i].labels.texts) for i in leaders}) == 1
        leaders = rivals = literal or (leaders[:1] if same else leaders)
    if len(rivals) > 1:
        headers = [table.headers[i] for i in rivals]
        remedy = f'Say which: columns = {{ {role} = "{headers[0]}" }}.'
        if len(set(headers)) == 1:
            remedy = "Rename or delete all but one; `columns` can then name it."
        question = Mistake(f"{names_text(headers)} could each be the {role}. {remedy}", key="columns")
        if len(leaders) > 1 and (best == Match.CERTAIN or role in ("year", "date")):
            raise InputError(question)
        roles.doubts.append(question)
    if len(leaders) == 1:
        roles.of[leaders[0]] = role
        if best < Match.CERTAIN:
            _say_guessed(role, table.headers[leaders[0]], notes)


def _take_all(role: str, candidates: dict[int, Match], table: Table, roles: Roles, notes: Notes) -> None:
    for position, match in candidates.items():
        # "Rainfall index" must not push out catch over effort.
        if match < Match.CERTAIN and role == "index":
            if roles.columns("effort") or Match.CERTAIN in candidates.values():
                continue
            _say_guessed(role, table.headers[position], notes)
        roles.of[position] = role


def _find_unnamed_time(table: Table, roles: Roles, notes: Notes) -> None:
    month = roles.first("month", "quarter")
    if month is not None and all(
        is_calendar_time(c) and not month_of(c) for c in table.columns[month].sample()[:5]
    ):
        del roles.of[month]
        if roles.first("year", "date") is None:
            roles.of[month] = "date"
    if roles.first("year", "date") is None and 0 not in roles.of and not table.headers[0]:
        cells = table.columns[0].sample()
        if np.mean([is_calendar_time(cell) for cell in cells]) > 0.7:
            roles.of[0] = "year"
            notes.warn("guessed-column", "The first column has no header, and was taken as the year.")


def _find_part_of_year(table: Table, roles: Roles, notes: Notes) -> None:
    """Beside years, a "period" that runs through just the four quarters or the twelve months is one of them."""
    if not roles.columns("year") or roles.columns("quarter", "month"):
        return
    for position, header in enumerate(table.headers):
        if position in roles.of or fold(header) not in PERIOD:
            continue
        years = table.columns[roles.columns("year")[0]].labels
        cells = [
            text for text in table.columns[position].labels.texts if text and not SUMMARY.search(fold(text))
        ]
        for role, read, count in (("quarter", quarter_of, 4), ("month", month_of, 12)):
            # Eras are numbered too, but a year lies in only one.
            if set(map(read, cells)) == set(range(1, count + 1)) and _varies_within(
                years, table.columns[position]
            ):
                roles.of[position] = role
                _say_guessed(role, header, notes)
                return


def _varies_within(groups: Column, column: Column) -> bool:
    return bool(group_codes([groups, column.labels], len(groups.codes)).max() >= len(groups.texts))


def _say_guessed(role: str, header: str, notes: Notes) -> None:
    notes.warn(
        "guessed-column",
        f'{quoted(header)} was taken as the {role}. Confirm or change it with columns = {{ {role} = "{header}" }}.',
    )

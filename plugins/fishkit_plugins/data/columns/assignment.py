"""Decides which column holds what. A header suggests a role, the values check it, and a doubt is a question."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fishkit import InputError, Mistake, Question
from fishkit_plugins.data.cells import vocabulary as words
from fishkit_plugins.data.cells.grid import Column, Mask, Table
from fishkit_plugins.data.cells.headers import (
    ERRORS,
    INDICES,
    LABELS,
    NUMBERS,
    QUANTITIES,
    TIMES,
    Match,
    find,
    handles,
    parse_header,
)
from fishkit_plugins.data.cells.numbers import is_missing, is_numeric
from fishkit_plugins.data.cells.times import is_calendar_time, possible_times, quarter_of, without_note
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.columns.descriptions import (
    ASIDE,
    OTHER_YEARS,
    UNSURE,
    are_no_landings,
    describing_columns,
)
from fishkit_plugins.data.columns.effort_guess import is_day_of_month, weighed
from fishkit_plugins.data.columns.evidence import Evidence, agreement
from fishkit_plugins.data.columns.roles import Roles, is_row_numbers, locate
from fishkit_plugins.data.columns.time_roles import find_part_of_year, find_unnamed_time
from fishkit_plugins.data.notes import Notes, names_text, quoted, which_column
from fishkit_plugins.data.options import Columns, listed


def assign_roles(
    table: Table,
    given: Columns,
    notes: Notes,
    *,
    as_records: bool,
    one_of_several: bool,
    selected: Mask | None,
) -> Roles:
    """In `one_of_several` files, a header that the scenario names may be in another. `selected` rows are judged."""
    roles = _named(table, given, one_of_several)
    assignment = _Assignment(table, roles, notes, _open_columns(table, roles, as_records), selected)
    for role in TIMES:
        assignment.choose(role, assignment.candidates(role))
    find_unnamed_time(table, roles, notes)
    find_part_of_year(table, roles, notes)
    times = [position for role in TIMES for position in roles.columns(role)]
    assignment.fill(Evidence(table, times, selected), as_records, listed(given.ignore))
    if as_records and not roles.columns("catch", *INDICES):
        roles.aside |= {
            i for i in are_no_landings(table.headers) - roles.of.keys() if is_numeric(table.columns[i])
        }
    return roles


def _named(table: Table, given: Columns, one_of_several: bool) -> Roles:
    roles = Roles()
    for role, names in given.model_dump(exclude_none=True).items():
        roles.settled.update(INDICES if role in INDICES else ERRORS if role in ERRORS else [role])
        for name in listed(names):
            if one_of_several and not find(name, table.headers):
                continue
            position = locate(name, table, f"columns.{role}")
            if position in roles.of:
                problem = f"{quoted(name)} is already the {roles.of[position]}. Give each column one role."
                raise InputError(Mistake(problem, key=f"columns.{role}"))
            if role == "ignore":
                roles.aside.add(position)
            else:
                roles.of[position] = role
    for position in roles.free(table):
        header = parse_header(table.headers[position])
        if header.match == Match.CERTAIN and header.role in LABELS and getattr(given, header.role) == []:
            roles.aside.add(position)
    return roles


def _open_columns(table: Table, roles: Roles, as_records: bool) -> list[int]:
    """The columns whose headers may give them a role."""
    free = roles.free(table)
    if 0 in free and table.headers[0] == "index" and is_row_numbers(table.columns[0]):
        free.remove(0)  # As pandas writes its row numbers.
    if as_records and not _is_logbook(table, roles):
        # The columns may be species, and one called "C" or "Other landings" is no more the catch than the rest.
        headers = {i: parse_header(table.headers[i]) for i in free}
        free = [
            i
            for i, h in headers.items()
            if h.match == Match.CERTAIN or h.role == "cpue" or _is_dated(table, i)
        ]
    elif as_records:
        free = [i for i in free if fold(table.headers[i]) not in words.COUNTERS or _is_dated(table, i)]
    return _without_lettered_species(table, free, roles)


def _is_logbook(table: Table, roles: Roles) -> bool:
    signs = ("effort", "species", "vessel", "gear")
    return bool(roles.columns(*signs)) or any(
        header.role in signs and (header.match >= Match.LIKELY or words.DURATIONS & set(header.words))
        for header in map(parse_header, table.headers)
    )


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


def _suits(role: str, match: Match, column: Column) -> bool:
    if role == "date" or (role == "year" and match < Match.CERTAIN):
        cells = column.sample()
        return 2 * sum(bool(possible_times(cell) or without_note(cell)) for cell in cells) > len(cells)
    if role == "quarter" and match < Match.CERTAIN:
        return all(quarter_of(cell) for cell in column.sample()[:4])
    if role in ERRORS:
        return is_numeric(column) or all(map(is_missing, column.sample()))
    return match == Match.CERTAIN or role not in NUMBERS or is_numeric(column)


class _Assignment:
    def __init__(
        self, table: Table, roles: Roles, notes: Notes, open_columns: Sequence[int], selected: Mask | None
    ) -> None:
        self.table, self.roles, self.notes, self.selected = table, roles, notes, selected
        self.headers = {i: parse_header(table.headers[i]) for i in open_columns}
        self.names = handles(table.headers)

    def free(self) -> list[int]:
        return [i for i in self.headers if i not in self.roles.of and i not in self.roles.aside]

    def candidates(self, *wanted: str) -> dict[int, Match]:
        return {
            i: header.match
            for i in self.free()
            if (role := (header := self.headers[i]).role) in wanted
            and role not in self.roles.settled
            and _suits(role, header.match, self._wanted_rows(i))
        }

    def _wanted_rows(self, position: int) -> Column:
        column = self.table.columns[position]
        return column if self.selected is None else column.take(self.selected)

    def fill(self, evidence: Evidence, as_records: bool, ignored: list[str]) -> None:
        """Every role but the times."""
        roles = self.roles
        described = describing_columns(evidence, set(self.free()), roles.of)
        for position, verdict in described.items():
            if verdict in (ASIDE, UNSURE, OTHER_YEARS, *roles.settled):
                roles.aside.add(position)
            else:
                roles.of[position] = verdict
        self.choose("catch", self.candidates("catch"))
        self._check_catch(evidence)
        for role in LABELS:
            candidates = self.candidates(role)
            self.choose(
                role, {i: match for i, match in candidates.items() if not self._is_amount(i, evidence)}
            )
        indices = self.candidates(*INDICES)
        sure = [
            i
            for i, match in indices.items()
            if match > (Match.LIKELY if self.headers[i].role == "index" else Match.LAST_RESORT)
        ]
        roles.of |= {i: str(self.headers[i].role) for i in sure}
        self._effort(evidence, as_records)
        self._guessed_indices({i: match for i, match in indices.items() if i not in sure}, evidence)
        roles.of |= {i: str(self.headers[i].role) for i in self.candidates(*ERRORS, "sd_factor", "span")}
        if not roles.settled & {*INDICES}:
            unsure = sorted(i for i, verdict in described.items() if verdict == UNSURE)
            roles.doubts += [self._index_doubt(i, ignored) for i in unsure[:1]]
        if roles.columns(*INDICES) and "timing" not in roles.settled:
            roles.doubts += [
                self._years_doubt(i) for i, verdict in described.items() if verdict == OTHER_YEARS
            ][:1]

    def _is_amount(self, position: int, evidence: Evidence) -> bool:
        return is_numeric(self.table.columns[position]) and evidence.is_measured(position)

    def choose(self, role: str, candidates: Mapping[int, Match]) -> None:
        table, roles = self.table, self.roles
        if not candidates:
            return
        best = max(candidates.values())
        if role == "date" and roles.columns("year") and len(candidates) > 1:
            return
        if (
            role == "year"
            and best == Match.LAST_RESORT
            and (roles.columns("date") or self.candidates("date"))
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
            doubt = self._rivalry(role, [*leaders, *(i for i in rivals if i not in leaders)])
            if len(leaders) > 1 and (best == Match.CERTAIN or role in ("year", "date")):
                raise InputError(doubt)
            roles.doubts.append(doubt)
        if len(leaders) == 1 and best == Match.CERTAIN:
            roles.of[leaders[0]] = role
        elif len(leaders) == 1:
            roles.guess(leaders[0], role, table, self.notes)

    def _rivalry(self, role: str, rivals: Sequence[int]) -> Mistake:
        names = [self.names[i] for i in rivals]
        question = which_column(role, names)
        if role == "catch" and not any(self.headers[i].match == Match.CERTAIN for i in rivals):
            question = replace(question, choices={**question.choices, "their sum": {"columns.catch": names}})
        problem = (
            f'{names_text(names)} could each be the {role}. Say which: columns = {{ {role} = "{names[0]}" }}.'
        )
        return Mistake(problem, key="columns", question=question)

    def _check_catch(self, evidence: Evidence) -> None:
        """A column called only "weight" or "volume" may be a mean weight beside a larger column of landings."""
        catch = self.roles.first("catch")
        header = self.headers.get(catch) if catch is not None else None
        if catch is None or not header or header.match > Match.LAST_RESORT or len(header.name) < 4:
            return
        size = evidence.known(catch).sum()
        unknown = [i for i in self.free() if not self.headers[i].role and self.table.headers[i]]
        unknown = (
            [i for i in unknown if i not in are_no_landings(self.table.headers)] if len(unknown) < 50 else []
        )
        if larger := [i for i in unknown if evidence.known(i).sum() > size]:
            self.roles.doubts.append(self._rivalry("catch", [catch, *larger]))

    def _effort(self, evidence: Evidence, as_records: bool) -> None:
        roles, candidates = self.roles, self.candidates("effort")
        catch = roles.first("catch")
        days = [i for i in self.free() if roles.columns("month") and is_day_of_month(i, evidence)]
        if len(candidates) > 1 or roles.settled & {"effort"}:
            candidates = {i: match for i, match in candidates.items() if i not in days}
        candidates = self._of_the_catch(candidates)
        unsure: list[int] = []
        if candidates and max(candidates.values()) < Match.CERTAIN:
            self.notes.guessed = True
            candidates, unsure = weighed(
                candidates, evidence, catch, None if as_records else roles.first(*INDICES)
            )
        self.choose("effort", candidates)
        if "day" not in roles.settled:
            roles.of |= {
                i: "day"
                for i in days[:1]
                if i not in roles.of and (evidence.periods_repeat() or i not in unsure)
            }

    def _of_the_catch(self, efforts: dict[int, Match]) -> dict[int, Match]:
        """Among several gears' efforts, that of the gear whose catch was chosen."""
        if len(efforts) < 2:
            return efforts

        def gear(position: int) -> set[str]:
            return (
                set(parse_header(self.table.headers[position]).words)
                - words.NAMES["catch"]
                - words.NAMES["effort"]
            )

        catches = self.roles.columns("catch") if "catch" in self.roles.settled else []
        if len(catches) == 1 and gear(catches[0]):
            same = [
                i for i in efforts if gear(i) - words.EFFORT_UNITS == gear(catches[0]) - words.WEIGHT_UNITS
            ]
            return dict.fromkeys(same, Match.CERTAIN) if len(same) == 1 else efforts
        rival_catches = [gear(i) for i, header in self.headers.items() if header.role == "catch"]
        # The answer about the catch will settle this too.
        settled_later = self.roles.doubts and all(gear(i) and gear(i) in rival_catches for i in efforts)
        return {} if settled_later else efforts

    def _guessed_indices(self, guesses: Mapping[int, Match], evidence: Evidence) -> None:
        """ "Rainfall index" must push out neither catch over effort nor a plain index."""
        roles = self.roles
        if roles.columns("effort", "index") and (roles.columns("effort") or "index" not in roles.settled):
            return
        known = roles.first("cpue")
        for position, match in guesses.items():
            values = evidence.numbers(position)
            if evidence.is_constant(position) or np.nanmin(values, initial=0) < 0:
                continue
            if (
                known is not None
                and match < Match.LIKELY
                and agreement(values, evidence.numbers(known)) < 3.5
            ):
                continue
            if self.headers[position].words == ("bt",) and "ct" in map(fold, self.table.headers):
                roles.of[position] = "index"  # CMSY's own names.
            else:
                roles.guess(position, str(self.headers[position].role), self.table, self.notes)

    def _years_doubt(self, position: int) -> Mistake:
        name = self.names[position]
        problem = (
            f"{quoted(name)} has other years than its rows. If they are the index's, set "
            f'columns = {{ timing = "{name}" }}; if not, columns = {{ timing = [] }}.'
        )
        choices: dict[str, dict[str, object]] = {
            "no": {"columns.timing": []},
            "yes": {"columns.timing": name},
        }
        question = Question(f"Does {quoted(name)} give the years in which the index was measured?", choices)
        return Mistake(problem, key="columns", question=question)

    def _index_doubt(self, position: int, ignored: list[str]) -> Mistake:
        name, others = self.names[position], [self.names[i] for i in self.roles.columns(*INDICES)]
        choices = {"no, leave it out": {"columns.ignore": [*ignored, name]}}
        if others:
            choices[f"yes, beside {names_text(others)}"] = {"columns.index": [*others, name]}
        choices["yes, and the only one"] = {"columns.index": [name]}
        problem = (
            f"{quoted(name)} may be an index of abundance, or only describe another column. Leave it out with "
            f'columns = {{ ignore = "{name}" }}, or list the indices under `columns.index`.'
        )
        return Mistake(
            problem, key="columns", question=Question(f"Is {quoted(name)} an index of its own?", choices)
        )

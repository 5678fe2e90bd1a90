"""Decides which column holds what. A header suggests a role, the values check it, and a doubt is a question."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from fishkit import InputError, Mistake
from fishkit_plugins.data.cells import vocabulary as words
from fishkit_plugins.data.cells.grid import Column, Mask, Table
from fishkit_plugins.data.cells.headers import (
    ERRORS,
    INDICES,
    LABELS,
    TIMES,
    Match,
    handles,
    parse_header,
)
from fishkit_plugins.data.cells.numbers import is_numeric, numbers_of
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.meaning import doubts
from fishkit_plugins.data.meaning.candidates import named_roles, open_columns, suits
from fishkit_plugins.data.meaning.descriptions import (
    ASIDE,
    OTHER_YEARS,
    UNSURE,
    are_no_landings,
    describing_columns,
)
from fishkit_plugins.data.meaning.effort_guess import is_day_of_month, weighed
from fishkit_plugins.data.meaning.evidence import SURE, Evidence, agreement
from fishkit_plugins.data.meaning.roles import Roles
from fishkit_plugins.data.meaning.time_roles import find_part_of_year, find_unnamed_time
from fishkit_plugins.data.meaning.totals import find_totals
from fishkit_plugins.data.notes import Notes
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
    roles = named_roles(table, given, one_of_several)
    assignment = _Assignment(table, roles, notes, open_columns(table, roles, as_records), selected)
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


class _Assignment:
    def __init__(
        self, table: Table, roles: Roles, notes: Notes, opened: Sequence[int], selected: Mask | None
    ) -> None:
        self.table, self.roles, self.notes, self.selected = table, roles, notes, selected
        self.headers = {i: parse_header(table.headers[i]) for i in opened}
        self.names = handles(table.headers)

    def free(self) -> list[int]:
        return [i for i in self.headers if i not in self.roles.of and i not in self.roles.aside]

    def candidates(self, *wanted: str) -> dict[int, Match]:
        return {
            i: header.match
            for i in self.free()
            if (role := (header := self.headers[i]).role) in wanted
            and role not in self.roles.settled
            and suits(role, header.match, self._wanted_rows(i))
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
        self._ask_about(described, ignored)

    def _ask_about(self, described: Mapping[int, str], ignored: list[str]) -> None:
        """One question of each kind at a time, since its answer may settle the others."""
        roles, first = (
            self.roles,
            {verdict: self.names[i] for i, verdict in sorted(described.items(), reverse=True)},
        )
        indices = [self.names[i] for i in roles.columns(*INDICES)]
        if UNSURE in first and not roles.settled & {*INDICES}:
            roles.doubts.append(doubts.own_index(first[UNSURE], indices, ignored))
        if OTHER_YEARS in first and indices and "timing" not in roles.settled:
            roles.doubts.append(doubts.other_years(first[OTHER_YEARS]))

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
        names, parts = [self.names[i] for i in rivals], []
        headers = [self.headers[i] for i in rivals]
        if (
            role == "catch"
            and all(h.match == Match.LIKELY for h in headers)
            and len({h.unit for h in headers}) == 1
        ):
            totals = find_totals(names, np.column_stack([numbers_of(self._wanted_rows(i)) for i in rivals]))
            parts = [name for i, name in enumerate(names) if i not in totals]
        return doubts.rivalry(role, names, parts=parts)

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
                and agreement(values, evidence.numbers(known)) < SURE
            ):
                continue
            if self.headers[position].words == ("bt",) and "ct" in map(fold, self.table.headers):
                roles.of[position] = "index"  # CMSY's own names.
            else:
                roles.guess(position, str(self.headers[position].role), self.table, self.notes)

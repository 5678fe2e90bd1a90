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
    role_of,
    words_of,
)
from fishkit_plugins.data.cells.numbers import is_numeric, numbers_of
from fishkit_plugins.data.meaning import descriptions, doubts, effort_guess
from fishkit_plugins.data.meaning.candidates import named_roles, open_columns, rows_likely_wanted, suits
from fishkit_plugins.data.meaning.descriptions import ASIDE, COPY, OTHER_YEARS, UNSURE
from fishkit_plugins.data.meaning.roles import Roles
from fishkit_plugins.data.meaning.sample import SURE, Sample, spearman_t, years_of
from fishkit_plugins.data.meaning.time_roles import find_part_of_year, find_unnamed_time
from fishkit_plugins.data.meaning.totals import find_totals
from fishkit_plugins.data.notes import Notes, quoted
from fishkit_plugins.data.options import DataOptions, listed

_NO_OWNERS = words.EFFORT_UNITS | words.WEIGHT_UNITS | words.PER | {"obs"}


def assign_roles(
    table: Table, options: DataOptions, notes: Notes, as_records: bool, one_of_several: bool
) -> Roles:
    """In `one_of_several` files, a header that the scenario names may be in another."""
    given, selected = options.columns, rows_likely_wanted(table, options.where)
    roles = named_roles(table, given, one_of_several)
    assignment = _Assignment(table, roles, notes, open_columns(table, roles, as_records), selected)
    for role in TIMES:
        assignment.choose(role, assignment.candidates(role))
    find_unnamed_time(table, roles, notes)
    find_part_of_year(table, roles, notes)
    times = [position for role in TIMES for position in roles.columns(role)]
    assignment.fill(Sample(table, times, selected), as_records, listed(given.ignore))
    if as_records:
        found = {i for i, h in enumerate(table.headers) if descriptions.is_no_species(parse_header(h))}
        found |= set() if roles.columns("catch", *INDICES) else descriptions.are_no_landings(table.headers)
        roles.aside |= {i for i in found - roles.of.keys() if is_numeric(table.columns[i])}
    return roles


class _Assignment:
    def __init__(
        self, table: Table, roles: Roles, notes: Notes, opened: list[int], selected: Mask | None
    ) -> None:
        self.table, self.roles, self.notes, self.selected = table, roles, notes, selected
        self.headers = {i: parse_header(table.headers[i]) for i in opened}
        self.names = handles(table.headers)

    def free(self) -> list[int]:
        return [i for i in self.headers if i not in self.roles.of and i not in self.roles.aside]

    def candidates(self, *wanted: str) -> dict[int, Match]:
        roles = set(wanted) - self.roles.settled
        named = {i: self.headers[i] for i in self.free() if self.headers[i].role in roles}
        return {i: h.match for i, h in named.items() if suits(str(h.role), h.match, self._wanted_rows(i))}

    def _wanted_rows(self, position: int) -> Column:
        column = self.table.columns[position]
        return column if self.selected is None else column.take(self.selected)

    def fill(self, sample: Sample, as_records: bool, ignored: list[str]) -> None:
        """Every role but the times."""
        roles = self.roles
        described = descriptions.describing_columns(sample, set(self.free()), roles.of)
        for position, verdict in described.items():
            if verdict == COPY:
                cause = f"{quoted(self.names[position])} repeats another index, so that index counts once."
                self.notes.warn("duplicate-index", cause, columns=[self.names[position]])
            if verdict in (ASIDE, COPY, UNSURE, OTHER_YEARS, *roles.settled):
                roles.aside.add(position)
            else:
                roles.of[position] = verdict
        self.choose("catch", self.candidates("catch"))
        self._check_catch(sample)
        for role in LABELS:
            candidates = self.candidates(role)
            self.choose(role, {i: match for i, match in candidates.items() if not self._is_amount(i, sample)})
        self._set_aside_other_catches()
        if not as_records:
            self._ask_about_effort(sample, ignored)
        indices = self.candidates(*INDICES)
        alone = len(indices) == 1 and not self.candidates("effort")
        if alone and effort_guess.only_sounds_like_index(min(indices), sample, roles.first("catch")):
            indices = {}  # A series asks about it.
        unsure = {"index": Match.LIKELY, "cpue": Match.LAST_RESORT}
        sure = [i for i, match in indices.items() if match > unsure[str(self.headers[i].role)]]
        roles.of |= {i: str(self.headers[i].role) for i in sure}
        self._effort(sample, as_records)
        self._guessed_indices({i: match for i, match in indices.items() if i not in sure}, sample)
        roles.of |= {i: str(self.headers[i].role) for i in self.candidates(*ERRORS, "sd_factor", "span")}
        self._ask_about(described, ignored)

    def _ask_about(self, described: Mapping[int, str], ignored: list[str]) -> None:
        """One question of each kind at a time, since its answer may settle the others."""
        roles = self.roles
        first = {verdict: self.names[i] for i, verdict in sorted(described.items(), reverse=True)}
        indices = [self.names[i] for i in roles.columns(*INDICES)]
        if UNSURE in first and not roles.settled & {*INDICES}:
            roles.doubts.append(doubts.own_index(first[UNSURE], indices, ignored))
        if OTHER_YEARS in first and indices and "timing" not in roles.settled:
            roles.doubts.append(doubts.other_years(first[OTHER_YEARS]))

    def _is_amount(self, position: int, sample: Sample) -> bool:
        return is_numeric(self.table.columns[position]) and sample.is_measured(position)

    def choose(self, role: str, candidates: Mapping[int, Match]) -> None:
        table, roles = self.table, self.roles
        if not candidates:
            return
        best = max(candidates.values())
        if role == "date" and roles.columns("year") and len(candidates) > 1:
            return
        if (role, best) == ("year", Match.LAST_RESORT) and (roles.columns("date") or self.candidates("date")):
            return
        leaders = [i for i, match in candidates.items() if match == best]
        rivals = [i for i, match in candidates.items() if match >= min(best, Match.LIKELY)]
        if role in LABELS and len(leaders) > 1:
            # Such as a vessel's number beside its name.
            literal = [i for i in leaders if words.fold(table.headers[i]) == role]
            same = len({len(table.columns[i].labels.texts) for i in leaders}) == 1
            leaders = rivals = literal or (leaders[:1] if same else leaders)
        if len(rivals) > 1 and all(self._agree(role, leaders[0], i) for i in rivals):
            roles.aside |= set(rivals) - {leaders[0]}
            leaders = rivals = leaders[:1]
        if len(rivals) > 1:
            doubt = self._rivalry(role, [*leaders, *(i for i in rivals if i not in leaders)])
            if len(leaders) > 1 and (best == Match.CERTAIN or role in ("year", "date")):
                raise InputError(doubt)
            roles.doubts.append(doubt)
        if len(leaders) == 1 and best == Match.CERTAIN:
            roles.of[leaders[0]] = role
        elif len(leaders) == 1:
            roles.guess(leaders[0], role, table, self.notes)

    def _agree(self, role: str, first: int, second: int) -> bool:
        """Whether two columns say the same, so that there is nothing to ask."""
        read = years_of if role == "year" else numbers_of
        one, two = read(self._wanted_rows(first)), read(self._wanted_rows(second))
        known = ~np.isnan(one)
        return bool(known.any()) and np.array_equal(known, ~np.isnan(two)) and (one == two)[known].all()

    def _rivalry(self, role: str, rivals: Sequence[int]) -> Mistake:
        names, parts = [self.names[i] for i in rivals], []
        headers = [self.headers[i] for i in rivals]
        if role == "catch" and {(h.match, h.unit) for h in headers} == {(Match.LIKELY, headers[0].unit)}:
            totals = find_totals(names, np.column_stack([numbers_of(self._wanted_rows(i)) for i in rivals]))
            parts = [name for i, name in enumerate(names) if i not in totals]
        return doubts.rivalry(role, names, parts=parts)

    def _check_catch(self, sample: Sample) -> None:
        """A column called only "weight" or "volume" may be a mean weight beside a larger column of landings."""
        catch = self.roles.first("catch")
        header = self.headers.get(catch) if catch is not None else None
        if catch is None or not header or header.match > Match.LAST_RESORT or len(header.name) < 4:
            return
        size = sample.known(catch).sum()
        unknown = [i for i in self.free() if not self.headers[i].role and self.table.headers[i]]
        unknown = sorted({*unknown[:50]} - descriptions.are_no_landings(self.table.headers))
        if larger := [i for i in unknown if sample.known(i).sum() > size]:
            self.roles.doubts.append(self._rivalry("catch", [catch, *larger]))

    def _effort(self, sample: Sample, as_records: bool) -> None:
        roles, candidates = self.roles, self.candidates("effort")
        catch = roles.first("catch")
        days = [i for i in self.free() if roles.columns("month") and effort_guess.is_day_of_month(i, sample)]
        if len(candidates) > 1 or roles.settled & {"effort"}:
            candidates = {i: match for i, match in candidates.items() if i not in days}
        if roles.doubts and len(candidates) > 1 and all(map(self._rival_catch, candidates)):
            candidates = {}  # The answer about the catch will settle this too.
        if not as_records and any(self.headers[i].words != ("effort",) for i in candidates):
            # Days for each boat are no total, and time fished is offered before trips.
            trips = sample.periods_repeat()
            totals = [i for i in candidates if trips or not effort_guess.is_for_each_boat(self.headers[i])]
            totals.sort(key=lambda i: "trips" in self.headers[i].words)
            candidates = {i: candidates[i] for i in totals}
        unsure: list[int] = []
        if candidates and max(candidates.values()) < Match.CERTAIN:
            self.notes.guessed = True
            index = None if as_records else roles.first(*INDICES)
            candidates, unsure = effort_guess.weighed(candidates, sample, catch, index)
        if any(effort_guess.is_time_fished(self.headers[i]) for i in candidates):
            lesser = {i for i, h in self.headers.items() if effort_guess.counts_boats(h) or h.per}
            candidates = {i: match for i, match in candidates.items() if i not in lesser}
        self.choose("effort", candidates)
        if "day" not in roles.settled:
            days = [i for i in days[:1] if i not in roles.of and (sample.periods_repeat() or i not in unsure)]
            roles.of |= dict.fromkeys(days, "day")

    def _owner(self, position: int) -> set[str]:
        """The gear or stock that a header names: "seine" in "Seine catch", or 2 for the second "Catch"."""
        said = set(words_of(self.names[position])) - _NO_OWNERS
        return {word for word in said if not role_of(word)}

    def _rival_catch(self, position: int) -> bool:
        own, catches = self._owner(position), [i for i in self.free() if self.headers[i].role == "catch"]
        return bool(own) and own in map(self._owner, catches)

    def _set_aside_other_catches(self) -> None:
        """Once one gear's or stock's catch is chosen, the effort and indices of the others are not its own."""
        chosen = self.roles.columns("catch") if "catch" in self.roles.settled else []
        if len(chosen) != 1 or not self._owner(chosen[0]):
            return
        for role in (("effort",), INDICES):
            candidates = self.candidates(*role)
            own = [i for i in candidates if self._owner(i) == self._owner(chosen[0])]
            self.roles.aside |= {i for i in candidates if i not in own and self._rival_catch(i)}
            if role == ("effort",) and len(own) == 1 < len(candidates):
                self.roles.of[own[0]] = "effort"
                self.roles.settled.add("effort")

    def _ask_about_effort(self, sample: Sample, ignored: list[str]) -> None:
        roles, headers = self.roles, {i: self.headers[i] for i in self.free()}
        found = effort_guess.part_of_effort(headers, sample, roles.first("catch"))
        if not found or roles.settled & {"effort", *INDICES}:
            return
        rate, base, multiplied = found
        others = {i: m for i, m in self.candidates("effort", *INDICES).items() if i not in (rate, base)}
        roles.aside.add(rate)
        if not any(match >= Match.LIKELY for match in others.values()):
            roles.aside.add(base)
            roles.doubts.append(doubts.which_effort(self.names[rate], self.names[base], ignored, multiplied))

    def _guessed_indices(self, guesses: Mapping[int, Match], sample: Sample) -> None:
        """ "Rainfall index" must push out neither catch over effort nor a plain index."""
        roles = self.roles
        if roles.columns("effort", "index") and (roles.columns("effort") or "index" not in roles.settled):
            return
        known = roles.first("cpue")
        for position, match in guesses.items():
            values = sample.numbers(position)
            if sample.is_constant(position) or np.nanmin(values, initial=0) < 0:
                continue
            weak = match < Match.LIKELY
            if weak and known is not None and spearman_t(values, sample.numbers(known)) < SURE:
                continue
            if self.headers[position].words == ("bt",) and "ct" in map(words.fold, self.table.headers):
                roles.of[position] = "index"  # CMSY's own names.
            else:
                roles.guess(position, str(self.headers[position].role), self.table, self.notes)

"""Finds the dominant group of each period from its landings."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishkit import Caveat, InputError, MarkovOptions, Mistake, Records, StateHistory, did_you_mean, list_text
from fishkit_plugins.markov.arrays import Floats, Integers, Mask
from fishkit_plugins.markov.sources.dates import periods_per
from fishkit_plugins.markov.sources.history import FoundHistory, ordered_history
from fishkit_plugins.markov.sources.landings import read_landings
from fishkit_plugins.markov.sources.names import folded, spaced, stated
from fishkit_plugins.markov.sources.rivals import is_no_species
from fishkit_plugins.markov.wording import periods_text

# Sums of the same decimals in another order differ by less than this.
_SAME = 1e-12
_TIE_RULES = {
    "previous": "A tie goes to the previous period's winner if it is among them, and otherwise to the first {}.",
    "first": "A tie goes to the first {}.",
    "missing": "A tied period counts as missing.",
}


@dataclass(frozen=True, eq=False)
class _Ranked:
    """One sequence. The first four are by period with landings; the last two list periods."""

    periods: Integers
    winners: Integers
    share: Floats
    tied: Mask
    blank: Integers
    incomplete: Integers


def from_landings(records: Records, options: MarkovOptions) -> FoundHistory:
    landings = read_landings(records, options)
    rivals, rival_of = _rivals(landings.names, options)
    if len(rivals) < 2:
        raise InputError(_one_rival(records, rivals, options))
    unit = options.period or landings.unit
    parts = periods_per(landings.unit, unit) if options.period else 1
    ranked = {
        name: _ranked(
            landings.periods[at], rival_of[landings.species[at]], landings.weights[at], parts, options
        )
        for name, at in landings.sequences.items()
    }
    history = ordered_history(
        rivals, {name: (r.winners, r.periods) for name, r in ranked.items()}, unit, options
    )
    details = {
        detail: np.concatenate([getattr(own, detail)[own.winners >= 0] for own in ranked.values()])
        for detail in ("share", "tied")
    }
    notes = [*_notes(landings.names, rivals, rival_of, history)]
    if landings.aside:
        notes.append(f"Taken for no species, unless listed under `states`: {list_text(landings.aside)}.")
    return FoundHistory(history, [*landings.warnings, *_doubts(history, options, ranked)], notes, details)


def _one_rival(records: Records, rivals: list[str], options: MarkovOptions) -> Mistake:
    found = f"Only '{rivals[0]}' is" if rivals else "No species is"
    remedy = (
        "List more under `states`" if options.states else "Give the landings of two or more species or groups"
    )
    cause = f"{found} left to compare, and one species has no dominance to analyse."
    remedy += ". To assess one species from its catch, use `fishkit assess`."
    return records.mistake(cause, code="one-species", remedy=remedy)


def _ranked(dated: Integers, rival: Integers, weights: Floats, parts: int, options: MarkovOptions) -> _Ranked:
    period = dated // parts
    blank = np.unique(period[(rival >= 0) & np.isnan(weights)])
    landed = (rival >= 0) & (weights > 0)
    if options.blanks == "missing":
        landed &= ~np.isin(period, blank)
    period, rival, share = _leaders(period[landed], rival[landed], weights[landed])
    first, sharing = _stretches(period)
    periods = period[first]
    winners = _winners(periods, rival, first, sharing, options.ties)
    blank = blank[np.isin(blank, periods[winners >= 0])]
    return _Ranked(periods, winners, share[first], sharing > 1, blank, _incomplete(dated, weights, parts))


def _rivals(species: list[str], options: MarkovOptions) -> tuple[list[str], Integers]:
    """The groups that compete, in the order that breaks ties, and each species' place among them or -1."""
    present = set(map(folded, species))
    group_of = {folded(member): group for group, members in options.groups.items() for member in members}
    mistakes = [
        Mistake(
            f"The landings have no '{member}'.",
            key=f"groups.{group}",
            code="no-such-species",
            remedy=did_you_mean(member, species),
        )
        for group, members in options.groups.items()
        for member in members
        if folded(member) not in present
    ]
    mistakes += [
        Mistake(
            f"'{group}' is also a species.",
            key=f"groups.{group}",
            code="no-such-species",
            remedy="Add it to this group, or rename the group.",
        )
        for group in options.groups
        if folded(group) in present and folded(group) not in group_of
    ]
    pooled = [group_of.get(folded(name), name) for name in species]
    candidates = sorted(
        {name for name in pooled if name in options.groups or not is_no_species(name)}, key=spaced
    )
    rivals = stated(options) or candidates
    place = {folded(name): position for position, name in enumerate(rivals)}
    # A listed name that was never landed is harmless, unless it may be a misspelling of one that is left out.
    if left_out := [name for name in candidates if folded(name) not in place]:
        landed = set(map(folded, pooled))
        mistakes += [
            Mistake(
                f"There is no species or group '{name}'.",
                key="states",
                code="no-such-species",
                remedy=did_you_mean(name, left_out),
            )
            for name in rivals
            if folded(name) not in landed
        ]
    if mistakes:
        raise InputError(*mistakes)
    return rivals, np.array([place.get(folded(name), -1) for name in pooled], np.int64)


def _leaders(period: Integers, rival: Integers, weight: Floats) -> tuple[Integers, Integers, Floats]:
    """Each rival with the largest sum in its period, and its share of that period, ordered by period and rival."""
    width = rival.max(initial=0) + 1
    keys = period * width + rival
    # A stable sort merges the ordered runs that real tables have, in linear time.
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    distinct = _stretches(keys)[0]
    sums = np.add.reduceat(weight[order], distinct)
    period, rival = np.divmod(keys[distinct], width)
    first, lengths = _stretches(period)
    leading = sums >= np.repeat(np.maximum.reduceat(sums, first) * (1 - _SAME), lengths)
    totals = np.repeat(np.add.reduceat(sums, first), lengths)
    return period[leading], rival[leading], sums[leading] / totals[leading]


def _stretches(ordered: Integers) -> tuple[Integers, Integers]:
    """Where each stretch of equal values begins, and its length."""
    first = np.flatnonzero(np.append(len(ordered) > 0, ordered[1:] != ordered[:-1]))
    return first, np.diff(first, append=len(ordered))


def _winners(periods: Integers, leaders: Integers, first: Integers, sharing: Integers, rule: str) -> Integers:
    """Period i's leaders are the `sharing[i]` from `leaders[first[i]]` on, in the order that breaks ties."""
    winners = leaders[first]
    if rule == "missing":
        winners[sharing > 1] = -1
    elif rule == "previous":
        for at in np.flatnonzero((sharing[1:] > 1) & (np.diff(periods) == 1)) + 1:
            if winners[at - 1] in leaders[first[at] : first[at] + sharing[at]]:
                winners[at] = winners[at - 1]
    return winners


def _incomplete(dated: Integers, weights: Floats, parts: int) -> Integers:
    """The summed periods that lack a month or a quarter."""
    if parts == 1:
        return dated[:0]
    recorded = pd.unique(dated[~np.isnan(weights)])
    periods, present = np.unique(recorded // parts, return_counts=True)
    return periods[present < parts]


def _doubts(history: StateHistory, options: MarkovOptions, ranked: dict[str, _Ranked]) -> Iterator[Caveat]:
    tied = {name: own.periods[own.tied] for name, own in ranked.items() if own.tied.any()}
    blank = {name: own.blank for name, own in ranked.items() if len(own.blank)}
    incomplete = {name: own.incomplete for name, own in ranked.items() if len(own.incomplete)}
    if tied:
        rule = _TIE_RULES[options.ties].format("in `states`" if options.states else "in alphabetical order")
        where = periods_text(history, tied)
        yield Caveat("ties", f"The largest landings were tied in {where}. {rule}", "`ties` sets the rule.")
    if options.blanks == "zero" and blank:
        yield Caveat(
            "blank-landings",
            f"Some landings are blank in {periods_text(history, blank)}, and were taken as nothing landed.",
            'If they are unknown, set blanks = "missing" to leave those periods out.',
        )
    if incomplete:
        yield Caveat(
            "incomplete-periods",
            f"The landings cover only part of {periods_text(history, incomplete)}. The dominant group is that of "
            "the part recorded.",
            "Remove those rows if the rest is unknown.",
        )


def _notes(species: list[str], rivals: list[str], rival_of: Integers, history: StateHistory) -> Iterator[str]:
    yield f"The dominant group is the one with the largest landings among {list_text(rivals)}."
    if left_out := [name for name, rival in zip(species, rival_of, strict=True) if rival < 0]:
        yield f"Left out of the comparison: {list_text(left_out)}."
    if losers := [name for name in rivals if name not in history.states]:
        yield f"Never dominant, and so not in the chain: {list_text(losers)}."

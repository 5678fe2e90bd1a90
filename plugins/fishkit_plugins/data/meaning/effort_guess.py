"""Weighs the columns that might be effort though none is called so: trips, days, hours, duration, E."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from fishkit_plugins.data.cells import vocabulary as words
from fishkit_plugins.data.cells.headers import Match, parse_header
from fishkit_plugins.data.meaning.evidence import FEW, LIKELY, SURE, Evidence, agreement


def is_day_of_month(position: int, evidence: Evidence) -> bool:
    said = set(parse_header(evidence.table.headers[position]).words) - words.FILLERS - {"month"}
    named = len(said) == 1 and said <= words.DAYS
    return named and evidence.is_whole(position) and evidence.is_within(position, 1, 31)


def weighed(
    guesses: Mapping[int, Match], evidence: Evidence, catch: int | None, index: int | None
) -> tuple[dict[int, Match], list[int]]:
    """The guesses that stand, and those that the values neither bear out nor rule out."""
    if catch is None:
        # With no catch to follow, a column that could be a date or a time of day stays unconfirmed.
        times = [i for i in guesses if _names_a_time(i, evidence)]
        return {i: match for i, match in guesses.items() if i not in times}, times
    if len(evidence.known(catch)) < FEW:
        return dict(guesses), []
    if index is not None:
        # The index serves without effort, so only a column that explains catch over index is taken.
        with np.errstate(divide="ignore", invalid="ignore"):
            implied = evidence.numbers(catch) / evidence.numbers(index)
        needed = SURE if np.isfinite(implied).sum() > 2 * FEW else LIKELY
        return {i: m for i, m in guesses.items() if agreement(evidence.numbers(i), implied) > needed}, []

    def support(position: int) -> float:
        return agreement(evidence.numbers(position), evidence.numbers(catch))

    standing, unsure = {}, []
    for position, match in guesses.items():
        said = set(parse_header(evidence.table.headers[position]).words)
        if said & words.SAMPLES and evidence.is_noise(position, catch):
            unsure.append(position)
        elif match >= Match.LIKELY or not said & (words.EFFORT_UNITS | words.DURATIONS):
            standing[position] = match
        elif said & words.DURATIONS:
            if support(position) > LIKELY:
                standing[position] = match
            else:
                unsure.append(position)
        elif evidence.is_counting(position) and not said & words.DAYS:
            continue  # It numbers the trips.
        elif support(position) > SURE or not _may_label_rows(position, said, evidence):
            standing[position] = match
        else:
            unsure.append(position)
    followed = (
        [i for i in standing if support(i) > SURE] if len(standing) > 1 and evidence.periods_repeat() else []
    )
    if len(followed) == 1 and standing[followed[0]] == max(standing.values()):
        return {followed[0]: standing[followed[0]]}, unsure
    # A duration that the catch follows is a rival to a count that it does not follow.
    timed = [i for i in standing if set(parse_header(evidence.table.headers[i]).words) & words.DURATIONS]
    counted = [i for i in standing if i not in timed]
    if timed and counted and all(support(i) <= SURE for i in counted):
        return {}, [*timed, *counted]
    return ({i: standing[i] for i in counted} or standing), unsure


def _names_a_time(position: int, evidence: Evidence) -> bool:
    said = set(parse_header(evidence.table.headers[position]).words)
    return bool(said & (words.WHEN | words.CODES)) and _may_label_rows(position, said, evidence)


def _may_label_rows(position: int, said: set[str], evidence: Evidence) -> bool:
    """Whether "trip", "day" or "hour" could be a trip's number, a date or the time of day."""
    if not evidence.is_whole(position) or evidence.is_within(position, 1, 1):
        return False
    return evidence.periods_repeat() or evidence.is_within(position, 0, 366 if said & words.DAYS else 24)

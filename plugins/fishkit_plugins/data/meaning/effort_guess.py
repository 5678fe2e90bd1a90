"""Weighs the columns that might be effort though none is called so: trips, days, hours, duration, E."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product

import numpy as np

from fishkit_plugins.data.cells import vocabulary as words
from fishkit_plugins.data.cells.headers import Header, Match, parse_header, role_of, words_of
from fishkit_plugins.data.meaning.sample import FEW, LIKELY, SURE, Sample, spearman_t

_BOATS = words.FLEET_SIZES | words.NAMES["vessel"]
_OF_RATES = words.PER | words.WEIGHT_UNITS | words.EFFORT_UNITS | words.FILLERS | _BOATS
# The standard deviation, on the log scale, within which a catch rate is the catch over the effort.
_CLOSE = 0.15


def is_day_of_month(position: int, sample: Sample) -> bool:
    said = set(parse_header(sample.table.headers[position]).words) - words.FILLERS - {"month"}
    named = len(said) == 1 and said <= words.DAYS
    return named and sample.is_whole(position) and sample.is_within(position, 1, 31)


def counts_boats(header: Header) -> bool:
    said = {*header.words, *words_of(header.unit)}
    return header.role == "effort" and not said & words.EFFORT_UNITS and bool(said & _BOATS)


def is_for_each_boat(header: Header) -> bool:
    return bool({header.per, f"{header.per}s"} & _BOATS)


def is_time_fished(header: Header) -> bool:
    said = {*header.words, *words_of(header.unit)}
    return not header.per and bool(said & (words.EFFORT_UNITS | words.DURATIONS))


def is_like_effort(position: int, sample: Sample, catch: int | None) -> bool:
    """It moves with the catch, and has surely grown through the years, as abundance seldom has."""
    if catch is None or sample.periods_repeat():
        return False
    own = sample.numbers(position)
    return spearman_t(own, sample.numbers(catch)) > LIKELY and spearman_t(own, sample.years()) > SURE


def only_sounds_like_index(position: int, sample: Sample, catch: int | None) -> bool:
    """One word of the header suggests an index, and the values suggest effort."""
    header = parse_header(text := sample.table.headers[position])
    said = set(words_of(text))
    loose = said & words.LANDINGS if header.role == "cpue" else not said & (words.SURVEYS | {"bt"})
    plain = header.match == Match.CERTAIN or said & words.WEIGHT_UNITS
    return bool(loose and not plain) and is_like_effort(position, sample, catch)


def part_of_effort(
    headers: Mapping[int, Header], sample: Sample, catch: int | None
) -> tuple[int, int, bool] | None:
    """A column such as days per boat, the column of boats, and whether their product is likely to be the effort.

    Landings per boat that are not the catch over the boats may be trips.
    """
    if len(headers) > 50 or not any(header.per or counts_boats(header) for header in headers.values()):
        return None
    numbers = {i: header for i, header in headers.items() if len(sample.known(i))}
    bases = {i: header for i, header in numbers.items() if header.role in (None, "effort") and not header.per}
    for (i, header), (j, base) in product(numbers.items(), bases.items()):
        said, for_each_boat = set(header.words), counts_boats(base) and is_for_each_boat(header)
        if header.per and (for_each_boat or any(word.startswith(header.per) for word in base.words)):
            if header.role == "effort":
                return i, j, True
            if header.role == "cpue" and header.match < Match.CERTAIN and catch is not None:
                error = sample.log_ratio(i, catch, times=j)
                if len(error) >= FEW and np.std(error) > _CLOSE:
                    return i, j, any(w in words.LANDINGS or not (role_of(w) or w in _OF_RATES) for w in said)
        elif counts_boats(base) and not header.role and not is_time_fished(header):
            # An unknown column that is like effort may be the time fished, under a name that is not known.
            if not said & (words.MEASURES | words.OTHER_THINGS) and is_like_effort(i, sample, catch):
                return i, j, False
        elif counts_boats(base) and is_time_fished(header) and header.role in (None, "effort"):
            # A fleet fishes on at least as many days as it has boats.
            fewer = bool((sample.log_ratio(i, j) < 0).any() or {"mean", "avg", "average"} & said)
            if (fewer or not header.role) and not is_day_of_month(i, sample):
                return i, j, fewer
    return None


def weighed(
    guesses: Mapping[int, Match], sample: Sample, catch: int | None, index: int | None
) -> tuple[dict[int, Match], list[int]]:
    """The guesses that stand, and those that the values neither bear out nor rule out."""
    if catch is None:
        # With no catch to follow, a column that could be a date or a time of day stays unconfirmed.
        times = [i for i in guesses if _names_a_time(i, sample)]
        return {i: match for i, match in guesses.items() if i not in times}, times
    if len(sample.known(catch)) < FEW:
        return dict(guesses), []
    if index is not None:
        # The index serves without effort, so only a column that explains catch over index is taken.
        with np.errstate(divide="ignore", invalid="ignore"):
            implied = sample.numbers(catch) / sample.numbers(index)
        needed = SURE if np.isfinite(implied).sum() > 2 * FEW else LIKELY
        return {i: m for i, m in guesses.items() if spearman_t(sample.numbers(i), implied) > needed}, []

    def support(position: int) -> float:
        return spearman_t(sample.numbers(position), sample.numbers(catch))

    standing, unsure = {}, []
    for position, match in guesses.items():
        said = set(parse_header(sample.table.headers[position]).words)
        if said & words.SAMPLES and sample.is_noise(position, catch):
            unsure.append(position)
        elif match >= Match.LIKELY or not said & (words.EFFORT_UNITS | words.DURATIONS):
            standing[position] = match
        elif said & words.DURATIONS:
            if support(position) > LIKELY:
                standing[position] = match
            else:
                unsure.append(position)
        elif sample.is_counting(position) and not said & words.DAYS:
            continue  # It numbers the trips.
        elif support(position) > SURE or not _may_label_rows(position, said, sample):
            standing[position] = match
        else:
            unsure.append(position)
    followed = [i for i in standing if len(standing) > 1 and sample.periods_repeat() and support(i) > SURE]
    if len(followed) == 1 and standing[followed[0]] == max(standing.values()):
        return {followed[0]: standing[followed[0]]}, unsure
    # A duration that the catch follows is a rival to a count that it does not follow.
    timed = [i for i in standing if set(parse_header(sample.table.headers[i]).words) & words.DURATIONS]
    counted = [i for i in standing if i not in timed]
    if timed and counted and all(support(i) <= SURE for i in counted):
        return {}, [*timed, *counted]
    return ({i: standing[i] for i in counted} or standing), unsure


def _names_a_time(position: int, sample: Sample) -> bool:
    said = set(parse_header(sample.table.headers[position]).words)
    return bool(said & (words.WHEN | words.CODES)) and _may_label_rows(position, said, sample)


def _may_label_rows(position: int, said: set[str], sample: Sample) -> bool:
    """Whether "trip", "day" or "hour" could be a trip's number, a date or the time of day."""
    if not sample.is_whole(position) or sample.is_within(position, 1, 1):
        return False
    return sample.periods_repeat() or sample.is_within(position, 0, 366 if said & words.DAYS else 24)

"""The keys `timing` and `effort_creep`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fishkit import CatchSeries, Index, InputError, Mistake, Records, did_you_mean
from fishkit_plugins.data.cells.headers import INDICES, parse_header
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.notes import Notes, joined, names_text, quoted


def with_timing(
    series: CatchSeries, timing: float | Mapping[str, float], headers: Mapping[str, str], notes: Notes
) -> CatchSeries:
    """`headers` has each index's header in the file, by which a table may name it too."""
    names = [index.name for index in series.indices]
    if not names:
        notes.warn("key-unused", "`timing` has no effect, as the data have no index.")
    given = (
        _by_name(timing, names, headers, "timing")
        if isinstance(timing, Mapping)
        else dict.fromkeys(names, timing)
    )
    return replace(
        series, indices=[_timed(i, given[i.name]) if i.name in given else i for i in series.indices]
    )


def _timed(index: Index, fraction: float) -> Index:
    detail = index.detail
    if detail is not None and len(np.unique(detail.years)) < len(detail):
        problem = f"{quoted(index.name)} has several values in a year, at their own times. Leave it out of this key."
        raise InputError(Mistake(problem, key="timing"))
    # The very end of a year must still lie in it.
    moved = (
        None if detail is None else replace(detail, time=detail.years.astype(float) + min(fraction, 1 - 1e-6))
    )
    return replace(index, timing=fraction, detail=moved)


def with_creep(
    series: CatchSeries, creep: float | Mapping[str, float], headers: Mapping[str, str], notes: Notes
) -> CatchSeries:
    effort = ["effort"] if series.effort is not None else []
    if isinstance(creep, Mapping):
        rates = _by_name(creep, [*effort, *(index.name for index in series.indices)], headers, "effort_creep")
        for index in series.indices:
            # Catch over effort must follow its effort.
            if "effort" in rates and np.allclose(index.values, series.cpue(), rtol=1e-4, equal_nan=True):
                rates.setdefault(index.name, rates["effort"])
    else:
        rates = dict.fromkeys([*effort, *(index.name for index in series.indices if not index.survey)], creep)
        _say_what_was_assumed(series, rates, headers, notes)
    _say_rates(rates, series.years[-1], notes)
    return series.with_creep(rates)


def records_with_creep(records: Records, creep: float | Mapping[str, float], notes: Notes) -> Records:
    """A logbook's effort and catch rates, so that the index made from them is corrected."""
    frame = records.frame
    names = [name for name in frame.columns if name == "effort" or records.roles.get(name) in INDICES]
    if "year" not in frame or not names:
        raise InputError(
            Mistake(
                "This needs a column of years, and effort or a catch rate. Remove it.", key="effort_creep"
            )
        )
    rates = (
        _by_name(creep, names, {}, "effort_creep")
        if isinstance(creep, Mapping)
        else dict.fromkeys(names, creep)
    )
    since = frame["year"] - frame["year"].max()
    corrected = {
        name: frame[name] * (1 + rate) ** (since if name == "effort" else -since)
        for name, rate in rates.items()
    }
    _say_rates(rates, frame["year"].max(), notes)
    return replace(records, frame=frame.assign(**corrected))


def _say_rates(rates: Mapping[str, float], last_year: int, notes: Notes) -> None:
    for rate in sorted(set(rates.values()) - {0}):
        names = joined([name if name == "effort" else quoted(name) for name in rates if rates[name] == rate])
        notes.how.append(
            f"{names} corrected for {rate * 100:.3g}% a year of effort creep, to {last_year}'s fishing power"
        )


def _say_what_was_assumed(
    series: CatchSeries, rates: Mapping[str, float], headers: Mapping[str, str], notes: Notes
) -> None:
    if surveys := [index.name for index in series.indices if index.survey]:
        names = names_text(headers.get(name, name) for name in surveys)
        notes.warn(
            "creep-skips-survey",
            f"`effort_creep` leaves {names} alone, taking it for a survey, which fishes alike every year. "
            f'To correct it too, give each rate by name: effort_creep = {{ "{surveys[0]}" = 0.02 }}.',
        )
    elif not rates:
        notes.warn(
            "key-unused", "`effort_creep` has no effect, as the data have neither effort nor an index."
        )
    unnamed = [name for name in rates if name in headers and parse_header(headers[name]).role != "cpue"]
    if unnamed and "effort" not in rates:
        notes.warn(
            "creep-assumes-cpue",
            f"`effort_creep` corrected {names_text(unnamed)} as the fishery's catch rate. If that is a survey, "
            "remove the key, or put survey in its header.",
        )


def _by_name(
    given: Mapping[str, float], names: Sequence[str], headers: Mapping[str, str], key: str
) -> dict[str, float]:
    found = {}
    for wanted, value in given.items():
        same = [name for name in names if name == wanted] or [
            name
            for name in names
            if fold(wanted) in (fold(name), fold(name.removeprefix("index_")), fold(headers.get(name, name)))
        ]
        if len(same) != 1:
            problem = f"The data have no index {quoted(wanted)}. {did_you_mean(wanted, names)}"
            raise InputError(Mistake(problem, key=f"{key}.{wanted}"))
        found[same[0]] = value
    return found

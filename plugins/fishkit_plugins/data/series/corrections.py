"""The keys `timing`, `effort_creep`, `breaks` and `unreported`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from fishkit import CatchSeries, Index, Records, did_you_mean, list_text, years_text
from fishkit_plugins.data.cells.grid import Ints
from fishkit_plugins.data.cells.headers import INDICES, parse_header
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.notes import Notes, names_text, quoted, refusal
from fishkit_plugins.data.options import DataOptions, Years, listed, period_of

T = TypeVar("T")


def corrected(series: CatchSeries, options: DataOptions, notes: Notes) -> CatchSeries:
    if options.effort_creep:
        series = with_creep(series, options.effort_creep, notes)
    if options.breaks:
        series = with_breaks(series, options.breaks, notes)
    return with_unreported(series, options.unreported, notes) if options.unreported else series


def with_breaks(series: CatchSeries, breaks: Years | Mapping[str, Years], notes: Notes) -> CatchSeries:
    """Each stretch of an index becomes an index, with a catchability of its own. The latest keeps the name."""
    names = [index.name for index in series.indices]
    given = _by_name(breaks, names, series.indices, "breaks")
    indices, used = [], set()
    for index in series.indices:
        seen, header = series.observations(index).years, index.header or index.name
        for year in sorted(set(listed(given.get(index.name)))):
            if (seen < year).any() and (seen >= year).any():
                before = _stretch(index, series.years, 0, year)
                name = f"{index.name}_before_{year}"
                indices.append(replace(before, name=name, header=f"{header} before {year}"))
                index = replace(_stretch(index, series.years, year, 9999), header=f"{header} from {year}")
                seen = seen[seen >= year]
                notes.how.append(f"{quoted(header)} started afresh in {year}")
                used.add((index.name, year))
        indices.append(index)
    asked = breaks.values() if isinstance(breaks, Mapping) else [breaks]
    if idle := {year for own in asked for year in listed(own)} - {year for _, year in used}:
        cause = f"`breaks` has no effect in {years_text(idle)}, as no index runs through that time."
        notes.warn("key-unused", cause, "Check the year.")
    # Catch over effort is broken too, so that no method may compare the earlier effort with the later.
    rates = [year for name, year in used if not series.index(name).survey]
    if series.effort is None or not rates:
        return replace(series, indices=indices)
    effort, detail = np.where(series.years < max(rates), np.nan, series.effort), series.effort_detail
    notes.how.append(f"effort only from {max(rates)}")
    detail = detail and detail[detail.years >= max(rates)]
    return replace(series, indices=indices, effort=effort, effort_detail=detail)


def _stretch(index: Index, years: Ints, first: int, stop: int) -> Index:
    detail = index.detail and index.detail[(index.detail.years >= first) & (index.detail.years < stop)]
    values = np.where((years >= first) & (years < stop), index.values, np.nan)
    return replace(index, values=values, detail=detail or None)


def with_unreported(
    series: CatchSeries, unreported: float | Mapping[str, float], notes: Notes
) -> CatchSeries:
    """Raises the catch and leaves the indices alone. Effort follows the catch, in the last year's units."""
    gain, said = np.ones(len(series)), []
    for period, share in unreported.items() if isinstance(unreported, Mapping) else [("0-", unreported)]:
        first, last = period_of(period)
        if not (within := (series.years >= first) & (series.years <= last)).any():
            notes.warn("key-unused", f"`unreported` names {period}, which has no catch.", "Check the years.")
            continue
        gain[within] += share
        said.append(f"{100 * share:.3g}% in {years_text(series.years[within])}")
    if said:
        notes.how.append(f"catch raised by {list_text(said)}")
        remedy = f"Divide an advised catch by {gain[-1]:.3g} for the part that will be recorded."
        cause = f"The catch was raised by {list_text(said)}. MSY and advice include unreported catch."
        notes.warn("unreported-catch", cause, remedy if gain[-1] > 1 else "")
    effort = None if series.effort is None else series.effort * gain / gain[-1]
    return replace(series, catch=series.catch * gain, effort=effort)


def with_timing(series: CatchSeries, timing: float | Mapping[str, float], notes: Notes) -> CatchSeries:
    names = [index.name for index in series.indices]
    if not names:
        notes.warn("key-unused", "`timing` has no effect, as the data have no index.")
    given = _by_name(timing, names, series.indices, "timing")
    return replace(
        series, indices=[_timed(i, given[i.name]) if i.name in given else i for i in series.indices]
    )


def _timed(index: Index, fraction: float) -> Index:
    detail = index.detail
    if detail is not None and len(np.unique(detail.years)) < len(detail):
        cause = f"{quoted(index.name)} has several values in a year, at their own times."
        raise refusal("key-unused", cause, "Leave it out of this key.", key="timing", columns=[index.name])
    # The very end of a year must still lie in it.
    moved = detail and replace(detail, time=detail.years.astype(float) + min(fraction, 1 - 1e-6))
    return replace(index, timing=fraction, detail=moved)


def with_creep(series: CatchSeries, creep: float | Mapping[str, float], notes: Notes) -> CatchSeries:
    effort = ["effort"] if series.effort is not None else []
    if isinstance(creep, Mapping):
        rates: dict[str, float] = _by_name(
            creep, [*effort, *(i.name for i in series.indices)], series.indices, "effort_creep"
        )
        for index in series.indices:
            # Catch over effort must follow its effort.
            if "effort" in rates and np.allclose(index.values, series.cpue(), rtol=1e-4, equal_nan=True):
                rates.setdefault(index.name, rates["effort"])
    else:
        rates = dict.fromkeys([*effort, *(index.name for index in series.indices if not index.survey)], creep)
        _say_what_was_assumed(series, rates, notes)
    _say_rates(rates, series.years[-1], notes)
    return series.with_creep(rates)


def records_with_creep(records: Records, creep: float | Mapping[str, float], notes: Notes) -> Records:
    """A logbook's effort and catch rates, so that the index made from them is corrected."""
    frame = records.frame
    names = [name for name in frame.columns if name == "effort" or records.roles.get(name) in INDICES]
    if "year" not in frame or not names:
        cause = "This needs a column of years, and effort or a catch rate."
        raise refusal("key-unused", cause, "Remove it.", key="effort_creep")
    rates = _by_name(creep, names, (), "effort_creep")
    since = frame["year"] - frame["year"].max()
    corrected = {
        n: frame[n] * (1 + rate) ** (since if n == "effort" else -since) for n, rate in rates.items()
    }
    _say_rates(rates, frame["year"].max(), notes)
    return replace(records, frame=frame.assign(**corrected))


def _say_rates(rates: Mapping[str, float], last_year: int, notes: Notes) -> None:
    for rate in sorted(set(rates.values()) - {0}):
        names = list_text(name if name == "effort" else quoted(name) for name in rates if rates[name] == rate)
        creep = f"{rate * 100:.3g}% a year of effort creep"
        notes.how.append(f"{names} corrected for {creep}, to {last_year}'s fishing power")


def _say_what_was_assumed(series: CatchSeries, rates: Mapping[str, float], notes: Notes) -> None:
    headers = {index.name: index.header for index in series.indices if index.header}
    if surveys := [index.name for index in series.indices if index.survey]:
        names = [headers.get(name, name) for name in surveys]
        cause = f"`effort_creep` leaves {names_text(names)} alone, as a survey fishes alike every year."
        remedy = f'To correct it too, give each rate by name: effort_creep = {{ "{surveys[0]}" = 0.02 }}.'
        notes.warn("creep-skips-survey", cause, remedy, names)
    elif not rates:
        notes.warn("key-unused", "`effort_creep` has no effect, as there is neither effort nor an index.")
    unnamed = [name for name in rates if name in headers and parse_header(headers[name]).role != "cpue"]
    if unnamed and "effort" not in rates:
        cause = f"`effort_creep` corrected {names_text(unnamed)} as the fishery's catch rate."
        remedy = "If that is a survey, remove the key, or put survey in its header."
        notes.warn("creep-assumes-cpue", cause, remedy, [headers[name] for name in unnamed])


def _by_name(
    given: T | Mapping[str, T], names: list[str], indices: Sequence[Index], key: str
) -> dict[str, T]:
    """One value is for all. A table may also name an index by its header."""
    if not isinstance(given, Mapping):
        return dict.fromkeys(names, given)
    found, headers = {}, {index.name: index.header for index in indices}
    for wanted, value in given.items():
        spelt = {n: (fold(n), fold(n.removeprefix("index_")), fold(headers.get(n, n))) for n in names}
        same = [wanted] if wanted in names else [name for name in names if fold(wanted) in spelt[name]]
        if len(same) != 1:
            cause = f"The data have no index {quoted(wanted)}."
            raise refusal("no-such-index", cause, did_you_mean(wanted, names), key=f"{key}.{wanted}")
        found[same[0]] = value
    return found

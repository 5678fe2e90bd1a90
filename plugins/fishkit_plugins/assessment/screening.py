"""Sets aside values that look like slips of typing, and years that are not whole, so that they decide nothing.

This is a Hampel filter on logarithms: a value is suspect if it stands apart from its neighbours by a large factor,
and by far more than its series usually changes in a year.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fishkit import CatchSeries, Caveat, Index, Observations, number_text, years_text

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

# A slipped decimal point is a factor of ten, which a real change in the same year may halve.
_SLIP = math.log(5)
# A wrong unit is a factor of a thousand, and may last for a few years.
_UNIT, _LONGEST_RUN = math.log(100), 3
_RECORD = math.log(3)
_SWINGS = 3.0
_MAD_TO_SD = 1.4826
_FEWEST_VALUES = 5
_RECENT = 5
# With more incomplete years than this, they are the record, and no neighbours can stand in for them.
_MOST_INCOMPLETE = 0.25


def screened(series: CatchSeries) -> tuple[CatchSeries, list[Caveat]]:
    """The series without its suspect values, and a warning for each.

    An index or an effort becomes blank. A catch is replaced by those of the years around it, since a model needs one
    for every year. A small catch stays unless the effort contradicts it, because fisheries do close.
    """
    part = _part_years(series)
    suspect, small = _odd_catches(series, part)
    warnings = [*_suspicion("The catch", ["catch"], suspect, series), *_part_warnings(series, part)]
    no_catch = no_effort = part | (suspect != 0)
    jumps = {index.name: _jumps(index.values) for index in series.indices}
    indices = []
    for index in series.indices:
        from_effort = _is_catch_over_effort(index, series)
        blank = no_catch if from_effort else part & (not index.survey)
        others = [jump for name, jump in jumps.items() if name != index.name]
        odd = _outliers(np.where(blank, np.nan, index.values), others)
        no_effort = no_effort | ((odd != 0) & from_effort)
        if from_effort:
            warnings += _suspicion("The catch per unit of effort", ["catch", "effort"], odd, series)
        else:
            warnings += _suspicion(f"The value of '{index.label}'", [index.label], odd, series)
        indices.append(_blanked(index, blank | (odd != 0), series.years))
    if not warnings:
        return series, list(_closure_warnings(small, series))
    filled = _from_neighbours(series.catch, no_catch)
    cleaned = replace(
        series,
        catch=np.where(part, np.fmax(filled, series.catch), filled),
        effort=None if series.effort is None else np.where(no_effort, np.nan, series.effort),
        indices=indices,
        catch_detail=_without(series.catch_detail, series.years[no_catch]),
        effort_detail=_without(series.effort_detail, series.years[no_effort]),
        incomplete=() if part.any() else series.incomplete,
        gears=[
            replace(
                g, catch=_from_neighbours(g.catch, no_catch), effort=_from_neighbours(g.effort, no_effort)
            )
            for g in series.gears
        ],
    )
    return cleaned, [*warnings, *_closure_warnings(small, series)]


def _part_years(series: CatchSeries) -> Mask:
    part = np.zeros(len(series), dtype=bool)
    if series.incomplete:
        part = np.isin(series.years, series.incomplete)
    return part & (part.mean() <= _MOST_INCOMPLETE)


def _odd_catches(series: CatchSeries, part: Mask) -> tuple[Array, Array]:
    """The jumps of the suspect catches, and of the small ones that a closure would explain."""
    catch = np.where(part, np.nan, series.catch)
    effort = [] if series.effort is None else [_jumps(series.effort)]
    found, small = _outliers(catch, effort), np.zeros(len(catch))
    if (catch > 0).sum() >= 2 * _FEWEST_VALUES:
        # A record sets the stock's size and its MSY, so it takes a smaller jump to doubt one.
        top, jumps = np.nanargmax(catch), _jumps(catch)
        explained = np.nan_to_num(effort[0][top]) if effort else 0
        if min(jumps[top] - explained, math.log(catch[top] / np.nanmax(np.delete(catch, top)))) > _RECORD:
            found[top] = jumps[top]
    for year in np.flatnonzero(found):
        # Catches are erratic while they are small, and an old, small one hardly matters.
        size = catch[year] * math.exp(max(-found[year], 0))
        minor = year < len(catch) - _RECENT and size < np.nanmax(np.where(found, 0, catch)) / 2
        if minor or (found[year] > 0 and _reopens(catch[:year], catch[year])):
            found[year] = 0
        elif found[year] < 0 and not (effort and abs(effort[0][year]) < -found[year] / 2):
            found[year], small[year] = 0, found[year]
    return found, small


def _reopens(before: Array, catch: float) -> bool:
    """Whether the catch returns to a level from which it was cut sharply, and has been held down since."""
    before = before[~np.isnan(before)]
    since = np.maximum.accumulate(before[::-1])[::-1]
    return bool(np.any((since[1:] < before[:-1] / 3) & (catch <= 2 * np.maximum.accumulate(before)[:-1])))


def _outliers(values: Array, witnesses: list[Array]) -> Array:
    """The jumps that are too large to believe, and 0 elsewhere. Another series may witness a real one."""
    found = np.zeros(len(values))
    logs = np.log(values[values > 0])
    if len(logs) < _FEWEST_VALUES or np.ptp(logs) < _SLIP:
        return found
    # The early years of a record are often the roughest.
    steps = np.abs(np.diff(logs))
    usual = np.where(np.arange(len(values)) < len(values) - _RECENT, np.median(steps), np.median(steps[-20:]))
    usual *= _MAD_TO_SD
    jumps = _jumps(values)
    shared = np.nan_to_num(np.sign(jumps) * np.reshape(witnesses, (-1, len(values)))).max(axis=0, initial=0)
    odd = np.abs(jumps) - np.minimum(shared, 2 * _SLIP) > np.clip(_SWINGS * usual, _SLIP, _UNIT)
    found[odd] = jumps[odd]
    for length in range(2, _LONGEST_RUN + 1) if np.ptp(logs) > _UNIT else ():
        runs = _jumps(values, length)
        found = np.where((found == 0) & (np.abs(runs) > _UNIT + usual), runs, found)
    return found


def _jumps(values: Array, length: int = 1) -> Array:
    """By year, ln of the factor by which a run of `length` values stands above or below both of its neighbours.

    It is 0 for a value between them, and NaN without a value. At either end, the trend stands in for one neighbour.
    """
    jumps, known = np.full(len(values), np.nan), np.flatnonzero(values > 0)
    if len(known) < length + 3:
        return jumps
    logs = np.log(values[known])
    runs = np.lib.stride_tricks.sliding_window_view(logs, length)
    first, last = _beyond(logs[length], logs[length + 1]), _beyond(logs[-length - 1], logs[-length - 2])
    before, after = np.append(first, logs[:-length]), np.append(logs[length:], last)
    above = np.maximum(runs.min(axis=1) - np.maximum(before, after), 0)
    below = np.minimum(runs.max(axis=1) - np.minimum(before, after), 0)
    jumps[known] = np.convolve(above + below, np.ones(length))
    return jumps


def _beyond(near: float, far: float) -> float:
    """The next logarithm, if the trend goes on. A `near` that may be a slip itself sets no trend."""
    return 2 * near - far if abs(near - far) < _SLIP else far


def _is_catch_over_effort(index: Index, series: CatchSeries) -> bool:
    if series.effort is None:
        return False
    ratios = (index.values / np.where(series.cpue() > 0, series.cpue(), np.nan))[index.observed]
    ratios = ratios[~np.isnan(ratios)]
    return bool(len(ratios) and ratios.max() < 1.1 * ratios.min())


def _from_neighbours(catch: Array, unknown: Mask) -> Array:
    known = np.flatnonzero(~unknown & ~np.isnan(catch))
    if not len(known):
        return catch
    return np.where(unknown, np.interp(np.arange(len(catch)), known, catch[known]), catch)


def _blanked(index: Index, blank: Mask, years: NDArray[np.int64]) -> Index:
    if not blank.any():
        return index
    return replace(
        index, values=np.where(blank, np.nan, index.values), detail=_without(index.detail, years[blank])
    )


def _without(detail: Observations | None, years: NDArray[np.int64]) -> Observations | None:
    return None if detail is None else detail[~np.isin(detail.years, years)]


def _part_warnings(series: CatchSeries, part: Mask) -> Iterator[Caveat]:
    if part.any():
        yield Caveat(
            "incomplete-year",
            f"The data cover only part of {years_text(series.years[part])}, so the catch of the nearest whole "
            "year was used in its place.",
            "Assess the stock again when the figures are complete.",
            leads=True,
        )


def _suspicion(subject: str, columns: list[str], jumps: Array, series: CatchSeries) -> Iterator[Caveat]:
    if jumps.any():
        cause = f"{subject} {_oddness(jumps, series)}. That looks like a mistake, so it was not used."
        remedy = "Check the file. If the figure is right, set `screen` to false."
        yield Caveat("suspect-value", cause, remedy, columns, leads=True)


def _closure_warnings(jumps: Array, series: CatchSeries) -> Iterator[Caveat]:
    if jumps.any():
        cause = f"The catch {_oddness(jumps, series)}. It was taken to mean that there was little fishing."
        remedy = "If it is a mistake, or covers only part of the year, correct it."
        yield Caveat("small-catch", cause, remedy, ["catch"], leads=bool(jumps[-_RECENT:].any()))


def _oddness(jumps: Array, series: CatchSeries) -> str:
    odd = jumps[jumps != 0]
    factor = number_text(float(f"{math.exp(np.abs(odd).min()):.2g}"), 1)
    ways = " or ".join(sorted({"larger" if jump > 0 else "smaller" for jump in odd}))
    size = f"{'at least' if len(odd) > 1 else 'about'} {factor} times {ways}"
    return f"in {years_text(series.years[jumps != 0])} is {size} than in the nearest years"

"""Builds a CatchSeries from yearly quantities, of one file or several."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fishkit import CatchSeries, Index, Observations, count_text, years_text
from fishkit_plugins.data.cells.grid import Ints
from fishkit_plugins.data.cells.headers import INDICES, parse_header, words_of
from fishkit_plugins.data.cells.vocabulary import SURVEYS
from fishkit_plugins.data.columns.sheet import Sheet
from fishkit_plugins.data.gears.sheet import with_gears, without_idle_columns
from fishkit_plugins.data.notes import Notes, in_column, names_text, quoted, refusal
from fishkit_plugins.data.options import DataOptions, listed
from fishkit_plugins.data.series.companions import with_companions
from fishkit_plugins.data.series.corrections import with_timing
from fishkit_plugins.data.series.one_stock import check_rows
from fishkit_plugins.data.series.parts import with_parts_added
from fishkit_plugins.data.series.yearly import Quantity, catch_and_effort, refuse_catch_without_effort, yearly


def build_series(sheets: list[Sheet], options: DataOptions, unused: list[str], notes: Notes) -> CatchSeries:
    """Every sheet must have its years, and one of them a catch."""
    for sheet in sheets:
        check_rows(sheet, listed(options.by))
    sheets = [without_idle_columns(sheet) for sheet in sheets]
    sheets = with_companions(sheets, notes, errors_in_order=bool(options.columns.se or options.columns.cv))
    sheets = [with_parts_added(sheet, notes, as_series=True) for sheet in sheets]
    quantities = [quantity for sheet in sheets for quantity in yearly(sheet, options.first_month, notes)]
    _require_one_catch(quantities)
    years = _years(quantities, notes)
    quantities = [_spread(quantity, years, notes) for quantity in quantities]
    if sheets[1:]:
        refuse_catch_without_effort(quantities)
    quantities = _without_empty(quantities, notes)
    catch, effort = catch_and_effort(quantities)
    assert catch is not None
    measured = [q for q in quantities if q.field.role in INDICES]
    has_cpue = any(map(_is_cpue, measured))
    indices = [_index(quantity, has_cpue) for quantity in measured]
    _report_gaps(years, catch, effort, indices, notes)
    units = {q.field.name: q.field.unit for q in quantities if q.field.unit}
    fishing, detail = (effort.values, effort.detail) if effort else (None, None)
    short = [year for quantity in quantities for year in quantity.incomplete]
    series = CatchSeries(years, catch.values, fishing, indices, units, catch.detail, detail, short, unused)
    series = with_gears(series, sheets, notes)
    return series if options.timing is None else with_timing(series, options.timing, notes)


def series_columns(series: CatchSeries) -> dict[str, np.ndarray]:
    """The table as understood, with the years of any index after the last catch."""
    last = max([series.years[-1], *(i.detail.years[-1] for i in series.indices if i.detail)])
    later = np.arange(series.years[-1] + 1, last + 1)

    def extended(values: np.ndarray, detail: Observations | None = None) -> np.ndarray:
        if not len(later):
            return values
        return np.append(values, np.full(len(later), np.nan) if detail is None else detail.yearly(later))

    columns = {"year": np.append(series.years, later), "catch": extended(series.catch)}
    if series.effort is not None:
        columns["effort"] = extended(series.effort)
    for index in series.indices:
        columns[index.name] = extended(index.values, index.detail)
    for index in series.indices:
        if index.se is not None:
            errors = index.detail and replace(index.detail, values=index.detail.se)
            columns[f"se_{index.name.removeprefix('index_')}"] = extended(index.se, errors or None)
    return columns


def _is_cpue(index: Quantity) -> bool:
    return index.field.role == "cpue" or "cpue" in parse_header(index.field.header).words


def _index(index: Quantity, beside_cpue: bool) -> Index:
    """It is a survey by its header or its timing, or because another index is called CPUE and it is not."""
    named = SURVEYS & set(words_of(index.field.header))
    survey = bool(named) or index.timing in ("start", "end") or (beside_cpue and not _is_cpue(index))
    field = index.field
    return Index(field.name, index.values, index.se, index.timing, index.detail, survey, field.header)


def _require_one_catch(quantities: list[Quantity]) -> None:
    catches = [q for q in quantities if q.field.role == "catch"]
    seen: dict[str, Quantity] = {}
    for quantity in quantities:
        first = seen.setdefault(quantity.field.name, quantity)
        if first is not quantity:
            cause = f"{first.file} has the {first.field.name} too."
            remedy = "Keep it in one file, or give each its own header."
            raise refusal("repeated-column", cause, remedy, quantity.file, **in_column(quantity.field.header))
    if np.isnan(catches[0].values).all():
        cause, remedy = "There is no catch in any year.", "Fill it in, or name another column with `columns`."
        raise refusal("no-catch", cause, remedy, catches[0].file, **in_column(catches[0].field.header))


def _years(quantities: list[Quantity], notes: Notes) -> Ints:
    """From the first year with a catch to the last with a catch or an effort."""
    filled = [q.years[~np.isnan(q.values)] for q in quantities]
    catch = next(q for q in quantities if q.field.role == "catch")
    for quantity in quantities:
        if quantity.years[0] > catch.years[-1] or quantity.years[-1] < catch.years[0]:
            cause = f"Its years ({years_text(quantity.years)}) are not those of {catch.file}."
            raise refusal("other-years", cause, "Number them alike.", quantity.file)
    known, listed = np.concatenate(filled), np.concatenate([q.years for q in quantities])
    first, last = known.min(), known.max()
    if empty := set(listed[(listed < first) | (listed > last)].tolist()):
        notes.leave_out("empty-years", count_text(len(empty), "empty year"), f"{years_text(empty)}.")
    amounts = [years for q, years in zip(quantities, filled, strict=True) if q.field.role not in INDICES]
    return np.arange(catch.years[~np.isnan(catch.values)][0], np.concatenate(amounts).max() + 1)


def _spread(quantity: Quantity, years: Ints, notes: Notes) -> Quantity:
    if np.array_equal(quantity.years, years):
        return quantity
    inside = (quantity.years >= years[0]) & (quantity.years <= years[-1])

    def spread(given: np.ndarray, absent: Any = np.nan) -> np.ndarray:
        values = np.full(len(years), absent)
        values[quantity.years[inside] - years[0]] = given[inside]
        return values

    detail, known = quantity.detail, ~np.isnan(quantity.values)
    header, outside = quantity.field.header, quantity.years[known & ~inside]
    if len(outside):
        if outside[0] < years[0]:
            cause = f"{quoted(header)} starts in {outside[0]}, but the series starts with the catch, in {years[0]}."
            notes.warn("early-index", cause, "To use the earlier years, add their catches.", [header])
        if outside[-1] > years[-1]:
            cause = f"{quoted(header)} goes on to {outside[-1]}, after the last catch, in {years[-1]}."
            kept = "The series ends with the catch, and only some fits can use the later values."
            notes.warn("late-index", f"{cause} {kept}", columns=[header])
        fraction = min(Index("", quantity.values, timing=quantity.timing).fraction or 0.0, 1 - 1e-6)
        times, duration = quantity.years + fraction, float(quantity.field.role == "effort")
        detail = detail or Observations(times, quantity.values, duration, quantity.se)[known]
    se = None if quantity.se is None else spread(quantity.se)
    values, lines = spread(quantity.values), spread(quantity.lines, 0)
    return replace(quantity, years=years, values=values, lines=lines, se=se, detail=detail)


def _without_empty(quantities: list[Quantity], notes: Notes) -> list[Quantity]:
    empty = [q for q in quantities if np.isnan(q.values).all()]
    if named := [q.field.header for q in empty]:
        what = count_text(len(named), "empty column")
        notes.leave_out("columns-left-out", what, f"{names_text(named)}.", columns=named)
    return [quantity for quantity in quantities if quantity not in empty]


def _report_gaps(
    years: Ints, catch: Quantity, effort: Quantity | None, indices: list[Index], notes: Notes
) -> None:
    no_catch = np.isnan(catch.values)
    gaps = [("catch", no_catch)]
    if effort:
        no_effort = np.isnan(effort.values)
        gaps = [("catch or effort", no_catch & no_effort), ("catch", no_catch & ~no_effort)]
        gaps.append(("effort", no_effort & ~no_catch))
    for what, missing in gaps:
        if missing.any():
            cause = f"There is no {what} for {years_text(years[missing])}. Nothing was filled in."
            notes.warn("missing-data", cause)
    for index in indices:
        if (zero := (index.values == 0) & (catch.values != 0)).any():
            advice = "A zero has no logarithm, so fits on the log scale pass over it."
            cause = f"{quoted(index.name)} is zero in {years_text(years[zero])}. {advice}"
            notes.warn("zero-index", cause, columns=[index.header])

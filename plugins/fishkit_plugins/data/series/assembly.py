"""Builds a CatchSeries from yearly quantities, of one file or several."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fishkit import CatchSeries, Index, InputError, Mistake, years_text
from fishkit_plugins.data.cells.grid import Ints
from fishkit_plugins.data.cells.headers import ERRORS, INDICES, parse_header
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.columns.sheet import Sheet
from fishkit_plugins.data.notes import Notes, counted, names_text, quoted
from fishkit_plugins.data.series.yearly import Quantity, refuse_catch_without_effort, yearly


def build_series(sheets: list[Sheet], notes: Notes, *, errors_in_order: bool = False) -> CatchSeries:
    """With `errors_in_order`, the standard errors go with the indices by position and not by name."""
    quantities = [quantity for sheet in sheets for quantity in yearly(sheet, notes)]
    _require_one_catch(quantities, sheets)
    years = _years(quantities, notes)
    quantities = [_spread(quantity, years) for quantity in quantities]
    refuse_catch_without_effort(quantities)
    quantities = _without_empty(quantities, notes)
    catch, effort = (
        next((q for q in quantities if q.field.role == role), None) for role in ("catch", "effort")
    )
    assert catch is not None
    indices = _indices(quantities, errors_in_order, notes)
    _report_gaps(years, catch, effort, indices, notes)
    units = {q.field.name: q.field.unit for q in quantities if q.field.unit}
    return CatchSeries(years, catch.values, effort.values if effort else None, indices, units)


def series_columns(series: CatchSeries) -> dict[str, np.ndarray]:
    """The table as understood."""
    columns: dict[str, np.ndarray] = {"year": series.years, "catch": series.catch}
    if series.effort is not None:
        columns["effort"] = series.effort
    for index in series.indices:
        columns[index.name] = index.values
    for index in series.indices:
        if index.se is not None:
            columns[f"se_{index.name.removeprefix('index_')}"] = index.se
    return columns


def _require_one_catch(quantities: list[Quantity], sheets: list[Sheet]) -> None:
    catches = [q for q in quantities if q.field.role == "catch"]
    if not catches:
        headers = names_text((field.header for sheet in sheets for field in sheet.fields), 8)
        problem = (
            f'None of the columns ({headers}) is known as the catch. Name it: columns = {{ catch = "…" }}. '
            'If it is in another file, list both: file = ["catch.csv", "cpue.csv"].'
        )
        raise InputError(Mistake(problem, sheets[0].file))
    seen: dict[str, Quantity] = {}
    for quantity in quantities:
        first = seen.setdefault(quantity.field.name, quantity)
        if first is not quantity:
            problem = f"{first.file} has the {first.field.name} too. Keep it in one file, or give each its own header."
            raise InputError(Mistake(problem, quantity.file, key=f"column {quoted(quantity.field.header)}"))
    if np.isnan(catches[0].values).all():
        problem = "There is no catch in any year. Fill it in, or name another column with `columns`."
        raise InputError(Mistake(problem, catches[0].file, key=f"column {quoted(catches[0].field.header)}"))


def _years(quantities: list[Quantity], notes: Notes) -> Ints:
    """From the first year with any data to the last."""
    filled = [q.years[~np.isnan(q.values)] for q in quantities if q.field.role not in ERRORS]
    catch = next(q for q in quantities if q.field.role == "catch")
    for quantity in quantities:
        if quantity.years[0] > catch.years[-1] or quantity.years[-1] < catch.years[0]:
            problem = (
                f"Its years ({years_text(quantity.years)}) are not those of {catch.file}. Number them alike."
            )
            raise InputError(Mistake(problem, quantity.file))
    known, listed = np.concatenate(filled), np.concatenate([q.years for q in quantities])
    first, last = known.min(), known.max()
    if empty := set(listed[(listed < first) | (listed > last)].tolist()):
        notes.leave_out("empty-years", counted(len(empty), "empty year"), f"{years_text(empty)}.")
    return np.arange(first, last + 1)


def _spread(quantity: Quantity, years: Ints) -> Quantity:
    if np.array_equal(quantity.years, years):
        return quantity
    inside = (quantity.years >= years[0]) & (quantity.years <= years[-1])
    values, lines = np.full(len(years), np.nan), np.zeros(len(years), np.int64)
    places = quantity.years[inside] - years[0]
    values[places], lines[places] = quantity.values[inside], quantity.lines[inside]
    return replace(quantity, years=years, values=values, lines=lines)


def _without_empty(quantities: list[Quantity], notes: Notes) -> list[Quantity]:
    empty = [q for q in quantities if np.isnan(q.values).all()]
    if named := [q.field.header for q in empty if q.field.role not in ERRORS]:
        notes.leave_out("columns-left-out", counted(len(named), "empty column"), f"{names_text(named)}.")
    return [quantity for quantity in quantities if quantity not in empty]


def _tag(quantity: Quantity) -> str:
    """What an index and its standard error have in common: "north" in index_north, or in SE (north)."""
    name = parse_header(quantity.field.name)
    return fold(name.tag or quantity.field.unit if name.role else quantity.field.name)


def _indices(quantities: list[Quantity], errors_in_order: bool, notes: Notes) -> list[Index]:
    indices = [q for q in quantities if q.field.role in INDICES]
    errors = [q for q in quantities if q.field.role in ERRORS]
    if errors_in_order and len(errors) != len(indices):
        problem = f"Give one column of standard errors for each index, in order: there are {len(indices)}."
        raise InputError(Mistake(problem, key="columns.se"))
    paired: dict[Quantity, np.ndarray] = {}
    for position, error in enumerate(errors):
        owners = [index for index in indices if _tag(index) == _tag(error)]
        if errors_in_order or (len(indices) == len(errors) == 1 and not parse_header(error.field.name).tag):
            owners = [indices[position]]
        if len(owners) != 1 or owners[0] in paired:
            advice = "it belongs to no one index. Name the pair index_NAME and se_NAME."
            notes.leave_out("columns-left-out", quoted(error.field.header), advice)
            continue
        paired[owners[0]] = np.sqrt(np.log1p(error.values**2)) if error.field.role == "cv" else error.values
        if np.nanmedian(error.values) > 1:
            advice = "is read on the log scale, where 0.2 is about 20%, but is mostly above 1. Rescale it."
            notes.warn("large-errors", f"{quoted(error.field.header)} {advice}")
    return [Index(q.field.name, q.values, paired.get(q), q.timing) for q in indices]


def _report_gaps(
    years: Ints, catch: Quantity, effort: Quantity | None, indices: list[Index], notes: Notes
) -> None:
    no_catch = np.isnan(catch.values)
    gaps = [("catch", no_catch)]
    if effort:
        no_effort = np.isnan(effort.values)
        gaps = [
            ("catch or effort", no_catch & no_effort),
            ("catch", no_catch & ~no_effort),
            ("effort", no_effort & ~no_catch),
        ]
    for what, missing in gaps:
        if missing.any():
            notes.warn(
                "missing-data", f"There is no {what} for {years_text(years[missing])}. Nothing was filled in."
            )
    for index in indices:
        if (zero := (index.values == 0) & (catch.values != 0)).any():
            advice = "A zero has no logarithm, so fits on the log scale pass over it."
            notes.warn("zero-index", f"{quoted(index.name)} is zero in {years_text(years[zero])}. {advice}")

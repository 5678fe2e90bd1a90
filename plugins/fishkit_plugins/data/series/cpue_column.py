"""Checks a column of CPUE against the catch and effort beside it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fishkit import number_text, years_text
from fishkit_plugins.data.cells.grid import Floats, Ints
from fishkit_plugins.data.cells.headers import INDICES
from fishkit_plugins.data.columns.sheet import Field
from fishkit_plugins.data.notes import Notes, quoted


def reconciled(fields: list[Field], years: Ints, notes: Notes) -> list[Field]:
    """The same fields, with catch over effort in place of a rounded copy of it."""
    catch, effort = (next((f.values for f in fields if f.role == role), None) for role in ("catch", "effort"))
    indices = [field for field in fields if field.role in INDICES]
    if catch is None or effort is None or not indices:
        return fields
    ratio = np.divide(catch, effort, out=np.full(len(catch), np.nan), where=effort > 0)
    # How far off the ratio may be because catch and effort were themselves rounded.
    with np.errstate(divide="ignore", invalid="ignore"):
        slack = np.minimum(_rounding(catch) / catch + _rounding(effort) / effort, 0.01)
    return [_checked(f, ratio, slack, years, len(indices) == 1, notes) if f in indices else f for f in fields]


def _rounding(values: Floats) -> float:
    """Half a unit in the last decimal place that a column uses."""
    known = values[~np.isnan(values)]
    places = next((n for n in range(12) if np.allclose(np.round(known, n), known, rtol=1e-12, atol=0)), 12)
    return 0.5 * 10.0**-places


def _checked(field: Field, ratio: Floats, slack: Floats, years: Ints, alone: bool, notes: Notes) -> Field:
    given = field.values
    both = ~np.isnan(given) & ~np.isnan(ratio)
    positive = both & (given > 0) & (ratio > 0)
    if np.isnan(given).all() and alone:
        return replace(field, name="cpue", values=ratio, unit="")
    if not both.any():
        return field
    # Kilograms a trip beside a catch in tonnes.
    scale = 10.0 ** np.round(np.log10(np.median(given[positive] / ratio[positive]))) if any(positive) else 1
    expected = ratio * scale
    error = np.abs(given - expected)
    differs = both & (error > 1.001 * _rounding(given) + expected * np.maximum(np.nan_to_num(slack), 0.005))
    if not differs.any():
        if field.role == "index" and (error[both] <= 1e-4 * expected[both]).all():
            return field
        notes.how.append(f"{quoted(field.header)} worked out afresh from catch and effort")
        values = np.where(np.isnan(ratio), np.where(given > 0, given / scale, np.nan), ratio)
        return replace(field, values=values, unit="")
    # An index that is nowhere near is a survey or a standardised series, and no mistake.
    if (field.role == "cpue" and (alone or field.name == "cpue")) or 2 * differs.sum() < both.sum():
        row = int(np.argmax(differs))
        example = f"line {field.lines[row]} has {number_text(given[row])}, not {number_text(expected[row])}"
        where = f"{years_text(years[differs])} ({example})"
        cause = f"{quoted(field.header)} disagrees with catch/effort in {where}."
        remedy = "It is used as the index; to use catch/effort instead, set columns = { index = [] }."
        notes.warn("cpue-disagrees", cause, remedy, [field.header])
    return field

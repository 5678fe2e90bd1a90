"""Reads landings from a long table (a row for each species) or a wide one (a column for each)."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishkit import Caveat, InputError, MarkovOptions, Records
from fishkit_plugins.markov.dates import refuse_repeats, row_periods, time_columns
from fishkit_plugins.markov.names import encode
from fishkit_plugins.markov.reading import MAX_MISTAKES, Floats, Integers, folded, stated

_ROLES = ("year", "quarter", "month", "catch", "effort", "index", "replicate", "vessel", "gear", "state")
_TOTAL = re.compile(r"\b(sub ?)?totals?\b|^(all|all species|all groups|sum|jumlah)$")


@dataclass(frozen=True, eq=False)
class Landings:
    """One entry for each weight: its period, its place in `names`, and the weight (NaN if blank)."""

    names: list[str]
    periods: Integers
    species: Integers
    weights: Floats
    unit: str
    warnings: list[Caveat]


def read_landings(records: Records, options: MarkovOptions) -> Landings:
    if "replicate" in records.frame and records.frame["replicate"].nunique() > 1:
        raise InputError(
            records.mistake(
                "Replicates are separate histories, and cannot be summed. Simulate or select one."
            )
        )
    return _long(records) if "species" in records.frame else _wide(records, options)


def is_total(name: str) -> bool:
    return bool(_TOTAL.search(folded(name)))


def _long(records: Records) -> Landings:
    frame = records.frame
    if "catch" not in frame:
        raise InputError(
            records.mistake(
                "There is a column of species but none of landings. Name it in the data step, as in "
                'columns = { catch = "..." }. If the species are the dominant ones, add column = "species".'
            )
        )
    periods, unit = row_periods(records)
    names, species, warnings = encode(frame["species"])
    _refuse(records, species < 0, "species", "The species is missing. Name it, or remove the row.")
    repeated = pd.DataFrame({"period": periods, "species": species}).duplicated().to_numpy()
    if repeated.any() and set(frame) <= {*time_columns(records), "species", "catch"}:
        doubt = (
            f"Rows that repeat a period and species were added together ({repeated.sum():,}, the first on line "
            f"{frame.index[repeated][0]} of {records.file}). Remove any that were entered twice."
        )
        warnings.append(Caveat("rows-summed", doubt))
    return Landings(names, periods, species, _weights(records, "catch"), unit, warnings)


def _wide(records: Records, options: MarkovOptions) -> Landings:
    frame = records.frame
    periods, unit = row_periods(records)
    others = [str(name) for name in frame if name not in (*_ROLES, *time_columns(records))]
    names = [name for name in others if _holds_numbers(frame[name])]
    if len(names) < 2:
        raise InputError(
            records.mistake(
                "This table gives no species to compare. It needs the columns `species` and `catch`, or a column "
                f"of landings for each species, or a column `state`. It has: {', '.join(map(str, frame))}."
            )
        )
    if set(frame) <= {*time_columns(records), *names, "catch", "effort", "index"}:
        refuse_repeats(records, periods, unit)
    members = [member for group in options.groups.values() for member in group]
    asked = set(map(folded, [*stated(options), *members]))
    used = [name for name in names if folded(name) in asked or not (options.states or is_total(name))]
    _refuse_mixed_units(records, used)
    weights = [_weights(records, name) if name in used else np.zeros(len(frame)) for name in names]
    species = np.repeat(np.arange(len(names)), len(frame))
    return Landings(names, np.tile(periods, len(names)), species, np.concatenate(weights), unit, [])


def _holds_numbers(column: pd.Series) -> bool:
    """Mostly, since one mistyped cell must not make a species drop out unnoticed."""
    if column.dtype.kind in "if":
        return True
    cells = column.dropna().astype(str).str.strip()
    cells = cells[~cells.isin(("", "-", "–", "—"))]
    return bool(len(cells) and cells.str.fullmatch(r"[-+]?[\d.,' ]*\d[\d.,]*").mean() >= 0.3)


def _weights(records: Records, column: str) -> Floats:
    cells = records.frame[column]
    weights = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
    if cells.dtype.kind not in "if":
        filled = (cells.notna() & (cells != "")).to_numpy()
        _refuse(
            records,
            filled & np.isnan(weights),
            column,
            "'{}' is not a number. Correct it, or leave it blank.",
        )
    wrong = (weights < 0) | np.isinf(weights)
    _refuse(
        records, wrong, column, "Landings cannot be {}. Correct this, or leave it blank if it is unknown."
    )
    return weights


def _refuse(records: Records, wrong: np.ndarray, column: str, problem: str) -> None:
    cells = records.frame[column][wrong].head(MAX_MISTAKES)
    if len(cells):
        found = zip(cells.index, cells, strict=True)
        raise InputError(*(records.mistake(problem.format(cell), int(line), column) for line, cell in found))


def _refuse_mixed_units(records: Records, names: list[str]) -> None:
    units = {folded(records.units[name]): name for name in names if name in records.units}
    if len(units) > 1:
        found = ", ".join(f"{name} in {unit}" for unit, name in units.items())
        problem = (
            f"The columns are in different units ({found}). Convert them, or list the species in `states`."
        )
        raise InputError(records.mistake(problem))

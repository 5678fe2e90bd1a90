"""Reads landings from a long table (a row for each species) or a wide one (a column for each)."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishkit import Caveat, InputError, MarkovOptions, Records
from fishkit_plugins.markov.arrays import Floats, Integers
from fishkit_plugins.markov.sources.dates import refuse_repeats, row_periods, time_columns
from fishkit_plugins.markov.sources.history import MAX_MISTAKES
from fishkit_plugins.markov.sources.names import encode, folded, stated
from fishkit_plugins.markov.wording import listed

_ROLES = ("year", "quarter", "month", "catch", "effort", "index", "replicate", "vessel", "gear", "state")
_UNMIXABLE = ("replicate", "unit", "units")
_WEIGHTS = {"t": "t", "mt": "t", "tons": "t", "tonnes": "t", "kg": "kg", "kgs": "kg", "lb": "lb", "lbs": "lb"}
_BRACKETS = re.compile(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]$")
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
    frame = records.frame
    for column in frame.columns:
        if folded(column) in _UNMIXABLE and len(set(map(folded, frame[column].dropna().unique()))) > 1:
            problem = (
                f"Rows with different {folded(column).rstrip('s')}s cannot be added or compared. Keep to one."
            )
            raise InputError(records.mistake(problem, column=column))
    others = [name for name in frame.columns if name not in (*_ROLES, *time_columns(records))]
    if "species" in frame and "catch" in frame:
        return _long(records, "species", "catch")
    numbers = [name for name in others if _holds_numbers(frame[name])]
    texts = ["species"] if "species" in frame else [name for name in others if name not in numbers]
    weights = [*numbers, *({"catch"} & set(frame))]
    if len(texts) == len(weights) == 1:
        return _long(records, texts[0], weights[0])
    if "species" in frame or sum(not is_total(name) for name in numbers) < 2:
        raise InputError(
            records.mistake(
                "This table gives no species to compare. It needs columns of `species` and `catch`, or a column "
                f"of landings for each species, or a column `state`. It has: {listed(frame.columns.tolist())}. "
                "Name the right ones in the data step's `columns`."
            )
        )
    return _wide(records, numbers, options)


def is_total(name: str) -> bool:
    return bool(_TOTAL.search(folded(name)))


def _long(records: Records, named_in: str, weighed_in: str) -> Landings:
    frame = records.frame
    periods, unit = row_periods(records)
    names, species, warnings = encode(frame[named_in])
    _refuse(records, species < 0, named_in, "The species is missing. Name it, or remove the row.")
    repeated = pd.DataFrame({"period": periods, "species": species}).duplicated().to_numpy()
    if repeated.any() and set(frame) <= {*time_columns(records), named_in, weighed_in}:
        doubt = (
            f"Rows that repeat a period and species were added together ({repeated.sum():,}, the first on line "
            f"{frame.index[repeated][0]} of {records.file}). Remove any that were entered twice."
        )
        warnings.append(Caveat("rows-summed", doubt))
    return Landings(names, periods, species, _weights(records, weighed_in), unit, warnings)


def _wide(records: Records, names: list[str], options: MarkovOptions) -> Landings:
    frame = records.frame
    periods, unit = row_periods(records)
    if set(frame) <= {*time_columns(records), *names, "catch", "effort", "index"}:
        refuse_repeats(records, periods, unit)
    members = [member for group in options.groups.values() for member in group]
    asked = set(map(folded, [*stated(options), *members]))
    plain = {name: name if folded(name) in asked else _without_unit(name, records) for name in names}
    used = [name for name in names if folded(plain[name]) in asked or not (options.states or is_total(name))]
    _refuse_mixed_units(records, used)
    weights = [_weights(records, name) if name in used else np.zeros(len(frame)) for name in names]
    species, codes, warnings = encode(np.array(list(plain.values()), object), real=plain.values())
    if "catch" in frame and (frame["catch"] < np.fmax.reduce(weights)).any():
        doubt = (
            f"The column read as the total catch of {records.file} was not compared, yet it is smaller than some "
            "species' landings. If it is a species, give it another header."
        )
        warnings.append(Caveat("catch-not-compared", doubt))
    entries = np.repeat(periods, len(names)), np.tile(codes, len(frame)), np.column_stack(weights).ravel()
    return Landings(species, *entries, unit, warnings)


def _without_unit(header: str, records: Records) -> str:
    return _BRACKETS.sub("", header) if header in records.units else header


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
        records, wrong, column, "{} is not a possible weight. Correct it, or leave it blank if it is unknown."
    )
    return weights


def _refuse(records: Records, wrong: np.ndarray, column: str, problem: str) -> None:
    cells = records.frame[column][wrong].head(MAX_MISTAKES)
    if len(cells):
        found = zip(cells.index, cells, strict=True)
        raise InputError(*(records.mistake(problem.format(cell), int(line), column) for line, cell in found))


def _refuse_mixed_units(records: Records, names: list[str]) -> None:
    units = {}
    for name in names:
        last_word = folded(name).rpartition(" ")[2]
        unit = folded(
            records.units.get(name, last_word if last_word in _WEIGHTS and " " in folded(name) else "")
        )
        if unit:
            units[_WEIGHTS.get(unit, unit)] = name
    if len(units) > 1:
        found = listed([f"'{name}'" for name in units.values()])
        problem = (
            f"The columns {found} are in different units. Convert them, or list the species in `states`."
        )
        raise InputError(records.mistake(problem))

"""Reads landings from a long table (a row for each species) or a wide one (a column for each)."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd

from fishkit import Caveat, InputError, MarkovOptions, Records, list_text
from fishkit_plugins.markov.arrays import Floats, Integers
from fishkit_plugins.markov.sources.dates import refuse_repeats, row_periods, time_columns
from fishkit_plugins.markov.sources.history import MAX_MISTAKES
from fishkit_plugins.markov.sources.names import encode, folded, spaced, stated
from fishkit_plugins.markov.sources.pooling import pool_column, sequence_rows
from fishkit_plugins.markov.sources.rivals import is_no_species, non_species_columns, unclear_layout

_ROLES = ("year", "quarter", "month", "catch", "effort", "index", "replicate", "vessel", "gear", "state")
_UNMIXABLE = ("replicate", "unit", "units")
_WEIGHTS = {"t": "t", "mt": "t", "tons": "t", "tonnes": "t", "kg": "kg", "kgs": "kg", "lb": "lb", "lbs": "lb"}
_BRACKETS = re.compile(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]$")
_MOST_WEIGHTS = 15_000_000
_WHOLE: Mapping[str, Integers | slice] = {"": slice(None)}


@dataclass(frozen=True, eq=False)
class Landings:
    """One entry for each weight: its period, its place in `names`, and the weight (NaN if blank).

    `sequences` gives the entries of each. `aside` are the columns of a wide table that were taken for no species.
    """

    names: list[str]
    periods: Integers
    species: Integers
    weights: Floats
    unit: str
    warnings: list[Caveat]
    sequences: Mapping[str, Integers | slice]
    aside: Sequence[str] = ()


def read_landings(records: Records, options: MarkovOptions) -> Landings:
    frame, keys = records.frame, [*time_columns(records), *pool_column(records, options)]
    for column in frame.columns.difference(keys):
        if folded(column) in _UNMIXABLE and len(set(map(folded, frame[column].dropna().unique()))) > 1:
            raise InputError(
                records.mistake(
                    f"Rows with different {folded(column).rstrip('s')}s cannot be added or compared.",
                    column=column,
                    code="mixed-units",
                    remedy="Keep to one.",
                )
            )
    if "species" in frame and "catch" in frame:
        return _long(records, "species", "catch", options)
    members = [member for group in options.groups.values() for member in group]
    asked = set(map(folded, [*stated(options), *members]))
    others = [name for name in frame.columns if name not in (*_ROLES, *keys)]
    others = [name for name in others if name not in records.roles or folded(name) in asked]
    numbers = [name for name in others if name != "species" and _holds_numbers(frame[name])]
    texts = ["species"] if "species" in frame else [name for name in others if name not in numbers]
    weights = [*numbers, *({"catch"} & set(frame))]
    if len(texts) == len(weights) == 1:
        return _long(records, texts[0], weights[0], options)
    if "species" in frame or sum(not is_no_species(name) for name in numbers) < 2:
        raise InputError(unclear_layout(records, options, texts, numbers))
    return _wide(records, numbers, texts, asked, options)


def _long(records: Records, named_in: str, weighed_in: str, options: MarkovOptions) -> Landings:
    # A trip that caught nothing has no species, and adds nothing to any.
    empty = records.frame[named_in].isna() & ~(pd.to_numeric(records.frame[weighed_in], errors="coerce") > 0)
    records = replace(records, frame=records.frame[~empty]) if 0 < empty.sum() < len(empty) else records
    frame, pool = records.frame, pool_column(records, options)
    periods, unit = row_periods(records)
    names, species, warnings = encode(frame[named_in])
    _refuse(records, species < 0, named_in, "This catch has no species.", "Name it.")
    if set(frame) <= {*time_columns(records), *pool, named_in, weighed_in}:
        keys = dict(enumerate([periods, species, *(frame[name].array for name in pool)]))
        if (repeated := pd.DataFrame(keys).duplicated().to_numpy()).any():
            warnings.append(
                Caveat(
                    "rows-summed",
                    f"Rows that repeat a period and species were added together ({repeated.sum():,}, the "
                    f"first on line {frame.index[repeated][0]} of {records.file}).",
                    "Remove any that were entered twice.",
                )
            )
    sequences = sequence_rows(records, options) if pool else _WHOLE
    return Landings(names, periods, species, _weights(records, weighed_in), unit, warnings, sequences)


def _wide(
    records: Records, names: list[str], texts: list[str], asked: set[str], options: MarkovOptions
) -> Landings:
    frame, pool = records.frame, pool_column(records, options)
    if len(frame) * len(names) > _MOST_WEIGHTS:
        raise InputError(
            records.mistake(
                f"This is more than {_MOST_WEIGHTS:,} weights.",
                code="too-large",
                remedy="Keep fewer `years`, or sum the rows of each period.",
            )
        )
    periods, unit = row_periods(records)
    rows = sequence_rows(records, options)
    if set(frame) <= {*time_columns(records), *pool, *names, "catch", "effort", "index"}:
        refuse_repeats(records, periods, unit, rows)
    plain = {name: name if folded(name) in asked else _without_unit(name, records) for name in names}
    used = [
        name for name in names if folded(plain[name]) in asked or not (options.states or is_no_species(name))
    ]
    weights = {name: _weights(records, name) for name in used}
    warnings = []
    if "catch" in frame and used and (frame["catch"] < reduce(np.fmax, weights.values())).any():
        if texts and not options.states and pd.Index(periods).has_duplicates:
            raise InputError(unclear_layout(records, options, texts, names))
        warnings.append(
            Caveat(
                "catch-not-compared",
                f"The column read as the total catch of {records.file} was not compared, yet it is "
                "smaller than some species' landings.",
                "If it is a species, give it another header.",
            )
        )
    _refuse_mixed_units(records, used)
    if not options.states:
        guessed = {name for name in used if folded(plain[name]) not in asked}
        weighed = {name for name in used if _unit(name, records) in _WEIGHTS.values()}
        for name, why in non_species_columns(records, weights, guessed, weighed, plain).items():
            warnings.append(
                Caveat(
                    "not-compared",
                    f"'{name}' {why}, so it was not compared.",
                    "If it is a species, list every species under `states`.",
                )
            )
            del weights[name], plain[name]
    species, codes, merged = encode(np.array(list(plain.values()), object), real=plain.values())
    cells = np.column_stack([weights.get(name, np.zeros(len(frame))) for name in plain]).ravel()
    across = np.arange(len(plain))
    sequences = (
        {name: (at[:, None] * len(plain) + across).ravel() for name, at in rows.items()} if pool else _WHOLE
    )
    entries = np.repeat(periods, len(plain)), np.tile(codes, len(frame)), cells
    aside = [name for name in frame.columns if name in records.roles and name not in names]
    return Landings(species, *entries, unit, [*merged, *warnings], sequences, aside)


def _without_unit(header: str, records: Records) -> str:
    return _BRACKETS.sub("", header) if header in records.units else header


def _holds_numbers(column: pd.Series) -> bool:
    """Mostly, since one mistyped cell must not make a species drop out unnoticed."""
    if column.dtype.kind in "if":
        return True
    cells = column.dropna().astype(str).str.strip()
    cells = cells[~cells.isin(("", "-", "–", "—"))]
    # Text with no slip in it, such as 007, was kept as text because it is a code.
    codes = pd.to_numeric(cells, errors="coerce").notna().all()
    return bool(not codes and cells.str.fullmatch(r"[-+]?[\d.,' ]*\d[\d.,]*").mean() >= 0.3)


def _weights(records: Records, column: str) -> Floats:
    cells = records.frame[column]
    weights = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
    if cells.dtype.kind not in "if":
        filled = (cells.notna() & (cells != "")).to_numpy()
        _refuse(
            records,
            filled & np.isnan(weights),
            column,
            "'{}' is not a number.",
        )
    wrong = (weights < 0) | np.isinf(weights)
    _refuse(records, wrong, column, "{} is not a possible weight.")
    return weights


def _refuse(
    records: Records,
    wrong: np.ndarray,
    column: str,
    problem: str,
    remedy: str = "Correct it, or leave it blank.",
) -> None:
    cells = records.frame[column][wrong].head(MAX_MISTAKES)
    if len(cells):
        found = zip(cells.index, cells, strict=True)
        raise InputError(
            *(
                records.mistake(problem.format(cell), int(line), column, code="bad-landings", remedy=remedy)
                for line, cell in found
            )
        )


def _unit(name: str, records: Records) -> str:
    last_word = spaced(name).rpartition(" ")[2]
    unit = spaced(records.units.get(name, last_word if last_word in _WEIGHTS and " " in spaced(name) else ""))
    return _WEIGHTS.get(unit, unit)


def _refuse_mixed_units(records: Records, names: list[str]) -> None:
    units = {unit: name for name in names if (unit := _unit(name, records))}
    if len(units) > 1:
        found = list_text([f"'{name}'" for name in units.values()])
        raise InputError(
            records.mistake(
                f"The columns {found} are in different units.",
                code="mixed-units",
                remedy="Convert them, or list the species in `states`.",
            )
        )

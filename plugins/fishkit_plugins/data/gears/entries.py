"""Every file's rows as one frame, with a row for each gear.

Its columns are `file` and `line`; the labels `gear`, `species`, `stock` and `fishery`; `year`, and `part` for
whatever parts of a year are summed; `period`; the amounts; and the effort's `unit`. A *fishery* is the stocks that
share their gears' effort. `landed` marks rows from a file of catches.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishkit_plugins.data.cells import vocabulary as words
from fishkit_plugins.data.cells.headers import parse_header, words_of
from fishkit_plugins.data.cells.labels import spelling
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.columns.sheet import Field
from fishkit_plugins.data.gears.files import REST, TypedFile
from fishkit_plugins.data.notes import names_text, quoted, refusal
from fishkit_plugins.data.options import DataOptions, listed

AMOUNTS = ("catch", "effort", "price", "cost", "boats")
# One gear's effort in one period, whatever it caught.
FISHING = ["fishery", "gear", "year", "part"]
_KILOGRAMS = dict.fromkeys(words.WEIGHT_UNITS, 1000.0) | dict.fromkeys(
    ["kg", "kgs", "kilos", "kilograms"], 1.0
)
_KILOGRAMS |= {"kt": 1e6} | dict.fromkeys(["lb", "lbs", "pounds"], 0.45359237)
_ROUNDING = 0.01
_THOUSANDS = {"000", "1000", "thousand", "thousands"}


def entries_of(files: Sequence[TypedFile], options: DataOptions) -> pd.DataFrame:
    unit = catch_unit(files)
    frames = []
    for file in files:
        labels = _labels(file, options)
        for gear, own in file.amounts.items():
            columns = labels | _amounts(file, own, unit) | {"gear": gear or labels["gear"]}
            if gear == REST:
                columns["catch"] = _rest(file)
            if gear != REST or np.any(columns["catch"]):
                frames.append(pd.DataFrame(columns))
    entries = pd.concat(frames, ignore_index=True)
    # A row with no species and no catch is fishing that caught nothing.
    empty = entries["species"].str.lower().isin(words.MISSING_LABELS) & ~(entries["catch"] > 0)
    unwanted = empty if any(file.sheet.having("species") for file in files) else False
    for wanted in filter(None, (file.file.species_wanted(options) for file in files)):
        unwanted |= ~entries["species"].map(spelling).isin(wanted)
    entries["landed"] &= ~np.asarray(unwanted)
    return entries.assign(catch=entries["catch"].where(entries["landed"]))


def _rest(file: TypedFile) -> Any:
    """What the total has beyond the named gears, where that is more than rounding."""
    catches = {gear: own["catch"].values for gear, own in file.amounts.items() if "catch" in own}
    total = catches.pop(REST)
    rest = total - np.nansum(list(catches.values()), axis=0)
    return np.where(rest > _ROUNDING * total, rest, 0.0)


def texts_of(field: Field) -> Any:
    labels = field.cells.labels
    return np.array(labels.texts, dtype=object).take(labels.codes)


def _labels(file: TypedFile, options: DataOptions) -> dict[str, Any]:
    sheet = file.sheet
    by, added = file.named(listed(options.by), "by"), file.named(listed(options.add), "add")
    gear, species = sheet.having("gear"), sheet.having("species")
    for field in (*gear, *species, *by.values()):
        caught = np.any([own["catch"].values > 0 for own in file.amounts.values() if "catch" in own], axis=0)
        if (blank := field.cells.blank & (caught if field in species else True)).any():
            cause, line = f"This row has nothing under {quoted(field.header)}.", int(field.lines[blank][0])
            remedy = 'Fill it in, with "other" if it is unknown.'
            raise refusal("no-name", cause, remedy, sheet.file, line=line, columns=[field.header])

    def joined(fields: Sequence[Field]) -> Any:
        if len(fields) < 2:
            return texts_of(fields[0]) if fields else ""
        return [" / ".join(row) for row in zip(*map(texts_of, fields), strict=True)]

    within = next((field.values for role in ("month", "quarter") for field in sheet.having(role)), 0)
    return {
        "file": sheet.file,
        "line": sheet.lines,
        "gear": joined(gear),
        "species": joined(species),
        "fishery": joined([field for field in by.values() if field not in species]),
        "year": sheet.values("year"),
        "period": within,
        "place": joined([field for field in added.values() if field not in species]),
    }


def _amounts(file: TypedFile, own: Mapping[str, Field], unit: str) -> dict[str, Any]:
    found: dict[str, Any] = dict.fromkeys(AMOUNTS, np.nan) | {name: f.values for name, f in own.items()}
    rates = [] if "effort" in own or file.file.is_across else file.sheet.having("cpue")
    with np.errstate(divide="ignore", invalid="ignore"):
        if rates:
            found["effort"] = _finite(found["catch"] / rates[0].values)
        if "price" in own:
            found["price"] = found["price"] * _times_as_heavy(unit, own["price"].header)
        elif "value" in own:
            found["price"] = _finite(found["value"] / found["catch"])
        if "cost" in own:
            said = set(words_of(own["cost"].header))
            if said & {"boat", "vessel"} and not said & words.EFFORT_UNITS and "boats" in own:
                found["cost"] = _finite(found["cost"] * found["boats"] / found["effort"])
            elif said & {"total", "annual", "yearly"} and not said & words.PER:
                found["cost"] = _finite(found["cost"] / found["effort"])
    stated = [f for f in _unit_columns(file) if not _holds_weights(f)]
    effort_unit = texts_of(stated[0]) if stated else _effort_unit(own.get("effort"))
    return {name: found[name] for name in AMOUNTS} | {"unit": effort_unit, "landed": "catch" in own}


def _finite(values: Any) -> Any:
    return np.where(np.isfinite(values), values, np.nan)


def _effort_unit(effort: Field | None) -> str:
    """In brackets or, as in "trawl_hours", in the name. Brackets may hold the gear instead."""
    if effort is None:
        return ""
    bracketed = parse_header(effort.header).unit
    said = [word for word in words_of(effort.header) if word in words.EFFORT_UNITS | {"boats", "vessels"}]
    return bracketed if bracketed and said else " ".join(said[-1:])


def _unit_columns(file: TypedFile) -> list[Field]:
    return [
        f
        for f in file.sheet.having(None)
        if words.NAMES["unit"] & set(words_of(f.header)) and f.values is None
    ]


def _holds_weights(field: Field) -> bool:
    return all(map(_weight_in, filter(None, field.cells.labels.texts)))


def _weight_in(text: str) -> float | None:
    """In kilograms."""
    said = words_of(text)
    weight = next((_KILOGRAMS[word] for word in said if word in _KILOGRAMS), None)
    return weight and weight * (1000 if _THOUSANDS & set(said) else 1)


def _times_as_heavy(unit: str, price_header: str) -> float:
    """A price per kg is 1,000 times as much per tonne."""
    ours, theirs = _weight_in(unit), _weight_in(re.split(r"/|per", price_header, flags=re.I)[-1])
    return ours / theirs if ours and theirs else 1.0


def catch_unit(files: Sequence[TypedFile]) -> str:
    """Catches are added up, so they must have one unit."""
    catches = [(file, own["catch"]) for file in files for own in file.amounts.values() if "catch" in own]
    units = [field.unit for _, field in catches]
    units += [
        t
        for file, _ in catches
        for f in _unit_columns(file)
        if _holds_weights(f)
        for t in f.cells.labels.texts
    ]
    weights = {_weight_in(unit): unit for unit in units if _weight_in(unit)}
    if len(weights) > 1:
        cause = f"The catches are in {names_text(weights.values())}, so they cannot be added up."
        raise refusal("mixed-units", cause, "Give them all in one unit.", catches[0][0].sheet.file)
    return next(iter(weights.values()), units[0] if len(set(map(fold, units))) == 1 else "")


def currency(files: Sequence[TypedFile]) -> str:
    """ "EUR" of "price (EUR/t)"."""
    money = [
        own[name]
        for file in files
        for own in file.amounts.values()
        for name in ("price", "value")
        if name in own
    ]
    units = (re.split(r"/|\bper\b", parse_header(field.header).unit)[0].strip() for field in money)
    return next((unit for unit in units if unit), "")

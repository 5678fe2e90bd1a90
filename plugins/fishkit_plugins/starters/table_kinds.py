"""Tells what a table of rows is for: many stocks, a logbook, or landings by species."""

from __future__ import annotations

import re

import numpy as np

from fishkit import Records

_STOCK_HEADERS = ("stock", "stok", "estoque", "species", "fishery")
_PLACES = ("area", "zone", "region", "ground")
_OF_ONE_STOCK = re.compile(r"ssb|tsb|biomass|recruit|fbar|fmort|\brec\b", re.IGNORECASE)
_TIMES = ("year", "quarter", "month", "period", "time", "t", "step")


def has_rates(records: Records) -> bool:
    """Whether there is a catch, with its effort or an index."""
    return "catch" in records.frame and ("effort" in records.frame or _has_index(records))


def _has_index(records: Records) -> bool:
    return bool({"index", "cpue"} & set(records.roles.values()))


def is_logbook(records: Records) -> bool:
    """Whether the rows are plainly trips or tows, or are catch rates alone, several to a year."""
    frame = records.frame
    if "catch" in frame:
        trips = {"vessel", "gear"} & set(frame) or records.roles.get("effort") == "swept_area"
        return bool(trips) and has_rates(records)
    if len(amount_columns(records)) == 1:
        return False  # That may be the catch, under a name that is not known.
    return (
        _has_index(records) and rows_a_year(records) > 2 and "stock" not in map(str.casefold, frame.columns)
    )


def rows_a_year(records: Records) -> float:
    return len(records.frame) / records.frame["year"].nunique() if "year" in records.frame else 1


def has_trips(records: Records) -> bool:
    """Whether rows with a catch name their vessel or their day, or some caught no species at all."""
    frame = records.frame
    dated = (
        {"vessel", "date"} & set(frame) or "day" in records.roles.values() or {"gear", "month"} <= set(frame)
    )
    return "catch" in frame and bool(dated or ("species" in frame and frame["species"].isna().any()))


def is_by_gear(records: Records) -> bool:
    """Whether there is one row for each year, gear and species, with the gear's effort, as in yearly statistics."""
    frame = records.frame
    if not {"year", "gear", "catch", "effort"} <= set(frame) or has_trips(records):
        return False
    return not frame.duplicated([name for name in ("year", "gear", "species") if name in frame]).any()


def has_places(records: Records) -> bool:
    return any(name.casefold() in _PLACES for name in records.frame.columns)


def stock_columns(records: Records) -> list[str]:
    frame = records.frame
    named = [
        name for name in frame.columns if name.casefold() in _STOCK_HEADERS and name not in records.roles
    ]
    return [name for name in named if frame[name].nunique() > 1]


def amount_columns(records: Records) -> list[str]:
    """The columns of numbers that could each be a species' landings."""
    numbers = records.frame.select_dtypes("number").columns
    return [n for n in numbers if n.casefold() not in (*_TIMES, "catch", "effort") and n not in records.roles]


def has_rivals(records: Records) -> bool:
    """Whether the table shows species, or states, that could take turns to dominate."""
    frame = records.frame
    if "state" in frame:
        return True
    if "species" in frame:
        return frame["species"].nunique() > 1
    names = amount_columns(records)
    # Two columns of numbers are more likely catch and effort under other names than two species.
    if len(names) < 3 or any(map(_OF_ONE_STOCK.search, frame.columns)):
        return False
    values = np.nan_to_num(frame[names].to_numpy(float))
    values = values[values.max(axis=1) > 0]
    largest = values.max(axis=0, initial=0)
    beside_a_rate = ((largest > 0) & (largest < min(2, largest.max() / 1000))).any()
    return len(set(values.argmax(axis=1))) > 1 and not beside_a_rate

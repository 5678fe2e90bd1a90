"""Matches a step's keys to a logbook's columns and names, and refuses what does not match."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from fishkit import InputError, Mistake, Records, did_you_mean
from fishkit_plugins.cpue.options import CpueOptions

_OWN_ROLES = ("catch", "effort", "species", "replicate")
_SEASONS = ("season", "month", "quarter")
_PLACES = ("area", "zone", "region", "ground")
_OF_A_TRIP = ("year", *_SEASONS, "vessel", "gear", *_PLACES, "port", "week")
_TRIP_NAME = re.compile(r"(trip|set|haul|tow|date|day)[ _.-]?(id|no|number)?", re.IGNORECASE)


@dataclass(frozen=True)
class Columns:
    """What the keys mean in this logbook. `trip` holds every column that tells one trip from another."""

    species: str | None
    factors: list[str]
    bands: list[str]
    unused: list[str]
    trip: list[str]
    names_trips: bool
    standard_gear: str | None


def resolve(options: CpueOptions, records: Records) -> Columns:
    frame = records.frame
    by_groups = ["vessel", "species"] if options.method == "vessel-groups" else []
    if missing := [name for name in ("year", "catch", "effort", *by_groups) if name not in frame]:
        problem = f"The method '{options.method}' needs a column of {' and of '.join(missing)}."
        raise InputError(records.mistake(f"{problem} Add it, or name it with `columns` in the data step."))
    bands = [_column(name, frame, "bands") for name in options.bands]
    for name in bands:
        if frame[name].dtype.kind not in "iuf":
            raise InputError(Mistake(f"'{name}' is not all numbers. List it under factors.", key="bands"))
    factors = [name for name in dict.fromkeys([*_factors(options, records), *bands]) if name != "year"]
    given = [_column(name, frame, "trip") for name in options.trip or ()]
    names = [name for name in frame.columns if _TRIP_NAME.fullmatch(name) and options.trip is None]
    known = [name for name in frame.columns if name.casefold() in _OF_A_TRIP]
    standard = options.standard_gear and _match(
        options.standard_gear, frame[factors[0]], factors[0], "standard_gear"
    )
    trip = list(dict.fromkeys([*known, *names, *given, *factors]))
    spoken_for = (
        *_OWN_ROLES,
        *_SEASONS,
        "year",
        "index",
        *(name.casefold() for name in (*names, *given, *factors)),
    )
    unused = [name for name in frame.columns if name.casefold() not in spoken_for and options.factors is None]
    return Columns(_species(options, frame), factors, bands, unused, trip, bool(names), standard)


def _factors(options: CpueOptions, records: Records) -> list[str]:
    frame = records.frame
    present = {name.casefold(): name for name in frame.columns}
    season = [present[name] for name in _SEASONS if name in present][:1]
    if options.method == "nominal":
        return []
    if options.method == "fishing-power":
        if not (units := [name for name in ("gear", "vessel") if name in frame]):
            problem = "The method 'fishing-power' needs a column of gear, or else of vessel."
            raise InputError(
                records.mistake(f"{problem} Add it, or name it with `columns` in the data step.")
            )
        return units[:1]
    if options.factors is None:
        return [*(present[name] for name in ("vessel", "gear", *_PLACES) if name in present), *season]
    return [
        season[0] if name == "season" and season else _column(name, frame, "factors")
        for name in options.factors
    ]


def _species(options: CpueOptions, frame: pd.DataFrame) -> str | None:
    if options.species is not None and "species" not in frame:
        problem = (
            "The logbook has no column of species. Remove this key, or name the column in the data step."
        )
        raise InputError(Mistake(problem, key="species"))
    if options.species is not None:
        return _match(options.species, frame["species"], "species", "species")
    names = list(frame["species"].dropna().unique()) if "species" in frame else []
    return str(names[0]) if len(names) == 1 else None


def _column(name: str, frame: pd.DataFrame, key: str) -> str:
    if name.casefold() in _OWN_ROLES:
        raise InputError(
            Mistake(f"'{name}' has a role of its own, and cannot be listed here. Remove it.", key=key)
        )
    return _match(name, frame.columns, "column", key)


def _match(wanted: str, among: Iterable[object], noun: str, key: str) -> str:
    names = [name for name in dict.fromkeys(among) if isinstance(name, str)]
    alike = [name for name in names if name.casefold() == wanted.casefold()]
    if not alike:
        raise InputError(
            Mistake(f"The logbook has no {noun} '{wanted}'. {did_you_mean(wanted, names)}", key=key)
        )
    return wanted if wanted in alike else alike[0]

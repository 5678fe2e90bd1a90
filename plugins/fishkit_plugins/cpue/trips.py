"""Turns a logbook's rows into trips: one species' catch, zeros included, with the effort counted once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishkit import Caveat, StepError, years_text
from fishkit_plugins.cpue.columns import Columns
from fishkit_plugins.cpue.options import CpueOptions

BANDS = 8
_MISSED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Trips:
    """`rows` have `year`, `catch`, positive `effort` and the trip's columns; a "trip" may be a month's total.

    `landed` is each year's whole catch, with that of trips whose effort is unknown.
    """

    rows: pd.DataFrame
    landed: pd.Series
    logbook: pd.DataFrame
    warnings: list[Caveat]


def trips_of(logbook: pd.DataFrame, columns: Columns, options: CpueOptions) -> Trips:
    rows = logbook.reset_index(drop=True)
    warnings = _incomplete_years(rows)
    if "species" in rows:
        rows = _one_species(rows, columns, options, warnings)
    elif options.trip is not None:
        rows = _merged(rows, _numbered(rows, [*columns.trip, "effort"]), rows["catch"])
    rows = rows[[*columns.trip, "catch", "effort"]]
    fished = rows["effort"] > 0
    if (unknown := rows["catch"].isna() & (rows["effort"] != 0)).any():
        effect = (
            "They are left out, so those years' total catch is too low. Write 0 where nothing was caught."
        )
        warnings.append(Caveat("missing-catch", f"{_count(rows[unknown])} have no catch recorded. {effect}"))
    if (effortless := (rows["catch"] > 0) & ~fished).any():
        effect = "They count in the total catch but not in the index, and effort is raised to match."
        warnings.append(
            Caveat("missing-effort", f"{_count(rows[effortless])} have catch but no effort. {effect}")
        )
    usable = rows[fished & ~unknown].reset_index(drop=True)
    if not usable["catch"].sum() > 0:
        raise StepError(
            f"No record has both effort and a catch of {columns.species or 'fish'}, so there is no index."
        )
    for name in columns.bands:
        usable[name] = _banded(usable[name])
    return Trips(usable, rows.groupby("year")["catch"].sum(min_count=1), logbook, warnings)


def _one_species(
    rows: pd.DataFrame, columns: Columns, options: CpueOptions, warnings: list[Caveat]
) -> pd.DataFrame:
    wanted = rows["species"] == columns.species if columns.species else pd.Series(True, rows.index)
    rows = rows.assign(effort=_effort_filled(rows, columns.trip))
    shared = _effort_is_shared(rows, columns.trip) if options.shared_effort is None else options.shared_effort
    if not shared:
        if options.shared_effort is None:
            message = (
                "Effort differs between the species of one record, so each species' rows are taken to have their "
                "own effort. If they are separate trips that could have caught any species, set shared_effort = true."
            )
            warnings.append(Caveat("effort-by-species", message))
        return rows[wanted]
    trip = _numbered(rows, [*columns.trip, "effort"])
    if options.trip is None:
        # A species that comes up again marks another trip that looks the same.
        repeat = rows.groupby([trip, rows["species"]], dropna=False).cumcount()
        if not columns.names_trips:
            warnings += _merging_doubts(rows, trip)
        trip = trip * len(rows) + repeat
        if columns.names_trips and repeat[wanted].any():
            message = (
                f"{_count(rows[wanted & (repeat > 0)])} repeat a trip and species, and count as further trips. "
                "If they are parts of one catch, such as size grades, list the trip's columns under `trip`."
            )
            warnings.append(Caveat("repeated-trip", message))
    trips = _merged(rows, trip, rows["catch"].where(wanted, 0.0))
    if (unlisted := ~wanted.groupby(trip).any()).any():
        message = (
            f"{_count(trips[unlisted])} list only other species, and count as zero catches of {columns.species}. "
            "To use only the rows that list it, set shared_effort = false."
        )
        warnings.append(Caveat("zeros-added", message))
    return trips


def _merging_doubts(rows: pd.DataFrame, record: pd.Series) -> list[Caveat]:
    """Where species come up unequally often, nothing shows which rows share a trip."""
    counts = rows.groupby([record, rows["species"]], dropna=False).size().groupby(level=0)
    if not (unclear := record.map(counts.max() > counts.min())).any():
        return []
    message = (
        f"{_count(rows[unclear])} have no date or trip number, so different species with the same effort are "
        "guessed to share a trip. If they do not, effort is too low and the index too high. Add a column of dates "
        "or trip numbers, or set shared_effort = false if each row is a trip."
    )
    return [Caveat("trips-guessed", message)]


def _incomplete_years(rows: pd.DataFrame) -> list[Caveat]:
    """A first or last year that lacks months in which the other years land a real share of their catch."""
    part = next((name for name in ("month", "quarter") if name in rows), None)
    if part is None or rows["year"].nunique() < 2:
        return []
    years, periods, catch = rows["year"], rows[part], rows["catch"]
    first, last = years.min(), years.max()
    lacking = {first: periods < periods[years == first].min(), last: periods > periods[years == last].max()}
    short = [
        year
        for year, missed in lacking.items()
        if catch[missed].sum() > _MISSED_SHARE * catch[years != year].sum()
    ]
    message = (
        f"The logbook covers only part of the usual season in {years_text(short)}, so that catch may be too low. "
        "Choose whole years with the data step's `years`, or add a record with zeros if the fishery was closed."
    )
    return [Caveat("incomplete-year", message)] if short else []


def _numbered(rows: pd.DataFrame, keys: list[str]) -> pd.Series:
    return rows.groupby(keys, dropna=False, sort=False).ngroup()


def _merged(rows: pd.DataFrame, trip: pd.Series, catch: pd.Series) -> pd.DataFrame:
    return rows.groupby(trip).first().assign(catch=catch.groupby(trip).sum(skipna=False))


def _effort_filled(rows: pd.DataFrame, keys: list[str]) -> pd.Series:
    """People often write a trip's effort on its first species' row alone."""
    trip = _numbered(rows, keys)
    effort = rows["effort"].groupby(trip)
    one_trip = ~rows.duplicated([*keys, "species"]).groupby(trip).transform("any")
    return rows["effort"].fillna(effort.transform("first").where(one_trip & (effort.transform("count") == 1)))


def _effort_is_shared(rows: pd.DataFrame, keys: list[str]) -> bool:
    """Whether two species have the same effort in most of the records that list several."""
    rows = rows[rows["effort"] > 0]
    record = _numbered(rows, keys)
    several = rows["species"].groupby(record).nunique() > 1
    agree = (rows["species"].groupby([record, rows["effort"]]).nunique() > 1).groupby(level=0).any()
    return bool(2 * agree.sum() >= several.sum())


def _banded(values: pd.Series) -> pd.Series:
    """Bands of about equal count, each named for its range."""
    band = values.groupby(np.ceil(values.rank(method="min", pct=True) * BANDS))
    names = band.transform("min").map("{:g}".format) + " to " + band.transform("max").map("{:g}".format)
    return names.where(values.notna())


def _count(rows: pd.DataFrame) -> str:
    return f"{len(rows):,} of the records ({years_text(rows['year'])})"

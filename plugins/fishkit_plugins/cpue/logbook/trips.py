"""Turns a logbook's rows into trips: one species' catch, zeros included, with the effort counted once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishkit import Caveat, StepError
from fishkit_plugins.cpue.logbook.columns import Columns
from fishkit_plugins.cpue.logbook.levels import BLANK, bands, levels, numbered
from fishkit_plugins.cpue.logbook.months import gap_warnings, gaps_in
from fishkit_plugins.cpue.logbook.species import merged, one_species
from fishkit_plugins.cpue.options import CpueOptions
from fishkit_plugins.cpue.wording import records_text


@dataclass(frozen=True, eq=False)
class Trips:
    """`rows` have `year`, `catch`, positive `effort` and categories; a "trip" may be a month's total.

    A catch rate stands as a catch, of rate times effort or else of one unit of effort. `landed` is each year's
    real catch, with that of trips whose effort is unknown. It lacks months in the `incomplete` years.
    """

    rows: pd.DataFrame
    landed: pd.Series
    incomplete: tuple[int, ...]
    logbook: pd.DataFrame
    warnings: list[Caveat]


def trips_of(logbook: pd.DataFrame, columns: Columns, options: CpueOptions) -> Trips:
    entries = _entries(logbook, columns)
    warnings: list[Caveat] = []
    rows = entries
    if "species" in rows:
        rows = one_species(rows, columns, options, warnings)
    elif options.trip is not None:
        rows = merged(rows, numbered(rows[name] for name in (*columns.trip, "effort")), rows["catch"])
    gives_catch = "catch" in logbook and options.total_catch is None and not columns.tows
    warnings += _unusable(rows, columns, gives_catch)
    usable = rows[(rows["effort"] > 0) & rows["catch"].notna()]
    if not usable["catch"].sum() > 0:
        raise StepError(
            f"No record has both effort and a catch of {columns.species or 'fish'}, so there is no index.",
            code="no-usable-records",
        )
    factors = [*columns.factors, *filter(None, [columns.area])]
    categories = {
        name: (bands if name in columns.bands else levels)(usable[name])
        for name in dict.fromkeys([*factors, "vessel", "gear"])
        if name in usable
    }
    usable = pd.DataFrame(
        {name: usable[name].to_numpy() for name in ("year", "catch", "effort")} | categories
    )
    warnings += _blank_levels(usable, columns)
    gaps = gaps_in(entries, entries["catch"], usable["year"].value_counts())
    warnings[:0] = gap_warnings(gaps, in_catch=gives_catch, in_index=not columns.allows_for_season)
    incomplete = tuple(gap.year for gap in gaps if gap.serious and gives_catch)
    landed = _landed(logbook, columns) if columns.rate else rows.groupby("year")["catch"].sum(min_count=1)
    return Trips(usable, landed, incomplete, logbook, warnings)


def _entries(logbook: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    entries = {n: logbook[n].array for n in (*columns.trip, "species", "catch", "effort") if n in logbook}
    frame = pd.DataFrame(entries, copy=False)
    if columns.rate is None:
        return frame
    if "effort" not in frame:
        frame["effort"] = 1.0
    frame["catch"] = logbook[columns.rate].to_numpy() * frame["effort"]
    return frame


def _landed(logbook: pd.DataFrame, columns: Columns) -> pd.Series:
    """Beside a catch rate. Rate times effort is no catch, since the rate may be for 1,000 hooks or in kilograms."""
    catch = logbook["catch"] if "catch" in logbook else pd.Series(np.nan, logbook.index)
    if columns.species and "catch" in logbook:
        catch = catch.where(levels(logbook["species"]) == columns.species, 0.0)
    return catch.groupby(logbook["year"].to_numpy()).sum(min_count=1)


def _unusable(rows: pd.DataFrame, columns: Columns, gives_catch: bool) -> list[Caveat]:
    warnings, what = [], "catch rate" if columns.rate else "catch"
    if (unknown := rows["catch"].isna() & (rows["effort"] != 0)).any():
        low = ", so those years' total catch is too low" * (gives_catch and not columns.rate)
        warnings.append(
            Caveat(
                "missing-catch",
                f"{records_text(rows['year'][unknown])} have no "
                f"{what}{' or no effort' * bool(columns.rate)} recorded. They are left out{low}.",
                "Write 0 where nothing was caught.",
            )
        )
    if (effortless := (rows["catch"] > 0) & ~(rows["effort"] > 0)).any():
        effect = (
            "They count in the total catch but not in the index, and effort is raised to match."
            if gives_catch
            else "They are left out of the index."
        )
        message = f"{records_text(rows['year'][effortless])} have catch but no effort. {effect}"
        warnings.append(Caveat("missing-effort", message, "Add their effort if it is known."))
    return warnings


def _blank_levels(rows: pd.DataFrame, columns: Columns) -> list[Caveat]:
    warnings = []
    for name in [*columns.factors, *filter(None, [columns.area])]:
        if (blank := rows[name] == BLANK).any():
            effect = "add nothing to the index" if name == columns.area else f"are taken to share one {name}"
            warnings.append(
                Caveat(
                    "blank-levels",
                    f"{records_text(rows['year'][blank])} have no {name}, and {effect}.",
                    'Fill them in, above all if a blank means "as in the row above".',
                )
            )
    return warnings

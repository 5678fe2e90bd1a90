"""Where a logbook has a row for each species, finds the rows that share a trip and its effort."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishkit import Caveat, InputError, Mistake, Question, list_text
from fishkit_plugins.cpue.logbook.columns import Columns
from fishkit_plugins.cpue.logbook.levels import BLANK, Integers, first_rows, levels, numbered
from fishkit_plugins.cpue.options import CpueOptions
from fishkit_plugins.cpue.wording import records_text

# Fewer trips than this could line up by chance.
_CONVINCING = 10


def one_species(
    rows: pd.DataFrame, columns: Columns, options: CpueOptions, warnings: list[Caveat]
) -> pd.DataFrame:
    """A row for each trip, with the catch of the chosen species or of them all."""
    names = levels(rows["species"])
    species = names.codes.astype(np.int64)
    wanted = np.asarray(names == columns.species) if columns.species else np.ones(len(rows), bool)
    if columns.species and (unnamed := np.asarray(names == BLANK) & (rows["catch"] > 0)).any():
        effect = f"They are not counted as {columns.species}."
        message = f"{records_text(rows['year'][unnamed])} have a catch but no species. {effect}"
        warnings.append(Caveat("blank-species", message, "Fill in those that are."))
    if (empty := np.asarray(names == BLANK) & rows["catch"].isna() & (rows["effort"] > 0)).any():
        rows = rows.assign(catch=rows["catch"].mask(empty, 0.0))
        cause = f"{records_text(rows['year'][empty])} have no species or catch, so they count as empty trips."
        warnings.append(
            Caveat("empty-trips", cause, "If their catch is unknown instead, leave their effort blank.")
        )
    record = numbered(rows[name] for name in columns.trip)
    rows = rows.assign(effort=_effort_filled(rows["effort"].to_numpy(), record, species))
    trip = numbered([record, rows["effort"]])
    shared = options.shared_effort
    if shared is None and not (shared := _effort_is_shared(record, trip, species, rows["effort"] > 0)):
        warnings.append(
            Caveat(
                "effort-by-species",
                "Effort differs between the species of one record, so each species' rows are taken to "
                "have their own effort.",
                "If they are separate trips that could have caught any species, set shared_effort = true.",
            )
        )
    if not shared:
        return rows[wanted]
    if options.trip is None:
        trip = _told_apart(rows, trip, species, wanted, columns, warnings)
    trips = merged(rows, trip, rows["catch"].where(wanted, 0.0))
    if (unlisted := np.bincount(trip, wanted) == 0).any():
        warnings.append(
            Caveat(
                "zeros-added",
                f"{records_text(trips['year'][unlisted])} list only other species, and count as zero "
                f"catches of {columns.species}.",
                "To use only the rows that list it, set shared_effort = false.",
            )
        )
    return trips


def merged(rows: pd.DataFrame, trip: Integers, catch: pd.Series) -> pd.DataFrame:
    """One blank among a trip's catches leaves their sum blank."""
    return rows.take(first_rows(trip)).assign(catch=np.bincount(trip, catch))


def refuse_false_trip_names(rows: pd.DataFrame, columns: Columns) -> None:
    """A column such as `set_id` that numbers rows would part a trip's species, and count its effort for each."""
    if not columns.guessed or "species" not in rows or "effort" not in rows or rows["effort"].nunique() < 2:
        return
    species = numbered([rows["species"]])
    trip = numbered(rows[name] for name in (*columns.trip, "effort") if name not in columns.guessed)
    sizes = np.bincount(trip)
    whole = (sizes > 1) & (_distinct(trip, species) == sizes)
    if whole.sum() < _CONVINCING or sizes[whole].sum() < 0.8 * sizes[sizes > 1].sum():
        return
    parting = [
        name
        for name in columns.guessed
        if (_distinct(trip, numbered([rows[name]]))[whole] > 1).mean() > 0.5
        and sizes[whole].sum() > len(rows) / 2
    ]
    if not parting:
        return
    names = list_text(map(repr, parting))
    dates = [name for name in columns.trip if name.casefold() == "date"]
    choices = {
        "yes: they are one trip": {"trip": [*dates, *(n for n in columns.guessed if n not in parting)]},
        "no: each row is its own trip": {"trip": [*dates, *columns.guessed]},
    }
    question = Question(f"Do rows that differ only in species and {names} share one effort?", choices)
    raise InputError(
        Mistake(
            "Rows of different species agree in time, vessel and effort, as if of one trip, but "
            f"differ in {names}.",
            key="trip",
            question=question,
            code="which-trip",
            remedy="List the columns that identify a trip under `trip`.",
        )
    )


def _told_apart(
    rows: pd.DataFrame,
    alike: Integers,
    species: Integers,
    wanted: np.ndarray,
    columns: Columns,
    warnings: list[Caveat],
) -> Integers:
    """A species that comes up again marks another trip that looks the same."""
    entry = numbered([alike, species])
    times = np.bincount(entry)
    if times.max() == 1:
        return alike
    repeat = pd.Series(entry).groupby(entry).cumcount().to_numpy()
    if columns.names_trips and repeat[wanted].any():
        warnings.append(
            Caveat(
                "repeated-trip",
                f"{records_text(rows['year'][wanted & (repeat > 0)])} repeat a trip and species, and "
                "count as further trips.",
                "If they are parts of one catch, such as size grades, list the trip's columns under `trip`.",
            )
        )
    # Where species come up unequally often, nothing shows which rows share a trip.
    if not columns.names_trips and (unclear := (_distinct(alike, times[entry]) > 1)[alike]).any():
        warnings.append(
            Caveat(
                "trips-guessed",
                f"{records_text(rows['year'][unclear])} have no date or trip number, so different species "
                "with the same effort are guessed to share a trip.",
                "If they do not, effort is too low and the index too high. Add a column of dates or trip "
                "numbers, or set shared_effort = false if each row is a trip.",
            )
        )
    return numbered([alike, repeat])


def _effort_filled(effort: np.ndarray, record: Integers, species: Integers) -> np.ndarray:
    """People often write a trip's effort on its first species' row alone."""
    known = ~np.isnan(effort)
    if known.all():
        return effort
    once = (np.bincount(record, known) == 1) & (_distinct(record, species) == np.bincount(record))
    return np.where(once[record], np.bincount(record, np.nan_to_num(effort))[record], effort)


def _effort_is_shared(record: Integers, trip: Integers, species: Integers, fished: pd.Series) -> bool:
    """Whether two species have the same effort in most of the records that list several."""
    record, trip, species = (numbers[fished.to_numpy()] for numbers in (record, trip, species))
    agree = np.bincount(record, (_distinct(trip, species) > 1)[trip]) > 0
    return bool(2 * agree.sum() >= (_distinct(record, species) > 1).sum())


def _distinct(groups: Integers, values: Integers) -> Integers:
    """How many different values each group has."""
    return np.bincount(groups[first_rows(numbered([groups, values]))])

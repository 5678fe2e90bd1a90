"""Numbers the period of each row of a table."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import islice

import numpy as np
import pandas as pd

from fishkit import InputError, Mistake, Records, StateHistory
from fishkit_plugins.markov.arrays import Integers
from fishkit_plugins.markov.sources.history import MAX_MISTAKES
from fishkit_plugins.markov.sources.names import folded

_COUNTERS = ("period", "time", "t", "step")
# Small enough that a period and a species fit in one integer.
_LATEST = 10**10


def per_year(unit: str) -> int:
    return StateHistory((), unit=unit).per_year


def time_columns(records: Records) -> list[str]:
    """The year and its parts, or else a column that counts periods."""
    frame = records.frame
    if "year" in frame:
        return [name for name in ("year", "quarter", "month") if name in frame and frame[name].notna().any()]
    return [name for name in frame.columns if folded(name) in _COUNTERS and frame[name].dtype.kind in "if"][
        :1
    ]


def row_periods(records: Records) -> tuple[Integers, str]:
    """Each row's period, in the shortest unit that the table gives."""
    columns = time_columns(records)
    if not columns:
        raise InputError(
            records.mistake(
                "There is no column of years.",
                code="no-year",
                remedy="Add one, or name it in the data step's `columns`.",
            )
        )
    if columns[0] != "year":
        return _whole(records, columns[0], -_LATEST, _LATEST), "period"
    unit = columns[-1]
    seasons = per_year(unit)
    periods = _whole(records, "year", -_LATEST, _LATEST) * seasons
    return (periods if unit == "year" else periods + _whole(records, unit, 1, seasons) - 1), unit


def periods_per(unit: str, wanted: str) -> int:
    """How many of the table's periods make one of those that the scenario asks for."""
    if unit == "period" or per_year(wanted) > per_year(unit):
        raise InputError(
            Mistake(
                f"The table has no column of {wanted}s.",
                key="period",
                code="no-such-column",
                remedy="Add one, or remove this key.",
            )
        )
    return per_year(unit) // per_year(wanted)


def refuse_repeats(records: Records, periods: Integers, unit: str, sequences: Mapping[str, Integers]) -> None:
    """`sequences` gives the rows of each."""
    lines, label = records.frame.index.to_numpy(), StateHistory((), unit=unit).label
    repeats = (
        (rows, row) for rows in sequences.values() for row in rows[pd.Index(periods[rows]).duplicated()]
    )
    mistakes = [
        records.mistake(
            f"{label(periods[row])} is also on line {lines[rows[np.argmax(periods[rows] == periods[row])]]}.",
            int(lines[row]),
            code="repeated-period",
            remedy="Keep one row for each period, or name the column of places in `pool`, or in the data "
            "step's `by`.",
        )
        for rows, row in islice(repeats, MAX_MISTAKES)
    ]
    if mistakes:
        raise InputError(*mistakes)


def _whole(records: Records, column: str, least: int, most: int) -> Integers:
    values = pd.to_numeric(records.frame[column], errors="coerce").to_numpy(float, na_value=np.nan)
    wrong = records.frame.index[~((values >= least) & (values <= most) & (values == np.round(values)))]
    if len(wrong):
        span = f" from {least} to {most}" if least == 1 else ""
        raise InputError(
            *(
                records.mistake(
                    f"This should be a whole number{span}.",
                    int(line),
                    column,
                    code="bad-period",
                    remedy="Correct it, or remove the row.",
                )
                for line in wrong[:MAX_MISTAKES]
            )
        )
    return values.astype(np.int64)

"""A history from states that the user has already found: a `sequence`, or a column."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from fishkit import InputError, MarkovOptions, Mistake, Records, did_you_mean
from fishkit_plugins.markov.arrays import Integers
from fishkit_plugins.markov.sources.dates import per_year, refuse_repeats, row_periods, time_columns
from fishkit_plugins.markov.sources.history import MAX_MISTAKES, FoundHistory, ordered_history
from fishkit_plugins.markov.sources.names import encode, folded, stated
from fishkit_plugins.markov.sources.pooling import (
    find_column,
    pool_column,
    refuse_many_sequences,
    sequence_rows,
)
from fishkit_plugins.markov.wording import placed


def from_sequence(given: Sequence[Any] | Mapping[str, Sequence[Any]], options: MarkovOptions) -> FoundHistory:
    lists = _named(given)
    items = np.fromiter(chain.from_iterable(lists.values()), object)
    names, codes, warnings = encode(items, stated(options))
    parts = dict(
        zip(lists, np.split(codes, np.cumsum([len(own) for own in lists.values()])[:-1]), strict=True)
    )
    mistakes = [
        Mistake(f"{placed(f'Item {at + 1}', name)}: {problem}", key="sequence", code="bad-states")
        for name, own in parts.items()
        for at, problem in _unlisted_states(names, own, options)
    ]
    if mistakes:
        raise InputError(*mistakes[:MAX_MISTAKES])
    unit = options.period or ("period" if options.first_year is None else "year")
    first = (1 if options.first_year is None else options.first_year) * per_year(unit)
    sequences = {name: (own, first + np.arange(len(own))) for name, own in parts.items()}
    return FoundHistory(ordered_history(names, sequences, unit, options), warnings)


def _named(given: Sequence[Any] | Mapping[str, Sequence[Any]]) -> Mapping[str, Sequence[Any]]:
    if not isinstance(given, Mapping):
        several = len(given) and isinstance(given[0], list)
        given = {f"sequence {n}": own for n, own in enumerate(given, 1)} if several else {"": given}
    elif not all(map(folded, given)):
        raise InputError(
            Mistake("A sequence needs a name.", key="sequence", code="bad-states", remedy="Give it one.")
        )
    refuse_many_sequences(len(given), "sequence")
    return given or {"": []}


def state_column(records: Records, options: MarkovOptions) -> str | None:
    """The column that holds states, or None if the table holds landings."""
    frame = records.frame
    if options.column is not None:
        return find_column(records, options.column, "column")
    keys = [*time_columns(records), *pool_column(records, options)]
    others = [str(name) for name in frame if name not in (*keys, *records.roles)]
    numbers = [name for name in others if frame[name].dtype.kind in "if"]
    # Beside landings, a column called "state" is a place, as Kerala is, unless it changes from period to period.
    if "state" in others and not ("species" in frame and numbers):
        repeated = bool(time_columns(records)) and frame.duplicated(keys).any()
        varies = frame["state"].nunique() > 1
        if (varies and not repeated) or (len(numbers) < 2 and "catch" not in numbers):
            return "state"
    return others[0] if len(others) == 1 and not numbers else None


def from_column(records: Records, column: str, options: MarkovOptions) -> FoundHistory:
    lines = records.frame.index.to_numpy()
    names, codes, warnings = encode(records.frame[column], stated(options))
    if unlisted := list(_unlisted_states(names, codes, options)):
        raise InputError(
            *(records.mistake(problem, int(lines[at]), column, code="bad-states") for at, problem in unlisted)
        )
    if pool_column(records, options) == [column]:
        raise InputError(
            Mistake(
                f"'{column}' holds the states.",
                key="pool",
                code="bad-states",
                remedy="Name the column of places.",
            )
        )
    sequences, notes = sequence_rows(records, options), []
    if time_columns(records) or "quarter" in records.frame or "month" in records.frame:
        periods, unit = row_periods(records)
        refuse_repeats(records, periods, unit, sequences)
    else:
        periods, unit = lines - lines[0] + 1, "period"
        for rows in sequences.values() if options.pool else ():
            periods[rows] = np.arange(len(rows)) + 1
        notes.append("The table has no years, so each line was taken as the period after the line above.")
    if options.period not in (None, unit):
        raise InputError(
            Mistake(
                f"The table gives a state for each {unit}, and only landings can be summed.",
                key="period",
                code="bad-states",
                remedy="Remove this key.",
            )
        )
    ordered = {name: rows[np.argsort(periods[rows], kind="stable")] for name, rows in sequences.items()}
    history = ordered_history(
        names, {n: (codes[rows], periods[rows]) for n, rows in ordered.items()}, unit, options
    )
    return FoundHistory(history, warnings, notes)


def _unlisted_states(names: list[str], codes: Integers, options: MarkovOptions) -> Iterator[tuple[int, str]]:
    """Where each name that `states` lacks first occurs."""
    states = stated(options)
    allowed = set(map(folded, states))
    strange = [code for code, name in enumerate(names) if states and folded(name) not in allowed]
    for code in np.intersect1d(strange, codes).astype(int)[:MAX_MISTAKES] if strange else ():
        problem = f"'{names[code]}' is not in `states`. Add it, or correct it."
        yield int(np.argmax(codes == code)), f"{problem} {did_you_mean(names[code], states)}"

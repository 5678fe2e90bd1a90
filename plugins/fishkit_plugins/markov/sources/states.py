"""A history from states that the user has already found: a `sequence`, or a column."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from fishkit import InputError, MarkovOptions, Mistake, Records, did_you_mean
from fishkit_plugins.markov.arrays import Integers
from fishkit_plugins.markov.sources.dates import per_year, refuse_repeats, row_periods, time_columns
from fishkit_plugins.markov.sources.history import MAX_MISTAKES, FoundHistory, ordered_history
from fishkit_plugins.markov.sources.names import encode, folded, stated


def from_sequence(sequence: Sequence[object], options: MarkovOptions) -> FoundHistory:
    names, codes, warnings = encode(np.array(sequence, object), stated(options))
    if strangers := list(_strangers(names, codes, options)):
        raise InputError(*(Mistake(f"Item {at + 1}: {problem}", key="sequence") for at, problem in strangers))
    unit = options.period or ("period" if options.first_year is None else "year")
    first = (1 if options.first_year is None else options.first_year) * per_year(unit)
    return FoundHistory(ordered_history(names, codes, first + np.arange(len(codes)), unit, options), warnings)


def state_column(records: Records, options: MarkovOptions) -> str | None:
    """The column that holds states, or None if the table holds landings."""
    frame = records.frame
    if options.column is not None:
        for name in frame:
            if folded(name) == folded(options.column):
                return str(name)
        hint = did_you_mean(options.column, map(str, frame))
        raise InputError(Mistake(f"{records.file} has no column '{options.column}'. {hint}", key="column"))
    others = [str(name) for name in frame if name not in time_columns(records)]
    numbers = [name for name in others if frame[name].dtype.kind in "if"]
    # Beside landings by species, a column called "state" is a place, as Kerala is.
    if "state" in frame and not ("species" in frame and numbers):
        repeated = bool(time_columns(records)) and frame.duplicated(time_columns(records)).any()
        if len(numbers) < 2 or (frame["state"].nunique() > 1 and not repeated):
            return "state"
    return others[0] if len(others) == 1 and not numbers else None


def from_column(records: Records, column: str, options: MarkovOptions) -> FoundHistory:
    lines = records.frame.index.to_numpy()
    names, codes, warnings = encode(records.frame[column], stated(options))
    if strangers := list(_strangers(names, codes, options)):
        raise InputError(*(records.mistake(problem, int(lines[at]), column) for at, problem in strangers))
    notes = []
    if time_columns(records) or "quarter" in records.frame or "month" in records.frame:
        periods, unit = row_periods(records)
        refuse_repeats(records, periods, unit)
    else:
        periods, unit = lines - lines[0] + 1, "period"
        notes.append("The table has no years, so each line was taken as the period after the line above.")
    if options.period not in (None, unit):
        problem = (
            f"The table gives a state for each {unit}, and only landings can be summed. Remove this key."
        )
        raise InputError(Mistake(problem, key="period"))
    order = np.argsort(periods, kind="stable")
    return FoundHistory(ordered_history(names, codes[order], periods[order], unit, options), warnings, notes)


def _strangers(names: list[str], codes: Integers, options: MarkovOptions) -> Iterator[tuple[int, str]]:
    """Where each name that `states` lacks first occurs."""
    states = stated(options)
    allowed = set(map(folded, states))
    for code in [c for c, name in enumerate(names) if states and folded(name) not in allowed][:MAX_MISTAKES]:
        problem = f"'{names[code]}' is not in `states`. Add it, or correct it."
        yield int(np.argmax(codes == code)), f"{problem} {did_you_mean(names[code], states)}"

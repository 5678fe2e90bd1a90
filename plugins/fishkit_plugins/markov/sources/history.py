"""A history of states, and what finding it showed about the input."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishkit import Caveat, InputError, MarkovOptions, Mistake, StateHistory
from fishkit_plugins.markov.arrays import Integers
from fishkit_plugins.markov.sources.names import folded, stated

MAX_STATES = 200
MAX_MISTAKES = 10


@dataclass(frozen=True, eq=False)
class FoundHistory:
    """`details` are more columns for the table of periods, each of shape (observed,)."""

    history: StateHistory
    warnings: Sequence[Caveat] = ()
    notes: Sequence[str] = ()
    details: dict[str, NDArray[Any]] = field(default_factory=dict)


def ordered_history(
    names: Sequence[str], codes: Integers, periods: Integers, unit: str, options: MarkovOptions
) -> StateHistory:
    """In the order of `states`, or else the states that occur, commonest first. A code of -1 is missing."""
    known = codes >= 0
    codes, periods = codes[known], periods[known]
    seen = np.bincount(codes, minlength=len(names))
    order = sorted(np.flatnonzero(seen).tolist(), key=lambda code: (-seen[code], folded(names[code])))
    states = stated(options) or [names[code] for code in order]
    if len(states) > MAX_STATES:
        raise InputError(
            Mistake(
                f"There are {len(states):,} different states, and the limit is {MAX_STATES}. "
                "Check that these are names of species, or pool them."
            )
        )
    place = {folded(state): position for position, state in enumerate(states)}
    recoded = np.array([place.get(folded(name), -1) for name in names], np.int64)
    return StateHistory(tuple(states), recoded[codes], periods, unit)

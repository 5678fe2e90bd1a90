"""A history of states, and what finding it showed about the input."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishkit import Caveat, InputError, MarkovOptions, Mistake, StateHistory
from fishkit_plugins.markov.arrays import Integers
from fishkit_plugins.markov.sources.names import folded, spaced, stated

MAX_STATES = 200
MAX_SEQUENCES = 1000
MAX_MISTAKES = 10


@dataclass(frozen=True, eq=False)
class FoundHistory:
    """`details` are more columns for the table of periods, each of shape (observed,)."""

    history: StateHistory
    warnings: Sequence[Caveat] = ()
    notes: Sequence[str] = ()
    details: dict[str, NDArray[Any]] = field(default_factory=dict)


def ordered_history(
    names: Sequence[str],
    sequences: Mapping[str, tuple[Integers, Integers]],
    unit: str,
    options: MarkovOptions,
) -> StateHistory:
    """From each sequence's codes and periods. A lone sequence is called "", and a code of -1 is missing.

    States are in the order of `states`, or else those that occur, commonest first.
    """
    known = {name: (codes[codes >= 0], periods[codes >= 0]) for name, (codes, periods) in sequences.items()}
    codes, periods = (np.concatenate(parts) for parts in zip(*known.values(), strict=True))
    lengths = {name: len(own) for name, (own, _) in known.items() if len(own)}
    seen = np.bincount(codes, minlength=len(names))
    order = sorted(np.flatnonzero(seen).tolist(), key=lambda code: (-seen[code], spaced(names[code])))
    states = stated(options) or [names[code] for code in order]
    if len(states) > MAX_STATES:
        raise InputError(
            Mistake(
                f"There are {len(states):,} different states, and the limit is {MAX_STATES}.",
                code="too-many-states",
                remedy="Check that these are names of species, or group them.",
            )
        )
    place = {folded(state): position for position, state in enumerate(states)}
    recoded = np.array([place.get(folded(name), -1) for name in names], np.int64)
    pooled = tuple(name for name in lengths if name)
    owners = np.repeat(np.arange(len(lengths)), np.array(list(lengths.values()), np.int64))
    return StateHistory(tuple(states), recoded[codes], periods, unit, None, pooled, owners)

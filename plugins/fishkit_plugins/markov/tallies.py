"""Counts of transitions, kept apart by season or era. A transition's season is that of the period it leaves."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from fishkit import StateHistory
from fishkit_plugins.markov.reading import Floats, Integers


def by_season(history: StateHistory, seasons: int) -> Integers:
    """(seasons, from, to)."""
    return by_era(history, seasons, ())[0]


def by_era(history: StateHistory, seasons: int, starts: Sequence[int]) -> Integers:
    """(eras, seasons, from, to). A transition belongs to the era in which it arrives."""
    at, size = history.runs(), len(history.states)
    leaving = history.periods[at]
    era = np.searchsorted(np.array(starts, np.int64) * history.per_year, leaving + 1, side="right")
    places = (era, leaving % seasons, history.codes[at], history.codes[at + 1])
    return _tally(places, (len(starts) + 1, seasons, size, size))


def triples(history: StateHistory, seasons: int) -> Integers:
    """(seasons, first, second, third), for three periods in a row."""
    at, size = history.runs(3), len(history.states)
    places = (history.periods[at] % seasons, *(history.codes[at + lag] for lag in range(3)))
    return _tally(places, (seasons, size, size, size))


def row_shares(counts: Integers) -> Floats:
    """Each count over the total of its row, or NaN in an empty row."""
    totals = counts.sum(axis=-1, keepdims=True)
    return counts / np.where(totals > 0, totals, np.nan)


def _tally(places: tuple[Integers, ...], shape: tuple[int, ...]) -> Integers:
    return np.bincount(np.ravel_multi_index(places, shape), minlength=math.prod(shape)).reshape(shape)

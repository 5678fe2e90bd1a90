"""Counts transitions by season or era, and turns counts into probabilities with intervals.

A transition's season is that of the period it leaves.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from statistics import NormalDist

import numpy as np

from fishkit import Context, StateHistory
from fishkit_plugins.markov.arrays import Floats, Integers, Mask
from fishkit_plugins.markov.chains.elimination import stationary

_CELLS_AT_ONCE = 500_000
# A gamma draw with a small shape can underflow to zero, and the chain drawn must stay irreducible.
_LEAST_WEIGHT = 1e-30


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


def by_sequence(history: StateHistory, seasons: int) -> Integers:
    """(sequences, seasons, from, to)."""
    at, size = history.runs(), len(history.states)
    places = (
        history.sequence_codes[at],
        history.periods[at] % seasons,
        history.codes[at],
        history.codes[at + 1],
    )
    return _tally(places, (len(history.sequences), seasons, size, size))


def last_positions(history: StateHistory) -> Integers:
    """Where each sequence ends."""
    return np.flatnonzero(np.diff(history.sequence_codes, append=-1))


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


def transition_intervals(counts: Integers, level: float) -> tuple[Floats, Floats]:
    """Wilson's score interval for each cell, given its row's total. Unlike p ± z·se, it holds at a count of 0."""
    z = NormalDist().inv_cdf((1 + level) / 2)
    totals = counts.sum(axis=-1, keepdims=True)
    totals = np.where(totals > 0, totals, np.nan)

    def lower(hits: np.ndarray) -> Floats:
        spread = z * np.sqrt(hits * (totals - hits) / totals + z**2 / 4)
        return hits**2 / totals / (hits + z**2 / 2 + spread)

    return lower(counts.astype(float)), 1 - lower(totals - counts)


def limiting_intervals(
    counts: Integers,
    limiting: Floats,
    level: float,
    draws: int,
    context: Context,
    possible: Mask | None = None,
    members: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Quantiles of the limit over matrices drawn from each row's Dirichlet posterior. Each is (seasons, states).

    The prior is one transition for each row, shared among the states seen. A bootstrap would treat a transition
    that has not yet happened as impossible. A chain of pairs says which moves are `possible` at all, and the
    `members` (pairs, states) of each state, by which `limiting` and the bounds are then summed.
    """
    if np.isnan(limiting).any():
        return np.full(limiting.shape, np.nan), np.full(limiting.shape, np.nan)
    seen = counts.any(axis=(0, 1)) | counts.any(axis=(0, 2))
    possible = np.ones((seen.sum(), seen.sum())) if possible is None else possible[seen][:, seen]
    shapes = counts[:, seen][:, :, seen] + possible / possible.sum(axis=1, keepdims=True).clip(min=1)
    gathered = (np.eye(counts.shape[-1]) if members is None else members)[seen]
    batch = max(_CELLS_AT_ONCE // shapes.size, 1)
    limits = []
    for done in range(0, draws, batch):
        limits.append(_drawn_limits(shapes, min(batch, draws - done), context.rng) @ gathered)
        context.progress("Intervals", min(done + batch, draws), draws)
    lower, upper = np.quantile(np.concatenate(limits), [(1 - level) / 2, (1 + level) / 2], axis=0)
    lower[:, ~gathered.any(axis=0)] = upper[:, ~gathered.any(axis=0)] = np.nan
    # An estimate of exactly 0 or 1 lies just outside every draw.
    return np.minimum(lower, limiting), np.maximum(upper, limiting)


def _drawn_limits(shapes: Floats, draws: int, rng: np.random.Generator) -> Floats:
    weights = rng.standard_gamma(shapes[:, None], (len(shapes), draws, *shapes.shape[1:])) + _LEAST_WEIGHT
    matrices = weights / weights.sum(axis=-1, keepdims=True)
    limits = [stationary(reduce(np.matmul, matrices))]
    for matrix in matrices[:-1]:
        limits.append(np.einsum("di,dij->dj", limits[-1], matrix))
    return np.stack(limits, axis=1)

"""A Markov chain with one matrix for each season, and what follows from it. NaN means "has no answer"."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fishkit_plugins.markov.arrays import Floats, Integers, Mask
from fishkit_plugins.markov.chains.elimination import stationary, until_exit


class Chain:
    """Works on nodes, which are (season, state) pairs, so an ordinary chain is the case of one season.

    `matrices` is (seasons, from, to), with a row of NaN where nothing is known to follow. Such a row leads to one
    extra node, "unknown", which is never left: whatever can reach it has no answer.
    """

    def __init__(self, matrices: Floats) -> None:
        self.matrices = matrices
        self.seasons, self.size = matrices.shape[:2]
        self._known = np.append(~np.isnan(matrices[..., 0]), False)
        self._state = np.append(np.tile(np.arange(self.size), self.seasons), -1)
        nodes = np.arange(self.seasons * self.size).reshape(self.seasons, self.size)
        self._moves = np.zeros((nodes.size + 1, nodes.size + 1))
        self._moves[nodes[:, :, None], np.roll(nodes, -1, axis=0)[:, None, :]] = np.nan_to_num(matrices)
        self._moves[~self._known, -1] = 1
        self._edges = self._moves > 0

    @cached_property
    def dead_ends(self) -> Mask:
        """(seasons, states) that the chain enters, with nothing known to follow."""
        return self._by_season(~self._known & self._edges.any(axis=0))

    @cached_property
    def classes(self) -> list[Mask]:
        """The closed classes, each as (seasons, states): the sets that, once entered, are never left."""
        reach = self._edges | np.eye(len(self._edges), dtype=bool)
        for via in range(len(reach)):
            reach[reach[:, via]] |= reach[via]
        recurrent = self._known & (reach <= reach.T).all(axis=1)
        return [self._by_season(reach[node]) for node in np.unique(reach[recurrent].argmax(axis=1))]

    def period(self, members: Mask) -> int:
        """The greatest common divisor of the times in which a closed class can return to where it was."""
        edges = self._edges[np.ix_(_nodes(members), _nodes(members))]
        distance = _distances(edges, np.arange(len(edges)) == 0)
        source, target = np.nonzero(edges)
        return int(np.gcd.reduce(distance[target] + 1 - distance[source]))

    @cached_property
    def limiting(self) -> Floats:
        """The long-run share of each season that each state holds, where that does not depend on the start."""
        if len(self.classes) != 1 or self.dead_ends.any():
            return np.full((self.seasons, self.size), np.nan)
        return self._shares(self.classes[0]) * self.seasons

    def limiting_by_start(self) -> Floats:
        """(seasons, from, to): the long-run share of all periods."""
        ends = np.column_stack([_nodes(members) for members in self.classes]).astype(float)
        unknown = _distances(self._edges, ~self._known) >= 0
        passing = ~ends.any(axis=1) & ~unknown
        ends[passing] = until_exit(self._moves, passing, self._moves[passing] @ ends)
        ends[unknown] = np.nan
        return self._by_season(
            ends @ np.array([self._shares(members).sum(axis=0) for members in self.classes])
        )

    def ahead(self, steps: Sequence[int]) -> Floats:
        """(steps, seasons, from, to), for steps in ascending order."""
        powers, power = [], np.eye(len(self._moves))
        for stride in np.diff([0, *steps]):
            power = power @ np.linalg.matrix_power(self._moves, stride)
            by_state = power[:, :-1].reshape(-1, self.seasons, self.size).sum(axis=1)
            # Dividing by the sum stops rounding from building up over millions of steps.
            totals = np.where(power[:, -1] > 0, np.nan, by_state.sum(axis=1))
            powers.append(self._by_season(by_state / totals[:, None]))
        return np.array(powers)

    @cached_property
    def passage(self) -> Floats:
        """(seasons, from, to): mean periods until `to` next holds. The diagonal is the mean return time."""
        columns = []
        for state in range(self.size):
            waits = self._wait_for(self._state == state)
            columns.append(1 + np.where(self._edges, self._moves * waits, 0).sum(axis=1))
        return self._by_season(np.column_stack(columns))

    @cached_property
    def stay(self) -> Floats:
        """(seasons, states): the mean length of a spell that begins in that season."""
        waits = [self._wait_for(~np.isin(self._state, (state, -1))) for state in range(self.size)]
        return self._by_season(np.column_stack(waits)).diagonal(axis1=1, axis2=2)

    def _wait_for(self, goal: Mask) -> Floats:
        """From each node, the mean periods until the goal, if it is sure to be reached."""
        edges = self._edges & ~goal[:, None]
        lost = _distances(edges, goal) < 0
        sure = (_distances(edges, lost) < 0) & ~goal
        waits = np.where(goal, 0, np.nan)
        waits[sure] = until_exit(self._moves, sure, np.ones((sure.sum(), 1)))[:, 0]
        return waits

    def _shares(self, members: Mask) -> Floats:
        shares = np.zeros(members.shape)
        shares[members] = stationary(self._moves[np.ix_(_nodes(members), _nodes(members))])
        return shares

    def _by_season(self, by_node: np.ndarray) -> np.ndarray:
        return by_node[:-1].reshape(self.seasons, self.size, *by_node.shape[1:])


def _nodes(members: Mask) -> Mask:
    return np.append(members, False)


def _distances(edges: Mask, goal: Mask) -> Integers:
    """The fewest moves from each node to the goal, or -1."""
    distance, frontier = np.where(goal, 0, -1), goal
    while frontier.any():
        frontier = edges[:, frontier].any(axis=1) & (distance < 0)
        distance[frontier] = distance.max() + 1
    return distance

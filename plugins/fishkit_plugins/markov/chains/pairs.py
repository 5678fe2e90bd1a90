"""A second-order chain, as an ordinary chain whose states are the pairs (state before last, last state)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fishkit import StateHistory
from fishkit_plugins.markov.arrays import Floats, Integers
from fishkit_plugins.markov.chains.estimates import by_season, last_positions, row_shares


class Pairs:
    """The pairs that occur. `history` dates each by its second period.

    `members` is (pairs, states), and marks each pair's last state. `possible` is (pairs, pairs).
    """

    def __init__(self, states: StateHistory) -> None:
        self._states = states
        counts, at = by_season(states, 1)[0], states.runs()
        self.before, self.last = np.nonzero(counts)
        self._times = counts[self.before, self.last]
        self._place = np.full(counts.shape, -1)
        self._place[self.before, self.last] = np.arange(len(self.last))
        self.members = np.eye(len(counts))[self.last]
        self.possible = self.last[:, None] == self.before
        self.history = replace(
            states,
            states=tuple(f"{states.states[a]} then {states.states[b]}" for a, b in np.argwhere(counts)),
            codes=self._place[states.codes[at], states.codes[at + 1]],
            periods=states.periods[at + 1],
            sequence_codes=states.sequence_codes[at + 1],
        )

    def matrix(self, counts: Integers) -> Floats:
        """(pairs, pairs). A pair that nothing has followed moves as its last state does."""
        return row_shares(np.where(counts.any(axis=1, keepdims=True), counts, self.possible * self._times))

    def starts(self) -> Floats:
        """(sequences, pairs): where each ends. After a gap, that is any pair with its last state, as often as seen."""
        states, ends = self._states, last_positions(self._states)
        starts = self.members.T[states.codes[ends]] * self._times
        followed = np.isin(ends - 1, states.runs())
        pairs = self._place[states.codes[ends[followed] - 1], states.codes[ends[followed]]]
        starts[followed] = np.eye(len(self.last))[pairs]
        return row_shares(starts)

    def stay(self, limiting: Floats) -> Floats:
        """Each state's mean spell in the long run: its share, over the rate at which it is entered."""
        entering = (limiting * (self.before != self.last)) @ self.members
        return limiting @ self.members / np.where(entering > 0, entering, np.nan)

"""Arrays by season and state, as long tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Labels:
    """`seasons` has one name if the chain has one matrix; tables then have no column for it."""

    states: Sequence[str]
    seasons: Sequence[str]

    def by_state(self, columns: Mapping[str, Any], **outer: Sequence[Any]) -> pd.DataFrame:
        """From arrays of shape (*outer, seasons, states)."""
        return self._table({**outer, "season": self.seasons, "state": self.states}, columns)

    def by_pair(self, columns: Mapping[str, Any], **outer: Sequence[Any]) -> pd.DataFrame:
        """From arrays of shape (*outer, seasons, from, to)."""
        return self._table({**outer, "season": self.seasons, "from": self.states, "to": self.states}, columns)

    def square(self, matrices: np.ndarray) -> pd.DataFrame:
        """A matrix as it is printed, with a column for each destination."""
        columns = {f"to {state}": matrices[..., place] for place, state in enumerate(self.states)}
        return self.by_state(columns).rename(columns={"state": "from"})

    def named(self, nodes: np.ndarray) -> list[str]:
        """The (season, state) pairs that a mask marks."""
        suffixes = [f" in {season}" for season in self.seasons] if len(self.seasons) > 1 else [""]
        return [self.states[state] + suffixes[season] for season, state in np.argwhere(nodes)]

    def _table(self, axes: Mapping[str, Sequence[Any]], columns: Mapping[str, Any]) -> pd.DataFrame:
        table = long_table(axes, columns)
        return table if len(self.seasons) > 1 else table.drop(columns="season")


def long_table(axes: Mapping[str, Sequence[Any]], columns: Mapping[str, Any]) -> pd.DataFrame:
    shape = [len(labels) for labels in axes.values()]
    places = np.indices(shape).reshape(len(shape), -1)
    keys = {name: np.asarray(labels)[at] for (name, labels), at in zip(axes.items(), places, strict=True)}
    return pd.DataFrame(
        keys | {name: np.broadcast_to(cells, shape).ravel() for name, cells in columns.items()}
    )

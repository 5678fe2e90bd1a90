"""The draws that came through the catches, and what each method makes of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fishkit import Caveat
from fishkit_plugins.catch_only.methods.paths import Batch


@dataclass(frozen=True, eq=False)
class Survivors:
    """`drawn` has the model's parameters and "B0_K". `paths` is B/K, shape (survivors, years + 1)."""

    drawn: Mapping[str, Any]
    paths: Any

    @classmethod
    def of(cls, batch: Batch, chosen: Any) -> Survivors:
        return cls({name: values[chosen] for name, values in batch.drawn.items()}, batch.paths(chosen))

    @classmethod
    def joined(cls, parts: Sequence[Survivors]) -> Survivors:
        drawn = {name: np.concatenate([part.drawn[name] for part in parts]) for name in parts[0].drawn}
        return cls(drawn, np.concatenate([part.paths for part in parts]))

    def __len__(self) -> int:
        return len(self.paths)

    def __getitem__(self, kept: Any) -> Survivors:
        return Survivors({name: values[kept] for name, values in self.drawn.items()}, self.paths[kept])

    @property
    def final(self) -> Any:
        """B/K at the start of the last year."""
        return self.paths[:, -2]


@dataclass(frozen=True, eq=False)
class Simulation:
    """`sample` has equal weights, and is empty if nothing survived. `counts` are of all survivors, by `final_bins`.

    `picked` has a centre, lower and upper limit for each quantity that the method does not take from `sample`.
    """

    sample: Survivors
    tried: int
    counts: Any
    effective: float
    picked: Mapping[str, tuple[float, float, float]] = field(default_factory=dict)
    warnings: Sequence[Caveat] = ()


BINS = 10


def final_bins(final: Any, window: tuple[float, float]) -> Any:
    """Which of the window's equal parts each B/K is in."""
    return np.clip((BINS * (final - window[0]) / (window[1] - window[0])).astype(np.int8), 0, BINS - 1)

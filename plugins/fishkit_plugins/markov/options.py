"""The keys of the built-in analysers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from fishkit import MarkovOptions, StateHistory

Year = Annotated[int, Field(ge=0, le=10**12)]


class ChainOptions(MarkovOptions):
    eras: Year | Annotated[list[Year], Field(max_length=20)] = Field(
        [], description="The year in which each new era begins, to test whether the eras differ."
    )
    level: float = Field(0.95, ge=0.5, le=0.999, description="The probability that an interval covers.")
    draws: int = Field(
        2000, ge=200, le=100_000, description="Random draws for each permutation test and limiting interval."
    )

    @property
    def era_starts(self) -> list[int]:
        return [self.eras] if isinstance(self.eras, int) else sorted(set(self.eras))

    def horizons(self, history: StateHistory) -> Sequence[int]:
        if isinstance(self.steps, list):
            return sorted(set(self.steps))
        return range(1, (self.steps or max(4, history.per_year)) + 1)

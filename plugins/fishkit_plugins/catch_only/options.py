"""The keys of a fit to catch alone."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from fishkit import Depletion, FitOptions, Options, PriorTable, Resilience


class Middle(Options):
    """How much of the stock was left in one year along the way."""

    year: int = Field(description="A year of the data, after the first and before the last.")
    range: Depletion = Field(description="B/K at the start of that year.")


class AssumptionOptions(FitOptions):
    self_contained = True

    dynamics: Literal["discrete"] = Field("discrete", description="This model is discrete.")
    parameters: dict[str, float | PriorTable] = Field(  # type: ignore[assignment]
        {},
        description="By name: a number fixes a parameter, and a table gives its prior. Unless `prior` names a "
        "distribution, a range has hard limits, and is even in ln r, ln K and B0_K.",
    )
    resilience: Resilience | None = Field(
        None,
        description="The species' resilience class, which gives the range of r unless `parameters` does.",
    )
    start: Depletion | None = Field(
        None, description="B/K at the start of the first year, unless `parameters` has B0_K."
    )
    middle: Middle | None = Field(None, description="B/K in one year along the way.")
    final: Depletion | None = Field(
        None, description="B/K at the start of the last year. This assumption sets the status."
    )

    @property
    def guesses_windows(self) -> bool:
        """Whether CMSY's rules fill in the windows that are not given."""
        return True


class CatchOnlyOptions(AssumptionOptions):
    default_windows: bool = Field(
        False,
        description="Guess whichever of `start`, `middle` and `final` is not given from the catches, as CMSY does. "
        "The guesses are often wrong.",
    )
    draws: int = Field(
        10_000, ge=100, le=50_000, description="The draws to keep, from an effective sample twice as large."
    )
    max_tries: int = Field(
        3_000_000, ge=1000, le=1_000_000_000, description="The most draws to try in finding them."
    )

    @property
    def guesses_windows(self) -> bool:
        return self.default_windows


class CmsyOptions(AssumptionOptions):
    pairs: int = Field(10_000, ge=1000, le=50_000, description="The pairs of r and K in the first pass.")

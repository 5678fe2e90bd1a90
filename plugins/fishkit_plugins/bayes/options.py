"""The keys of a state-space fit."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from fishkit import FitOptions, PriorTable

_USUAL_DRAWS, _MOST_DRAWS = 2500, 400_000


class StateSpaceOptions(FitOptions):
    self_contained = True

    dynamics: Literal["discrete"] = Field("discrete", description="This model is discrete.")
    parameters: dict[str, float | PriorTable] = Field(  # type: ignore[assignment]
        {}, description="By name: a number fixes a parameter, and a table gives its prior."
    )
    chains: int = Field(4, ge=2, le=64, description="How many independent chains to run.")
    draws: int | None = Field(
        None,
        ge=20,
        le=_MOST_DRAWS,
        description=f"The draws kept from each chain. By default {_USUAL_DRAWS:,}, and more if those do not converge.",
    )
    warmup: int = Field(700, ge=100, le=100_000, description="The draws that each chain spends on tuning.")
    target_accept: float = Field(
        0.9, ge=0.5, le=0.999, description="Nearer to 1, the sampler takes smaller steps and diverges less."
    )
    export_draws: int = Field(
        1000, ge=0, le=_MOST_DRAWS, description="The most rows in the table `draws`, spread over the chains."
    )

    @property
    def length(self) -> int:
        return self.draws or _USUAL_DRAWS

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        if self.chains * self.length > _MOST_DRAWS:
            raise ValueError(f"chains × draws may be at most {_MOST_DRAWS:,}. Lower one of them.")
        return self

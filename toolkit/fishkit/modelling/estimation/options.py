"""The keys that every estimator has."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from fishkit.contracts.options import Options, Ref
from fishkit.contracts.plugin import Named
from fishkit.modelling.growth import GrowthModel
from fishkit.modelling.series import CatchSeries

Objective = Literal["index-lognormal", "catch-rss", "catch-lognormal"]


class Bounds(Options):
    """Limits for a parameter that is estimated. An empty table keeps the default limits."""

    min: float | None = Field(None, description="The least value allowed.")
    max: float | None = Field(None, description="The greatest value allowed.")
    start: float | None = Field(None, description="A value to try, besides the estimator's own starts.")

    @model_validator(mode="before")
    @classmethod
    def _is_no_prior(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and {"prior", "resilience"} & (set(keys) - set(cls.model_fields)):
            raise ValueError(
                'This estimator takes no priors. Set estimator = "state-space", or give min and max.'
            )
        return keys

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise ValueError("min must be below max. To fix a parameter, give it a plain number.")
        low, high = (self.start if limit is None else limit for limit in (self.min, self.max))
        if self.start is not None and not low <= self.start <= high:  # type: ignore[operator]
            raise ValueError("start must lie between min and max.")
        return self


class FitOptions(Options):
    """Subclass this to give an estimator keys of its own, or other defaults.

    A `self_contained` method has its own dynamics, likelihood and intervals, and refuses keys that would change them.
    """

    self_contained: ClassVar[bool] = False

    data: Annotated[str | None, Ref(CatchSeries)] = Field(None, description="The step that holds the series.")
    estimator: str = Field("mle", description="The method of estimation.")
    model: Annotated[str, Named(GrowthModel)] = Field("schaefer", description="The growth model.")
    dynamics: Literal["continuous", "discrete"] = Field(
        "continuous", description="Whether growth and fishing act through the year, or once a year."
    )
    objective: Objective | None = Field(None, description="What an optimising estimator minimises.")
    parameters: dict[str, float | Bounds] = Field(
        {}, description="By name: a number fixes a parameter, and a table bounds it."
    )
    bootstrap: int = Field(0, ge=0, le=100_000, description="Take intervals from this many refits.")
    profile: bool = Field(False, description="Take intervals from the profile of the likelihood.")
    level: float = Field(0.95, ge=0.5, le=0.999, description="The probability that an interval covers.")

    @field_validator("dynamics", "objective", "bootstrap", "profile", mode="before")
    @classmethod
    def _is_open_to_choice(cls, given: Any, info: ValidationInfo) -> Any:
        if cls.self_contained and given != cls.model_fields[str(info.field_name)].default:
            dynamics = cls.model_fields["dynamics"].default
            raise ValueError(
                f"This estimator is {dynamics}, with its own method and its own intervals. Remove this key."
            )
        return given

    @property
    def continuous(self) -> bool:
        return self.dynamics == "continuous"

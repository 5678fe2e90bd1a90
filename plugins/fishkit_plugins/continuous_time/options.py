"""The keys of a continuous-time fit."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from fishkit import FitOptions, GrowthModel, Named, PriorTable

MOST_STEPS_A_YEAR = 128


class ContinuousTimeOptions(FitOptions):
    self_contained = True

    model: Annotated[str, Named(GrowthModel)] = Field(
        "pella-tomlinson", description="The growth model: pella-tomlinson, schaefer or fox."
    )
    dynamics: Literal["continuous"] = Field("continuous", description="This model is continuous.")
    parameters: dict[str, float | PriorTable] = Field(  # type: ignore[assignment]
        {}, description="By name: a number fixes a parameter, and a table gives its prior."
    )
    time_step: float | None = Field(
        None, description="The step of the dynamics, in years. By default 1/16, or 1/24 for monthly data."
    )
    robust: bool | list[str] = Field(
        False,
        description='The series whose errors may hold outliers: "catch", "effort", "index", or an index\'s name. '
        "true means all.",
    )

    @field_validator("robust", mode="before")
    @classmethod
    def _listed(cls, given: Any) -> Any:
        if isinstance(given, dict) and all(isinstance(chosen, bool) for chosen in given.values()):
            return [name for name, chosen in given.items() if chosen]
        return [given] if isinstance(given, str) else given

    @field_validator("time_step", mode="before")
    @classmethod
    def _fraction(cls, given: Any) -> Any:
        steps = given.replace(" ", "").removeprefix("1/") if isinstance(given, str) and "/" in given else ""
        return 1 / int(steps) if steps.isdecimal() and int(steps) else given

    @field_validator("time_step")
    @classmethod
    def _divides_a_year(cls, step: float | None) -> float | None:
        if step is None:
            return None
        steps = round(1 / step) if 1 / (MOST_STEPS_A_YEAR + 0.5) < step <= 1 else 0
        if not abs(steps * step - 1) < 0.01:
            raise ValueError(
                f'time_step must divide a year into 1 to {MOST_STEPS_A_YEAR} equal steps, as 0.25 and "1/12" do.'
            )
        return 1 / steps

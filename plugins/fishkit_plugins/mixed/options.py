"""The keys of the `mixed` step."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from fishkit import CatchSeries, Fit, Options, Ref

Option = Literal["current", "advised", "protect-all", "max-yield", "max-profit", "stated"]
BOUNDS = (0.0, 2.0)
_MOST_MULTIPLIER = 10


def _in_order(ends: list[float]) -> list[float]:
    if len(ends) != 2 or ends[0] > ends[1]:
        raise ValueError("Give the lowest multiplier and then the highest, such as [0.5, 1.5].")
    return ends


Amount = Annotated[float, Field(ge=0)]
Multiplier = Annotated[float, Field(ge=0, le=_MOST_MULTIPLIER)]
Range = Annotated[list[Multiplier], AfterValidator(_in_order)]


class MixedOptions(Options):
    fit: Annotated[str | None, Ref(Fit, vouched=False)] = Field(
        None, description="The step that assesses each species."
    )
    data: Annotated[str | None, Ref(CatchSeries)] = Field(
        None, description="The step that holds each species' catch and effort by gear."
    )
    price: Amount | dict[str, Amount] | None = Field(
        None,
        description="The price of a unit of catch, by species: { sardine = 400 }. It overrides any column.",
    )
    cost: Amount | dict[str, Amount] | None = Field(
        None, description="The cost of a unit of effort, by gear: { trawl = 90 }. It overrides any column."
    )
    boats: Amount | dict[str, Amount] | None = Field(
        None,
        description="How many boats use each gear now, so that the advice is in boats: { trawl = 1200 }.",
    )
    years: int = Field(100, ge=1, le=200, description="How many years ahead the long run is.")
    risk: float = Field(
        0.35,
        gt=0,
        lt=1,
        description="The highest chance accepted that fishing leaves a species below half of Bmsy in the long run.",
    )
    bounds: Range | dict[str, Range] = Field(
        list(BOUNDS), description="The lowest and highest multipliers of effort, for every gear or by gear."
    )
    max_cut: float = Field(0.3, ge=0, le=1, description="The largest share by which `advised` cuts a gear.")
    max_rise: float = Field(
        0.1, ge=0, le=1, description="The largest share by which `advised` raises a gear."
    )
    unprotected: list[str] = Field(
        default_factory=list, description="Species that limit no gear. Their risk is still reported."
    )
    multipliers: Multiplier | dict[str, Multiplier] | None = Field(
        None, description="Your own option, called `stated`: { trawl = 0.8 }. Other gears stay at 1."
    )
    options: list[Option] | None = Field(
        None, description="The options to work out, beside `current`. By default, all that the data allow."
    )

    @model_validator(mode="after")
    def _has_what_is_stated(self) -> Self:
        if "stated" in (self.options or ()) and self.multipliers is None:
            raise ValueError("The option `stated` needs `multipliers`, such as { trawl = 0.8 }. Give them.")
        return self

    def wants(self, option: Option) -> bool:
        return self.options is None or option in self.options

"""The named life histories, and the keys that describe a stock with ages."""

from __future__ import annotations

from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from fishkit import PopulationOptions

Name = Literal["prawn", "sardine", "bream", "snapper", "grouper"]
Span = float | list[float]
within = PopulationOptions.within
_MOST_AGE_CLASSES = 600


class LifeHistory(NamedTuple):
    linf: Span
    k: Span
    m: Span
    l50: Span
    plus_age: int
    steps_per_year: int


# The fishes' values are FishLife's predictions (Thorson et al. 2017). The prawn's growth is from Nandakumar (2000),
# and its M from the growth formula of Then et al. (2015). Its L50 and plus age are assumed.
NAMED = {
    "prawn": LifeHistory(20.4, 1.8, 2.34, 11.4, 2, 12),  # Metapenaeus monoceros
    "sardine": LifeHistory(21.1, 0.87, 1.16, 15.2, 4, 4),  # Sardinella longiceps
    "bream": LifeHistory(31.0, 0.53, 1.22, 14.3, 5, 4),  # Nemipterus japonicus
    "snapper": LifeHistory(81.7, 0.194, 0.209, 46.6, 17, 1),  # Lutjanus malabaricus
    "grouper": LifeHistory(92.2, 0.153, 0.241, 53.1, 21, 1),  # Epinephelus coioides
}


class AgeOptions(PopulationOptions):
    life_history: Name | Annotated[list[Name], Field(min_length=1)] | None = Field(
        None, description="A named life history, or a list that the replicates take in turn."
    )
    linf: Annotated[Span | None, within(0.1, 10_000)] = Field(
        None, description="The asymptotic length. This and the next five keys replace the named values."
    )
    k: Annotated[Span | None, within(0.01, 10)] = Field(None, description="Von Bertalanffy's K, per year.")
    m: Annotated[Span | None, within(0.01, 10)] = Field(None, description="Natural mortality, per year.")
    l50: Annotated[Span | None, within(0.01, 10_000)] = Field(
        None,
        validate_default=True,
        description="The length at which half are mature, in the units of `linf`.",
    )
    plus_age: int | None = Field(
        None, ge=1, le=200, description="The oldest age, which holds all older. By default 4/M, rounded up."
    )
    steps_per_year: int | None = Field(
        None,
        ge=1,
        le=52,
        validate_default=True,
        description="By default 1, 4 if M is over 0.5, and 12 if over 2.",
    )
    steepness: Annotated[Span, within(0.2, 1)] = Field(
        0.7, description="The share of unfished recruitment that a fifth of the unfished spawners give."
    )
    recruitment_sd: Annotated[Span, within(0, 2)] = Field(
        [0.4, 0.75], description="The standard deviation of ln recruitment between years."
    )
    autocorrelation: Annotated[Span, within(-0.99, 0.99)] = Field(
        0.4, description="The correlation of one year's recruitment with the next."
    )
    vary: float = Field(
        0.0,
        ge=0,
        le=0.5,
        description="Each replicate's K, M and L50 are within this share of the stated values.",
    )

    @field_validator("steepness")
    @classmethod
    def _yields_something(cls, steepness: Span) -> Span:
        if np.min(steepness) <= 0.2:
            raise ValueError("At a steepness of 0.2 the stock can bear no fishing. Give more than 0.2.")
        return steepness

    @field_validator("l50")
    @classmethod
    def _matures(cls, l50: Span | None, info: ValidationInfo) -> Span | None:
        keys = info.data | {"l50": l50}
        if {"life_history", "linf", "k", "m"} <= keys.keys():
            for each in _life_histories(keys).values():
                if np.max(each.l50) >= np.min(each.linf):
                    raise ValueError(
                        f"The length at maturity, `l50` = {np.max(each.l50):g}, must be below the asymptotic length, "
                        f"`linf` = {np.min(each.linf):g}. Correct one, and check that they are in the same units."
                    )
        return l50

    @field_validator("steps_per_year")
    @classmethod
    def _few_enough(cls, steps: int | None, info: ValidationInfo) -> int | None:
        for each in _life_histories(info.data | {"steps_per_year": steps}).values():
            if each.plus_age * each.steps_per_year > _MOST_AGE_CLASSES:
                raise ValueError(f"plus_age × steps_per_year may be at most {_MOST_AGE_CLASSES}. Lower one.")
        return steps

    @property
    def life_histories(self) -> dict[str, LifeHistory]:
        """Empty if the keys do not describe a whole one."""
        return _life_histories(vars(self))


def _life_histories(keys: dict) -> dict[str, LifeHistory]:
    own = {name: keys[name] for name in LifeHistory._fields if keys.get(name) is not None}
    if names := keys.get("life_history"):
        return {name: NAMED[name]._replace(**own) for name in ([names] if isinstance(names, str) else names)}
    if not {"linf", "k", "m", "l50"} <= own.keys():
        return {}
    m = float(np.mean(own["m"]))
    usual = {"plus_age": int(np.ceil(4 / m)), "steps_per_year": 12 if m > 2 else 4 if m > 0.5 else 1}
    return {"own": LifeHistory(**usual | own)}

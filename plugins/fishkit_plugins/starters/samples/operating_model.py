"""A fishkit operating model. Put your own state in `Adults`, and its year in `advance`."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from pydantic import Field

import fishkit


class Keys(fishkit.PopulationOptions):
    survival: float = Field(0.7, ge=0, lt=1, description="The share of unfished biomass left a year later.")
    compensation: float = Field(
        5, gt=1, description="Recruits per spawner in a tiny stock, over the unfished."
    )
    recruitment_sd: float = Field(0.5, ge=0, description="The standard deviation of ln recruitment.")


@dataclass(frozen=True, eq=False)
class Adults(fishkit.Population):
    """Every array has one element for each replicate. The first five fields are required."""

    biomass: Any
    msy: Any
    bmsy: Any
    fmsy: Any
    process_sd: Any
    unfished: Any
    keys: Keys
    recruitment: float = 1.0

    def advance(self, fishing: Any, by_catch: bool, shock: Any, most_f: Any) -> tuple[Self, Any, Any]:
        # The catch is taken first, and then those that escaped it spawn.
        f = -np.log1p(-np.minimum(fishing / self.biomass, 0.999)) if by_catch else fishing
        f = np.minimum(f, most_f)
        escaped = self.biomass * np.exp(-f)
        recruits = self.recruitment * shock * _recruits(escaped, self.unfished, self.keys)
        exposed = np.divide(self.biomass - escaped, f, out=self.biomass.copy(), where=f > 1e-9)
        return replace(self, biomass=self.keys.survival * escaped + recruits), f, exposed

    def with_recruitment(self, factor: float) -> Self:
        return replace(self, recruitment=factor)


def _recruits(escaped: Any, unfished: Any, keys: Keys) -> Any:
    """Beverton and Holt's curve."""
    crowding = 1 + (keys.compensation - 1) * escaped / unfished
    return (1 - keys.survival) * keys.compensation * escaped / crowding


class SampleOperatingModel(fishkit.OperatingModel):
    """Adults that survive, and Beverton-Holt recruits."""

    name = "sample"
    options = Keys

    def unfished(self, options: Keys, biomass: Any, random: fishkit.RandomNumbers) -> Adults:
        # This escapement gives the most yield. To vary a key between replicates, use `random.between`.
        escaped = biomass / (1 + options.compensation**0.5)
        bmsy = options.survival * escaped + _recruits(escaped, biomass, options)
        sd = np.full(len(biomass), options.recruitment_sd)
        return Adults(biomass, bmsy - escaped, bmsy, np.log(bmsy / escaped), sd, biomass, options)


@fishkit.hook
def fishkit_operating_models() -> list[fishkit.OperatingModel]:
    return [SampleOperatingModel()]

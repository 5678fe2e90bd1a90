"""A fishkit growth model. Put your own curve in `production`."""

from typing import Any

import numpy as np

import fishkit
from fishkit import Parameter


class SampleGrowthModel(fishkit.GrowthModel):
    """Growth per head that falls exponentially with biomass, from r to nothing at K."""

    name = "sample"
    # Any other parameter needs the range to search, as in Parameter("shape", range=(0.1, 5)).
    parameters = (Parameter("r", "rate"), Parameter("K", "biomass"))

    @staticmethod
    def production(biomass: Any, r: Any, K: Any) -> Any:
        return r * biomass * np.expm1(1 - biomass / K) / np.expm1(1.0)


@fishkit.hook
def fishkit_growth_models() -> list[fishkit.GrowthModel]:
    return [SampleGrowthModel()]

"""The extension point for a model of fishing effort."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from fishkit.contracts.options import Options
from fishkit.contracts.plugin import Plugin
from fishkit.modelling.series import Array


class EffortOptions(Options):
    """The keys that every generator has."""


class EffortModel:
    """The product of an effort step."""

    def draw(self, years: NDArray[np.int64], draws: int, rng: np.random.Generator) -> Array:
        """Effort in these consecutive years, never negative: shape (draws, years)."""
        raise NotImplementedError


class EffortGenerator(Plugin):
    """Makes an effort model."""

    hook_name = "fishkit_effort_generators"
    noun = "effort generator"
    options: type[EffortOptions] = EffortOptions

"""An estimate with everything that follows from it: the product of a fit step."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from fishkit.contracts.result import Caveat
from fishkit.modelling.estimator import Estimate
from fishkit.modelling.fit_options import FitOptions
from fishkit.modelling.growth import GrowthModel, effort_catchability
from fishkit.modelling.history import Draws, History
from fishkit.modelling.series import Array, CatchSeries


@dataclass(frozen=True, eq=False)
class Fit:
    """`values` has the parameters, reference points and status by their public names, NaN if unknown.

    `history` is None without data or dynamics, and `draws` is None if the uncertainty is unknown.
    `reasons` explain a verdict that is not "usable".
    """

    options: FitOptions
    model: GrowthModel
    series: CatchSeries | None
    estimate: Estimate
    values: Mapping[str, float]
    history: History | None
    verdict: Literal["usable", "doubtful", "invalid"]
    reasons: Sequence[Caveat] = ()
    draws: Draws | None = None

    @property
    def parameters(self) -> Mapping[str, float]:
        return self.estimate.parameters

    @property
    def dynamic(self) -> bool:
        """Whether there is a growth curve to run forward."""
        return self.verdict != "invalid" and self.estimate.reference is None

    @property
    def catchability(self) -> float:
        """The q of F = qE, with E as in `series.fishing_effort()`, or NaN."""
        return effort_catchability(self.parameters)

    @property
    def catchability_draws(self) -> Array | float:
        return effort_catchability(self.draws.parameters) if self.draws else math.nan

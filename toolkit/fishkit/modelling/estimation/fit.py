"""An estimate with everything that follows from it: the product of a fit step."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from fishkit.contracts.errors import StepError
from fishkit.contracts.result import Caveat
from fishkit.modelling.estimation.estimate import Estimate
from fishkit.modelling.estimation.history import Draws, History
from fishkit.modelling.estimation.options import FitOptions
from fishkit.modelling.growth import GrowthModel, effort_catchability
from fishkit.modelling.series import Array, CatchSeries


@dataclass(frozen=True, eq=False)
class Fit:
    """`values` has the parameters, reference points and status by their public names, NaN if unknown.

    `history` is None without data or dynamics, and `draws` is None if the uncertainty is unknown.
    `reasons` explain a verdict that is not "usable". If `status_assumed`, B/Bmsy was an input, not a finding.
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
    status_assumed: bool = False

    def __repr__(self) -> str:
        found = ", ".join(
            f"{name}={self.values.get(name, math.nan):.4g}" for name in ("msy", "b_bmsy", "f_fmsy")
        )
        return f"<Fit {self.options.estimator}, {self.model.name}, {self.verdict}: {found}>"

    def vouch(self, step_id: str) -> list[Caveat]:
        """Called by the kernel before a later step gets this fit: see `Ref`."""
        if self.verdict == "invalid":
            cause = " ".join(
                [f"{step_id} is invalid, so nothing can rest on it.", *(r.cause for r in self.reasons[:1])]
            )
            raise StepError(cause, code="invalid-fit", remedy="".join(r.remedy for r in self.reasons[:1]))
        if self.verdict == "usable":
            return []
        reasons = ", ".join(dict.fromkeys(reason.code for reason in self.reasons))
        cause = f"{step_id} is doubtful ({reasons}), and so are these figures."
        return [Caveat("doubtful-fit", cause, "Its warnings say what to try.")]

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

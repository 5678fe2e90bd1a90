"""From a fit to next year's catch."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fishkit import Fit, StepError
from fishkit_plugins.assessment.harvest.control import Tuning, control
from fishkit_plugins.assessment.harvest.indicators import DataIndicators, ModelIndicators

Caution = Literal["low", "medium", "high"]
Basis = Literal["model", "index", "catch"]
Ceiling = Literal["msy", "catch-at-fmsy", "max-catch"]

_MULTIPLIERS = {"low": 1.15, "medium": 1.0, "high": 0.75}
_BASES: tuple[Basis, ...] = ("model", "index", "catch")


@dataclass(frozen=True)
class Advice:
    """A catch limit for the year after the data, and how it came about.

    `catches` are what the model, the index and the recent catch each suggest, before caution. `weights` are their
    shares in the advice, and `basis` names the greatest. `margin` is the factor for caution, and `rebuilding` the
    further factor, 1 or less, for a low stock. `held_to` names any ceiling that lowered the catch.
    """

    catch: float
    basis: Basis
    catches: Mapping[Basis, float]
    weights: Mapping[Basis, float]
    margin: float
    rebuilding: float
    held_to: Ceiling | None
    msy: float
    catch_at_fmsy: float

    @property
    def closed(self) -> bool:
        """Whether the stock has collapsed, so that the fishery should close."""
        return self.rebuilding == 0

    @property
    def plenty(self) -> bool:
        """Whether the stock is so large that more than MSY is advised, for now."""
        return self.catch > self.msy


def advise(
    fit: Fit, caution: Caution = "medium", last_limit: float | None = None, max_catch: float | None = None
) -> Advice:
    """`last_limit` says that a limit held the recent catches down."""
    if not (fit.dynamic and fit.series and 0 <= fit.values["b_bmsy"] < math.inf):
        raise StepError(
            f"{fit.options.estimator} does not say where the stock stands now, so it gives no catch.",
            code="no-dynamics",
            remedy="Remove `estimator`, or choose another.",
        )
    with np.errstate(all="ignore"):
        model = ModelIndicators.of(fit)
        found = control(
            model, DataIndicators.of_fit(fit), last_limit is not None, Tuning(), _MULTIPLIERS[caution]
        )
    catch = float(found.catch) if found.rebuilding else 0.0
    ceilings: dict[Ceiling, float] = {
        "catch-at-fmsy" if model.b_bmsy < 1 else "msy": float(found.ceiling),
        "max-catch": math.inf if max_catch is None else max_catch,
    }
    lowest = min(ceilings, key=ceilings.__getitem__)
    # Under its ceiling, the catch is all the model's.
    heaviest = "model" if found.ceiling < catch else _BASES[int(np.argmax(found.weights))]
    return Advice(
        min(catch, ceilings[lowest]),
        "catch" if fit.status_assumed else heaviest,
        dict(zip(_BASES, found.catches.tolist(), strict=True)),
        dict(zip(_BASES, found.weights.tolist(), strict=True)),
        float(found.margin),
        float(found.rebuilding),
        lowest if ceilings[lowest] < catch else None,
        float(model.msy),
        float(model.catch_at_fmsy),
    )

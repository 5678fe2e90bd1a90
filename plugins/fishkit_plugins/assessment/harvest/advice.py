"""From a fit to next year's catch. docs/methods/advice.md has the equations, and what following them yields."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fishkit import LIMIT_B_BMSY, Fit, StepError, Stocks

Caution = Literal["low", "medium", "high"]
Basis = Literal["model", "index", "catch"]
Ceiling = Literal["msy", "catch-at-fmsy", "max-catch"]

_MULTIPLIERS = {"low": 0.95, "medium": 0.85, "high": 0.7}
_TRIGGER, _CLOSURE = 0.7, LIMIT_B_BMSY / 2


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

    @property
    def target_f_fmsy(self) -> float:
        return self.catch / self.catch_at_fmsy if self.catch_at_fmsy > 0 else 0.0


def advise(
    fit: Fit, caution: Caution = "medium", last_limit: float | None = None, max_catch: float | None = None
) -> Advice:
    msy, status = fit.values["msy"], fit.values["b_bmsy"]
    if not (fit.dynamic and math.isfinite(msy * status)):
        raise StepError(
            f"{fit.options.estimator} does not say where the stock stands now, so it gives no catch.",
            code="no-dynamics",
            remedy="Remove `estimator`, or choose another.",
        )
    best = Stocks.of(fit)
    at_fmsy = float(best.project(f=[best.fmsy]).catch[0, 0])
    rebuilding = float(np.clip((status - _CLOSURE) / (_TRIGGER - _CLOSURE), 0, 1))
    catch = _MULTIPLIERS[caution] * rebuilding * msy * min(status, status**0.5)
    ceilings: dict[Ceiling, float] = {"max-catch": math.inf if max_catch is None else max_catch}
    if status < 1:
        ceilings |= {"msy": msy, "catch-at-fmsy": at_fmsy}
    lowest = min(ceilings, key=ceilings.__getitem__)
    basis: Basis = "catch" if fit.status_assumed else "model"
    return Advice(
        min(catch, ceilings[lowest]),
        basis,
        {basis: at_fmsy},
        {basis: 1.0},
        _MULTIPLIERS[caution],
        rebuilding,
        lowest if ceilings[lowest] < catch else None,
        msy,
        at_fmsy,
    )

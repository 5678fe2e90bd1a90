"""What the built-in generators share."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from fishkit import CatchSeries, EffortOptions, StepError

Array = NDArray[np.float64]
Years = NDArray[np.int64]
Year = Annotated[int, Field(ge=-10_000, le=10_000)]


class NoisyOptions(EffortOptions):
    sd: float | None = Field(
        None,
        ge=0,
        description="The standard deviation of yearly noise, in units of effort. By default that of the "
        "residuals of a fitted model, and otherwise 0.",
    )

    def sd_or(self, estimate: float) -> float:
        return estimate if self.sd is None else self.sd


def known_effort(series: CatchSeries, at_least: int, recent: int | None = None) -> tuple[Years, Array]:
    """The years whose effort is known, or the last `recent` of them, and that effort."""
    effort = series.fishing_effort()
    known = ~np.isnan(effort)
    if known.sum() < at_least:
        raise StepError(
            f"This needs effort for at least {at_least} of the years, and the data have it for {known.sum()}.",
            code="few-years",
            remedy='Add years, or state future effort with generator = "values".',
        )
    last = slice(-(recent or len(series)), None)
    return series.years[known][last], effort[known][last]


def regress(design: Array, effort: Array) -> tuple[Array, float, int]:
    """Least squares: the coefficients, and the residuals' standard deviation and degrees of freedom."""
    coefficients, _, rank, _ = np.linalg.lstsq(design, effort, rcond=1e-9)
    freedom = len(effort) - int(rank)
    residuals = effort - design @ coefficients
    sd = float(np.sqrt(residuals @ residuals / freedom)) if freedom else 0.0
    return coefficients.astype(np.float64), sd, freedom

"""How much of a regression's density dependence is only noise in CPUE.

A CPUE that is high by chance is followed by a fall, which looks like the effect of crowding. That misleads a
regression whose response is the change from the very year that it uses as a regressor.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fishkit import CatchSeries, Caveat, StepError
from fishkit_plugins.estimators.regression.least_squares import LinearModel

_LARGEST_SHARE = 1 / 3


def noise_share(series: CatchSeries) -> float:
    """Noise of variance s² steepens the slope by s² over the variance of ln CPUE that effort leaves."""
    logs: Any = np.log(np.where(series.cpue() > 0, series.cpue(), np.nan))
    effort = series.fishing_effort()
    change = LinearModel(np.append(np.diff(logs), np.nan), {"ln cpue": logs, "effort": effort})
    spread = LinearModel(np.where(change.used, logs, np.nan), {"effort": effort}).rss / change.used.sum()
    # Each overstates s²: the residuals by process error, and the bends by real changes of pace.
    bends = np.diff(logs, 2)
    bends = bends[np.isfinite(bends)]
    noise = min(change.rss / max(change.used.sum() - 3, 1), np.mean(bends**2) / 6 if len(bends) else np.inf)
    return float(noise / spread / abs(change.coefficients[1]))


def noise_doubts(series: CatchSeries) -> list[Caveat]:
    try:
        if not noise_share(series) > _LARGEST_SHARE:
            return []
    except StepError:
        return []  # CPUE is an exact function of effort, so it has no noise.
    message = (
        "CPUE is too noisy for this regression, which takes chance for fast growth and so overstates MSY "
        "and Fmsy."
    )
    return [Caveat("noise-bias", message, "Trust a fit of the whole series more.")]

"""What is believed of a stock before its index is seen."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishkit import Depletion
from fishkit_plugins.calibrated.kalman import FMSY, MSY, PROCESS
from fishkit_plugins.calibrated.learnt import Centres
from fishkit_plugins.calibrated.stock import Stock, log_range

_USUAL_FMSY = math.log(0.1)
# The assessed stocks are mostly slow, so with no resilience the prior spans every class instead.
_ANY_FMSY = (math.log(0.18), 1.0)
_FMSY_SD, _MSY_SD, _SHAPE_SD, _PROCESS_SD = 0.4, 0.9, 0.4, 0.6
# A fast stock's catches are seldom mined, and its good and bad years are greater. The assessed stocks have too
# few fast ones to set these slopes on ln Fmsy.
_BY_FMSY = {MSY: 0.45, PROCESS: 0.5}
_START_SD = (0.15, 0.5)
_NOISE = (math.log(0.18), 0.7)


@dataclass(frozen=True, eq=False)
class Belief:
    """Normal distributions for a point of `kalman`, independent but for two centres that follow Fmsy."""

    centre: Any
    sd: Any

    @classmethod
    def of(cls, stock: Stock, centres: Centres) -> Belief:
        fmsy = _ANY_FMSY
        if stock.resilience:
            middle = float(np.log(stock.resilience.range).mean()) - math.log(2)
            fmsy = (_USUAL_FMSY + centres.fmsy + centres.fmsy_by_class * (middle - _USUAL_FMSY), _FMSY_SD)
        rows = [
            fmsy,
            (centres.msy, _MSY_SD),
            (centres.shape, _SHAPE_SD),
            _start(stock.start, stock.catch, centres),
            (centres.process, _PROCESS_SD),
            *[_NOISE] * len(stock.indices),
        ]
        centre, sd = np.transpose(rows)
        return cls(centre, sd)

    def draw(self, count: int, rng: np.random.Generator) -> Any:
        points = self.centre + self.sd * rng.standard_normal((count, len(self.sd)))
        for column, slope in _BY_FMSY.items():
            points[:, column] += slope * (points[:, FMSY] - _USUAL_FMSY)
        return points

    def log_density(self, points: Any) -> Any:
        """But for a constant."""
        gaps = points - self.centre
        for column, slope in _BY_FMSY.items():
            gaps[:, column] -= slope * (points[:, FMSY] - _USUAL_FMSY)
        return -(gaps**2 @ self.sd**-2) / 2


def _start(stated: Depletion | None, catch: Any, centres: Centres) -> tuple[float, float]:
    if stated:
        return log_range(stated)
    # A fishery that begins with tiny catches is likely to be new.
    early = catch[:3].mean() / catch.max()
    under_way = early / (early + 0.1)
    return centres.start * under_way, float(np.interp(under_way, (0, 1), _START_SD))

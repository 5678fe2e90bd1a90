"""What is expected of a stock before its index is seen.

A point has seven coordinates, which `unpack` turns into parameters. All but MSY's are standard normal.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.special import ndtr

from fishkit_plugins.calibrated.learnt import PriorConstants
from fishkit_plugins.calibrated.model.kalman import Parameters
from fishkit_plugins.calibrated.model.knowledge import FASTEST, log_range
from fishkit_plugins.calibrated.model.stock import Features, Stock

DIMENSIONS = 7
_USUAL_FMSY = math.log(0.2)
# These are each the centre and sd of a logarithm.
_ANY_FMSY, _SHAPE, _NOISE, _DRIFT = (math.log(0.25), 0.85), (0.35, 0.35), (-0.05, 0.25), (-3.1, 0.8)
_PROCESS, _START = (-2.15, 0.55), (-0.65, 0.55)
# Assessed stocks are less far apart in Fmsy than their resilience classes are.
_BY_CLASS, _CLASS_SD = 0.65, 0.5
# A fast stock's good and bad years are greater.
_PROCESS_BY_FMSY = 0.5
_NEW_FISHERY_SD = 0.15
_MSY_UNIT = 0.4
# Growth once a year grows unsteady as r nears 2, so a higher r than this is discouraged, with this sd of ln r.
_STEADY = (math.log(1.35), 0.15)


def unpack(points: Any, stock: Stock) -> tuple[Parameters, Any, Any]:
    """The filter's parameters, with ln Fmsy and ln MSY. MSY is in the stock's `unit`."""
    knowledge, developed = stock.knowledge, stock.features.developed
    if knowledge.r:
        # A user's r is Schaefer's, so the curve is too.
        rates = knowledge.r.quantile(np.clip(ndtr(points[0]), 1e-6, 1 - 1e-6))
        fmsy, shape = np.log(np.minimum(rates, FASTEST) / 2), np.full(points.shape[1], math.log(2))
    else:
        fmsy, shape = _scaled(points[0], _fmsy_prior(stock)), _scaled(points[1], _SHAPE)
        shape[np.abs(shape) < 1e-3] = 1e-3
    # A fishery that begins with tiny catches is likely to be new.
    start = _START[0] * developed, _NEW_FISHERY_SD + (_START[1] - _NEW_FISHERY_SD) * developed
    msy, alpha = _MSY_UNIT * points[2], np.expm1(shape)
    parameters = Parameters(
        np.minimum(np.exp(fmsy + shape), FASTEST),
        alpha,
        msy - fmsy + shape / alpha,
        _scaled(points[3], log_range(knowledge.start) if knowledge.start else start),
        np.exp(2 * (_scaled(points[4], _PROCESS) + _PROCESS_BY_FMSY * (fmsy - _USUAL_FMSY))),
        np.exp(2 * _scaled(points[5], _NOISE)),
        np.exp(2 * _scaled(points[6], _DRIFT)),
    )
    return parameters, fmsy, msy


def fixed_log_prior(points: Any, fmsy: Any, alpha: Any, stock: Stock) -> Any:
    """The part that is our judgement, but for a constant."""
    unsteady = 0.0 if stock.knowledge.r else np.maximum(fmsy + np.log1p(alpha) - _STEADY[0], 0) / _STEADY[1]
    return (points[2] ** 2 - np.einsum("ij,ij->j", points, points) - unsteady**2) / 2


def learnt_log_prior(
    constants: PriorConstants, features: Features, fmsy: Any, msy: Any, mean_status: Any, instability: Any
) -> Any:
    """The part that is learnt: Student's t for ln MSY, and a normal for the mean ln(B/Bmsy) over the years.

    The last term undoes part of the filter's dislike of a low stock, whose path is unstable under given catches.
    """
    c = constants
    centre = (
        c.msy
        + c.msy_by_fmsy * (fmsy - _USUAL_FMSY)
        + c.msy_by_peak * (features.peak - 0.5)
        + c.msy_by_developed * (features.developed - 0.6)
    )
    sd = c.msy_sd * np.exp(c.msy_sd_by_length * features.length)
    status = c.status * mean_status - (c.status_curvature * mean_status) ** 2 / 2
    return -3 * np.log1p(((msy - centre) / sd) ** 2 / 5) + status + c.instability * instability


def _fmsy_prior(stock: Stock) -> tuple[float, float]:
    if (resilience := stock.knowledge.resilience) is None:
        return _ANY_FMSY
    middle = math.log(math.prod(resilience.range)) / 2 - math.log(2)
    return _USUAL_FMSY + _BY_CLASS * (middle - _USUAL_FMSY) + 0.05, _CLASS_SD


def _scaled(standard: Any, normal: tuple[float, float]) -> Any:
    return normal[0] + normal[1] * standard

"""Model discrepancy (Kennedy and O'Hagan 2001): how the model's answer differs from a stock's true status.

A production model reads too much into a real index. So a regression shrinks its ln(B/Bmsy) towards simple signs in
the data, and each answer gains an error of its own. Both were learnt from stocks whose status is known.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from fishkit_plugins.calibrated.learnt import DiscrepancyConstants
from fishkit_plugins.calibrated.model.kalman import FRACTION, INDEX, NOISE, VALUE, YEAR
from fishkit_plugins.calibrated.model.posterior import Answer, Normal, Posterior
from fishkit_plugins.calibrated.model.stock import usual_change

_USUAL_NOISE, _USUAL_CHANGE = 0.2, 0.25
# The share of the model's own sd that remains after shrinking.
_KEPT = 0.8
# The share of the usual error that is left if the user knows the status or the biomass. This is our judgement.
_ANCHORED_ERROR = 0.6
# A short record may miss the years that show MSY. Simulated stocks hide this, so the slope is our judgement too.
_BY_LENGTH = -0.6


class Signs(NamedTuple):
    """The regression's predictors. All are from the first year that has an index."""

    index_fall: Any  # ln of the index in its last three years, over its highest three
    fitted_fall: Any  # ln of the fitted stock now, over its highest
    tracking: Any  # the correlation of ln catch with the fitted ln stock
    noise: Any  # ln of the sd of the least noisy index, over the usual
    latest: Any  # ln of the index in its last year, over its last three
    catch_noise: Any  # ln of the usual change in ln catch, over that of most stocks
    length: Any  # as in the stock's Features
    anchored: Any  # whether the user knows the last status or the biomass, which no regression improves

    @classmethod
    def of(cls, posterior: Posterior) -> Signs:
        stock, (path, scales) = posterior.stock, posterior.mean_paths
        seen = stock.record.seen[stock.record.seen[:, INDEX] >= 0]
        year = seen[:, YEAR].astype(int)
        fitted = scales[seen[:, INDEX].astype(int)] + path[year] + seen[:, FRACTION] * np.diff(path)[year]
        indexed, place = np.unique(year, return_inverse=True)
        residuals = np.bincount(place, seen[:, VALUE] - fitted) / np.bincount(place)
        years = np.arange(year[0], len(path) - 1)
        middle = (path[years] + path[years + 1]) / 2
        # Adding residuals to the fitted stock joins indices of any scale, and bridges their gaps.
        yearly = middle + np.interp(years, indexed, residuals)
        index = np.convolve(yearly, np.ones(window := min(3, len(years))) / window, "valid")
        return cls(
            index[-1] - index.max(),
            path[-1] - middle.max(),
            _tracking(stock.record.catch[years], middle),
            np.log(seen[:, NOISE].min() / _USUAL_NOISE**2) / 2,
            yearly[-1] - index[-1],
            np.log(usual_change(stock.record.catch) / _USUAL_CHANGE),
            stock.features.length,
            bool(stock.knowledge.final or stock.knowledge.q),
        )


def _tracking(catch: Any, biomass: Any) -> float:
    """Years near a closure count for little. A floor keeps series that hardly move from correlating strongly."""
    covariance = np.cov(
        np.log(catch + 0.02), biomass, ddof=0, aweights=np.minimum(catch / 0.3, 1) ** 2 + 1e-9
    )
    return float(covariance[0, 1] / np.sqrt(np.prod(covariance.diagonal() + 0.05**2)))


def calibrated_answer(own: Answer, signs: Signs, constants: DiscrepancyConstants) -> Answer:
    c, free = constants, np.logical_not(signs.anchored)
    shift = free * (
        c.shift
        + (c.shift_by_status + c.shift_by_noise * np.clip(signs.noise, -1.2, 1)) * own.status.mean
        + c.shift_by_index_fall * signs.index_fall
        + c.shift_by_fitted_fall * signs.fitted_fall
        + c.shift_by_tracking * signs.tracking
        + c.shift_by_latest * signs.latest
        + c.shift_by_catch_noise * np.minimum(signs.catch_noise, 1)
    )
    status = own.status.mean + shift
    # Below 0.3 Bmsy, a lower stock is no further sign of a lower MSY.
    gain = free * c.msy_by_status * np.maximum(status, -1.2)
    error = np.where(free, 1.0, _ANCHORED_ERROR)
    return Answer(
        Normal(status, np.hypot(c.status_sd * error, _KEPT * own.status.sd)),
        Normal(
            own.msy.mean + gain,
            np.hypot(c.msy_sd * error * np.exp(_BY_LENGTH * np.clip(signs.length, -0.8, 0)), own.msy.sd),
        ),
        Normal(
            own.catch_at_fmsy.mean + shift + gain, np.hypot(c.catch_sd * error, _KEPT * own.catch_at_fmsy.sd)
        ),
    )


def errors(before: Any, after: Any, msy: Any, answer: Answer, rng: np.random.Generator) -> tuple[Any, Any]:
    """What to add to each draw's ln(B/Bmsy) and ln MSY, so that the draws are spread as the `answer` is.

    `before` and `after` are the draws' own ln(B/Bmsy) as the last year starts and ends. Each draw keeps roughly its
    rank, and the chances of a low stock and of heavy fishing are met exactly.
    """
    status = _ranked(after + rng.normal(0, answer.status.sd / 2, len(after)), answer.status)
    began = status + before - after
    # The catch at Fmsy is MSY × B/Bmsy, so the three sds settle how it and the status go together.
    catch_sd, status_sd = answer.catch_at_fmsy.sd, began.std()
    together = np.clip((catch_sd**2 + status_sd**2 - answer.msy.sd**2) / (2 * catch_sd * status_sd), 0, 1)
    standard = (began - began.mean()) / status_sd
    rest = msy - standard * np.mean(standard * msy)
    rest = _ranked(rest + rng.normal(0, answer.msy.sd / 2, len(msy)), Normal(0, np.sqrt(1 - together**2)))
    return status - after, _ranked(together * standard + rest, answer.catch_at_fmsy) - began - msy


def _ranked(values: Any, like: Normal) -> Any:
    """Evenly spaced quantiles of a normal distribution, in the order of these values."""
    found = np.empty(len(values))
    found[np.argsort(values)] = ndtri((np.arange(len(values)) + 0.5) / len(values))
    return like.mean + like.sd * found

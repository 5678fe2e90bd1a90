"""The model's own answer: weighted sets of parameters, and what the filter made of each."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fishkit import StepError
from fishkit_plugins.calibrated.learnt import PriorConstants
from fishkit_plugins.calibrated.model.kalman import LANES, Filtered, Parameters, run_filter
from fishkit_plugins.calibrated.model.priors import DIMENSIONS, fixed_log_prior, learnt_log_prior, unpack
from fishkit_plugins.calibrated.model.sampler import effective_share, sample
from fishkit_plugins.calibrated.model.smoother import Paths, smooth
from fishkit_plugins.calibrated.model.stock import Stock

_POINTS = 4096
# The fewest effective points to trust.
_FEWEST = 30
_IMPOSSIBLE = -1e12
# An irrational number that the sampler does not use.
_STEP = 19**0.5


class Sets(NamedTuple):
    """Each array has shape (sets,). `fmsy` and `msy` are logarithms, and the filter's x is made ln(B/Bmsy)."""

    parameters: Parameters
    filtered: Filtered
    fmsy: Any
    msy: Any

    def at(self, chosen: Any) -> Sets:
        parameters, filtered = ([values[chosen] for values in each] for each in self[:2])
        return Sets(Parameters(*parameters), Filtered(*filtered), self.fmsy[chosen], self.msy[chosen])


class Normal(NamedTuple):
    mean: Any
    sd: Any


class Answer(NamedTuple):
    """In logarithms: the last B/Bmsy, MSY, and the catch that Fmsy would have given in the last year.

    The last two are in the stock's `unit`.
    """

    status: Normal
    msy: Normal
    catch_at_fmsy: Normal


@dataclass(frozen=True, eq=False)
class Posterior:
    """`places` are the sets' positions among the sampler's points."""

    stock: Stock
    sets: Sets
    weights: Any
    places: Any

    @classmethod
    def of(cls, stock: Stock, constants: PriorConstants, count: int = _POINTS) -> Posterior:
        latest: list[Sets] = []

        def log_density(points: Any) -> Any:
            parameters, fmsy, msy = unpack(points, stock)
            found = _as_status(run_filter(parameters, stock.record), parameters.alpha)
            latest[:] = [Sets(parameters, found, fmsy, msy)]
            total = found.log_likelihood + fixed_log_prior(points, fmsy, parameters.alpha, stock)
            # The prior on the mean status makes up for not knowing the stock's size.
            status = 0.0 if stock.knowledge.q else found.mean
            total += learnt_log_prior(constants, stock.features, fmsy, msy, status, found.instability)
            return np.where(np.isfinite(total + found.after_variance), total, _IMPOSSIBLE)

        weights = sample(log_density, DIMENSIONS, count)[1]
        sets = latest[0].at(kept := np.flatnonzero(weights > 1e-9))
        if not np.isfinite(sets.filtered).all():
            cause = "No stock could have given these catches and this index."
            raise StepError(cause, code="impossible-data", remedy="Check both for slips.")
        return cls(stock, sets, weights[kept] / weights[kept].sum(), kept)

    @property
    def converged(self) -> bool:
        return effective_share(self.weights) * len(self.weights) >= _FEWEST

    @cached_property
    def mean_paths(self) -> Paths:
        """Over a priority sample (Duffield, Lund and Thorup 2007), which a small change in the data hardly changes."""
        priorities = self.weights / ((self.places + 1) * _STEP % 1)
        chosen = np.argsort(-priorities)[:LANES]
        weights = np.maximum(self.weights[chosen], priorities[chosen[-1]])
        paths = smooth(self.sets.at(chosen).parameters, self.stock.record)
        return Paths(*(each @ weights / weights.sum() for each in paths))

    def resampled(self, count: int) -> Sets:
        """Sets of equal weight, by systematic resampling along the last status."""
        order = np.argsort(self.sets.filtered.after)
        places = np.searchsorted(np.cumsum(self.weights[order]), (np.arange(count) + 0.5) / count)
        return self.sets.at(order[places])


def own_answer(sets: Sets, weights: Any) -> Answer:
    """Sets are along the last axis."""

    def normal(values: Any, variances: Any) -> Normal:
        mean = (weights * values).sum(axis=-1)
        return Normal(mean, np.sqrt((weights * ((values - mean[..., None]) ** 2 + variances)).sum(axis=-1)))

    found = sets.filtered
    return Answer(
        normal(found.after, found.after_variance),
        normal(sets.msy, 0.0),
        normal(sets.msy + found.before, found.before_variance),
    )


def _as_status(found: Filtered, alpha: Any) -> Filtered:
    shift = np.log1p(alpha) / alpha
    return found._replace(**{name: getattr(found, name) + shift for name in ("before", "after", "mean")})

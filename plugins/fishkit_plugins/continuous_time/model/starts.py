"""Where searches start."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fishkit import CatchSeries
from fishkit_plugins.continuous_time.laplace.layout import CATCH, EFFORT, INDEX
from fishkit_plugins.continuous_time.model.objective import Objective
from fishkit_plugins.continuous_time.model.parameters import ROBUST_STARTS, SEASONS, q_of

# K over the largest yearly catch, m over the mean, n, the process error's sd and the first B/K. In turn: a large
# and slow stock, a small one driven by its environment, and one that started depleted.
_OTHERS = ((25.0, 1.0, 1.2, 0.03, 0.9), (5.0, 1.5, 1.2, 0.4, 0.8), (25.0, 3.0, 2.0, 0.08, 0.15))
_LEAST_FIT = 0.3


def starts(objective: Objective, series: CatchSeries) -> Iterator[tuple[Any, Any]]:
    """Coordinates, each with a path. The first is SPiCT's, but for the user's own `start`s."""
    catch = objective.grid.sources[0].observed
    rates = catch.values / catch.duration
    largest, mean = np.bincount(catch.years - catch.years[0], catch.values).max(), rates.mean()
    first = {"K": 4 * largest, "m": _regressed_msy(objective, series) or mean, "n": 2.0, "B0_K": 0.5}
    yield _start(objective, first, own=True)
    for size, msy, n, sd, depletion in _OTHERS:
        yield _start(
            objective, {"K": size * largest, "m": msy * mean, "n": n, "process_sd": sd, "B0_K": depletion}
        )


def _regressed_msy(objective: Objective, series: CatchSeries) -> float | None:
    """Schaefer's equilibrium MSY, if the first index falls clearly with effort."""
    index = next((source.index for source in objective.grid.sources if source.kind == INDEX), None)
    if index is None or objective.grid.seasonal or (both := index.observed & (series.catch > 0)).sum() < 3:
        return None
    rate, effort = index.values[both], series.catch[both] / index.values[both]
    (effort_variance, shared), (_, rate_variance) = np.cov(effort, rate)
    if not (shared < 0 and shared**2 >= _LEAST_FIT * effort_variance * rate_variance):
        return None
    slope = shared / effort_variance
    return float(-((rate.mean() - slope * effort.mean()) ** 2) / (4 * slope))


def _start(objective: Objective, guess: Mapping[str, float], own: bool = False) -> tuple[Any, Any]:
    grid, parameters = objective.grid, objective.parameters
    logs = {name: math.log(value) for name, value in {**ROBUST_STARTS, **guess}.items()}
    for stated in (*parameters.priors_used, parameters.start):
        prior = stated.prior
        if not prior.free:
            logs[stated.quantity] = stated.log(prior.lower)
        elif own and prior.start is not None and prior.start > stated.shift:
            logs[stated.quantity] = stated.log(prior.start)
    logs.setdefault("r", logs["m"] - logs["K"] + math.log(4))
    logs.setdefault("B0", logs["K"] + logs["B0_K"])
    for source in grid.sources[1:]:
        most = math.log(source.observed.values.max())
        if source.kind == EFFORT:
            most -= math.log(source.observed.duration.max())
        logs.setdefault(q_of(source), logs["r"] - most if source.kind == EFFORT else most - logs["K"])
    logs = dict.fromkeys(SEASONS, 0.0) | logs
    guesses = [logs.get(name, 0.0 if "_ratio" in name else math.log(0.2)) for name in parameters.names]
    theta = np.clip(guesses, parameters.lower, parameters.upper)
    size = theta[parameters.names.index("K")]
    catch = grid.seen[grid.seen["kind"] == CATCH]
    rates = catch["target"] - np.log((catch["stop"] - catch["first"]) / grid.per_year)
    path = np.zeros((len(grid), 2))
    path[0, 0] = size + logs["B0_K"]
    path[:, 1] = (
        np.interp(np.arange(len(grid)), (catch["first"] + catch["stop"]) / 2, rates) - size + math.log(2)
    )
    return theta, path

"""Where the algorithm begins: the limits that its genes decode between, and its first individuals."""

from __future__ import annotations

from typing import Any

import numpy as np

from fishkit import Bounds, Context, Estimator, GrowthModel, Problem, StepError

# Linear decoding over the problem's own limits, which span four powers of ten, would all but never draw a
# likely stock. These are per year, in largest catches, and as F in the year of most effort.
_USUAL = {"rate": (0.02, 2.5), "biomass": (0.5, 30.0), "q": (0.01, 2.0)}
_MARGIN = 2.0


def regression_founder(problem: Problem, context: Context) -> Any:
    """Schaefer's parameters from `ols-integrated`, shape (free,): all NaN if they are not valid."""
    regression = context.registry.get(Estimator, "ols-integrated")
    schaefer = context.registry.get(GrowthModel, "schaefer")
    options = regression.options(estimator=regression.name, dynamics=problem.options.dynamics)
    nothing = np.full(len(problem.names), np.nan)
    try:
        estimate = regression.estimate(problem.series, schaefer, options, context)
    except StepError:
        return nothing
    r, K, q = (estimate.parameters[name] for name in ("r", "K", "q"))
    if not all(0 < value < np.inf for value in (r, K, q)):
        return nothing
    start = problem.series.cpue()[0] / q
    known = {"r": r, "unfished": K, "q": q, "B0": start, "B0_K": start / K}
    if problem.model.power_law:
        known["alpha"] = 1.0
    if not problem.model.k_is_power:
        known["K"] = K
    return np.clip([known.get(name, np.nan) for name in problem.names], problem.lower, problem.upper)


def decoding_limits(problem: Problem, founders: Any) -> Any:
    """Shape (2, free). A user's `min` and `max` hold; otherwise the usual range, stretched to hold the founders."""
    limits = np.array([problem.lower, problem.upper])
    for i, name in enumerate(problem.names):
        if (usual := _usual_range(problem, name)) is None:
            continue
        given = problem.options.parameters.get(name)
        bounds = given if isinstance(given, Bounds) else Bounds()
        low = np.nanmin([usual[0], *founders[:, i] / _MARGIN]) if bounds.min is None else -np.inf
        high = np.nanmax([usual[1], *founders[:, i] * _MARGIN]) if bounds.max is None else np.inf
        low, high = np.clip([low, high], *limits[:, i])
        if low < high:
            limits[:, i] = low, high
    return limits


def _usual_range(problem: Problem, name: str) -> Any:
    kinds = {p.name: p.kind for p in problem.model.parameters if p.range is None}
    if problem.model.k_is_power:
        del kinds["K"]
    kind = (kinds | {"unfished": "biomass", "B0": "biomass", "q": "q"}).get(name)
    if kind == "q":
        return np.divide(_USUAL[kind], np.nanmax(problem.series.fishing_effort()))
    if kind == "biomass":
        return np.multiply(_USUAL[kind], np.nanmax(problem.series.catch))
    return _USUAL.get(kind or "")

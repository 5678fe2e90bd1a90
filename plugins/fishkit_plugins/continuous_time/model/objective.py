"""The Laplace approximation and the priors, as a function of the coordinates θ.

    objective(θ) = J(û, θ) + ½ ln det H − ln prior(θ)

J is the negative log of the joint density of the states u and the data, û is its minimum over u, and H is its Hessian
there (Skaug & Fournier 2006). The model is SPiCT's (Pedersen & Berg 2017).
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from fishkit_plugins.continuous_time.laplace import layout as at
from fishkit_plugins.continuous_time.laplace.mode import Mode
from fishkit_plugins.continuous_time.model.grid import TimeGrid
from fishkit_plugins.continuous_time.model.parameters import (
    SEASONS,
    VAGUE_START,
    Parameterisation,
    ParameterPrior,
    q_of,
    sd_of,
)


class ObjectiveValue(NamedTuple):
    """`value` is infinite where the states have no mode. `path` is the mode."""

    theta: Any
    value: float
    gradient: Any = None
    path: Any = None
    skew: float = 0.0


class Objective:
    """After a call, `mode` describes the states there."""

    def __init__(self, grid: TimeGrid, parameters: Parameterisation) -> None:
        self.grid, self.parameters = grid, parameters
        model = np.zeros(at.SETTINGS + 3)
        model[at.SETTINGS :] = 1 / grid.per_year, parameters.start_sd, VAGUE_START.b
        self.mode = Mode(grid.points, grid.seen, model)
        forms = parameters.forms
        # The seasonal part of ln F at each point, and one more.
        self.season = np.zeros((len(grid) + 1, len(forms["one"])))
        if grid.seasonal:
            self.season = grid.seasons(np.arange(len(grid) + 1)) @ np.array([forms[name] for name in SEASONS])
        self.inputs = self._inputs()
        priors_used = [b for b in parameters.priors_used if b.informs]
        self._prior_terms = [_density(stated) for stated in priors_used]
        self._prior_forms = np.array([forms[stated.quantity] for stated in priors_used]).reshape(
            -1, len(forms["one"])
        )

    def __call__(self, theta: Any, path: Any) -> ObjectiveValue:
        features, mode, size = self.parameters.features(theta), self.mode, len(self.grid)
        inputs = self.inputs @ features
        mode.model[: at.SETTINGS] = inputs[: at.SETTINGS]
        mode.points["drift"] = inputs[at.SETTINGS : at.SETTINGS + size]
        mode.seen["target"], mode.seen["log_sd"] = inputs[at.SETTINGS + size :].reshape(2, -1)
        value = mode.find(path)
        if not math.isfinite(value):
            return ObjectiveValue(theta, math.inf)
        logs = (self._prior_forms @ features).tolist()
        costs = np.array(
            [_cost(log, *terms) for log, terms in zip(logs, self._prior_terms, strict=True)]
        ).reshape(-1, 2)
        slopes = mode.adjoints() @ self.inputs + costs[:, 1] @ self._prior_forms
        value += costs[:, 0].sum()
        if not math.isfinite(value + slopes.sum()):
            return ObjectiveValue(theta, math.inf)
        return ObjectiveValue(
            theta, value, self.parameters.in_coordinates(slopes, theta), mode.path, mode.skew
        )

    def shift_fishing(self, point: int, change: float) -> None:
        """Makes ln F jump by so much as it reaches a point."""
        self.inputs[at.SETTINGS + point - 1, -1] += change

    def _inputs(self) -> Any:
        """The forms of all that `Mode.adjoints` lists."""
        grid, forms = self.grid, self.parameters.forms
        one, nothing = forms["one"], 0 * forms["one"]
        settings = [forms[name] for name in ("r", "K", "n", "process_sd", "fishing_sd", "start")]
        settings.append(math.log(VAGUE_START.a) * one + self.season[0])
        settings += [forms.get(name, nothing) for name in ("robust_odds", "robust_excess")]
        # F = q × effort, but index = q × biomass.
        scales = [nothing, *(forms[q_of(s)] * (1 if s.kind == at.EFFORT else -1) for s in grid.sources[1:])]
        targets = np.array(scales)[grid.source] + np.outer(grid.seen["target"], one)
        sds = np.array([forms[sd_of(s)] for s in grid.sources])[grid.source] + np.outer(
            grid.seen["log_sd"], one
        )
        return np.vstack([settings, np.diff(self.season, axis=0), targets, sds])


def _density(stated: ParameterPrior) -> tuple[float, ...]:
    prior, terms = stated.prior, stated.prior.terms
    constant = (
        math.log(prior.b / stated.power * math.sqrt(2 * math.pi)) if prior.family == "lognormal" else 0.0
    )
    shape = (terms.get(name, 0.0) for name in ("power", "scale", "precision", "centre", "beta"))
    return stated.power, prior.origin - stated.shift, constant, *shape


def _cost(log: float, times: float, offset: float, constant: float, *shape: float) -> tuple[float, float]:
    """The negative log density of a quantity's logarithm, and its slope. `Prior.terms` explains w."""
    power, scale, precision, centre, beta = shape
    w, stretch, cost, slope = times * log, times, constant, 0.0
    try:
        if offset:
            w = math.log(math.exp(log) - offset)
            stretch = math.exp(log - w)
            cost, slope = cost + w - log, stretch - 1
        cost += precision * (w - centre) ** 2 / 2 - power * w
        slope += stretch * (precision * (w - centre) - power)
        if scale:
            cost, slope = cost + scale * math.exp(-w), slope - stretch * scale * math.exp(-w)
        if beta:
            cost, slope = cost - beta * math.log(-math.expm1(w)), slope + stretch * beta / math.expm1(-w)
    except (ValueError, OverflowError):
        return math.inf, 0.0
    return cost, slope

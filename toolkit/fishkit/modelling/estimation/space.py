"""Which parameters a fit searches, and between what limits."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fishkit.modelling.estimation.options import Bounds, FitOptions
from fishkit.modelling.growth import GrowthModel, Parameter

Range = tuple[float, float]

START_SHARE: Range = (0.02, 2.0)
# The limits on q come from these limits on F in the year of most effort.
_PEAK_F: Range = (1e-4, 10.0)
# Beyond this rate, discrete growth oscillates by itself and can mimic noise.
_DISCRETE_RATE = 2.0


@dataclass(frozen=True)
class Axis:
    """One parameter: fixed if its limits are equal."""

    name: str
    lower: float
    upper: float
    start: float = math.nan

    @property
    def free(self) -> bool:
        return self.lower < self.upper


def make_axes(
    model: GrowthModel, options: FitOptions, catch: np.ndarray, effort: np.ndarray | None
) -> list[Axis]:
    """The growth parameters, then the starting biomass, then the q of F = qE (1 with no effort)."""
    given, largest = options.parameters, float(np.nanmax(catch))
    axes = []
    for parameter in model.parameters:
        if parameter.held is not None:
            axes.append(axis(parameter.name, given.get(parameter.name, parameter.held), (0, 0)))
            continue
        name, limits = parameter.name, parameter.default_range(largest)
        if parameter.kind == "rate" and parameter.range is None and not options.continuous:
            limits = limits[0], _DISCRETE_RATE
        if name == "K" and model.power_law and model.power_law.k_is_power:
            # K is unfished^alpha: searching unfished keeps the fit independent of the units.
            name, limits = ("K", _powered(limits, model, options)) if "K" in given else ("unfished", limits)
        axes.append(axis(name, given.get(name), limits, parameter.floor))
    if "B0" in given:
        low, high = Parameter("B0", "biomass").default_range(largest)
        axes.append(axis("B0", given["B0"], (low * START_SHARE[0], high * START_SHARE[1])))
    else:
        axes.append(axis("B0_K", given.get("B0_K"), START_SHARE))
    if effort is None:
        return [*axes, Axis("q", 1.0, 1.0)]
    peak = float(effort.max())
    return [*axes, axis("q", given.get("q"), (_PEAK_F[0] / peak, _PEAK_F[1] / peak))]


def axis(name: str, given: float | Bounds | None, default: Range, floor: float = 0.0) -> Axis:
    if isinstance(given, int | float):
        return Axis(name, given, given)
    bounds = given or Bounds()
    stated = [
        value for value in (bounds.min, bounds.max, bounds.start) if value is not None and value > floor
    ]
    # A default limit gives way to a stated value beyond it.
    lower = min([default[0], *(floor + (value - floor) / 10 for value in stated if value <= default[0])])
    upper = max([default[1], *(floor + (value - floor) * 10 for value in stated if value >= default[1])])
    if bounds.min is not None:
        lower = bounds.min if bounds.min > floor else floor + (lower - floor) / 100
    upper = upper if bounds.max is None else bounds.max
    return Axis(name, lower, upper, math.nan if bounds.start is None else max(bounds.start, lower))


def _powered(limits: Range, model: GrowthModel, options: FitOptions) -> Range:
    shape = model.parameters[2]
    alpha = axis("alpha", options.parameters.get("alpha", shape.held), shape.range or (1, 1))
    corners = [limit**power for limit in limits for power in (alpha.lower, alpha.upper)]
    return min(corners), max(corners)

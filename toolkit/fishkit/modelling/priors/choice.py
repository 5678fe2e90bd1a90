"""Chooses each parameter's prior: the user's, or a default that scales with the data."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fishkit.contracts.errors import Mistake, StepError
from fishkit.modelling.growth import GrowthModel, Parameter
from fishkit.modelling.priors.distribution import Prior
from fishkit.modelling.priors.table import PriorTable

_ANY_RATE = (0.05, 1.5)
# Beyond this rate, discrete growth oscillates by itself and can mimic noise.
_STEADY_RATE = 2.0
_START_SHARE = Prior("lognormal", 0.8, 0.4, upper=2.0)
_LEAST_MASS = 1e-9


@dataclass(frozen=True)
class Priors:
    """Turns an estimator's `parameters`, which are `given`, into a `Prior` for each name.

    The methods raise StepError if a prior has no probability within its limits.
    """

    model: GrowthModel
    given: Mapping[str, float | PriorTable]

    def choose(self, name: str, default: Prior) -> Prior:
        """The prior given for `name`, or else `default`."""
        return _prior(name, self.given.get(name), default)

    def growth(self, largest_catch: float, defaults: Mapping[str, Prior] | None = None) -> dict[str, Prior]:
        """In the model's order. Where K is a power of unfished biomass, "unfished" stands in unless K is given.

        `defaults`, by name, replace the usual ones.
        """
        priors, own = {}, defaults or {}
        shapes = self._shapes(largest_catch, own)
        alpha, multiple, unit = self._scaling(shapes)
        for parameter in self.model.parameters:
            name = parameter.name
            if name in shapes:
                priors[name] = shapes[name]
                continue
            if parameter.range is not None:
                default = _over_range(parameter, largest_catch)
            elif parameter.kind == "rate":
                default = Prior.plausible(*np.multiply(_ANY_RATE, unit), upper=_STEADY_RATE / multiple)
            else:
                default = _size(largest_catch)
            if self.model.k_is_power and parameter.kind == "biomass":
                # K is unfished^alpha, so only a prior on unfished biomass is independent of the units.
                if name in self.given:
                    default = replace(default, a=default.a**alpha, b=default.b * alpha)
                else:
                    name = "unfished"
            priors[name] = _prior(name, self.given.get(name), own.get(name, default), parameter.floor, unit)
        return priors

    def start(self, largest_catch: float, default: Prior = _START_SHARE) -> dict[str, Prior]:
        """The prior of "B0" if that is given, and otherwise that of "B0_K", with this default."""
        if "B0" in self.given:
            return {"B0": self.choose("B0", _size(largest_catch))}
        return {"B0_K": self.choose("B0_K", default)}

    @property
    def rate_unit(self) -> float:
        """The model's r per Schaefer's r at the same Fmsy, so that a resilience means the same in every model."""
        return self._scaling(self._shapes(1.0, {}))[2]

    def mistakes(self) -> Iterator[Mistake]:
        """Those that need no data, for `Estimator.mistakes`."""
        growth = {parameter.name: parameter for parameter in self.model.parameters}
        for name, entry in self.given.items():
            parameter, key = growth.get(name, Parameter(name, "biomass")), f"parameters.{name}"
            if not isinstance(entry, PriorTable):
                continue
            if entry.resilience and parameter.kind != "rate":
                yield Mistake(
                    "A resilience class is a prior for the growth rate r only.", key=key, code="bad-prior"
                )
            elif entry.prior or entry.range or entry.resilience:
                try:
                    _prior(name, entry, _START_SHARE, parameter.floor)
                except StepError as error:
                    yield Mistake(str(error), key=key, code=error.code, remedy=error.remedy)
        if "K" in self.given and "unfished" in self.given:
            cause, remedy = "K follows from unfished and alpha.", "Give one of the two."
            yield Mistake(cause, key="parameters.unfished", code="bad-prior", remedy=remedy)

    def _shapes(self, largest: float, own: Mapping[str, Prior]) -> dict[str, Prior]:
        return {
            p.name: _prior(p.name, self.given.get(p.name), own.get(p.name, _over_range(p, largest)), p.floor)
            for p in self.model.parameters
            if p.kind == "shape" or p.held is not None
        }

    def _scaling(self, shapes: Mapping[str, Prior]) -> tuple[float, float, float]:
        """The typical alpha, what multiplies r in the production function, and `rate_unit`."""
        power = self.model.power_law
        alpha = float(next(iter(shapes.values())).quantile(0.5)) if shapes else 1.0
        multiple = alpha if power and power.rate_times_alpha else 1.0
        unit = (1 + (alpha if power.exponent is None else power.exponent)) / 2 / multiple if power else 1.0
        return alpha, multiple, unit


def _size(largest: float) -> Prior:
    return Prior("lognormal", 10 * largest, 1.0)


def _over_range(parameter: Parameter, largest: float) -> Prior:
    """A model's own range is taken as three standard deviations each way."""
    if parameter.held is not None:
        return Prior.fixed(parameter.held)
    (low, high), floor = parameter.default_range(largest), parameter.floor
    if not -math.inf < floor < low:
        return Prior("uniform", lower=low, upper=high, origin=min(low, 0.0))
    median, spread = math.sqrt((low - floor) * (high - floor)), math.log((high - floor) / (low - floor)) / 6
    return Prior("lognormal", median, spread, low, high, floor)


def _prior(
    name: str, entry: float | PriorTable | None, default: Prior, floor: float = 0.0, unit: float = 1.0
) -> Prior:
    if entry is None:
        return replace(default, default=True)
    if not isinstance(entry, PriorTable):
        return Prior.fixed(entry)
    prior = _untruncated(entry, default, floor, unit)
    lower = prior.lower if entry.min is None else max(entry.min, prior.origin)
    upper = prior.upper if entry.max is None else min(entry.max, 1.0 if prior.family == "beta" else math.inf)
    prior = replace(prior, lower=lower, upper=upper, start=entry.start)
    if not prior.mass > _LEAST_MASS:
        kind = "default prior" if prior.default else "prior"
        cause = f"The {kind} of {name} has no probability within its limits."
        raise StepError(cause, code="bad-prior", remedy="Check min and max.")
    return prior


def _untruncated(entry: PriorTable, default: Prior, floor: float, unit: float) -> Prior:
    if entry.resilience:
        return Prior.plausible(*np.multiply(entry.resilience.range, unit))
    if entry.range:
        return Prior.plausible(*entry.range)
    if entry.mean and entry.sd:
        size = entry.mean * (1 - entry.mean) / entry.sd**2 - 1
        return Prior("beta", entry.mean * size, (1 - entry.mean) * size, upper=1.0)
    a, b = entry.median or entry.a or entry.shape, entry.sd_log or entry.b or entry.scale
    if entry.prior and a and b:
        return Prior(entry.prior, a, b, upper=1.0 if entry.prior == "beta" else math.inf)
    if entry.min is None or entry.max is None:
        return replace(default, default=True)
    if entry.prior == "uniform" or entry.min <= 0:
        return Prior("uniform", origin=min(max(entry.min, floor), 0.0))
    return Prior("log-uniform")

"""Chooses each parameter's prior: the user's, or a default that scales with the data."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fishkit import CatchSeries, GrowthModel, Index, Mistake, Parameter, StepError, did_you_mean
from fishkit_plugins.bayes.options import PriorTable
from fishkit_plugins.bayes.prior import Prior

Given = Mapping[str, float | PriorTable]

# Plausible ranges of Schaefer's r.
_RESILIENCE = {"very-low": (0.015, 0.1), "low": (0.05, 0.5), "medium": (0.2, 0.8), "high": (0.6, 1.5)}
_ANY_RATE = (0.05, 1.5)
# Beyond this rate, discrete growth oscillates by itself and can mimic noise.
_STEADY_RATE = 2.0
_START_SHARE = Prior("lognormal", 0.8, 0.4, upper=2.0)
_PROCESS = Prior.plausible(0.02**2, 0.25**2)
_OBSERVATION = Prior.plausible(0.03**2, 1.0)
_LEAST_MASS = 1e-9
BY_INDEX = ("q", "observation_variance")


def suffix(index: Index) -> str:
    return index.name.removeprefix("index_")


def choose(
    series: CatchSeries, indices: Sequence[Index], model: GrowthModel, given: Given
) -> dict[str, Prior]:
    """By name, in the order of `Task.parameters`."""
    for stem in BY_INDEX:
        known = [f"{stem}_{suffix(index)}" for index in series.indices]
        for name in given:
            if name.startswith(f"{stem}_") and name not in known:
                raise StepError(f"This fit has no parameter '{name}'. {did_you_mean(name, [stem, *known])}")
    largest = float(series.catch.max())
    priors = _growth_priors(model, given, largest)
    if "B0" in given:
        priors["B0"] = _prior("B0", given["B0"], _size(largest))
    else:
        priors["B0_K"] = _prior("B0_K", given.get("B0_K"), _START_SHARE)
    priors["process_variance"] = _prior("process_variance", given.get("process_variance"), _PROCESS)
    for stem in BY_INDEX:
        for index in indices:
            own = f"{stem}_{suffix(index)}"
            name = own if len(series.indices) > 1 else stem
            default = _catchability(series, index) if stem == "q" else _OBSERVATION
            priors[name] = _prior(name, given.get(own, given.get(stem)), default)
    return priors


def mistakes(model: GrowthModel, given: Given) -> Iterator[Mistake]:
    """Those that need no data."""
    growth = {parameter.name: parameter for parameter in model.parameters}
    for name, entry in given.items():
        parameter, key = growth.get(name, Parameter(name, "biomass")), f"parameters.{name}"
        if not isinstance(entry, PriorTable):
            continue
        if entry.resilience and parameter.kind != "rate":
            yield Mistake("A resilience class is a prior for the growth rate r only.", key=key)
        elif entry.prior or entry.range or entry.resilience:
            try:
                _prior(name, entry, _START_SHARE, parameter.floor)
            except StepError as error:
                yield Mistake(str(error), key=key)
    if "K" in given and "unfished" in given:
        yield Mistake("K follows from unfished and alpha. Give one of the two.", key="parameters.unfished")


def _growth_priors(model: GrowthModel, given: Given, largest: float) -> dict[str, Prior]:
    priors, power = {}, model.power_law
    shapes = {
        p.name: _prior(p.name, given.get(p.name), _over_range(p, largest), p.floor)
        for p in model.parameters
        if p.kind == "shape" or p.held is not None
    }
    alpha = float(next(iter(shapes.values())).quantile(0.5)) if shapes else 1.0
    multiple = alpha if power and power.rate_times_alpha else 1.0
    # r per Schaefer's r at the same Fmsy, so that a prior means the same under every model.
    unit = (1 + (alpha if power.exponent is None else power.exponent)) / 2 / multiple if power else 1.0
    for parameter in model.parameters:
        name = parameter.name
        if name in shapes:
            priors[name] = shapes[name]
            continue
        if parameter.range is not None:
            default = _over_range(parameter, largest)
        elif parameter.kind == "rate":
            default = Prior.plausible(*np.multiply(_ANY_RATE, unit), upper=_STEADY_RATE / multiple)
        else:
            default = _size(largest)
        if power and power.k_is_power and parameter.kind == "biomass":
            # K is unfished^alpha, so only a prior on unfished biomass is independent of the units.
            name = name if name in given else "unfished"
            default = (
                default if name == "unfished" else replace(default, a=default.a**alpha, b=default.b * alpha)
            )
        priors[name] = _prior(name, given.get(name), default, parameter.floor, unit)
    return priors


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


def _catchability(series: CatchSeries, index: Index) -> Prior:
    """Flat, for a typical biomass from a tenth of the typical catch to 10,000 times the largest."""
    typical, largest = np.exp(np.log(index.values[index.observed]).mean()), series.catch.max()
    least = max(series.catch[index.observed].mean() / 10, largest / 1000)
    return Prior("log-uniform", lower=float(typical / (1e4 * largest)), upper=float(typical / least))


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
        raise StepError(f"The {kind} of {name} has no probability within its limits. Check min and max.")
    return prior


def _untruncated(entry: PriorTable, default: Prior, floor: float, unit: float) -> Prior:
    if entry.resilience:
        return Prior.plausible(*np.multiply(_RESILIENCE[entry.resilience], unit))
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

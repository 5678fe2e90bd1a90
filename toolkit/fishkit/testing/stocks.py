"""Estimators and growth models, tried on a simulated stock."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fishkit.contracts.context import Context
from fishkit.contracts.errors import StepError
from fishkit.modelling.curve import production
from fishkit.modelling.estimation.estimate import Estimate
from fishkit.modelling.estimation.estimator import Estimator
from fishkit.modelling.estimation.history import History
from fishkit.modelling.growth import GrowthModel, Parameter
from fishkit.modelling.series import Array, CatchSeries
from fishkit.testing.subject import Aspect, Case, Numbers, Subject

# F/Fmsy by year: fished down, rested and fished again.
_PRESSURE = np.interp(np.arange(40), [0, 12, 18, 24, 30, 39], [0.2, 1.7, 1.7, 0.3, 0.3, 1.2])
# Many long gaps, so that closing them up gives a wrong answer.
_GAPS = np.arange(40) % 9 >= 4
_NOISE = 0.005


def recorded(catch: Array, effort: Array, case: Case) -> CatchSeries:
    columns = {"catch": catch * case.catch_unit, "effort": effort * case.effort_unit}
    for name in case.missing:
        columns[name][_GAPS] = np.nan
    return CatchSeries(1981 + np.arange(len(catch)), columns["catch"], columns["effort"])


def _typical(parameter: Parameter) -> float:
    if parameter.held is not None:
        return parameter.held
    if parameter.range is None and parameter.kind == "rate":
        return 0.4
    low, high = parameter.default_range(1000)
    return math.sqrt(low * high) if low > 0 else (low + high) / 2


def _truth(model: GrowthModel, stated: Mapping[str, Any], unit: float = 1.0) -> dict[str, float]:
    truth = {}
    for parameter in model.parameters:
        given = stated.get(parameter.name)
        truth[parameter.name] = given if isinstance(given, int | float) else _typical(parameter)
    power = truth["alpha"] if model.power_law and model.power_law.k_is_power else 1.0
    for parameter in model.parameters:
        if parameter.kind == "biomass":
            truth[parameter.name] *= unit**power
    return truth


def _stock(
    model: GrowthModel, truth: Mapping[str, float], case: Case, continuous: bool = True, settled: bool = False
) -> CatchSeries:
    """A `settled` stock is in equilibrium with each year's effort."""
    points = model.reference_points(truth)
    if not points.msy > 0:
        raise AssertionError(f"{model.name} has no MSY at {truth}. Give the check other `parameters`.")
    f = _PRESSURE * points.fmsy
    wait = 100 if settled else 1
    history = History.simulate(model, {**truth, "B0": 0.9 * points.unfished}, continuous, f=f.repeat(wait))
    error = np.random.default_rng(0).lognormal(0, _NOISE, len(f))
    series = recorded(history.catch[wait - 1 :: wait], 1000 * f * error, case)
    # Unlike a real fishery's, a discrete stock's catch per unit effort is that of the year's start.
    return series if continuous else replace(series, indices=[replace(series.indices[0], timing="start")])


def typical_stock(model: GrowthModel, case: Case) -> CatchSeries:
    return _stock(model, _truth(model, {}), case)


class EstimatorSubject(Subject):
    def __init__(self, plugin: Estimator, keys: Mapping[str, Any]) -> None:
        super().__init__(plugin, keys)
        self.options = plugin.options(estimator=plugin.name, **keys)
        self.model = self.registry.get(GrowthModel, self.options.model)
        self.truth = _truth(self.model, self.options.parameters)

    def exemption(self, aspect: Aspect) -> str | None:
        if aspect != "gaps" and not self.plugin.capabilities.estimates:
            return "its capabilities say that its answer does not come from the data."
        return None

    def inputs(self, case: Case) -> tuple[Any, ...]:
        settled = not self.plugin.capabilities.dynamic
        series = _stock(self.model, self.truth, case, self.options.continuous, settled)
        return series, self.model, self.options.model_copy(deep=True)

    def call(self, inputs: tuple[Any, ...], context: Context) -> Any:
        self.plugin.check(*inputs)
        with np.errstate(all="ignore"):
            return self.plugin.estimate(*inputs, context)

    def numbers(self, output: Estimate, case: Case) -> Numbers:
        if output.faults:
            raise StepError(output.faults[0].message)
        if output.reference is not None:
            return {"MSY": output.reference.msy / case.catch_unit}
        points = self.model.reference_points(output.parameters)
        return {"MSY": points.msy / case.catch_unit, "Fmsy": points.fmsy, **output.parameters}

    def essentials(self, numbers: Numbers) -> Numbers:
        # Catches and a stated status set a yield, but leave the rate of growth to its prior.
        names = ("MSY",) if self.plugin.capabilities.assumes_status else ("MSY", "Fmsy")
        return {name: numbers[name] for name in names if name in numbers}

    def found_and_true(self) -> tuple[Numbers, Numbers]:
        points, found = self.model.reference_points(self.truth), self.answer(Case())
        true = {"MSY": points.msy, "Fmsy": points.fmsy}
        return found, {name: true[name] for name in self.essentials(found)}


class GrowthSubject(Subject):
    """Its only key is `parameters`, for values at which the model has a maximum yield."""

    def exemption(self, aspect: Aspect) -> str | None:
        return "a growth model sees no data." if aspect == "gaps" else None

    def inputs(self, case: Case) -> tuple[Any, ...]:
        truth = _truth(self.plugin, self.keys.get("parameters", {}), case.catch_unit)
        size = next(truth[p.name] for p in self.plugin.parameters if p.kind == "biomass")
        if self.plugin.power_law and self.plugin.power_law.k_is_power:
            size **= 1 / truth["alpha"]
        return size * np.linspace(0.05, 0.95, 7), truth

    def call(self, inputs: tuple[Any, ...], context: Context) -> Any:
        return self.plugin.production(inputs[0], *inputs[1].values())

    def numbers(self, output: Any, case: Case) -> Numbers:
        return {"production": output / case.catch_unit}

    def found_and_true(self) -> tuple[Numbers, Numbers]:
        """Compiled code must see the same curve, and maximum likelihood must find it again."""
        model, (biomass, truth) = self.plugin, self.inputs(Case())
        compiled = [production(model.curve(truth), size) for size in biomass]
        if not np.allclose(compiled, self.answer(Case())["production"], rtol=1e-6, atol=0):
            raise AssertionError("Compiled code sees another curve than `production`. Check `power_law`.")
        mle = self.registry.get(Estimator, "mle")
        series = _stock(model, truth, Case())
        estimate = mle.estimate(series, model, mle.options(model=model.name), Context(self.registry))
        found, true = (model.reference_points(values) for values in (estimate.parameters, truth))
        return {"MSY": found.msy, "Fmsy": found.fmsy}, {"MSY": true.msy, "Fmsy": true.fmsy}

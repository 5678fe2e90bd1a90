"""Harvest rules, tried on a stock that is nearly steady."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fishkit.contracts.context import Context
from fishkit.contracts.errors import StepError
from fishkit.modelling.estimation.estimate import Estimate
from fishkit.modelling.estimation.fit import Fit
from fishkit.modelling.estimation.history import History
from fishkit.modelling.estimation.options import FitOptions
from fishkit.modelling.growth import GrowthModel
from fishkit.modelling.harvest.estimates import StockEstimates
from fishkit.modelling.harvest.evidence import Evidence
from fishkit.modelling.series import Array
from fishkit.testing.stocks import recorded
from fishkit.testing.subject import Case, Numbers, Subject

_F = np.linspace(0.17, 0.18, 40)
# What each replicate's last years of data are multiplied by.
_TRENDS = np.array([1.0, 1.1, 0.9]) ** np.maximum(np.arange(40) - 36, 0)[:, None]


class RuleSubject(Subject):
    """A rule has no truth to recover. It must give each replicate the limit that it would get alone."""

    def inputs(self, case: Case) -> tuple[Any, ...]:
        model, unit = self.registry.get(GrowthModel, "schaefer"), case.catch_unit
        truth = {"r": 0.4, "K": 10_000 * unit, "B0": 5750 * unit, "q": 0.001 / case.effort_unit}
        history = History.simulate(model, truth, True, f=_F)
        series = recorded(history.catch / unit, 1000 * _F, case)
        fit = Fit(FitOptions(), model, series, Estimate(truth), {}, history, "usable")
        return series, self.plugin.options(rule=self.plugin.name, **self.keys), fit

    def call(self, inputs: tuple[Any, ...], context: Context) -> Any:
        return self._limits(inputs, _TRENDS)

    def numbers(self, output: Array, case: Case) -> Numbers:
        if np.isnan(output).any():
            if case.missing:
                raise StepError("It gives no limit, so the last one stands.")
            raise AssertionError(
                f"From complete data its limits are {output}. Give numbers that are not negative."
            )
        return {"the limit": output / (case.catch_unit if self.plugin.sets == "catch" else case.effort_unit)}

    def found_and_true(self) -> tuple[Numbers, Numbers]:
        together = self.answer(Case())
        alone = np.concatenate([self._limits(self.inputs(Case()), trend[:, None]) for trend in _TRENDS.T])
        if not np.allclose(together["the limit"], alone, rtol=1e-9, atol=0):
            raise AssertionError(
                "One replicate's limit depends on the others' data. Work along the years only, as in "
                "`seen.index[-3:].mean(axis=0)`."
            )
        return together, {"the limit": alone}

    def _limits(self, inputs: tuple[Any, ...], trends: Array) -> Array:
        series, options, fit = inputs
        self.plugin.check(series, options)
        real, count = (
            Evidence.of(series, options, sets=self.plugin.sets, context=Context(self.registry)),
            trends.shape[1],
        )

        def each(values: Array, factors: Any = 1.0) -> Array:
            return np.broadcast_to(values * factors, (*values.shape[:-1], count))

        seen = replace(
            real,
            catch=each(real.catch, trends),
            effort=None if real.effort is None else each(real.effort),
            indices={name: each(values, trends[: len(values)]) for name, values in real.indices.items()},
            last_limit=each(real.last_limit, trends[-1]),
            interim=each(real.interim),
            _assess=(lambda _: StockEstimates.of(fit, count)) if "fit" in self.plugin.needs else None,
        )
        limits: Array = self.plugin.decide(seen, options)
        return limits

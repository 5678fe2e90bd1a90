"""A fit step repeated on every replicate's data, each time from that replicate's last solution."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Protocol

import numpy as np

from fishkit.contracts.context import Context
from fishkit.contracts.errors import StepError
from fishkit.contracts.result import Result
from fishkit.contracts.run import Outcome
from fishkit.contracts.step import StepKind
from fishkit.modelling.estimation.estimator import Estimator
from fishkit.modelling.estimation.fit import Fit
from fishkit.modelling.estimation.problem import Problem
from fishkit.modelling.harvest.array_refits import refit_in_arrays
from fishkit.modelling.harvest.estimates import StockEstimates
from fishkit.modelling.operating.observation import Observed
from fishkit.modelling.series import Array, CatchSeries

# For a rule that names no fit step. Maximum likelihood often fails on a short record with little contrast.
_USUAL_ESTIMATOR = "calibrated"


class RefitData(Protocol):
    """The part of `Evidence` that is refitted."""

    @property
    def past(self) -> CatchSeries: ...
    @property
    def catch(self) -> Array: ...
    @property
    def effort(self) -> Array | None: ...
    @property
    def indices(self) -> Mapping[str, Array]: ...
    def series(self, replicate: int | None) -> CatchSeries: ...


class Refitter:
    """`fit` is the step's fit to the past, or None if that failed or is yet to be made."""

    def __init__(self, step_id: str | None, fit: Fit | None, context: Context) -> None:
        self.step_id, self.fit, self.context = step_id, fit, context
        self._points: Array | None = None
        self._fits: dict[int, Fit] = {}

    def __call__(self, seen: RefitData) -> StockEstimates:
        count, years = seen.catch.shape[1], len(seen.catch)
        if years <= len(seen.past):
            # Every replicate has only the real data so far, so this is what `advice` would say.
            fit = self.fit if self.fit and years == len(seen.past) else self._singly(seen, 0)
            return StockEstimates.of(_some([fit]), count)
        if self.fit and self._estimator and self._suits_arrays(seen):
            problem = Problem(seen.series(None), self.fit.model, self.fit.options)
            if self.fit.estimate.problem and problem.names == self.fit.estimate.problem.names:
                if self._points is None:
                    self._points = np.tile(np.asarray(self.fit.estimate.point), (count, 1))
                effort = Observed(seen.catch, seen.effort, seen.indices).fishing_effort()
                values = {"catch": seen.catch} if problem.by_effort else seen.indices
                return refit_in_arrays(
                    self.fit, self._estimator, problem, seen.catch, effort, values, self._points
                )
        fits = [self._singly(seen, replicate) for replicate in range(count)]
        return StockEstimates.of_each(fits, _some(fits))

    @property
    def _estimator(self) -> Estimator | None:
        registry, name = self.context.registry, self.fit and self.fit.options.estimator
        return registry.get(Estimator, name) if name and name in registry.names(Estimator) else None

    def _suits_arrays(self, seen: RefitData) -> bool:
        """Replicates must share their rows: the same gaps, and no logarithm of a catch that may be nil."""
        problem = self.fit and self.fit.estimate.problem
        if not problem or (problem.by_effort and problem.logarithmic) or not problem.names:
            return False
        if any((np.isnan(rows) != np.isnan(rows[:, :1])).any() for rows in seen.indices.values()):
            return False
        return type(self._estimator).reoptimise is not Estimator.reoptimise  # type: ignore[union-attr]

    def _singly(self, seen: RefitData, replicate: int) -> Fit | None:
        last = self._fits.get(replicate, self.fit)
        context = self.context.branch(f"{replicate} {len(seen.catch)}")
        try:
            fit = self._again(last, seen.series(replicate), context)
        except MemoryError:
            raise
        except Exception:
            return None
        if fit is None or fit.verdict == "invalid" or fit.estimate.faults:
            return None
        self._fits[replicate] = fit
        if seen.catch.shape[1] == 1:
            self.fit = self.fit or fit
        return fit

    def _again(self, last: Fit | None, series: CatchSeries, context: Context) -> Fit | None:
        """The estimator alone, if it says where the stock stands. Otherwise the whole step."""
        if last is None or self._estimator is None or (last.estimate.history or last.estimate.draws) is None:
            return self._whole_step(series, context).product(Fit)
        estimate = self._estimator.reestimate(last.estimate, series, last.model, last.options, context)
        values = {name: row[0] for name, row in estimate.intervals.items()}
        return Fit(
            last.options,
            last.model,
            series,
            estimate,
            values,
            estimate.history,
            "usable",
            draws=estimate.draws,
        )

    def _whole_step(self, series: CatchSeries, context: Context) -> Result:
        if self.step_id is not None:
            return context.rerun(self.step_id, series)
        kind, inputs = (
            context.registry.get(StepKind, "fit"),
            {"data": Outcome("ok", Result(products=[series]))},
        )
        options = context.registry.get(Estimator, _USUAL_ESTIMATOR).options(
            data="data", estimator=_USUAL_ESTIMATOR
        )
        return kind.run(options, replace(context, _inputs=inputs))


def _some(fits: list[Fit | None]) -> Fit:
    for fit in filter(None, fits):
        return fit
    raise StepError("The refit failed.", code="refit-failed")

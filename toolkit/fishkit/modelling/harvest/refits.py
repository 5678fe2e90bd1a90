"""A fit step repeated on every replicate's data, each time from that replicate's last solution."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from fishkit.contracts.context import Context
from fishkit.contracts.errors import StepError
from fishkit.modelling.estimation.estimator import Estimator
from fishkit.modelling.estimation.fit import Fit
from fishkit.modelling.estimation.problem import Problem
from fishkit.modelling.harvest.array_refits import refit_in_arrays
from fishkit.modelling.harvest.beliefs import Beliefs
from fishkit.modelling.series import Array, CatchSeries


class Data(Protocol):
    """The part of `Evidence` that is refitted."""

    @property
    def past(self) -> CatchSeries: ...
    @property
    def catch(self) -> Array: ...
    @property
    def effort(self) -> Array | None: ...
    @property
    def indices(self) -> Any: ...


class Refitter:
    """`fit` is the step's fit to the real data, or None if that failed."""

    def __init__(self, step_id: str, fit: Fit | None, context: Context) -> None:
        self.step_id, self.fit, self.context = step_id, fit, context
        known = fit is not None and fit.options.estimator in context.registry.names(Estimator)
        self.estimator = context.registry.get(Estimator, fit.options.estimator) if fit and known else None
        self._points: Array | None = None
        self._fits: dict[int, Fit] = {}

    def __call__(self, seen: Data) -> Beliefs:
        count, years = seen.catch.shape[1], len(seen.catch)
        if years <= len(seen.past):
            # Every replicate has only the real data so far, so this is what `advice` would say.
            fit = self.fit if years == len(seen.past) else self._singly(seen, 0)
            return Beliefs.of(_some([fit]), count)
        if self._in_arrays and self.fit and self.estimator:
            problem = Problem(_series(seen, None), self.fit.model, self.fit.options)
            if problem.names == self.fit.estimate.problem.names:
                if self._points is None:
                    self._points = np.tile(np.asarray(self.fit.estimate.point), (count, 1))
                effort = (
                    seen.effort
                    if seen.effort is not None
                    else seen.catch / seen.indices[seen.past.index().name]
                )
                values = {"catch": seen.catch} if problem.by_effort else seen.indices
                return refit_in_arrays(
                    self.fit, self.estimator, problem, seen.catch, effort, values, self._points
                )
        fits = [self._singly(seen, replicate) for replicate in range(count)]
        return Beliefs.of_each(fits, _some(fits))

    @property
    def _in_arrays(self) -> bool:
        """A year with no catch has no logarithm, so under that objective replicates differ in their rows."""
        problem = self.fit and self.fit.estimate.problem
        if not problem or (problem.by_effort and problem.logarithmic) or not problem.names:
            return False
        return type(self.estimator).reoptimise is not Estimator.reoptimise  # type: ignore[union-attr]

    def _singly(self, seen: Data, replicate: int) -> Fit | None:
        last = self._fits.get(replicate, self.fit)
        context = self.context.branch(f"{replicate} {len(seen.catch)}")
        try:
            fit = self._again(last, _series(seen, replicate), context)
        except MemoryError:
            raise
        except Exception:
            return None
        if fit is None or fit.verdict == "invalid" or fit.estimate.faults:
            return None
        self._fits[replicate] = fit
        return fit

    def _again(self, last: Fit | None, series: CatchSeries, context: Context) -> Fit | None:
        """The estimator alone, if it says where the stock stands. Otherwise the whole step."""
        if last is None or self.estimator is None or (last.estimate.history or last.estimate.draws) is None:
            return context.rerun(self.step_id, series).product(Fit)
        estimate = self.estimator.reestimate(last.estimate, series, last.model, last.options, context)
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


def _some(fits: list[Fit | None]) -> Fit:
    for fit in filter(None, fits):
        return fit
    raise StepError("the refit failed")


def _series(seen: Data, replicate: int | None) -> CatchSeries:
    """One replicate's data or, for None, a pattern: the real data, and then a level wherever there are data."""
    past, years = seen.past, len(seen.catch)
    if years <= len(past):
        return past.until(past.years[years - 1])

    def extended(real: Array, simulated: Array) -> Array:
        later = simulated[len(past) :]
        if replicate is not None:
            return np.append(real, later[:, replicate])
        return np.append(real, np.where(np.isnan(later).all(axis=1), np.nan, _typical(real)))

    def errors(se: Array | None) -> Array | None:
        return None if se is None else np.append(se, np.full(years - len(past), _typical(se)))

    # Values after the last catch would clash with the simulated ones.
    real = past.until(past.years[-1])
    return replace(
        real,
        years=past.years[0] + np.arange(years),
        catch=extended(past.catch, seen.catch),
        effort=None if past.effort is None or seen.effort is None else extended(past.effort, seen.effort),
        indices=[
            replace(i, values=extended(i.values, seen.indices[i.name]), se=errors(i.se)) for i in real.indices
        ],
    )


def _typical(values: Array) -> float:
    return float(np.median(values[values > 0])) if (values > 0).any() else np.nan

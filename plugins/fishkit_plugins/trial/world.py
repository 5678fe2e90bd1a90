"""A true stock, and the imperfect records that a fishery would keep of it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishkit import (
    CatchSeries,
    Context,
    EffortModel,
    Fit,
    History,
    Index,
    InputError,
    Mistake,
    StepError,
    Stocks,
)
from fishkit_plugins.trial.options import OBSERVATION_ERROR, TrialOptions
from fishkit_plugins.trial.refits import Sample

# Less scatter than this means that biomass was read off the index, or that the data were made without noise.
_LEAST_SCATTER = 1e-6


@dataclass(frozen=True, eq=False)
class Gauge:
    """An index to imitate, with its gaps and timing. `sd` is its observation error."""

    like: Index
    q: float
    sd: float


@dataclass(frozen=True, eq=False)
class World:
    """`fishing` is each year's true F, or a model of effort. `cpue` is None if effort goes unrecorded."""

    options: TrialOptions
    stock: Stocks
    start: float
    years: Any
    fishing: Any
    process_error: float
    cpue: Gauge | None
    indices: list[Gauge]

    @classmethod
    def of(cls, truth: Fit, options: TrialOptions, effort: EffortModel | None) -> World:
        if not truth.dynamic:
            why = "is invalid" if truth.verdict == "invalid" else "has no growth curve"
            raise StepError(
                f"{options.truth} {why}, so nothing can be simulated from it. Choose another truth."
            )
        years = _years(truth, options)
        cpue, indices = _gauges(truth, options, years, effort is not None)
        drawn = truth.draws.process_sd if truth.draws else None
        own_process = 0.0 if drawn is None else float(np.median(drawn))
        return cls(
            options,
            Stocks.of(truth),
            _start(truth, options),
            years,
            effort or _own_fishing(truth),
            own_process if options.process_error is None else options.process_error,
            cpue,
            indices,
        )

    def sample(self, context: Context) -> Sample:
        """Each source of noise has its own stream, so that changing one leaves the others as they were."""
        history = self._history(context)
        catch = history.catch * self._shocks(self.options.catch_error, context.branch("catch"))
        indices = [self._observed(g, history, context.branch(f"index {g.like.name}")) for g in self.indices]
        effort = None
        if self.cpue:
            rate = self._observed(self.cpue, history, context.branch("cpue")).values
            # Once the stock is gone, effort brings no catch.
            effort = np.divide(history.catch, rate, out=history.f / self.cpue.q, where=rate != 0)
            effort[history.f == 0] = 0
        points = self.stock[0]
        true = {"msy": points.msy, "fmsy": points.fmsy, "b_bmsy": history.biomass[-1] / points.bmsy}
        series = CatchSeries(self.years, catch, effort, indices)
        return Sample(series, history.exposed, true, history.f[-1] / points.fmsy)

    def _history(self, context: Context) -> History:
        f = self.fishing
        if isinstance(f, EffortModel) and self.cpue:
            f = self.cpue.q * f.draw(self.years, 1, context.branch("effort").rng)[0]
        shocks = self._shocks(self.process_error, context.branch("process"))
        ran = self.stock.run(f=f[:, None], shocks=shocks[:, None], start=self.start)
        return History(ran.biomass[:, 0], f, ran.exposed[:, 0])

    def _shocks(self, sd: float, context: Context) -> Any:
        """Lognormal factors with a mean of 1."""
        return np.exp(sd * context.rng.standard_normal(len(self.years)) - sd**2 / 2)

    def _observed(self, gauge: Gauge, history: History, context: Context) -> Index:
        seen = self.start * (history.seen_by(gauge.like) / self.start) ** self.options.hyperstability
        q = gauge.q * (1 + self.options.effort_creep) ** np.arange(len(seen))
        noise = np.exp(gauge.sd * context.rng.standard_normal(len(seen)))
        return replace(gauge.like, values=np.where(np.isnan(gauge.like.values), np.nan, q * seen * noise))


def _years(truth: Fit, options: TrialOptions) -> Any:
    if truth.series is not None:
        first = truth.series.years[0] if options.first_year is None else options.first_year
        return first + np.arange(options.years or len(truth.series))
    if options.years is None:
        problem = (
            f"{options.truth} has no data to give a history. Add `years` here, and an [effort.NAME] step."
        )
        raise InputError(Mistake(problem, key="years"))
    return (1 if options.first_year is None else options.first_year) + np.arange(options.years)


def _start(truth: Fit, options: TrialOptions) -> float:
    if truth.history is None:
        return float(truth.parameters.get("B0", truth.values["unfished"]))
    if not truth.history.biomass[0] > 0:
        raise StepError(
            f"{options.truth} has no biomass in its first year. Begin the data in a year with CPUE."
        )
    return float(truth.history.biomass[0])


def _own_fishing(truth: Fit) -> Any:
    assert truth.series is not None and truth.history is not None
    return truth.series.require(truth.history.f, "the truth's fishing mortality")


def _gauges(truth: Fit, options: TrialOptions, years: Any, drawn: bool) -> tuple[Gauge | None, list[Gauge]]:
    """How effort and the indices are recorded: as in the truth's data, unless effort is drawn."""
    series, history = truth.series, truth.history
    if series is None or history is None or drawn or not series.indices:
        if drawn and not truth.catchability > 0:
            problem = f"{options.truth} has no q to turn effort into fishing. Add q to its parameters."
            raise InputError(Mistake(problem, key="truth"))
        sd = _scatter(truth, series.index() if series and series.indices else None, options)
        return Gauge(Index("cpue", np.ones(len(years))), _positive(truth.catchability), sd), []

    def gauge(index: Index, q: float) -> Gauge:
        return Gauge(index, _positive(q, history.catchability(index)), _scatter(truth, index, options))

    own = Index("cpue", series.cpue())
    cpue = None if series.effort is None else gauge(own, truth.catchability)
    if len(series.indices) > 1:
        return cpue, [gauge(index, math.nan) for index in series.indices]
    if cpue and np.array_equal(own.values, series.index().values, equal_nan=True):
        return cpue, []
    return cpue, [gauge(series.index(), truth.parameters.get("q", math.nan))]


def _positive(*choices: float) -> float:
    """Where no q is known, any will do: it only sets the units of the index."""
    return next((q for q in choices if q > 0), 1.0)


def _scatter(truth: Fit, index: Index | None, options: TrialOptions) -> float:
    if options.observation_error is not None:
        return options.observation_error
    if index is None or truth.history is None or truth.options.estimator == "given":
        return OBSERVATION_ERROR
    seen = truth.history.seen_by(index)
    both = index.observed & (seen > 0)
    problem = truth.estimate.problem
    # A fit hugs its data: allow for the parameters, which several indices share.
    used = problem.estimated / len(problem.targets) if problem else 1
    if both.sum() <= used:
        return OBSERVATION_ERROR
    scatter = float(np.log(index.values[both] / seen[both]).std(ddof=used))
    return scatter if scatter > _LEAST_SCATTER else OBSERVATION_ERROR

"""A fit or a population as the truth: its stock, and the records that a fishery would keep of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishkit import (
    CatchSeries,
    Context,
    EffortModel,
    Fishery,
    Fit,
    Index,
    IndexModel,
    InputError,
    Mistake,
    ObservationModel,
    RandomNumbers,
    StepError,
    Stocks,
    Trajectory,
)
from fishkit_plugins.trial.options import TrialOptions
from fishkit_plugins.trial.refits import DataSet


@dataclass(frozen=True, eq=False)
class PopulationTruth:
    """One replicate of a population."""

    options: TrialOptions
    fishery: Fishery
    random: RandomNumbers

    def sample(self, context: Context) -> DataSet:
        options = self.options
        past = self.fishery.simulate(self.random, options.process_error)
        model = past.observation_model(
            0,
            options.observation_error,
            options.effort_creep,
            hyperstability=options.hyperstability,
            catch_error=options.catch_error,
        )
        kind = self.fishery.kinds[self.random.replicates.start % len(self.fishery.kinds)]
        return replace(_sample(past.records(model)[0], past.trajectory), kind=kind)


@dataclass(frozen=True, eq=False)
class FitTruth:
    """`stock` is as the data begin. `fishing` is each year's true F, or a model of effort.

    `cpue` is None if effort goes unrecorded.
    """

    options: TrialOptions
    stock: Stocks
    years: Any
    fishing: Any
    indices: list[IndexModel]
    cpue: IndexModel | None

    @classmethod
    def of(cls, truth: Fit, options: TrialOptions, effort: EffortModel | None) -> FitTruth:
        if not truth.dynamic:
            why = "is invalid" if truth.verdict == "invalid" else "has no growth curve"
            cause = f"{options.truth} {why}, so nothing can be simulated from it."
            raise StepError(cause, code="no-dynamics", remedy="Choose another truth.")
        years, sd = _years(truth, options), options.process_error
        if sd is None:
            sd = float(np.median(Stocks.of(truth, truth.draws).process_sd))
        stock = replace(
            Stocks.of(truth), biomass=np.array([_start(truth, options)]), process_sd=np.array([sd])
        )
        indices, cpue = _index_models(truth, options, effort is not None)
        return cls(options, stock, years, effort or _own_fishing(truth), indices, cpue)

    def sample(self, context: Context) -> DataSet:
        options, f, random = self.options, self.fishing, RandomNumbers.of(context.rng, 1)
        if isinstance(f, EffortModel) and self.cpue:
            f = self.cpue.q * f.draw(self.years, 1, context.branch("effort").rng)[0]
        ran = self.stock.project(f=f, shocks=self.stock.shocks(random, len(f)))
        creep = (1 + options.effort_creep) ** np.arange(len(f), dtype=float)
        model = ObservationModel(
            self.indices,
            self.cpue,
            random,
            creep,
            self.stock.biomass,
            options.hyperstability,
            options.catch_error,
        )
        observed = model.observe(ran)
        if observed.effort is not None:
            # A closed year has no CPUE, but its effort is known.
            observed.effort[f == 0] = 0
        return _sample(model.series(observed, self.years, 0), ran)


def _sample(series: CatchSeries, ran: Trajectory) -> DataSet:
    stock = ran.end
    true = {"msy": stock.msy[0], "fmsy": stock.fmsy[0], "b_bmsy": stock.biomass[0] / stock.bmsy[0]}
    return DataSet(series, ran.exposed[-len(series) :, 0], true, ran.f[-1, 0] / stock.fmsy[0])


def _years(truth: Fit, options: TrialOptions) -> Any:
    if truth.series is not None:
        first = truth.series.years[0] if options.first_year is None else options.first_year
        return first + np.arange(options.years or len(truth.series))
    if options.years is None:
        cause, remedy = (
            f"{options.truth} has no data to give a history.",
            "Add `years` here, and an [effort.NAME] step.",
        )
        raise InputError(Mistake(cause, key="years", code="no-history", remedy=remedy))
    return (1 if options.first_year is None else options.first_year) + np.arange(options.years)


def _start(truth: Fit, options: TrialOptions) -> float:
    if truth.history is None:
        return float(truth.parameters.get("B0", truth.values["unfished"]))
    if not truth.history.biomass[0] > 0:
        cause = f"{options.truth} has no biomass in its first year."
        raise StepError(cause, code="no-biomass", remedy="Begin the data in a year with CPUE.")
    return float(truth.history.biomass[0])


def _own_fishing(truth: Fit) -> Any:
    assert truth.series is not None and truth.history is not None
    return truth.series.require(truth.history.f, "the truth's fishing mortality")


def _index_models(
    truth: Fit, options: TrialOptions, drawn: bool
) -> tuple[list[IndexModel], IndexModel | None]:
    """The indices and effort of the truth's data, with their gaps. Drawn effort gives only catch and effort."""
    series, sd = truth.series, options.observation_error
    if series and series.indices and truth.history:
        indices, cpue = IndexModel.all_of(truth, None, sd)
        if not drawn:
            gapped = {
                each: replace(each, collected=~np.isnan(each.like.values)[:, None])
                for each in (*indices, cpue)
                if each
            }
            return [gapped[index] for index in indices], cpue and gapped[cpue]
        sd = float(indices[list(series.indices).index(series.index())].sd)
    if drawn and not truth.catchability > 0:
        cause = f"{options.truth} has no q to turn effort into fishing."
        raise InputError(
            Mistake(cause, key="truth", code="no-catchability", remedy="Add q to its parameters.")
        )
    # Where no q is known, any will do: it only sets the units of effort.
    q = np.array([truth.catchability if truth.catchability > 0 else 1.0])
    return [], IndexModel(Index("cpue", np.empty(0)), q, IndexModel.USUAL_SD if sd is None else sd)

"""Parameters that the user supplies."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import fishkit
from fishkit import (
    Bounds,
    Capabilities,
    CatchSeries,
    Caveat,
    Context,
    Estimate,
    Estimator,
    FitOptions,
    GrowthModel,
    History,
    Mistake,
    Need,
    Result,
    StepError,
    list_text,
    number_text,
)

_CATCH_RATIO = 1.25


class GivenOptions(FitOptions):
    def need(self, key: str) -> Need:
        return "optional"


class Given(Estimator):
    """Takes `parameters` as they are, with or without data.

    With data, the stock is run forward from B0: under the effort if q is given and the data have effort,
    and otherwise under the catches. `objective` overrides that choice.
    """

    name = "given"
    options = GivenOptions
    capabilities = Capabilities(estimates=False)

    def mistakes(self, model: GrowthModel, options: GivenOptions) -> Iterator[Mistake]:
        needed = [parameter.name for parameter in model.parameters if parameter.held is None]
        if options.objective not in (None, "index-lognormal"):
            needed.append("q")
        if missing := [name for name in needed if name not in options.parameters]:
            example = ", ".join(f"{name} = …" for name in needed)
            cause = f"Give {list_text(missing)}: parameters = {{ {example} }}."
            yield Mistake(cause, key="parameters", code="missing-key")
        for name, value in options.parameters.items():
            if isinstance(value, Bounds):
                yield Mistake(
                    "Give a plain number, or choose an estimator such as mle.",
                    key=f"parameters.{name}",
                    code="bad-value",
                )

    def estimate(
        self, series: CatchSeries | None, model: GrowthModel, options: GivenOptions, context: Context
    ) -> Estimate:
        given = {name: value for name, value in options.parameters.items() if not isinstance(value, Bounds)}
        values = {p.name: p.held for p in model.parameters if p.held is not None} | given
        floors = {parameter.name: parameter.floor for parameter in model.parameters}
        if series is None or any(value <= floors.get(name, 0) for name, value in values.items()):
            return Estimate(values)
        notes = []
        if "B0" not in values and "B0_K" not in values:
            notes.append(
                Caveat(
                    "start-unfished",
                    "The stock is taken to start unfished.",
                    "Give B0 or B0_K if it did not.",
                )
            )
            values["B0_K"] = 1.0
        by_effort = "q" in values and series.effort is not None
        objective = options.objective or ("catch-rss" if by_effort else "index-lognormal")
        try:
            problem = fishkit.Problem(
                series, model, options.model_copy(update={"objective": objective, "parameters": values})
            )
            estimate = problem.estimate(np.empty(0))
        except StepError:
            # There is nothing to compare the stock with, or it collapses; its history still follows.
            values.setdefault("B0", values.get("B0_K", 1) * model.reference_points(values).unfished)
            if objective == "index-lognormal":
                driver = {"catch": series.require(series.catch, "catch")}
            else:
                driver = {"f": values["q"] * series.require(series.fishing_effort(), "effort")}
            history = History.simulate(model, values, options.continuous, **driver)
            doubts = _catch_doubts(history, series)
            return Estimate(values, history=history, doubts=doubts, report=Result(warnings=notes))
        report = replace(estimate.report, warnings=[*notes, *estimate.report.warnings])
        parameters, doubts = {**estimate.parameters, **values}, _catch_doubts(estimate.history, series)
        return replace(
            estimate, parameters=parameters, doubts=doubts, report=report, problem=None, point=None, nll=None
        )


def _catch_doubts(history: History | None, series: CatchSeries) -> list[Caveat]:
    known = ~np.isnan(series.catch)
    predicted, observed = history.catch[known].sum() if history else 0, series.catch[known].sum()
    if observed / _CATCH_RATIO <= predicted <= observed * _CATCH_RATIO:
        return []
    message = (
        f"These parameters give a total catch of {number_text(predicted)}, and the data have "
        f"{number_text(observed)}."
    )
    return [Caveat("misses-catches", message, "Check q and K, and their units.")]

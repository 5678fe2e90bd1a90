"""The advice of `assess` as a harvest rule, so that `mse` can test it and `advice` can follow it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from fishkit import (
    CatchSeries,
    Depletion,
    Evidence,
    Fit,
    FitOptions,
    HarvestRule,
    InputError,
    Mistake,
    Need,
    Registry,
    Resilience,
    Result,
    RuleOptions,
    StepError,
    percent_text,
)
from fishkit_plugins.assessment.fits import recommended_estimator, refit
from fishkit_plugins.assessment.harvest.advice import Advice, Caution, advise
from fishkit_plugins.assessment.screening import screened

_WORDS = ("resilience", "start", "final")
_SOURCES = {"model": "the model", "index": "the index", "catch": "recent catches"}


class AssessAdviceOptions(RuleOptions):
    caution: Caution = Field(
        "medium", description="More caution gives less catch, and less risk to the stock."
    )
    resilience: Resilience | None = Field(None, description="The species' resilience, as for `assess`.")
    start: Depletion | None = Field(None, description="How fished the stock was in the first year, as B/K.")
    final: Depletion | None = Field(
        None, description="For catch alone: how fished the stock is, as B/K. It is assumed at every decision."
    )

    def need(self, key: str) -> Need:
        return "optional" if key == "fit" and self.data is None else super().need(key)


class AssessAdvice(HarvestRule):
    """What `assess` advises: the model, the index and recent catches together, with a cut for a low stock."""

    name = "assess-advice"
    options = AssessAdviceOptions
    needs = ()
    assesses = True

    def check(self, series: CatchSeries, options: AssessAdviceOptions) -> None:
        if options.index is not None:
            cause = f"The rule '{self.name}' uses every index."
            raise InputError(Mistake(cause, key="index", code="key-unused", remedy="Remove this key."))
        if not series.indices and not (options.fit or (options.resilience and options.final)):
            cause = f"With catch alone, the rule '{self.name}' needs to be told the stock's state."
            remedy = "Give it `resilience` and `final`, or name an `assess` step as its `fit`."
            raise InputError(Mistake(cause, key="rule", code="rule-lacks-data", remedy=remedy))

    def limit(self, seen: Evidence, options: AssessAdviceOptions) -> Any:
        found = (_advice(seen, options, replicate) for replicate in range(len(seen.last_limit)))
        return [np.nan if advice is None else advice.catch for advice in found]

    def explain(self, seen: Evidence, options: AssessAdviceOptions) -> str:
        if (advice := _advice(seen, options, 0)) is None:
            return super().explain(seen, options)
        if advice.closed:
            return "because the stock has collapsed"
        cut = f", cut by {percent_text(1 - advice.rebuilding)} because the stock is low" * (
            advice.rebuilding < 0.99
        )
        return f"as `assess` advises, mostly from {_SOURCES[advice.basis]}{cut}"

    def describe(self, seen: Evidence, options: AssessAdviceOptions) -> Result:
        advice = _advice(seen, options, 0)
        return Result({} if advice is None else {"basis": advice.basis, "closed": advice.closed})


def _advice(seen: Evidence, options: AssessAdviceOptions, replicate: int) -> Advice | None:
    """The same path as `assess` takes, less its report. None if there is no fit."""
    series = seen.series(replicate)
    if seen.fit and seen.fit.series is series and not len(seen.interim) and not _stated(options):
        fit: Fit | None = seen.fit
    else:
        series = _with_catches(screened(series)[0], seen.interim[:, replicate])
        chosen, like = _fit_options(series, options, seen.fit, seen.context.registry), seen.memory.get("fit")
        fit = refit(chosen, series, seen.context, like if like and like.options == chosen else None)
        seen.memory["fit"] = fit or like
    if fit is None:
        return None
    try:
        return advise(fit, options.caution, seen.last_limit[replicate] if seen.limited else None)
    except StepError:
        return None


def _stated(options: AssessAdviceOptions) -> dict[str, Any]:
    return {key: value for key in _WORDS if (value := getattr(options, key)) is not None}


def _fit_options(
    series: CatchSeries, options: AssessAdviceOptions, named: Fit | None, registry: Registry
) -> FitOptions:
    """Those of the named fit, if it is the kind that `assess` makes or the rule itself names it."""
    estimator = recommended_estimator(registry, bool(series.indices))
    if named and (options.fit or named.options.estimator == estimator.name):
        return named.options.model_copy(update=_stated(options))
    return estimator.options(estimator=estimator.name, **_stated(options))


def _with_catches(series: CatchSeries, catches: Any) -> CatchSeries:
    """The series with further years, of which only the catch is known."""
    if not len(catches):
        return series

    def longer(values: Any) -> Any:
        return None if values is None else np.append(values, np.full(len(catches), np.nan))

    return replace(
        series,
        years=series.years[0] + np.arange(len(series) + len(catches)),
        catch=np.append(series.catch, catches),
        effort=longer(series.effort),
        indices=[
            replace(index, values=longer(index.values), se=longer(index.se)) for index in series.indices
        ],
        gears=(),
    )

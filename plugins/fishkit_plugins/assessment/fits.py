"""From an estimator's estimate to a Fit. Refits use this too, so it leaves out intervals and doubts."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from fishkit import (
    CatchSeries,
    Caveat,
    Context,
    Draws,
    Estimate,
    Estimator,
    Fit,
    FitOptions,
    GrowthModel,
    History,
    Registry,
    StepError,
    number_text,
)

PARAMETERS = ("r", "K", "q", "B0", "alpha")
DERIVED = ("unfished", "msy", "bmsy", "fmsy", "emsy", "b_bmsy", "f_fmsy")


def recommended_estimator(registry: Registry, has_index: bool) -> Estimator:
    """Ours come first, so that installing a plugin never changes an answer unasked."""
    suitable = [
        estimator
        for estimator in registry.all(Estimator)
        if estimator.capabilities.recommended and estimator.capabilities.needs_index == has_index
    ]
    return min(suitable, key=lambda estimator: not type(estimator).__module__.startswith("fishkit_plugins."))


def make_fit(
    series: CatchSeries | None, options: FitOptions, context: Context, previous: Fit | None = None
) -> Fit:
    estimator = context.registry.get(Estimator, options.estimator)
    model = context.registry.get(GrowthModel, options.model)
    with np.errstate(all="ignore"):
        method = partial(estimator.reestimate, previous.estimate) if previous else estimator.estimate
        estimate = method(series, model, options, context)  # type: ignore[arg-type]
        if not isinstance(estimate, Estimate):
            raise TypeError(f"it returned {type(estimate).__name__}, not a fishkit.Estimate")
        fit = fit_from(estimate, series, model, options)
    return replace(fit, status_assumed=estimator.capabilities.assumes_status)


def refit(
    options: FitOptions, series: CatchSeries, context: Context, previous: Fit | None = None
) -> Fit | None:
    """The same fit on other data, or None if it fails or is invalid. Callers count those."""
    try:
        fit = make_fit(series, options, context, previous)
    except Exception:
        return None
    return None if fit.verdict == "invalid" else fit


def fit_from(estimate: Estimate, series: CatchSeries | None, model: GrowthModel, options: FitOptions) -> Fit:
    blank = dict.fromkeys((*PARAMETERS, *DERIVED), math.nan)
    faults = list(estimate.faults) or _impossible(estimate, model)
    if not faults:
        estimate = _with_start(estimate, model)
        history = _history(estimate, series, model, options)
        values = blank | _values(estimate, history, model)
        values |= {name: float(row[0]) for name, row in estimate.intervals.items()}
        if math.isfinite(values["msy"]) and values["msy"] > 0:
            return Fit(options, model, series, estimate, values, history, "usable", draws=estimate.draws)
        faults = [
            Caveat("no-maximum", "These parameters give no finite, positive MSY.", "Try another model.")
        ]
    return Fit(options, model, series, estimate, blank | dict(estimate.parameters), None, "invalid", faults)


def as_draws(fits: list[Fit], method: str) -> Draws:
    """Fits that have histories, as one draw each."""
    parameters = {name: np.array([fit.parameters[name] for fit in fits]) for name in fits[0].parameters}
    histories = [fit.history for fit in fits if fit.history]
    return Draws(
        method, parameters, np.array([h.biomass for h in histories]), np.array([h.f for h in histories])
    )


def floors(model: GrowthModel) -> Mapping[str, float]:
    """The value that each parameter must exceed."""
    return dict.fromkeys(("q", "B0", "B0_K"), 0.0) | {p.name: p.floor for p in model.parameters}


def _impossible(estimate: Estimate, model: GrowthModel) -> list[Caveat]:
    given = estimate.parameters
    if estimate.reference is None and (missing := [p.name for p in model.parameters if p.name not in given]):
        raise TypeError(f"its estimate lacks {' and '.join(missing)}, which the model '{model.name}' needs")
    wrong = [
        f"{name} is {number_text(given[name]) if math.isfinite(given[name]) else 'not a finite number'}"
        for name, floor in floors(model).items()
        if name in given and not floor < given[name] < math.inf
    ]
    if not wrong:
        return []
    cause = f"No real stock has these values: {', '.join(wrong)}."
    return [Caveat("impossible-parameter", cause, "Check the inputs, or try another estimator.")]


def _with_start(estimate: Estimate, model: GrowthModel) -> Estimate:
    """B0 and B0_K each imply the other."""
    given = estimate.parameters
    if estimate.reference is not None or ("B0" in given) == ("B0_K" in given):
        return estimate
    unfished = model.reference_points(given).unfished
    other = {"B0_K": given["B0"] / unfished} if "B0" in given else {"B0": given["B0_K"] * unfished}
    return replace(estimate, parameters={**given, **other})


def _history(
    estimate: Estimate, series: CatchSeries | None, model: GrowthModel, options: FitOptions
) -> History | None:
    given = estimate.parameters
    if series is None or estimate.reference is not None:
        return None
    if (history := estimate.history) is not None:
        if (len(history.biomass) - 1, len(history.f), len(history.exposed)) != (len(series),) * 3:
            raise ValueError("its history does not match the years of the data")
        return history
    if "B0" in given:
        return History.simulate(model, given, options.continuous, catch=series.require(series.catch, "catch"))
    if "q" in given:
        return History.from_cpue(model, given, options.continuous, series)
    raise StepError(
        f"'{options.estimator}' gave neither q nor B0, so the stock's size is unknown. Tell its author."
    )


def _values(estimate: Estimate, history: History | None, model: GrowthModel) -> dict[str, float]:
    if (points := estimate.reference) is not None:
        return {**estimate.parameters, **{name: float(getattr(points, name)) for name in DERIVED[:5]}}
    stated = set(DERIVED) - {"emsy"} <= set(estimate.intervals)
    if estimate.draws is not None and estimate.bayesian and not stated:
        medians = {
            name: float(np.median(sample)) for name, sample in estimate.draws.quantities(model).items()
        }
        return {**estimate.parameters, **medians}
    last = (history.biomass[-1], history.f[-1]) if history else (math.nan, math.nan)
    return {name: float(value) for name, value in model.quantities(estimate.parameters, *last).items()}

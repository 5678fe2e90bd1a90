"""Reasons to doubt a fit whose parameters are possible."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fishkit import Bounds, CatchSeries, Caveat, Fit, History, number_text, years_text
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.validation.contrast import data_doubts, outside_knowledge
from fishkit_plugins.assessment.validation.statistics import SIGNIFICANCE, persistence_test

# Fmsy compares every growth model alike. These are Schaefer's r from 0.02 to 2.5.
_PLAUSIBLE_FMSY = (0.01, 1.25)
PLAUSIBLE_SHAPE = (0.1, 0.9)
WIDEST_STATUS_SPAN = 10.0
_WIDEST_MSY_SPAN = 2.0
_NEGLIGIBLE_F_FMSY = 0.2
_EXTREME_F = {"continuous": 3.0, "discrete": 0.95}


def doubts(fit: Fit, uncertainty: Uncertainty, estimated: bool) -> list[Caveat]:
    found = [*fit.estimate.doubts, *uncertainty.doubts, *bound_doubts(fit), *_implausible(fit)]
    if (
        fit.estimate.converged is not None
        and not has_converged(fit)
        and not any(d.code == "not-converged" for d in found)
    ):
        remedy = "Fix B0_K or the shape, or narrow the limits in `parameters`."
        found.append(Caveat("not-converged", f"The search was still moving when it stopped. {remedy}"))
    if estimated and not fit.status_assumed:
        found += [*_undetermined(fit, uncertainty), *data_doubts(fit)]
    return found


def correlation_notes(fit: Fit) -> Iterator[Caveat]:
    """A likelihood of observation error alone takes every year as fresh evidence."""
    residuals = fit.estimate.residuals if fit.estimate.problem is not None else {}
    if names := [name for name, values in residuals.items() if persistence_test(values) < SIGNIFICANCE]:
        yield Caveat(
            "correlated-residuals",
            f"The fit to {', '.join(names)} stays too high or too low for years on end, so its intervals and "
            "probabilities are too sure. The state-space estimator allows for good and bad years.",
        )


def has_converged(fit: Fit) -> bool | None:
    """None if the estimator does not say."""
    said = fit.estimate.converged
    said = fit.estimate.report.values.get("converged") if said is None else said
    return None if said is None else bool(said)


def _searched(fit: Fit) -> dict[str, tuple[float, float, float]]:
    """Each searched parameter's value and limits."""
    problem, point = fit.estimate.problem, fit.estimate.point
    found = {
        name: (fit.parameters[name], *limits)
        for name, limits in fit.estimate.bounds.items()
        if name in fit.parameters
    }
    if problem is not None and point is not None:
        found |= zip(problem.names, zip(point, problem.lower, problem.upper, strict=True), strict=True)
    return found


def bound_doubts(fit: Fit) -> Iterator[Caveat]:
    searched, stuck = _searched(fit), []
    for name, (value, lower, upper) in searched.items():
        if lower > 0 and np.isfinite(upper):
            gaps = np.log([value / lower, upper / value]) / np.log(upper / lower)
        else:
            # Limits such as 0 to 1e9 give no scale, so the value itself must.
            gaps = np.array([value - lower, upper - value]) / min(
                upper - lower, max(abs(value), 1 if lower < 0 else 0)
            )
        if lower < upper and not gaps.min() > 1e-3:
            stuck.append((name, "lower", lower) if value - lower < upper - value else (name, "upper", upper))
    # An index's q is solved for, not searched.
    for name, given in fit.options.parameters.items():
        if name.startswith("q") and name not in searched and isinstance(given, Bounds):
            found = [value for other, value in fit.parameters.items() if other.startswith(name)]
            limits = {"lower": given.min, "upper": given.max}
            stuck += [
                (name, side, at) for side, at in limits.items() if at and np.isclose(found, at, atol=0).any()
            ]
    for name, side, limit in stuck:
        yield Caveat(
            "at-bound",
            f"{name} stopped at its {side} bound, {number_text(limit)}, so the bound and not the data set it. "
            "Fix it at a known value in `parameters`, or widen the bound if that is plausible.",
        )


def _implausible(fit: Fit) -> Iterator[Caveat]:
    values = fit.values
    if values["fmsy"] < _PLAUSIBLE_FMSY[0] or values["fmsy"] > _PLAUSIBLE_FMSY[1]:
        rate = f"r = {number_text(values['r'])}, " if np.isfinite(values["r"]) else ""
        pace = "slow" if values["fmsy"] < _PLAUSIBLE_FMSY[0] else "fast"
        yield Caveat(
            "implausible-r",
            f"Growth is implausibly {pace} ({rate}Fmsy = {number_text(values['fmsy'])} a year). "
            "Use mle with r bounded from what is known of the species.",
        )
    shape = values["bmsy"] / values["unfished"]
    if shape < PLAUSIBLE_SHAPE[0] or shape > PLAUSIBLE_SHAPE[1]:
        message = (
            f"Bmsy is {shape:.0%} of unfished biomass, an extreme shape. Fix alpha, or use schaefer or fox."
        )
        yield Caveat("extreme-shape", message)
    if (
        fit.history is not None
        and fit.series is not None
        and (years := _emptied_years(fit, fit.history, fit.series))
    ):
        yield Caveat(
            "stock-emptied",
            f"In this fit the stock can barely supply the catch of {years_text(years)}, or cannot. "
            "Check those catches, and whether K is too small.",
        )


def _emptied_years(fit: Fit, history: History, series: CatchSeries) -> list[int]:
    emptied = (history.f > _EXTREME_F[fit.options.dynamics]) | (history.biomass[1:] <= 0)
    # Only a stock that was run forward has a biomass exact enough to ask for a little more.
    for year in np.flatnonzero(history.f > 1) if "B0" in fit.parameters else ():
        more, start = 1.01 * history.catch[year : year + 1], {**fit.parameters, "B0": history.biomass[year]}
        emptied[year] |= (
            History.simulate(fit.model, start, fit.options.continuous, catch=more).catch[0] < 0.999 * more[0]
        )
    return series.years[emptied].tolist()


def _undetermined(fit: Fit, uncertainty: Uncertainty) -> Iterator[Caveat]:
    if (
        fit.history is not None
        and np.nanmax(fit.history.f, initial=0) < _NEGLIGIBLE_F_FMSY * fit.values["fmsy"]
    ):
        yield Caveat(
            "k-runs-away",
            "The fitted stock is so large that fishing hardly affects it, so the data set no upper limit on K or MSY. "
            "A survey of absolute biomass (to fix q) or a bound on K would help.",
        )
    limits = {
        "MSY": ("msy", _WIDEST_MSY_SPAN),
        "B/Bmsy": ("b_bmsy", WIDEST_STATUS_SPAN),
        "F/Fmsy": ("f_fmsy", WIDEST_STATUS_SPAN),
    }
    if wide := [label for label, (name, widest) in limits.items() if uncertainty.span(name) > widest]:
        message = f"Very different values of {', '.join(wide)} fit the data about equally well."
        yield Caveat("flat-likelihood", f"{message} {outside_knowledge(fit)}")

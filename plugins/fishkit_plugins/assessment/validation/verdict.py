"""Reasons to doubt a fit whose parameters are possible."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fishkit import (
    Bounds,
    CatchSeries,
    Caveat,
    Fit,
    History,
    list_text,
    number_text,
    percent_text,
    years_text,
)
from fishkit_plugins.assessment.intervals.correlation import has_process_error
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.observations import (
    fitted_values,
    indexed_years,
    is_regression,
    observed_values,
    scatter,
)
from fishkit_plugins.assessment.validation.contrast import (
    catch_spike,
    data_doubts,
    late_index,
    outside_knowledge,
    stated,
)

# Fmsy compares every growth model alike. These are Schaefer's r from 0.04 to 2.5, or from 0.01 if it was stated.
_PLAUSIBLE_FMSY = (0.02, 1.25)
_SLOWEST_STATED = 0.005
PLAUSIBLE_SHAPE = (0.1, 0.9)
WIDEST_STATUS_SPAN = 10.0
# Intervals that allow for process error are wider for the same data, and mean what they say.
_WIDEST_HONEST_SPAN = 30.0
# What such data cannot tell, a posterior takes from its priors, and its width shows it.
_LEFT_TO_PRIORS = ("one-way-trip", "no-effort-contrast")
_NEGLIGIBLE_F_FMSY = 0.2
_EXTREME_F = {"continuous": 3.0, "discrete": 0.95}
_MOST_MSY_OVER_CATCH = 1.5
WORST_MASE = 2.0
# Bmsy over unfished biomass, from the low end of full assessments to Schaefer's curve.
_USUAL_SHAPES = (0.3, 0.5)
_CLOSE_FIT = 0.15


def judge(fit: Fit, uncertainty: Uncertainty, estimated: bool) -> tuple[list[Caveat], list[Caveat]]:
    """The reasons for doubt, gravest first, and warnings that leave the verdict alone."""
    own, late = list(fit.estimate.doubts), list(late_index(fit))
    if fit.estimate.converged is not None and not fit.estimate.converged:
        moving = Caveat(
            "not-converged", "The search was still moving when it stopped.", outside_knowledge(fit)
        )
        own += [moving] * all(doubt.code != "not-converged" for doubt in own)
    # By the time a late index begins the start is forgotten, so its limit sets nothing.
    found = [
        *(catch_spike(fit) if estimated else ()),
        *_implausible(fit),
        *own,
        *(bound.doubt(fit) for bound in bounds_reached(fit) if not (late and bound.name in ("B0", "B0_K"))),
        *uncertainty.doubts,
    ]
    if not estimated or fit.status_assumed:
        return found, []
    found = [*data_doubts(fit), *_poor_fit(fit), *_beyond_the_data(fit), *_wide(fit, uncertainty), *found]
    excused = [
        doubt
        for doubt in found
        if doubt.code in _LEFT_TO_PRIORS and has_process_error(fit) and fit.estimate.bayesian
    ]
    return [*(doubt for doubt in found if doubt not in excused), *_shape_decides(fit)], [*excused, *late]


def reason_for_verdict(fit: Fit) -> str:
    if fit.reasons:
        return fit.reasons[0].cause
    if fit.status_assumed:
        return "No sign of trouble was found, but catches alone cannot check the status."
    if has_process_error(fit) or fit.draws is None:
        return "No sign of trouble was found."
    return "No sign of trouble was found, but its intervals take the model as exact, so they are too narrow."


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


class BoundReached(NamedTuple):
    name: str
    side: str
    limit: float

    def __str__(self) -> str:
        return f"{self.name} stopped at its {self.side} bound, {number_text(self.limit)}"

    def doubt(self, fit: Fit) -> Caveat:
        own = getattr(fit.options.parameters.get(self.name), "min" if self.side == "lower" else "max", None)
        remedy = (
            "Fix it at a known value in `parameters`." if own is None else "Check that your bound is right."
        )
        return Caveat("at-bound", f"{self}, so the bound and not the data set it.", remedy)


def bounds_reached(fit: Fit) -> Iterator[BoundReached]:
    searched = _searched(fit)
    for name, (value, lower, upper) in searched.items():
        if lower > 0 and np.isfinite(upper):
            gaps = np.log([value / lower, upper / value]) / np.log(upper / lower)
        else:
            # Limits such as 0 to 1e9 give no scale, so the value itself must.
            gaps = np.array([value - lower, upper - value]) / min(
                upper - lower, max(abs(value), 1 if lower < 0 else 0)
            )
        if lower < upper and not gaps.min() > 1e-3:
            yield BoundReached(
                name, *(("lower", lower) if value - lower < upper - value else ("upper", upper))
            )
    # An index's q is solved for, not searched.
    for name, given in fit.options.parameters.items():
        if name.startswith("q") and name not in searched and isinstance(given, Bounds):
            found = [value for other, value in fit.parameters.items() if other.startswith(name)]
            for side, at in (("lower", given.min), ("upper", given.max)):
                if at and np.isclose(found, at, atol=0).any():
                    yield BoundReached(name, side, at)


def _implausible(fit: Fit) -> Iterator[Caveat]:
    values = fit.values
    slowest = _SLOWEST_STATED if stated(fit, "r") else _PLAUSIBLE_FMSY[0]
    if values["fmsy"] < slowest or values["fmsy"] > _PLAUSIBLE_FMSY[1]:
        rate = f"r = {number_text(values['r'])}, " if np.isfinite(values["r"]) else ""
        pace = "slow" if values["fmsy"] < slowest else "fast"
        yield Caveat(
            "implausible-r",
            f"Growth is implausibly {pace} ({rate}Fmsy = {number_text(values['fmsy'])} a year).",
            "Check the r that you gave." if stated(fit, "r") else outside_knowledge(fit),
        )
    shape = values["bmsy"] / values["unfished"]
    if shape < PLAUSIBLE_SHAPE[0] or shape > PLAUSIBLE_SHAPE[1]:
        remedy = (
            "Check the alpha that you gave." if stated(fit, "alpha") else "Fix alpha, or use schaefer or fox."
        )
        yield Caveat(
            "extreme-shape", f"Bmsy is {percent_text(shape)} of unfished biomass, an extreme shape.", remedy
        )
    if fit.history and fit.series and (years := _emptied_years(fit, fit.history, fit.series)):
        yield Caveat(
            "stock-emptied",
            f"In this fit the stock can barely supply the catch of {years_text(years)}, or cannot.",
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


def _poor_fit(fit: Fit) -> Iterator[Caveat]:
    """Errors far above the index's yearly changes, even in the years that the fit has seen."""
    if fit.series is None or not fit.series.indices:
        return
    name = fit.series.index().name
    if (fitted := fitted_values(fit).get(name)) is None:
        return
    observed = observed_values(fit.series, name)
    known = (observed > 0) & (fitted > 0)
    if known.sum() < 3:
        return
    ratio = np.abs(np.log(observed / fitted)[known]).mean() / np.abs(np.diff(np.log(observed[known]))).mean()
    if WORST_MASE <= ratio < np.inf:
        yield Caveat(
            "poor-fit",
            f'The fit misses the index by {ratio:.1f} times as much as "same as last year" does.',
            "Something other than the catch moves it: look for a change in the fishery or the data.",
            [fit.series.index().label],
        )


def _beyond_the_data(fit: Fit) -> Iterator[Caveat]:
    """Reference points that lie outside anything the stock has been through."""
    series, history, values = fit.series, fit.history, fit.values
    if series is None:
        return
    largest = np.nanmax(series.catch, initial=0)
    if history is not None and np.nanmax(history.f, initial=0) < _NEGLIGIBLE_F_FMSY * values["fmsy"]:
        remedy = "" if stated(fit, "K", "q") else "A survey of absolute biomass would help."
        yield Caveat(
            "k-runs-away",
            "The fitted stock is so large that fishing hardly affects it, so the data set no upper limit on K "
            "or MSY.",
            remedy,
        )
    elif values["msy"] > _MOST_MSY_OVER_CATCH * largest > 0:
        yield Caveat(
            "msy-beyond-catches",
            f"MSY is {number_text(values['msy'] / largest, 2)} times the largest catch, so the data have "
            "never tested it.",
            "Raise catches only in small steps, watching the index.",
        )
    if history is None or not (seen := indexed_years(series)).any() or stated(fit, "B0", "B0_K"):
        return
    if (highest := np.nanmax(history.biomass[:-1][seen], initial=0) / values["bmsy"]) < 1:
        yield Caveat(
            "never-at-bmsy",
            f"In this fit the stock never passes {number_text(highest, 2)} of Bmsy while it has an index, so Bmsy is "
            "a guess beyond the data.",
            outside_knowledge(fit),
        )


def _wide(fit: Fit, uncertainty: Uncertainty) -> Iterator[Caveat]:
    widest = _WIDEST_HONEST_SPAN if has_process_error(fit) else WIDEST_STATUS_SPAN
    labels = {"msy": "MSY", "b_bmsy": "B/Bmsy", "f_fmsy": "F/Fmsy"}
    if wide := [label for name, label in labels.items() if uncertainty.span(name) > widest]:
        cause = f"Very different values of {list_text(wide)} fit the data about equally well."
        yield Caveat("flat-likelihood", cause, outside_knowledge(fit))


def _shape_decides(fit: Fit) -> Iterator[Caveat]:
    """A noisy index cannot tell the usual curves apart, and between their Bmsy they give opposite answers."""
    values = fit.values
    depletion = values["b_bmsy"] * values["bmsy"] / values["unfished"]
    low, high = _USUAL_SHAPES
    if fit.estimate.bayesian and fit.draws and np.ptp(fit.draws.parameters.get("alpha", 0.0)) > 0:
        return  # Its probabilities are averaged over the shapes already.
    # A regression has no interval to show how near the line it is.
    unsure = scatter(fit) > _CLOSE_FIT or (is_regression(fit) and abs(values["b_bmsy"] - 1) < _CLOSE_FIT)
    if low < depletion < high and unsure and not stated(fit, "alpha"):
        yield Caveat(
            "shape-decides-status",
            f"The status is too close to call. The stock is at {percent_text(depletion)} of its unfished size, and "
            f"Bmsy may be anywhere from {percent_text(low)} to {percent_text(high)}.",
            "Treat it as near Bmsy.",
        )

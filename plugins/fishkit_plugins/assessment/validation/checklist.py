"""The accepted checks on an assessment, after the SPiCT guidelines and Carvalho et al. (2021)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from fishkit import Context, Estimator, Fit, ResidualTests, list_text, number_text
from fishkit_plugins.assessment.fits import refit
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.observations import residual_values
from fishkit_plugins.assessment.validation.hindcast import Hindcast
from fishkit_plugins.assessment.validation.verdict import (
    PLAUSIBLE_SHAPE,
    WIDEST_STATUS_SPAN,
    bounds_reached,
    has_converged,
)

_SIGNIFICANCE = 0.05
_RHO = (-0.15, 0.20)
_JITTERS = 10
_JITTER = 0.5
_SAME_MSY = 0.02
# An interval wider than this has, in practice, no end.
_FINITE_SPAN = 1e6


class Check(NamedTuple):
    """`passed` is None if the check does not apply, and `detail` then says why."""

    check: str
    passed: bool | None
    detail: str


def estimation_checks(fit: Fit, uncertainty: Uncertainty, context: Context) -> Iterator[Check]:
    converged = has_converged(fit)
    said = {None: "the estimator reports none", True: "It converged.", False: "It did not converge."}
    yield Check("convergence", converged, said[converged])
    yield _other_starts(fit, context)
    if fit.estimate.problem is None and not fit.estimate.bounds:
        yield Check("bounds", None, "the estimator searches no limits")
    else:
        stuck = [str(bound) for bound in bounds_reached(fit)]
        yield Check("bounds", not stuck, f"{'; '.join(stuck)}." if stuck else "No parameter is at a bound.")
    shape = fit.values["bmsy"] / fit.values["unfished"]
    if (len(fit.model.parameters) == 2 and fit.model.power_law) or math.isnan(shape):
        yield Check("curve-shape", None, "the model fixes it")
    else:
        low, high = PLAUSIBLE_SHAPE
        yield Check(
            "curve-shape", low <= shape <= high, f"Bmsy/K is {shape:.2f}; {low} to {high} is accepted."
        )
    yield from _interval_checks(fit, uncertainty)


def _other_starts(fit: Fit, context: Context) -> Check:
    problem, point = fit.estimate.problem, fit.estimate.point
    estimator = context.registry.get(Estimator, fit.options.estimator)
    if problem is None or point is None or not len(point):
        tried = fit.estimate.report.tables.get("starts")
        if tried is not None and {"converged", "msy"} <= set(tried) and len(tried) > 1:
            reached = tried["msy"][tried["converged"].astype(bool)].to_numpy(float)
            agreeing = int(np.isclose(reached, fit.values["msy"], rtol=_SAME_MSY).sum())
            detail = f"{agreeing} of {len(reached)} converged starts give the same MSY."
            return Check("other-starts", 2 * agreeing >= max(len(reached), 1), detail)
        if not fit.estimate.bayesian or fit.series is None:
            return Check("other-starts", None, "the estimator has no starting values")
        again = refit(fit.options, fit.series, context.branch("again"))
        change = abs(again.values["msy"] / fit.values["msy"] - 1) if again else math.inf
        return Check("other-starts", change < 2.5 * _SAME_MSY, f"A second sample moves MSY by {change:.1%}.")
    moves = context.rng.normal(0, _JITTER, (_JITTERS, len(point)))
    starts = np.clip(
        np.where(problem.lower > 0, point * np.exp(moves), point + moves), problem.lower, problem.upper
    )
    found = [estimator.reoptimise(problem, start, problem.observed[None]) for start in starts]
    if found[0] is None:
        from scipy.optimize import minimize

        limits = list(zip(problem.lower, problem.upper, strict=True))
        found = [minimize(problem.cost, start, method="Nelder-Mead", bounds=limits).x for start in starts]
    points = np.vstack(found)  # type: ignore[arg-type]
    same = (
        np.abs(problem.draws(points, "starts").quantities(fit.model)["msy"] / fit.values["msy"] - 1)
        < _SAME_MSY
    )
    better = np.array([problem.cost(each) for each in points]) < problem.cost(point) - 0.01
    detail = (
        f"{same.sum()} of {_JITTERS} other starts give the same MSY, and {better.sum()} find a better fit."
    )
    return Check("other-starts", bool(2 * same.sum() >= _JITTERS and not better.any()), detail)


def _interval_checks(fit: Fit, uncertainty: Uncertainty) -> Iterator[Check]:
    if not uncertainty.limits:
        yield from (
            Check(name, None, "the fit has no intervals; add `bootstrap`")
            for name in ("finite-variances", "interval-width")
        )
        return
    positive = [name for name, (lower, _) in uncertainty.limits.items() if lower >= 0]
    endless = [name for name in positive if not uncertainty.span(name) < _FINITE_SPAN]
    detail = f"The data set no limit on {list_text(endless)}." if endless else "Every interval is finite."
    yield Check("finite-variances", not endless, detail)
    b, f = uncertainty.span("b_bmsy"), uncertainty.span("f_fmsy")
    if math.isnan(b) or math.isnan(f):
        yield Check("interval-width", None, "the fit gives no status")
        return
    spans = f"B/Bmsy spans a factor of {number_text(b)} and F/Fmsy {number_text(f)}"
    detail = f"{spans}; under {WIDEST_STATUS_SPAN:g} is accepted."
    yield Check("interval-width", max(b, f) < WIDEST_STATUS_SPAN, detail)


def residual_checks(fit: Fit, predictions: Hindcast | None) -> Iterator[Check]:
    residuals = residual_values(fit)
    biased = {name: v for name, v in residuals.items() if abs(np.nanmean(v)) > 1e-6 * np.nanstd(v)}
    if not biased and predictions is not None:
        # Estimating q or an intercept makes the mean zero, so only predictions can show a bias.
        biased = {"one-year predictions": predictions.errors.to_numpy()}
    yield _test("residual-bias", ResidualTests.bias, biased)
    yield _test("residual-runs", ResidualTests.runs, residuals)
    yield _test("residual-autocorrelation", ResidualTests.ljung_box, residuals)


def _test(check: str, test: Callable[[ResidualTests], float], samples: Mapping[str, Any]) -> Check:
    results = {
        name: p for name, values in samples.items() if not math.isnan(p := test(ResidualTests(values)))
    }
    if not results:
        return Check(check, None, "there are too few residuals that could show it")
    # A failure must not round to the limit.
    digits = {name: 4 if 0.99 * _SIGNIFICANCE <= p < _SIGNIFICANCE else 2 for name, p in results.items()}
    detail = "; ".join(f"p = {number_text(p, digits[name])} for {name}" for name, p in results.items())
    return Check(check, min(results.values()) >= _SIGNIFICANCE, f"{detail}.")


def rho_check(check: str, label: str, rho: float) -> Check:
    if math.isnan(rho):
        return Check(check, False, "No refit without the last years gave an estimate.")
    detail = f"Mohn's ρ for {label} is {rho:+z.2f}; {_RHO[0]:.2f} to {_RHO[1]:.2f} is accepted."
    return Check(check, _RHO[0] <= rho <= _RHO[1], detail)


def hindcast_check(predictions: Hindcast) -> Check:
    if math.isnan(mase := predictions.mase):
        return Check("hindcast", False, "Over a third of the refits failed or were invalid.")
    return Check("hindcast", mase < 1, f'MASE is {mase:.2f}; under 1 beats "same as last year".')

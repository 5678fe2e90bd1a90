"""Which kind of interval a fit gets."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fishkit import Caveat, Context, Fit
from fishkit_plugins.assessment.intervals.correlation import (
    correlation_to_allow_for,
    has_process_error,
    inflation,
    plainly_correlated,
    with_drift,
)
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty, from_draws

_RUNS = "The fit stays too high or too low for years on end"
_TRUST = "Trust a fit with process error more."


def uncertainty_of(fit: Fit, estimated: bool, context: Context) -> Uncertainty:
    """Correlated residuals widen the intervals that are worked out here, and are a doubt about any others."""
    problem = fit.estimate.problem
    if not fit.options.bootstrap and (problem is None or not problem.estimated):
        found = _estimators_own(fit)
        if not (estimated and plainly_correlated(fit)):
            return found
        if has_process_error(fit):
            cause, remedy = (
                "even with good and bad years allowed for",
                "Check the index for a change in catchability.",
            )
        else:
            cause, remedy = "so the model misses something, such as good and bad years", _TRUST
        return replace(found, doubts=[Caveat("correlated-residuals", f"{_RUNS}, {cause}.", remedy)])
    correlation = correlation_to_allow_for(fit)
    try:
        found = _worked_out(fit, correlation, context)
    except np.linalg.LinAlgError:
        message = (
            "The likelihood is too flat or too rough here to give intervals, so the data do not fix this fit."
        )
        return Uncertainty(doubts=[Caveat("flat-likelihood", message)])
    if not correlation or not found.limits:
        return found
    cause = f"{_RUNS}, so its intervals were widened to count {inflation(correlation):.1f} years as one."
    found = with_drift(found, fit, context.rng)
    return replace(found, notes=[*found.notes, Caveat("correlated-residuals", cause, _TRUST)])


def _estimators_own(fit: Fit) -> Uncertainty:
    found = from_draws(fit, fit.draws) if fit.draws else Uncertainty()
    if own := {name: row[1:] for name, row in fit.estimate.intervals.items()}:
        found = replace(found, method=found.method or fit.options.estimator, limits={**found.limits, **own})
    message = f"{fit.options.estimator} has no likelihood to profile here."
    return (
        replace(found, notes=[Caveat("no-profile", message, "Use `bootstrap` for intervals.")])
        if fit.options.profile
        else found
    )


def _worked_out(fit: Fit, correlation: float, context: Context) -> Uncertainty:
    if fit.options.bootstrap:
        from fishkit_plugins.assessment.intervals.bootstrap import bootstrap_uncertainty

        return bootstrap_uncertainty(fit, correlation, context)
    from fishkit_plugins.assessment.intervals.curvature import LikelihoodSurface, hessian_uncertainty

    surface = LikelihoodSurface(fit, inflation(correlation))
    found = hessian_uncertainty(surface, context.rng)
    if not fit.options.profile:
        return found
    from fishkit_plugins.assessment.intervals.profile import profile_uncertainty

    return profile_uncertainty(surface, found.draws, context)

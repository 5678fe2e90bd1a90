"""From data and assumptions to a fit and its advice: the path that every variant of an assessment takes."""

from __future__ import annotations

from dataclasses import dataclass, replace

from fishkit import CatchSeries, Caveat, Context, Fit, InputError, StepError
from fishkit_plugins.assessment.assess.options import AssessOptions
from fishkit_plugins.assessment.fits import refit
from fishkit_plugins.assessment.harvest.advice import Advice, advise
from fishkit_plugins.assessment.screening import screened


@dataclass(frozen=True)
class Assessment:
    """`series` is what was fitted, so it has no suspect values."""

    series: CatchSeries
    options: AssessOptions
    fit: Fit
    advice: Advice

    @classmethod
    def of(cls, fit: Fit, options: AssessOptions) -> Assessment:
        assert fit.series is not None
        return cls(
            fit.series, options, fit, advise(fit, options.caution, options.last_limit, options.max_catch)
        )

    @property
    def year(self) -> int:
        """The year that the advice is for."""
        return int(self.series.years[-1]) + 1


def usable_series(series: CatchSeries, options: AssessOptions) -> tuple[CatchSeries, list[Caveat]]:
    return screened(series) if options.screen else (series, [])


def reassess(
    series: CatchSeries, options: AssessOptions, context: Context, like: Fit | None = None
) -> Assessment | None:
    """None if these data and assumptions give no answer. A fit that is `like` this one makes it quicker."""
    try:
        chosen = options.for_fit(series, context.registry)
        like = like if like and like.options.estimator == chosen.estimator else None
        # A copy starts the step's random numbers afresh, so that variants differ only by their assumptions.
        fit = refit(chosen, series, replace(context), like)
        return Assessment.of(fit, options) if fit else None
    except (InputError, StepError):
        return None

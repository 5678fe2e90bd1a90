"""The project step."""

from __future__ import annotations

from collections.abc import Iterable

from fishkit import Context, EffortModel, Fit, Mistake, Registry, Result, StepError, StepKind
from fishkit_plugins.projection.options import ProjectOptions


class ProjectStep(StepKind):
    """Runs a fit forward under several levels of effort or catch, and finds the largest that meets a rule."""

    name = "project"
    options = ProjectOptions

    def mistakes(self, options: ProjectOptions, registry: Registry) -> Iterable[Mistake]:
        return options.mistakes()

    def run(self, options: ProjectOptions, context: Context) -> Result:
        from fishkit_plugins.projection.futures import draw_futures
        from fishkit_plugins.projection.report import project

        fit = context.take(options.fit, Fit)
        if not fit.dynamic:
            raise StepError(
                f"{options.fit} gives no growth curve, so there is nothing to run forward.",
                code="no-dynamics",
                remedy='Use an estimator that does, such as "mle".',
            )
        effort = context.take(options.effort, EffortModel) if options.effort else None
        return project(draw_futures(fit, effort, options, context), fit, options, context)

"""The plugin. Whatever needs numba or scipy is imported at first use."""

from __future__ import annotations

from collections.abc import Iterable

from fishkit import Capabilities, CatchSeries, Context, Estimate, Estimator, GrowthModel, Mistake
from fishkit_plugins.continuous_time import names
from fishkit_plugins.continuous_time.options import ContinuousTimeOptions


class ContinuousTime(Estimator):
    """SPiCT's model: errors in biomass, fishing, catch and indices, at any time of year."""

    name = "continuous-time"
    aliases = ("spict",)
    options = ContinuousTimeOptions
    capabilities = Capabilities(models=("pella-tomlinson", "schaefer", "fox"), within_year=True, uses_se=True)

    def parameter_names(self, model: GrowthModel) -> list[str]:
        return names.parameter_names(model)

    def mistakes(self, model: GrowthModel, options: ContinuousTimeOptions) -> Iterable[Mistake]:
        if not options.parameters:
            return ()
        from fishkit import Priors

        return [*names.mistakes(options.parameters), *Priors(model, options.parameters).mistakes()]

    def check(self, series: CatchSeries, model: GrowthModel, options: ContinuousTimeOptions) -> None:
        from fishkit_plugins.continuous_time.model.grid import TimeGrid

        TimeGrid.of(series, options)

    def estimate(
        self, series: CatchSeries, model: GrowthModel, options: ContinuousTimeOptions, context: Context
    ) -> Estimate:
        from fishkit_plugins.continuous_time.fitting import fit

        return fit(series, model, options, context)

    def reestimate(
        self,
        previous: Estimate,
        series: CatchSeries,
        model: GrowthModel,
        options: ContinuousTimeOptions,
        context: Context,
    ) -> Estimate:
        from fishkit_plugins.continuous_time.fitting import refit

        return refit(previous, series, model, options, context)

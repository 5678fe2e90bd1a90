"""The plugin. Whatever needs numba or scipy is imported at first use."""

from __future__ import annotations

from collections.abc import Iterable

from fishkit import Capabilities, CatchSeries, Context, Estimate, Estimator, GrowthModel, Mistake
from fishkit_plugins.bayes.options import StateSpaceOptions


class StateSpace(Estimator):
    """Bayesian, with priors, process error and observation error."""

    name = "state-space"
    options = StateSpaceOptions
    capabilities = Capabilities(slow=True, uses_se=True)

    def parameter_names(self, model: GrowthModel) -> list[str]:
        unfished = ["unfished"] if model.k_is_power else []
        variances = ["process_variance", "observation_variance", "observation_variance_*"]
        return [*super().parameter_names(model), *unfished, *variances]

    def mistakes(self, model: GrowthModel, options: StateSpaceOptions) -> Iterable[Mistake]:
        from fishkit import Priors

        return Priors(model, options.parameters).mistakes()

    def check(self, series: CatchSeries, model: GrowthModel, options: StateSpaceOptions) -> None:
        from fishkit_plugins.bayes.model.posterior import Posterior

        Posterior.of(series, model, options)

    def estimate(
        self, series: CatchSeries, model: GrowthModel, options: StateSpaceOptions, context: Context
    ) -> Estimate:
        from fishkit_plugins.bayes.fitting import fit

        return fit(series, model, options, context)

"""The two plugins. Whatever needs numba or scipy is imported at first use."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from fishkit import (
    Capabilities,
    CatchSeries,
    Context,
    Estimate,
    Estimator,
    GrowthModel,
    Mistake,
    PriorTable,
    Registry,
)
from fishkit_plugins.catch_only.options import AssumptionOptions, CatchOnlyOptions, CmsyOptions


class _FromCatch(Estimator):
    def parameter_names(self, model: GrowthModel) -> list[str]:
        unfished = ["unfished"] if model.k_is_power else []
        return [*(parameter.name for parameter in model.parameters), "B0", "B0_K", *unfished]

    def mistakes(self, model: GrowthModel, options: AssumptionOptions) -> Iterator[Mistake]:
        from fishkit import Priors
        from fishkit_plugins.catch_only.questions import missing_assumptions

        yield from missing_assumptions(model, options)
        yield from Priors(model, options.parameters).mistakes()

    def check(self, series: CatchSeries, model: GrowthModel, options: AssumptionOptions) -> None:
        from fishkit_plugins.catch_only.assumptions import require_catches

        require_catches(series)


class CatchOnly(_FromCatch):
    """From catch alone: the MSY that goes with a stated resilience and depletion. Status is assumed."""

    name = "catch-only"
    options = CatchOnlyOptions
    capabilities = Capabilities(assumes_status=True, needs_index=False, recommended=True)

    def comparisons(self, registry: Registry) -> Mapping[str, Mapping[str, Any]]:
        return {self.name: {}, f"{self.name}-fox": {"model": "fox"}}

    def estimate(
        self, series: CatchSeries, model: GrowthModel, options: CatchOnlyOptions, context: Context
    ) -> Estimate:
        from fishkit_plugins.catch_only.fitting import fit_catch_only

        return fit_catch_only(series, model, options, context)

    def reestimate(
        self,
        previous: Estimate,
        series: CatchSeries,
        model: GrowthModel,
        options: CatchOnlyOptions,
        context: Context,
    ) -> Estimate:
        from fishkit_plugins.catch_only.fitting import refit_catch_only

        return refit_catch_only(series, model, options, context)


class Cmsy(_FromCatch):
    """CMSY as published in 2017, default windows included, to reproduce earlier work. Status is assumed."""

    name = "cmsy"
    options = CmsyOptions
    capabilities = Capabilities(models=("schaefer",), assumes_status=True, needs_index=False)

    def parameter_names(self, model: GrowthModel) -> list[str]:
        return ["r", "K", "B0_K"]

    def mistakes(self, model: GrowthModel, options: AssumptionOptions) -> Iterator[Mistake]:
        yield from super().mistakes(model, options)
        for name, entry in options.parameters.items():
            flat = "uniform" if name == "B0_K" else "log-uniform"
            if entry.prior not in (None, flat) if isinstance(entry, PriorTable) else name != "B0_K":
                message = f"cmsy takes only a range for {name}."
                yield Mistake(
                    message,
                    key=f"parameters.{name}",
                    code="bad-value",
                    remedy="Give min and max, or use catch-only.",
                )

    def estimate(
        self, series: CatchSeries, model: GrowthModel, options: CmsyOptions, context: Context
    ) -> Estimate:
        from fishkit_plugins.catch_only.fitting import fit_cmsy

        return fit_cmsy(series, model, options, context)

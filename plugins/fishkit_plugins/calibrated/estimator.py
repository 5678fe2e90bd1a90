"""The plugin and its keys. Whatever needs numba or scipy is imported at first use."""

from __future__ import annotations

from functools import cached_property
from typing import Annotated, Literal

from pydantic import Field

from fishkit import (
    Capabilities,
    CatchSeries,
    Context,
    Depletion,
    Estimate,
    Estimator,
    FitOptions,
    GrowthModel,
    Named,
    Resilience,
)
from fishkit_plugins.calibrated.learnt import Learnt

# Enough for a median, which is all that a refit is asked for.
_REFIT_DRAWS = 300


class CalibratedOptions(FitOptions):
    self_contained = True

    model: Annotated[str, Named(GrowthModel)] = Field(
        "pella-tomlinson", description="Its shape is estimated."
    )
    dynamics: Literal["discrete"] = Field("discrete", description="This model is discrete.")
    resilience: Resilience | None = Field(None, description="The species' resilience, as FishBase gives it.")
    start: Depletion | None = Field(None, description="How fished the stock was in the first year, as B/K.")
    final: Depletion | None = Field(None, description="How fished it is now, if known apart from these data.")
    draws: int = Field(2000, ge=_REFIT_DRAWS, le=50_000, description="How many draws to take.")


class Calibrated(Estimator):
    """State-space, with priors and a margin of error learnt from stocks that have a full assessment."""

    name = "calibrated"
    options = CalibratedOptions
    capabilities = Capabilities(
        models=("pella-tomlinson",), within_year=True, uses_se=True, calibrated=True, recommended=True
    )

    @cached_property
    def learnt(self) -> Learnt:
        return Learnt.shipped()

    def parameter_names(self, model: GrowthModel) -> list[str]:
        return []

    def check(self, series: CatchSeries, model: GrowthModel, options: CalibratedOptions) -> None:
        from fishkit_plugins.calibrated.stock import Stock

        Stock.of(series)

    def estimate(
        self, series: CatchSeries, model: GrowthModel, options: CalibratedOptions, context: Context
    ) -> Estimate:
        from fishkit_plugins.calibrated.estimate import estimate
        from fishkit_plugins.calibrated.stock import Stock

        stock = Stock.of(series, options.resilience, options.start, options.final)
        return estimate(stock, model, self.learnt, options.draws, options.level, context.rng)

    def reestimate(
        self,
        previous: Estimate,
        series: CatchSeries,
        model: GrowthModel,
        options: CalibratedOptions,
        context: Context,
    ) -> Estimate:
        return self.estimate(series, model, options.model_copy(update={"draws": _REFIT_DRAWS}), context)

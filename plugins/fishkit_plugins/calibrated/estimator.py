"""The plugin and its keys. Whatever needs numba or scipy is imported at first use."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Literal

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
    Mistake,
    Named,
    PriorTable,
    Resilience,
)
from fishkit_plugins.calibrated.learnt import Learnt

if TYPE_CHECKING:
    from fishkit_plugins.calibrated.model.stock import Stock


class CalibratedOptions(FitOptions):
    self_contained = True

    model: Annotated[str, Named(GrowthModel)] = Field(
        "pella-tomlinson", description="Its shape is estimated."
    )
    dynamics: Literal["discrete"] = Field("discrete", description="This model is discrete.")
    parameters: dict[str, float | PriorTable] = Field(  # type: ignore[assignment]
        {},
        description="A number or a prior for `r`, as in Schaefer's model, and for `q` or `q_NAME` of an index that "
        "measures absolute biomass.",
    )
    resilience: Resilience | None = Field(None, description="The species' resilience, as FishBase gives it.")
    start: Depletion | None = Field(None, description="How fished the stock was in the first year, as B/K.")
    final: Depletion | None = Field(None, description="How fished it is now, if known apart from these data.")
    draws: int = Field(2000, ge=300, le=50_000, description="How many draws to take.")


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
        return ["r", "q"]

    def mistakes(self, model: GrowthModel, options: CalibratedOptions) -> Iterable[Mistake]:
        if not options.parameters:
            return ()
        from fishkit import Priors

        return Priors(model, options.parameters).mistakes()

    def check(self, series: CatchSeries, model: GrowthModel, options: CalibratedOptions) -> None:
        _stock(series, model, options)

    def estimate(
        self, series: CatchSeries, model: GrowthModel, options: CalibratedOptions, context: Context
    ) -> Estimate:
        from fishkit_plugins.calibrated.estimate import estimate

        return estimate(
            _stock(series, model, options), model, self.learnt, options.draws, options.level, context.rng
        )

    def reestimate(
        self,
        previous: Estimate,
        series: CatchSeries,
        model: GrowthModel,
        options: CalibratedOptions,
        context: Context,
    ) -> Estimate:
        from fishkit_plugins.calibrated.estimate import estimate

        return estimate(_stock(series, model, options), model, self.learnt, None, options.level, context.rng)


def _stock(series: CatchSeries, model: GrowthModel, options: CalibratedOptions) -> Stock:
    from fishkit_plugins.calibrated.model.knowledge import Knowledge
    from fishkit_plugins.calibrated.model.stock import Stock

    words = Knowledge(options.resilience, options.start, options.final)
    return Stock.of(series, words.with_parameters(options.parameters, series, model))

"""The keys of `assess`, and the fit that they ask for."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from fishkit import CatchSeries, Depletion, Estimator, FitOptions, Options, Ref, Registry, Resilience

# Fewer values of an index cannot show a change, so such a stock is assessed from its catch.
_FEWEST_VALUES = 3
_DRAWS = 5000


class AssessOptions(Options):
    data: Annotated[str | None, Ref(CatchSeries)] = Field(None, description="The step that holds the series.")
    resilience: Resilience | None = Field(
        None, description="The species' resilience, as FishBase gives it. Catch alone needs it."
    )
    start: Depletion | None = Field(None, description="How fished the stock was in the first year, as B/K.")
    final: Depletion | None = Field(
        None, description="How fished it is now, if known apart from these data. Catch alone needs it."
    )

    def for_fit(self, series: CatchSeries, registry: Registry) -> FitOptions:
        indexed = any(index.observed.sum() >= _FEWEST_VALUES for index in series.indices)
        name = "calibrated" if indexed else "catch-only"
        keys = {key: value for key, value in vars(self).items() if value is not None}
        return registry.get(Estimator, name).options.model_validate(
            keys | {"estimator": name, "draws": _DRAWS}
        )

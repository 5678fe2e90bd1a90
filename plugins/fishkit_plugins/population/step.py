"""The `population` step."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fishkit import (
    CatchSeries,
    Context,
    Fishery,
    Mistake,
    OperatingModel,
    PopulationOptions,
    Registry,
    Result,
    Selector,
    StepError,
    StepKind,
)

# The keys that each kind of past has no use for.
_UNUSED = {
    "`data`": ("f_fmsy", "peak_f_fmsy", "years", "last_year"),
    "`f_fmsy`": ("b_bmsy", "peak_f_fmsy", "years"),
    "the default histories": ("b_bmsy",),
}
_SHORTEST_RECORD = 3


class PopulationStep(StepKind):
    """A simulated stock with ages and a past, to serve as the truth of `trial` and `mse`."""

    name = "population"
    options = PopulationOptions
    selector = Selector("model", OperatingModel)
    provides = (Fishery,)

    def mistakes(self, options: PopulationOptions, registry: Registry) -> Iterator[Mistake]:
        past = "`data`" if options.data else "`f_fmsy`" if options.f_fmsy else "the default histories"
        for key in _UNUSED[past]:
            if getattr(options, key) is not None:
                cause = f"The past comes from {past}, so `{key}` has no use."
                yield Mistake(cause, key=key, code="key-unused", remedy="Remove it.")
        if options.data and options.unfished and options.b_bmsy:
            cause = "`unfished` and `b_bmsy` each set the stock's size."
            yield Mistake(cause, key="b_bmsy", code="key-unused", remedy="Remove one of them.")
        if options.f_fmsy and len(options.f_fmsy) - np.max(options.unrecorded_years or 0) < _SHORTEST_RECORD:
            cause = f"This leaves fewer than {_SHORTEST_RECORD} years of `f_fmsy` in the record."
            yield Mistake(cause, key="unrecorded_years", code="record-too-short", remedy="Lower it.")
        yield from registry.get(OperatingModel, options.model).mistakes(options)

    def run(self, options: PopulationOptions, context: Context) -> Result:
        from fishkit_plugins.population.histories import SimulatedFishery
        from fishkit_plugins.population.report import report

        model = context.registry.get(OperatingModel, options.model)
        series = context.take(options.data, CatchSeries) if options.data else None
        if series is not None and not series.require(series.catch, "a catch").any():
            raise StepError(
                f"Every catch in {options.data} is zero.", code="no-catch", remedy="Remove `data`."
            )
        typical = model.typical(options)
        return report(SimulatedFishery(model, options, series, tuple(typical)), typical, context)

"""A kind of step for fishkit: `[NAME.anything]` in a scenario. Put your own sums in `run`."""

from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

import fishkit
from fishkit import Brief, Caveat, Chart, Context, Fit, Guide, Layer, Ref, Result


class SampleOptions(fishkit.Options):
    # Left out, a reference is filled with the only step that has such a product.
    fit: Annotated[str | None, Ref(Fit)] = Field(None, description="The fit whose MSY is used.")
    years: int = Field(5, ge=1, description="How many of the latest years to average.")


class SampleStepKind(fishkit.StepKind):
    """Recent catches as a share of MSY."""

    name = "sample"
    options = SampleOptions

    def run(self, options: SampleOptions, context: Context) -> Result:
        fit = context.take(options.fit, Fit)
        series, msy = fit.series, fit.values["msy"]
        if series is None or np.isnan(series.catch[-options.years :]).all():
            raise fishkit.StepError(f"{options.fit} has no recent catch. Give it data, or raise `years`.")
        recent = series.catch[-options.years :]
        share = np.nanmean(recent) / msy
        gaps = [Caveat("missing-catch", "Some recent years have no catch, and are left out. Add them.")]
        bars = [Layer("bars", "catches", "year", "catch")]
        return Result(
            values={"share": share},
            tables={"catches": pd.DataFrame({"year": series.years, "catch": series.catch})},
            warnings=gaps if np.isnan(recent).any() else [],
            charts=[
                Chart("catch", "Catch and MSY", "Year", series.label("Catch"), bars, [Guide("y", msy, "MSY")])
            ],
            summary=[f"Catches of the last {len(recent)} years average {share:.0%} of MSY."],
            brief=Brief(
                values=["share"],
                panels=["catch"],
                labels={"share": "Recent catch over MSY"},
                units={**series.units, "share": "share"},
            ),
        )


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    return [SampleStepKind()]

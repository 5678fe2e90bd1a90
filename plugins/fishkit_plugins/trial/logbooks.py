"""An agent-based model as the truth: each of its replicates is one data set."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from fishkit import CatchSeries, Context, Records, StepError, TrueAbundance
from fishkit_plugins.trial.refits import DataSet


@dataclass(frozen=True, eq=False)
class Logbook:
    """`cpue` is the step that turns the records into a series."""

    cpue: str
    records: Records
    abundance: TrueAbundance

    def sample(self, context: Context) -> DataSet:
        result = context.rerun(self.cpue, self.records, self.abundance)
        # Only that step knows which species its series is of.
        series, abundance = result.product(CatchSeries), result.product(TrueAbundance)
        if series is None or abundance is None:
            raise StepError(f"{self.cpue} does not give a series with its true abundance. Name a cpue step.")
        true = abundance.frame.groupby("year")["mean"].sum().reindex(series.years).to_numpy(float)
        return DataSet(series, true, {"depletion": true[-1] / true[0] if true[0] > 0 else math.nan})


def logbooks(cpue: str, records: Records, abundance: TrueAbundance) -> list[Logbook]:
    """One for each replicate, even one in which nobody fished."""
    frame = records.frame
    return [
        Logbook(cpue, replace(records, frame=frame[frame["replicate"] == number]), TrueAbundance(true))
        for number, true in abundance.frame.groupby("replicate")
    ]

"""What the state-space estimators report alike."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from fishkit.contracts.result import Caveat
from fishkit.contracts.wording import years_text
from fishkit.modelling.estimation.history import Draws
from fishkit.modelling.growth import GrowthModel, Numbers
from fishkit.modelling.series import CatchSeries, Index


def left_out_warnings(series: CatchSeries, fitted: Collection[Index | None] = ()) -> Iterator[Caveat]:
    """For the values that a lognormal likelihood cannot use. An index in `fitted` is used in some other form."""
    for index in series.indices:
        if not index.observed.any() and index not in fitted:
            cause = f"'{index.label}' is left out: it has no value above zero."
            yield Caveat("index-left-out", cause, "Check that column.", [index.label])
        elif (zeros := (index.values == 0) & (series.catch != 0)).any():
            when = years_text(series.years[zeros])
            cause = f"Zero has no logarithm, so '{index.label}' is not fitted in {when}."
            yield Caveat(
                "zero-left-out",
                cause,
                "If the true value was small but above zero, enter that.",
                [index.label],
            )


def process_errors(
    series: CatchSeries, model: GrowthModel, draws: Draws, floor: Numbers, level: float
) -> pd.DataFrame:
    """For each year, the median and interval of ln(B[t+1] / max(B[t] + production − catch, floor))."""
    start = draws.biomass[:, :-1]
    growth = [
        model.production(path, *row) for path, row in zip(start, model.rows(draws.parameters), strict=True)
    ]
    errors = np.log(draws.biomass[:, 1:] / np.maximum(start * (1 - draws.f) + growth, floor))
    estimate, lower, upper = np.quantile(errors, [0.5, (1 - level) / 2, (1 + level) / 2], axis=0)
    return pd.DataFrame({"year": series.years, "estimate": estimate, "lower": lower, "upper": upper})

"""Retrospective analysis: refits without the last years, to see whether estimates are always revised one way.

Mohn's (1999) ρ is the mean over the peels of (the peel's last estimate / the full fit's for that year) − 1.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from fishkit import Context, Fit
from fishkit_plugins.assessment.fits import refit
from fishkit_plugins.assessment.observations import indexed_years

_QUANTITIES = ("b_bmsy", "f_fmsy", "biomass", "f")


@dataclass(frozen=True, eq=False)
class Retrospective:
    """`table` has each peel's path, and `rho` has Mohn's ρ for each of its quantities."""

    table: pd.DataFrame
    rho: dict[str, float]
    failed_years: list[int]


def retrospective(fit: Fit, peels: int, context: Context) -> Retrospective:
    assert fit.series is not None
    # A peel that removed no observation would revise nothing, and so pass.
    years = fit.series.years
    first, last = int(years[0]), int(max(years[indexed_years(fit.series)], default=years[-1]))
    ends = [year for year in range(last - 1, last - peels - 1, -1) if year >= first]
    peels_made = context.map(
        partial(_peel, fit), ends, "Retrospective", "Fitting again without the last years"
    )
    paths = dict(zip(ends, peels_made, strict=True))
    full, peeled = _path(fit), [path for path in paths.values() if path is not None]
    rho = {}
    for name in _QUANTITIES:
        revisions = np.array([path[name].iloc[-1] / full[name].iloc[len(path) - 1] - 1 for path in peeled])
        revisions = revisions[np.isfinite(revisions)]
        rho[name] = float(revisions.mean()) if len(revisions) else math.nan
    failed = [year for year, path in paths.items() if path is None]
    return Retrospective(pd.concat([full, *peeled], ignore_index=True), rho, failed)


def _peel(fit: Fit, context: Context, year: int) -> pd.DataFrame | None:
    assert fit.series is not None
    again = refit(fit.options, fit.series.until(year), context, fit)
    return _path(again) if again and again.history else None


def _path(fit: Fit) -> pd.DataFrame:
    """Biomass is at the end of each year, as in `b_bmsy`."""
    assert fit.series is not None and fit.history is not None
    biomass, f = fit.history.biomass[1:], fit.history.f
    relative = {"b_bmsy": biomass / fit.values["bmsy"], "f_fmsy": f / fit.values["fmsy"]}
    return pd.DataFrame(
        {"last_year": fit.series.years[-1], "year": fit.series.years, **relative, "biomass": biomass, "f": f}
    )

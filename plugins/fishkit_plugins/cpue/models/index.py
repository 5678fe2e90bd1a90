"""A yearly index, from the fishing power that a method gives each trip."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fishkit import Caveat, Chart
from fishkit_plugins.cpue.logbook.trips import Trips

# Two indices that drift apart by more than this factor tell different stories.
DRIFT = 1.25


@dataclass(frozen=True, eq=False)
class Standardised:
    """`power` turns each trip's effort into standard effort. `se` is by year, on the log scale."""

    power: pd.Series
    se: pd.Series
    summary: str
    values: Mapping[str, object] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    charts: Sequence[Chart] = ()
    warnings: Sequence[Caveat] = ()


def yearly_rate(rows: pd.DataFrame, power: pd.Series | float = 1.0) -> pd.Series:
    """Catch over standard effort."""
    effort = _yearly_effort(rows, power)
    return rows.groupby("year")["catch"].sum() / effort.where(effort > 0)


def _yearly_effort(rows: pd.DataFrame, power: pd.Series | float) -> pd.Series:
    """Unknown if any trip's power is."""
    year, years = pd.factorize(rows["year"], sort=True)
    return pd.Series(np.bincount(year, rows["effort"] * power), years)


def index_table(trips: Trips, standardised: Standardised, total: pd.Series | None = None) -> pd.DataFrame:
    """A row for every year from the first to the last. `effort` is standard, and accounts for all the catch.

    That catch is the fishery's `total`, by year, or else the logbook's own.
    """
    rows, catch = trips.rows, trips.landed if total is None else total
    listed = trips.landed.index.union(catch.index)
    years = pd.RangeIndex(listed.min(), listed.max() + 1, name="year")
    table = pd.DataFrame({"catch": catch, "index": yearly_rate(rows, standardised.power)}).reindex(years)
    idle = _yearly_effort(rows, standardised.power).reindex(years, fill_value=0.0).where(table["catch"] == 0)
    table.insert(1, "effort", (table["catch"] / table["index"]).where(table["index"] > 0, idle))
    table["se"] = standardised.se.reindex(years).where(table["index"] > 0)
    table["lower"] = table["index"] * np.exp(-1.96 * table["se"])
    table["upper"] = table["index"] * np.exp(1.96 * table["se"])
    table["nominal"] = yearly_rate(rows)
    table["records"] = rows.groupby("year").size().reindex(years, fill_value=0)
    if total is not None:
        table["sampled_catch"] = trips.landed
    return table.reset_index()


def trend(x: pd.Series, y: pd.Series) -> tuple[float, float]:
    """The least-squares slope and its standard error, over the pairs that are finite."""
    known = np.isfinite(x) & np.isfinite(y)
    if known.sum() < 3 or x[known].nunique() < 2:
        return np.nan, np.nan
    dx, dy = x[known] - x[known].mean(), y[known] - y[known].mean()
    slope = dx @ dy / (dx @ dx)
    return slope, np.sqrt(((dy - slope * dx) ** 2).sum() / (len(dx) - 2) / (dx @ dx))


def drift(gap: pd.Series) -> float:
    """The factor by which a log ratio, by year, changes from end to end; 1 unless by over three standard errors."""
    gap = gap.dropna()
    slope, se = trend(gap.index.to_series(), gap)
    return float(np.exp(abs(slope) * np.ptp(gap.index))) if len(gap) > 5 and abs(slope) > 3 * se else 1.0


def logarithm(values: pd.Series) -> pd.Series:
    """NaN for zero."""
    return values.where(values > 0).apply(np.log)

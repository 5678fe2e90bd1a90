"""A yearly index, from the fishing power that a method gives each trip."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fishkit import Caveat, Chart
from fishkit_plugins.cpue.trips import Trips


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
    effort = (rows["effort"] * power).groupby(rows["year"]).sum(skipna=False)
    return rows.groupby("year")["catch"].sum() / effort.where(effort > 0)


def index_table(trips: Trips, standardised: Standardised) -> pd.DataFrame:
    """A row for every year from the first to the last. `effort` is standard, and accounts for all the catch."""
    rows, years = (
        trips.rows,
        pd.RangeIndex(trips.landed.index.min(), trips.landed.index.max() + 1, name="year"),
    )
    table = pd.DataFrame({"catch": trips.landed, "index": yearly_rate(rows, standardised.power)}).reindex(
        years
    )
    recorded = (rows["effort"] * standardised.power).groupby(rows["year"]).sum(skipna=False)
    idle = recorded.reindex(years, fill_value=0.0).where(table["catch"] == 0)
    table.insert(1, "effort", (table["catch"] / table["index"]).where(table["index"] > 0, idle))
    table["se"] = standardised.se.reindex(years).where(table["index"] > 0)
    table["lower"] = table["index"] * np.exp(-1.96 * table["se"])
    table["upper"] = table["index"] * np.exp(1.96 * table["se"])
    table["nominal"] = yearly_rate(rows)
    table["records"] = rows.groupby("year").size().reindex(years, fill_value=0)
    return table.reset_index()


def trend(x: pd.Series, y: pd.Series) -> tuple[float, float]:
    """The least-squares slope and its standard error, over the pairs that are finite."""
    known = np.isfinite(x) & np.isfinite(y)
    if known.sum() < 3 or x[known].nunique() < 2:
        return np.nan, np.nan
    dx, dy = x[known] - x[known].mean(), y[known] - y[known].mean()
    slope = dx @ dy / (dx @ dx)
    return slope, np.sqrt(((dy - slope * dx) ** 2).sum() / (len(dx) - 2) / (dx @ dx))


def logarithm(values: pd.Series) -> pd.Series:
    """NaN for zero."""
    return values.where(values > 0).apply(np.log)

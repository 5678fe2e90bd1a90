"""The variance of each trip's catch, for standard errors that assume no distribution."""

from __future__ import annotations

import numpy as np
import pandas as pd

# Each year borrows this many degrees of freedom from the others, which steadies a year with few trips.
BORROWED = 3


def catch_variance(
    catch: np.ndarray, expected: np.ndarray, leverage: np.ndarray, years: np.ndarray
) -> np.ndarray:
    """The HC2 estimate, shrunk towards the pooled quasi-Poisson one. NaN if the fit leaves nothing over."""
    squares, spare = (catch - expected) ** 2, (1 - leverage).clip(min=0)
    dispersion = (squares / expected).sum() / spare.sum() if spare.sum() > 0.5 else np.nan
    year = pd.factorize(years)[0]
    borrowed = BORROWED / np.bincount(year)[year]
    return (squares + borrowed * dispersion * expected) / (spare + borrowed)


def ratio_se(rows: pd.DataFrame) -> pd.Series:
    """The standard error of the logarithm of each year's catch over effort."""
    rows = rows[["year", "catch", "effort"]][rows.groupby("year")["catch"].transform("sum") > 0]
    year, years = pd.factorize(rows["year"], sort=True)
    catch, effort = rows["catch"].to_numpy(), rows["effort"].to_numpy()
    share, landed = effort / np.bincount(year, effort)[year], np.bincount(year, catch)
    variance = catch_variance(catch, share * landed[year], share, year)
    return pd.Series(np.sqrt(np.bincount(year, variance)) / landed, years)

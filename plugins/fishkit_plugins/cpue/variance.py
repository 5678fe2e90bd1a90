"""The variance of each trip's catch, for standard errors that assume no distribution."""

from __future__ import annotations

import numpy as np
import pandas as pd

# Each year borrows this many degrees of freedom from the others, which steadies a year with few trips.
BORROWED = 3


def catch_variance(rows: pd.DataFrame, expected: pd.Series, leverage: pd.Series) -> pd.Series:
    """The HC2 estimate, shrunk towards the pooled quasi-Poisson one. NaN if the fit leaves nothing over."""
    squares, spare = (rows["catch"] - expected) ** 2, (1 - leverage).clip(lower=0)
    dispersion = (squares / expected).sum() / spare.sum() if spare.sum() > 0.5 else np.nan
    borrowed = BORROWED / rows.groupby("year")["catch"].transform("size")
    return (squares + borrowed * dispersion * expected) / (spare + borrowed)


def ratio_se(rows: pd.DataFrame) -> pd.Series:
    """The standard error of the logarithm of each year's catch over effort."""
    rows = rows[rows.groupby("year")["catch"].transform("sum") > 0]
    years = rows.groupby("year")
    share = rows["effort"] / years["effort"].transform("sum")
    variance = catch_variance(rows, share * years["catch"].transform("sum"), share)
    return variance.groupby(rows["year"]).sum(skipna=False) ** 0.5 / years["catch"].sum()

"""Saul & Die's vessel-by-vessel view of a logbook: how far vessels differ, and how well they track the stock."""

from __future__ import annotations

import pandas as pd

_STOCK = ["replicate", "species"]


def vessel_cpue(logbook: pd.DataFrame, abundance: pd.DataFrame) -> pd.DataFrame:
    """Each vessel's yearly CPUE, beside the true abundance scaled to the same mean."""
    rows = logbook.groupby([*_STOCK, "year", "vessel"], sort=False)[["catch", "effort"]].sum().reset_index()
    rows = rows[rows["effort"] > 0].merge(abundance[[*_STOCK, "year", "mean", "peak"]])
    rows["cpue"] = rows["catch"] / rows["effort"]
    means = rows.groupby(_STOCK)[["cpue", "mean"]].transform("mean")
    rows["scaled_abundance"] = rows["mean"] * means["cpue"] / means["mean"]
    return rows[["replicate", "year", "vessel", "species", "cpue", "scaled_abundance", "peak"]]


def stock_measures(logbook: pd.DataFrame, abundance: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """A row for each replicate and species.

    `vessel_cv` is the coefficient of variation of the vessels' mean CPUE. `vessel_correlation` is that of
    every vessel's yearly CPUE, taken together, with abundance.
    """
    numbers = abundance.sort_values("year").groupby(_STOCK)["mean"]
    by_vessel = rates.groupby([*_STOCK, "vessel"])["cpue"].mean().groupby(_STOCK)
    pair = ["cpue", "scaled_abundance"]
    centred = rates[pair] - rates.groupby(_STOCK)[pair].transform("mean")
    products = (centred**2).assign(both=centred.prod(axis=1)).groupby([rates[key] for key in _STOCK]).sum()
    measures = {
        "first_abundance": numbers.first(),
        "last_abundance": numbers.last(),
        "yearly_catch": logbook.groupby(_STOCK)["catch"].sum() / numbers.size(),
        "vessel_cv": by_vessel.std() / by_vessel.mean(),
        "vessel_correlation": (products["both"] / products[pair].prod(axis=1) ** 0.5).where(
            numbers.std() > 0
        ),
    }
    return pd.DataFrame(measures).reset_index()

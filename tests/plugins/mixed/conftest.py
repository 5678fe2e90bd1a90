"""The worked example: three Schaefer stocks at equilibrium under a trawl and a seine, with known parameters."""

import numpy as np
import pandas as pd
import pytest

import fishkit

STOCKS = pd.DataFrame(
    {
        "r": [1.2, 0.6, 0.2],
        "K": [10_000, 4_000, 3_000],
        "trawl": [1e-4, 3e-4, 1.2e-4],
        "seine": [8e-4, 5e-5, 0],
    },
    index=list("ABC"),
)
MONEY = {"price": {"A": 1, "B": 3, "C": 6}, "cost": {"trawl": 1, "seine": 1.5}}


class Example:
    def __init__(self, stocks=STOCKS, effort=None):
        effort = effort or {"trawl": 1200, "seine": 600}
        f = stocks[list(effort)] * pd.Series(effort)
        biomass = stocks["K"] * (1 - f.sum(axis=1) / stocks["r"])
        rows = [
            (year, gear, name, f.at[name, gear] * biomass[name], effort[gear])
            for year in range(2015, 2025)
            for gear in effort
            for name in stocks.index
        ]
        self.table = pd.DataFrame(rows, columns=["year", "gear", "species", "catch", "effort"])
        known = {"r": stocks["r"], "K": stocks["K"].astype(float), "B0": biomass}
        self.settings = pd.DataFrame({f"fit.main.parameters.{k}": v for k, v in known.items()})
        self.settings = self.settings.rename_axis("species").reset_index()

    def scenario(self, table=None, **keys):
        data = {"file": self.table if table is None else table, "by": "species", "settings": self.settings}
        return {"data": {"main": data}, "fit": {"main": {"estimator": "given"}}, "mixed": {"main": keys}}

    def run(self, table=None, **keys):
        return fishkit.run(self.scenario(table, **keys), plugins=REGISTRY)

    def __call__(self, table=None, **keys):
        return self.run(table, **keys)["mixed.main"]


REGISTRY = fishkit.Registry()


@pytest.fixture(scope="session")
def example():
    return Example()


@pytest.fixture(scope="session")
def money():
    return MONEY


@pytest.fixture(scope="session")
def worked(example):
    return example(**MONEY)


@pytest.fixture(scope="session")
def column():
    """A column of one of the result's tables, under one option."""
    return lambda result, table, name, option: np.asarray(
        result.tables[table].query("option == @option")[name]
    )

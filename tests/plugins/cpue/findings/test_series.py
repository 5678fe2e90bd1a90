"""The fishery's total catch, from another step."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import codes

YEARS = np.arange(1991, 2021)
CATCH = np.interp(YEARS, [1991, 2003, 2010, 2020], [100, 800, 250, 400])


@pytest.fixture(scope="module")
def sample():
    """Three vessels' exact records from 1996, of a Schaefer stock with r = 0.4 and K = 5,000: an MSY of 500."""
    biomass = [5000.0]
    for catch in CATCH[:-1]:
        biomass.append(biomass[-1] * (1 + 0.4 * (1 - biomass[-1] / 5000)) - catch)
    rows = [
        (year, name, 5.0, 5e-4 * power * stock)
        for year, stock in zip(YEARS[5:], biomass[5:], strict=True)
        for power, name in enumerate("abc", 1)
    ]
    return pd.DataFrame(rows, columns=["year", "vessel", "effort", "catch"])


def run(sample, total, **steps):
    data = {"log": {"file": sample}, "total": {"file": total}}
    return fishkit.run({"data": data, "cpue": {"it": {"total_catch": "data.total"}}, **steps})


def test_a_fit_takes_the_index_from_the_sample_and_the_catch_from_the_total(sample):
    fit = {"data": "cpue.it", "estimator": "mle", "dynamics": "discrete", "parameters": {"B0_K": 1.0}}
    finished = run(sample, pd.DataFrame({"year": YEARS, "catch": CATCH}), fit={"it": fit})
    assert finished["fit.it"].values["msy"] == pytest.approx(500, rel=0.01)
    table = finished["cpue.it"].tables["index"]
    np.testing.assert_allclose(table["catch"], CATCH)
    np.testing.assert_allclose(table["sampled_catch"][5:], sample.groupby("year")["catch"].sum())
    assert not finished["cpue.it"].warnings


def test_an_index_outside_the_years_of_the_catch_is_kept_after_and_reported_before(sample):
    result = run(sample, pd.DataFrame({"year": YEARS, "catch": CATCH})[7:-1])["cpue.it"]
    series = result.product(fishkit.CatchSeries)
    assert series.years[[0, -1]].tolist() == [1998, 2019]
    assert series.index().detail.time[-1] == 2020
    assert codes(result) == {"index-before-catch"}


def test_a_total_smaller_than_its_sample_is_questioned(sample):
    result = run(sample, pd.DataFrame({"year": YEARS, "catch": CATCH / 1000}))["cpue.it"]
    assert codes(result) == {"sample-exceeds-total"}


def test_a_total_for_other_years_fails_the_step(sample):
    outcome = run(sample, pd.DataFrame({"year": YEARS - 40, "catch": CATCH})).steps["cpue.it"]
    assert outcome.status == "failed"
    assert "covers those years" in outcome.result.warnings[0].message

"""One engine: every step that runs a stock forward agrees, and errors have one convention."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import fishkit
from fishkit import Draws, Estimate, History, RandomNumbers

R, K, SD, CATCH = 0.4, 1000.0, 0.4, 120.0
DATA = pd.DataFrame({"year": range(2011, 2021), "catch": 110.0, "index": np.linspace(1, 0.6, 10)})


class Known(fishkit.Estimator):
    """A posterior that is sure of everything but the process error."""

    name = "known"

    def estimate(self, series, model, options, context):
        values = {"r": R, "K": K, "B0": 900.0, "q": 0.001}
        past = History.simulate(model, values, options.continuous, catch=series.catch)
        drawn = {name: np.full(50, value) for name, value in values.items()}
        paths = np.tile(past.biomass, (50, 1)), np.tile(past.f, (50, 1))
        return Estimate(values, draws=Draws("posterior", drawn, *paths, np.full(50, SD), posterior=True))


def test_a_projection_a_catch_option_and_a_closed_loop_agree_with_each_other_and_the_closed_form():
    rule = {"rule": "constant-catch", "catch": CATCH}
    steps = {
        "data": {"d": {"file": DATA}},
        "fit": {"f": {"estimator": "known", "dynamics": "discrete"}},
        "project": {"p": {"catches": [CATCH], "years": 3, "draws": 20_000}},
        "advice": {"a": rule | {"fit": "fit.f"}},
        "mse": {"m": {"rules": {"it": rule}, "years": 3, "replicates": 20_000, "implementation_error": 0}},
    }
    run = fishkit.run(steps, plugins=[Known()])
    projected = run["project.p"].tables["years"]
    option = run["advice.a"].tables["options"].iloc[-1]
    loop = run["mse.m"].tables["years"].query("rule == 'it'")
    start = run["fit.f"].product(fishkit.Fit).history.biomass[-1]
    mean = start + R * start * (1 - start / K) - CATCH
    # A shock with a median of 1 would be 8% higher, and the risk 8 points lower.
    median = mean * np.exp(-(SD**2) / 2)
    assert projected["biomass"][1] == pytest.approx(mean, rel=0.01)
    assert [projected["biomass_median"][1], option["biomass"], loop["biomass"][1]] == pytest.approx(
        [median] * 3, rel=0.025
    )
    risk = ndtr(np.log(K / 2 / median) / SD)
    assert [projected["p_below_bmsy"][1], option["p_below_bmsy"]] == pytest.approx([risk] * 2, abs=0.025)
    assert projected["biomass_median"][2] == pytest.approx(loop["biomass"][2], rel=0.025)
    assert projected["p_below_limit"][2] == pytest.approx(loop["p_below_limit"][1], abs=0.01)


@pytest.mark.parametrize("keys", [{"dynamics": "discrete"}, {}, {"model": "fox"}])
def test_without_error_they_agree_exactly(keys):
    rule = {"rule": "constant-catch", "catch": CATCH}
    steps = {
        "data": {"d": {"file": DATA}},
        "fit": {"f": {"estimator": "given", "parameters": {"r": R, "K": K, "q": 0.001, "B0": 900}} | keys},
        "project": {"p": {"catches": [CATCH], "years": 5}},
        "advice": {"a": rule | {"fit": "fit.f"}},
        "mse": {"m": {"rules": {"it": rule}, "years": 5, "implementation_error": 0, "process_error": 0}},
    }
    run = fishkit.run(steps)
    projected = run["project.p"].tables["years"]["biomass"]
    np.testing.assert_allclose(run["mse.m"].tables["years"]["biomass"][:5], projected, rtol=1e-8)
    assert run["advice.a"].tables["options"]["biomass"].iloc[-1] == pytest.approx(projected[1], rel=1e-8)


def test_errors_have_a_mean_of_one_and_their_stated_size_and_correlation_from_the_first_year():
    errors = RandomNumbers(0, range(40_000)).errors("any", 3, 0.6, 0.4)
    assert errors.mean(axis=1) == pytest.approx(1, abs=0.015)
    assert np.log(errors).std(axis=1) == pytest.approx(0.6, rel=0.015)
    assert np.corrcoef(np.log(errors))[0] == pytest.approx([1, 0.4, 0.16], abs=0.02)


def test_fleets_share_the_catch_as_they_share_the_fishing():
    steps = {"population": {"p": {"life_history": "bream"}}}
    stocks = fishkit.run(steps)["population.p"].product(fishkit.Fishery).unfished(RandomNumbers(0, range(2)))
    f = np.tile(np.array([0.1, 0.3])[:, None], (4, 1, 2))
    ran = stocks.project(f=f)
    np.testing.assert_allclose(ran.fleet_catch, stocks.project(f=[0.4] * 4).catch[:, None] * [[0.25], [0.75]])
    np.testing.assert_allclose(stocks.project(catch=ran.fleet_catch).biomass, ran.biomass)

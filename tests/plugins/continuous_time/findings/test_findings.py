"""Draws, process errors, residuals and forecasts."""

import numpy as np
import pytest
from scipy import stats

import fishkit
from fishkit import ResidualTests
from fishkit_plugins.continuous_time.findings import residuals
from support import SCENARIOS, run_on

MODEL = fishkit.Registry().get(fishkit.GrowthModel, "pella-tomlinson")


@pytest.fixture(scope="module")
def found(stock, estimate):
    return estimate(stock(60)[0])


def test_the_draws_agree_with_the_intervals(found):
    drawn = found.draws.quantities(MODEL)
    for name in ("msy", "bmsy", "fmsy", "b_bmsy", "q", "B0"):
        estimate, lower, upper = found.intervals[name]
        assert np.median(drawn[name]) == pytest.approx(estimate, rel=0.01)
        assert np.log(drawn[name]).std() == pytest.approx(np.log(upper / lower) / 3.92, rel=0.12)


def test_process_errors_make_up_what_growth_and_catch_leave_unexplained(stock, estimate):
    found = estimate(stock(60, timing=0)[0], time_step=1)
    history, table = found.history, found.report.tables["process_errors"]
    growth = MODEL.production(history.exposed, *MODEL.rows(found.parameters)[0]) / history.exposed
    left = np.diff(np.log(history.biomass)) - growth + history.f + found.parameters["process_variance"] / 2
    np.testing.assert_allclose(table["estimate"], left, atol=1e-9)


def test_a_process_error_too_small_to_see_keeps_its_whole_spread(stock, estimate):
    table = estimate(stock()[0], parameters={"process_sd": 0.002}).report.tables["process_errors"]
    assert ((table["upper"] - table["lower"]) / 3.92).mean() == pytest.approx(0.002, rel=0.03)


def test_residuals_with_a_limited_memory_are_those_with_a_whole_one(found, monkeypatch):
    monkeypatch.setattr(residuals, "_MEMORY", 1000)
    exact = residuals.one_step_ahead(found.forecast.solution)
    np.testing.assert_allclose(found.report.tables["observations"]["residual"], exact, atol=0.01)
    assert np.isnan(exact).sum() == 2 and np.nanstd(exact) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("count", [6, 11, 12, 40, 1200])
def test_shapiro_wilk_matches_scipy(count):
    values = np.random.default_rng(count).standard_t(12, count)
    assert ResidualTests(values).normality() == pytest.approx(stats.shapiro(values).pvalue, rel=1e-3)


def test_a_forecast_starts_from_the_status_and_follows_the_catch_between(found):
    now = found.forecast(2060)
    estimate, lower, upper = found.intervals["b_bmsy"]
    assert now["b_bmsy"] == pytest.approx((estimate, np.log(upper / lower) / 3.919928), rel=1e-3)
    start = {**found.parameters, "B0": found.history.biomass[-1]}
    for catch in (0.0, now["catch"][0]):
        plain = fishkit.History.simulate(MODEL, start, True, catch=np.array([catch]))
        assert found.forecast(2061, catch=catch)["biomass"][0] == pytest.approx(plain.biomass[-1], rel=0.01)


def test_every_later_step_takes_the_fit():
    run = run_on(
        SCENARIOS / "data" / "simulated_quarters.csv",
        fit={"it": {"estimator": "continuous-time"}},
        diagnose={"it": {}},
        project={"it": {"years": 2}},
        advice={"it": {"rule": "ices-spict"}},
        trial={"it": {"truth": "fit.it", "replicates": 3}},
        mse={"it": {"fit": "fit.it", "rules": {"ices": {"rule": "ices-spict"}}, "years": 3, "replicates": 3}},
    )
    assert {outcome.status for outcome in run.steps.values()} == {"ok"}
    lower, upper = run["fit.it"].tables["intervals"].set_index("name").loc["msy", ["lower", "upper"]]
    assert lower < 1250 < upper
    values, last = run["fit.it"].values, run["fit.it"].tables["trajectory"].iloc[-1]
    assert last["f_fmsy"] == values["f_fmsy"] and (values["p_overfishing"] > 0.5) == (values["f_fmsy"] > 1)
    advised = run["advice.it"].values["catch"]
    assert run["mse.it"].tables["years"]["catch"].iloc[0] == pytest.approx(advised, rel=0.2)

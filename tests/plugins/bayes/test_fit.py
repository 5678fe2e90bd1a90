import pickle
import tomllib
from pathlib import Path

import numpy as np
import pytest

import fishkit
from fishkit_plugins.bayes.model.posterior import Posterior
from fishkit_plugins.bayes.options import StateSpaceOptions
from fishkit_plugins.bayes.sampler.chain import run_chain
from support import SCENARIOS, codes, shared

# Median and 95% interval, from four JAGS chains of a million draws.
JAGS = {"r": (0.2937, 0.1479, 0.4875), "K": (265.9, 180.1, 421.7), "msy": (19.57, 14.26, 23.72)}


def default_fit(data, **keys):
    fit = {"estimator": "state-space", **keys}
    return fishkit.run({"data": {"a": {"file": data}}, "fit": {"a": fit}})["fit.a"]


def intervals(result):
    return result.tables["intervals"].set_index("name")


def test_albacore_matches_jags():
    keys = tomllib.loads(Path(__file__).with_name("albacore.toml").read_text())
    result = default_fit(str(shared("public/albacore_polacheck.csv")), **keys)
    for name, (median, *limits) in JAGS.items():
        assert result.values[name] == pytest.approx(median, rel=0.03)
        assert intervals(result).loc[name, ["lower", "upper"]].tolist() == pytest.approx(limits, rel=0.07)
    assert result.values["converged"]
    assert "prior-limits-size" not in codes(result)


def test_bigeye_converges_with_default_priors():
    assert default_fit(str(shared("public/iccat_bet.csv"))).values["converged"]


def test_swordfish_converges_with_eight_indices():
    result = default_fit([str(shared(f"formats/jabba_{part}SWO_SA.csv")) for part in ("Catch", "cpue", "se")])
    assert result.values["converged"]
    assert len(result.tables["predictive_checks"]) == 8
    assert sum(name.startswith("observation_variance_") for name in intervals(result).index) == 8


def test_a_simulated_stock_is_recovered(run, stock):
    result = run(stock, parameters={"B0_K": 1}, draws=1500, export_draws=3000)["fit.a"]
    assert result.values["verdict"] == "usable"
    for name, truth in {"r": 0.4, "K": 1000, "q": 0.01, "msy": 100, "observation_variance": 0.08**2}.items():
        assert intervals(result).loc[name, "lower"] < truth < intervals(result).loc[name, "upper"]
    draws = result.tables["draws"]
    assert draws["msy"].to_numpy() == pytest.approx(draws["r"] * draws["K"] / 4)
    assert draws["msy"].median() == pytest.approx(result.values["msy"])
    assert draws.groupby("chain")["draw"].max().to_dict() == {1: 1500, 2: 1500}


def test_each_index_has_its_own_q_and_variance(run, stock):
    noisy = 50 * stock["index"] * np.random.default_rng(1).lognormal(0, 0.5, len(stock))
    data = stock.rename(columns={"index": "index_a"}).assign(index_b=noisy.where(stock["year"] % 4 > 0))
    data["effort"] = data["catch"] / (3 * data["index_a"])
    values = run(data, parameters={"observation_variance_b": {"range": [0.01, 1]}})["fit.a"].values
    assert values["q_b"] / values["q_a"] == pytest.approx(50, rel=0.3)
    assert values["q_effort"] / values["q"] == pytest.approx(3, rel=0.03)
    assert values["observation_variance_b"] > 10 * values["observation_variance_a"]


def test_an_outlier_fails_the_predictive_check_unless_its_standard_error_is_large(run, stock):
    stock.loc[8, "index"] *= 4
    keys = {"parameters": {"process_variance": 0.001}}
    assert "predictive-check" in codes(run(stock, **keys)["fit.a"])
    stock["se_index"] = np.where(stock.index == 8, 1.5, 0.01)
    assert "predictive-check" not in codes(run(stock, **keys)["fit.a"])


def test_too_few_draws_make_the_fit_doubtful(run, stock):
    result = run(stock, draws=30)["fit.a"]
    assert (result.values["verdict"], result.values["converged"]) == ("doubtful", False)
    assert "few-effective-draws" in codes(result)


def test_a_stock_too_small_for_its_catches_is_doubtful(run, stock):
    result = run(stock, parameters={"K": 200, "r": 0.2, "process_variance": 0.001}, draws=100)["fit.a"]
    assert "stock-collapses" in codes(result)


def test_divergences_are_counted_and_doubted(estimate, series):
    class Undefined(fishkit.GrowthModel):
        name = "undefined"

        @staticmethod
        def production(biomass, r, K):
            return r * biomass * (1 - biomass / K) + 0 * np.sqrt(0.4 - r)

    found = estimate(
        series, Undefined(), chains=2, draws=30, warmup=100, parameters={"r": {"range": [0.35, 0.45]}}
    )
    assert "divergences" in {doubt.code for doubt in found.doubts}


def test_an_index_with_no_years_left_is_left_out(estimate, stock):
    late = fishkit.Index("index_late", stock["index"].where(stock["year"] > 2010))
    series = fishkit.CatchSeries(
        stock["year"], stock["catch"], None, [late, fishkit.Index("index_all", stock["index"])]
    )
    found = estimate(series.until(2008), chains=2, draws=50, warmup=100, parameters={"q_late": 0.01})
    assert list(found.fitted) == ["index_all"]
    assert "index-left-out" in codes(found.report)


@pytest.mark.parametrize(
    ("change", "keys", "message"),
    [
        ({"catch": [np.nan, *[5.0] * 23]}, {}, "none for 1990"),
        ({}, {"parameters": {"q_other": 1}}, "no parameter 'q_other'"),
        ({}, {"parameters": {"K": {"min": 1e12}}}, "default prior of K has no probability"),
    ],
)
def test_data_that_do_not_suit_say_why(estimate, stock, change, keys, message):
    data = stock.assign(**change)
    series = fishkit.CatchSeries(data["year"], data["catch"], None, [fishkit.Index("index", data["index"])])
    with pytest.raises(fishkit.StepError, match=message):
        estimate(series, **keys)


def test_later_steps_work_from_the_posterior(run, stock):
    steps = {
        "compare": {"a": {}},
        "diagnose": {"a": {"peels": 2}},
        "project": {"a": {"years": 3, "catches": [50]}},
    }
    finished = run(stock, steps, draws=200, warmup=150)
    assert finished.exit_status == 0
    assert abs(finished["diagnose.a"].values["mohn_rho_b"]) < 0.2
    assert finished["compare.a"].tables["ranking"]["mase"].notna().all()


def test_a_chain_sent_to_a_worker_gives_the_same_draws(registry, series):
    options = StateSpaceOptions(draws=20, warmup=100)
    job = Posterior.of(series, registry.get(fishkit.GrowthModel, "fox"), options), options
    here, there = (
        run_chain(fishkit.Context(registry), each) for each in (job, pickle.loads(pickle.dumps(job)))
    )
    assert np.array_equal(here.values, there.values)


def test_chains_are_lengthened_only_if_the_user_set_no_length(monkeypatch, estimate, series):
    monkeypatch.setattr("fishkit_plugins.bayes.options._USUAL_DRAWS", 30)
    assert len(estimate(series, chains=2, warmup=100).draws) == 2 * 120
    assert len(estimate(series, chains=2, warmup=100, draws=30).draws) == 2 * 30


def test_the_bundled_scenario_shows_priors_narrowing_msy():
    finished = fishkit.run(
        SCENARIOS / "banten_bay_priors.toml", settings={"fit.defaults.draws": 500, "fit.informed.draws": 500}
    )
    vague, informed = (intervals(finished[f"fit.{name}"]).loc["msy"] for name in ("defaults", "informed"))
    assert "default-prior-decides" in codes(finished["fit.defaults"])
    assert informed["upper"] / informed["lower"] < vague["upper"] / vague["lower"] / 5


def test_the_process_errors_find_a_bad_year(run, stock):
    biomass, index = 1000.0, []
    for year, catch in enumerate(0.6 * stock["catch"]):
        index.append(biomass * (1 + 0.02 * (-1) ** year))
        biomass = (biomass + 0.4 * biomass * (1 - biomass / 1000) - catch) * (0.6 if year == 15 else 1)
    result = run(
        stock.assign(catch=0.6 * stock["catch"], index=index), parameters={"observation_variance": 0.02**2}
    )["fit.a"]
    errors = result.tables["process_errors"].set_index("year")
    assert (errors["estimate"].idxmin(), errors["upper"][2005] < 0) == (2005, True)
    assert errors["estimate"][2005] == pytest.approx(np.log(0.6), abs=0.1)
    assert "process_errors" in {chart.name for chart in result.charts}

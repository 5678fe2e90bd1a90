import numpy as np
import pytest

from fishkit import InputError
from support import codes

SHARES = ["prior_lower", "prior_median", "prior_upper"]


def priors(result):
    return result.tables["priors"].set_index("name")


@pytest.mark.parametrize(
    ("table", "sample"),
    [
        ({"range": [0.2, 0.8]}, lambda rng, n: rng.lognormal(np.log(0.4), np.log(2) / 1.96, n)),
        (
            {"resilience": "Very low"},
            lambda rng, n: rng.lognormal(np.log(0.0015) / 2, np.log(100 / 15) / 3.92, n),
        ),
        ({"prior": "beta", "mean": 0.25, "sd": 0.1, "max": 0.3}, lambda rng, n: rng.beta(4.4375, 13.3125, n)),
        (
            {"prior": "inverse-gamma", "shape": 3, "scale": 1, "min": 0.3},
            lambda rng, n: 1 / rng.gamma(3, size=n),
        ),
        ({"min": 0.1, "max": 1}, lambda rng, n: 10 ** rng.uniform(-1, 0, n)),
        ({"min": 0, "max": 1}, lambda rng, n: rng.uniform(0, 1, n)),
    ],
)
def test_the_report_gives_the_prior_that_was_asked_for(run, stock, table, sample):
    values = sample(np.random.default_rng(0), 400_000)
    values = values[(values > table.get("min", 0)) & (values < table.get("max", np.inf))]
    row = priors(run(stock, parameters={"r": table}, draws=20, warmup=100)["fit.a"]).loc["r"]
    assert row[SHARES].tolist() == pytest.approx(np.quantile(values, [0.025, 0.5, 0.975]), rel=0.03)
    assert row["source"] == "given"


def test_a_resilience_class_means_the_same_fmsy_under_every_model(run, stock):
    keys = {"parameters": {"r": {"resilience": "medium"}}, "draws": 20, "warmup": 100}
    # Fmsy is r in Fox's model, and r/2 in Schaefer's.
    row = priors(run(stock, model="fox", **keys)["fit.a"]).loc["r"]
    assert row[SHARES].tolist() == pytest.approx([0.1, 0.2, 0.4])


@pytest.mark.parametrize("model", ["schaefer", "alpha-verhulst"])
def test_default_priors_make_the_answer_independent_of_units(run, stock, model):
    tonnes = run(stock, model=model, draws=1500)["fit.a"]
    grams = run(
        stock.assign(catch=stock["catch"] * 1e6, index=stock["index"] / 1e4), model=model, draws=1500
    )["fit.a"]
    assert grams.values["msy"] == pytest.approx(1e6 * tonnes.values["msy"], rel=0.02)
    assert grams.values["b_bmsy"] == pytest.approx(tonnes.values["b_bmsy"], rel=0.03)
    assert set(priors(tonnes)["source"]) == {"default"}


def test_a_held_alpha_does_not_change_msy(run, stock):
    fox = run(stock, model="fox")["fit.a"]
    held = run(stock, model="alpha-gompertz", parameters={"alpha": 3})["fit.a"]
    assert held.values["msy"] == pytest.approx(fox.values["msy"], rel=0.02)
    assert held.values["K"] == pytest.approx(held.values["unfished"] ** 3, rel=1e-3)


def test_a_default_prior_that_the_data_leave_alone_makes_the_fit_doubtful(run, stock):
    silent = stock.assign(index=[5.0, 5.0, *[np.nan] * 22], catch=[1.0] * 23 + [100.0])
    guessed = run(silent)["fit.a"]
    assert "default-prior-decides" in codes(guessed)
    assert guessed.values["verdict"] == "doubtful"
    informed = run(silent, parameters={"r": {"resilience": "high"}, "K": {"range": [500, 900]}})["fit.a"]
    assert "default-prior-decides" not in codes(informed)
    assert "prior-not-updated" in codes(informed)


@pytest.mark.parametrize(
    ("parameters", "code"),
    [
        ({"K": {"range": [3000, 9000]}, "q": 0.01, "B0_K": 1}, "prior-conflict"),
        ({"r": {"min": 0.01, "max": 0.2}, "K": 1000, "process_variance": 0.001}, "at-bound"),
    ],
)
def test_a_prior_that_the_data_contradict_is_reported(run, stock, parameters, code):
    assert code in codes(run(stock, parameters=parameters)["fit.a"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"dynamics": "continuous"}, "is discrete"),
        ({"bootstrap": 100}, "its own method"),
        ({"objective": "catch-rss"}, "its own method"),
        ({"chains": 64, "draws": 100_000}, "chains × draws"),
        ({"parameters": {"r": {"prior": "lognormal", "median": 0.3}}}, "median and sd_log, or range"),
        ({"parameters": {"r": {"median": 0.3, "sd_log": 1}}}, "Say which prior"),
        ({"parameters": {"r": {"prior": "log-normal"}}}, "Did you mean 'lognormal'"),
        ({"parameters": {"r": {"prior": "uniform", "max": 1}}}, "takes min and max"),
        ({"parameters": {"r": {"range": [0.8, 0.2]}}}, "smaller first"),
        ({"parameters": {"r": {"resilience": "low", "range": [0.1, 0.2]}}}, "whole prior"),
        ({"parameters": {"K": {"resilience": "low"}}}, "growth rate r only"),
        ({"parameters": {"q": {"prior": "log-uniform", "min": 0, "max": 1}}}, "min above 0"),
        ({"parameters": {"B0_K": {"prior": "beta", "mean": 0.9, "sd": 0.5}}}, "sd below 0.3"),
        ({"parameters": {"K": {"prior": "beta", "a": 2, "b": 2, "min": 5}}}, "no probability"),
        ({"parameters": {"process_variance": -1}}, "above 0"),
        ({"model": "alpha-gompertz", "parameters": {"alpha": {"range": [1, 2]}}}, "cannot be estimated"),
        ({"model": "alpha-verhulst", "parameters": {"K": 5, "unfished": 5}}, "one of the two"),
    ],
)
def test_wrong_keys_are_refused_before_sampling(run, stock, keys, message):
    with pytest.raises(InputError, match=message):
        run(stock, **keys)


def test_an_index_that_ignores_the_catches_sets_no_upper_limit_on_the_stock(run, stock):
    flat = stock.assign(index=np.random.default_rng(0).lognormal(0, 0.05, len(stock)))
    assert "prior-limits-size" in codes(run(flat)["fit.a"])

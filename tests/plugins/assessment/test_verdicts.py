import numpy as np
import pytest

import fishkit
from fishkit_plugins.assessment.statistics import persistence_test
from simulation import TRUTH, contrast, stock
from support import codes, fit_to, run_on, shared


@pytest.mark.parametrize(
    ("name", "usable"),
    [("emperor_mauritius", False), ("swordfish_aspic_sample", False), ("abalone_tasmania", True)],
)
@pytest.mark.parametrize("model", ["schaefer", "fox"])
@pytest.mark.parametrize("dynamics", ["continuous", "discrete"])
def test_real_series(name, usable, model, dynamics):
    verdict = fit_to(shared(f"public/{name}.csv"), model=model, dynamics=dynamics).values["verdict"]
    assert (verdict == "usable") == usable


def late_index():
    data = stock(f_fmsy=np.concatenate([np.full(15, 0.8), contrast()]))
    return data.assign(effort=data["effort"].where(data.index >= 15))


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (stock(f_fmsy=np.linspace(0.1, 1.9, 25)), "one-way-trip"),
        (stock(f_fmsy=np.full(25, 0.7), noise=0.05), "no-effort-contrast"),
        (stock(f_fmsy=contrast() / 15, noise=0.2), "flat-likelihood"),
        (stock(f_fmsy=contrast() / 15, noise=0), "k-runs-away"),
        (stock(f_fmsy=contrast(9)), "few-years"),
        (stock(r=3.5, noise=0), "implausible-r"),
        (late_index(), "late-index"),
    ],
)
def test_uninformative_data_are_noticed(data, code):
    result = fit_to(data)
    assert code in codes(result)
    assert result.values["verdict"] == "doubtful"


def test_fixing_the_start_answers_a_late_index():
    assert fit_to(late_index(), parameters={"B0_K": 0.9}).values["verdict"] == "usable"


def test_a_usable_fit_says_where_catch_and_effort_stand():
    data = stock(noise=0)
    above = data["catch"].iloc[-1] / 1250 - 1
    assert f"In 2024 the catch was {above:.0%} above MSY, and effort was 10% above" in fit_to(data).summary[0]


def stranger(estimate):
    class Stranger(fishkit.Estimator):
        name = "stranger"

        def estimate(self, *_):
            return estimate

    return [Stranger()]


@pytest.mark.parametrize("wrong", [{"r": np.nan}, {"K": np.inf}, {"q": -1}, {"B0": 0}])
def test_impossible_parameters_from_any_estimator_are_invalid(wrong):
    values = fit_to(stock(), plugins=stranger(fishkit.Estimate(TRUTH | wrong)), estimator="stranger").values
    assert (values["verdict"], values["msy"]) == ("invalid", None)


@pytest.mark.parametrize(
    ("estimate", "keys", "said"),
    [
        ({"r": 1}, {}, "not a fishkit.Estimate"),
        (fishkit.Estimate({"r": 1}), {}, "lacks K"),
        (fishkit.Estimate(TRUTH), {"parameters": {"r": 0.2}}, "did not keep to parameters.r"),
    ],
)
def test_a_faulty_estimator_fails_alone(estimate, keys, said):
    fits = {"bad": {"estimator": "stranger", **keys}, "good": {"estimator": "ols-schnute"}}
    run = run_on(stock(), plugins=stranger(estimate), fit=fits, compare={"all": {}})
    assert said in run.steps["fit.bad"].reason
    assert run["compare.all"].tables["ranking"]["status"].tolist() == ["ok", "failed"]


def test_residuals_that_persist_get_a_warning_and_independent_ones_seldom_do():
    noise = np.random.default_rng(0).normal(size=(4000, 30))
    assert 0.03 < np.mean([persistence_test(row) < 0.05 for row in noise]) < 0.06
    data = stock(noise=0.03)
    waves = data.assign(effort=data["effort"] * np.exp(0.15 * np.sin(np.arange(30) / 1.5)))
    assert "correlated-residuals" in codes(fit_to(waves))
    assert "correlated-residuals" not in codes(fit_to(data))

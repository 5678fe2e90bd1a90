import json

import numpy as np
import pandas as pd
import pytest

import fishkit
from simulation import TRUE_MSY, TRUTH, stock
from support import SCENARIOS, codes, fit_to, run_on, shared

OBJECTIVES = ["index-lognormal", "catch-rss", "catch-lognormal"]


def test_every_peer_optimum_is_reached():
    peers = json.loads(shared("public/peer_fits.json").read_text())
    assert len(peers) == 18
    for peer in peers:
        keys = {"model": peer["model"], "dynamics": peer["dynamics"]}
        values = fit_to(
            shared(f"public/{peer['data']}"), parameters={"B0_K": 1} if peer["B0"] == "K" else {}, **keys
        ).values
        assert values["msy"] == pytest.approx(peer["msy"], rel=0.003), peer
        if "nll" in peer:
            assert values["nll"] == pytest.approx(peer["nll"], abs=1e-5), peer
        else:
            assert (values["b_bmsy"], values["f_fmsy"]) == pytest.approx(
                (peer["b_bmsy"], peer["f_fmsy"]), rel=0.02
            ), peer


@pytest.mark.parametrize(
    ("name", "rss", "msy"),
    [
        ("albacore_polacheck", 123.9044, 20.843),
        ("abalone_tasmania", 25_526.67, 888.71),
        ("prawn_northern_australia", 1.372494e8, 9274.1),
    ],
)
def test_the_least_sum_of_squares_is_reached(name, rss, msy):
    values = fit_to(shared(f"public/{name}.csv"), objective="catch-rss").values
    assert (values["rss"], values["msy"]) == pytest.approx((rss, msy), rel=1e-4)
    assert values["nll"] is None


@pytest.mark.parametrize("dynamics", ["continuous", "discrete"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_exact_data_give_back_the_truth(objective, dynamics):
    data = stock(noise=0, discrete=dynamics == "discrete")
    result = fit_to(data, objective=objective, dynamics=dynamics)
    assert {name: result.values[name] for name in TRUTH} == pytest.approx(TRUTH, rel=1e-6)
    assert result.values["b_bmsy"] == pytest.approx(data.attrs["end_biomass"] / 5000, rel=1e-6)
    assert result.values["f_fmsy"] == pytest.approx(1.1, rel=1e-6)
    assert result.tables["trajectory"]["predicted_catch"].to_numpy() == pytest.approx(data["catch"], rel=1e-6)
    assert result.values["verdict"] == "usable"


@pytest.mark.parametrize("model", ["schaefer", "alpha-verhulst", "alpha-gompertz", "pella-tomlinson"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_results_do_not_depend_on_the_units(model, objective):
    data = stock(seed=3)
    scaled = data.assign(catch=data["catch"] * 1e6, effort=data["effort"] / 1e3)
    first, second = (fit_to(each, model=model, objective=objective).values for each in (data, scaled))
    assert second["msy"] == pytest.approx(first["msy"] * 1e6, rel=1e-4)
    assert second["emsy"] == pytest.approx(first["emsy"] / 1e3, rel=1e-4)
    assert (second["b_bmsy"], second["verdict"]) == (
        pytest.approx(first["b_bmsy"], rel=1e-4),
        first["verdict"],
    )


def test_an_optimum_on_the_edge_of_collapse_is_found_in_any_units():
    data = pd.read_csv(SCENARIOS / "data" / "banten_bay_2000_2010.csv")
    tonnes, kilograms = fit_to(data), fit_to(data.assign(catch=data["catch"] * 1000))
    assert kilograms.values["nll"] == pytest.approx(tonnes.values["nll"], abs=1e-3)
    assert kilograms.values["msy"] == pytest.approx(tonnes.values["msy"] * 1000, rel=3e-3)
    assert {"stock-emptied", "at-bound"} <= codes(tonnes)


@pytest.mark.parametrize("seed", range(6))
def test_no_global_search_finds_a_better_fit(seed):
    from scipy.optimize import differential_evolution

    rng = np.random.default_rng(seed)
    data = stock(seed, noise=0.2, f_fmsy=np.linspace(0.2, rng.uniform(1, 2), 18), r=rng.uniform(0.2, 0.9))
    result = fit_to(data, dynamics="discrete")
    problem = result.product(fishkit.Fit).estimate.problem
    limits = np.log([problem.lower, problem.upper]).T
    found = differential_evolution(
        lambda x: min(problem.cost(np.exp(x)), 1e9), limits, seed=seed, polish=False, maxiter=80
    )
    assert result.values["nll"] <= found.fun + 1e-6


def test_equivalent_models_agree():
    data = stock()
    richards = [
        fit_to(data, model=model).values for model in ("richards", "alpha-verhulst", "pella-tomlinson")
    ]
    gompertz = [fit_to(data, model="fox").values]
    gompertz += [
        fit_to(data, model=m, parameters={"alpha": 2}).values
        for m in ("alpha-gompertz", "generalized-gompertz")
    ]
    for family in (richards, gompertz):
        for name in ("msy", "unfished", "nll"):
            assert [values[name] for values in family] == pytest.approx([family[0][name]] * 3, rel=1e-4)
    assert gompertz[1]["K"] == pytest.approx(gompertz[0]["K"] ** 2, rel=1e-4)


def test_each_index_has_its_own_q_and_its_own_gaps():
    data = stock(noise=0)
    cpue, noise = data["catch"] / data["effort"], np.exp(np.random.default_rng(0).normal(0, 0.01, (2, 30)))
    early, late = (
        (cpue * noise[0]).where(data["year"] < 2015),
        (7 * cpue * noise[1]).where(data["year"] > 2008),
    )
    values = fit_to(data[["year", "catch"]].assign(index_a=early, index_b=late)).values
    assert (values["q_a"], values["q_b"], values["msy"]) == pytest.approx((1e-4, 7e-4, TRUE_MSY), rel=0.03)


def test_emsy_is_in_the_units_of_effort_when_the_index_has_others():
    data = stock(noise=0)
    values = fit_to(data.assign(index=1000 * data["catch"] / data["effort"])).values
    assert (values["q"], values["emsy"]) == pytest.approx((0.1, 2500), rel=1e-5)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("fixed", [{"r": 0.3}, {"K": 14_000}, {"q": 7e-5}, {"B0": 8000}, {"B0_K": 1}, TRUTH])
def test_a_number_fixes_a_parameter(fixed, objective):
    values = fit_to(stock(), parameters=fixed, objective=objective).values
    assert {name: values[name] for name in fixed} == pytest.approx(fixed)


@pytest.mark.parametrize("limits", [{"r": {"max": 0.3}}, {"K": {"min": 20_000}}, {"q": {"max": 5e-5}}])
def test_a_parameter_at_its_bound_is_doubtful(limits):
    result = fit_to(stock(), parameters=limits)
    ((name, limit),) = limits.items()
    assert result.values[name] == pytest.approx(*limit.values())
    assert result.values["verdict"] == "doubtful"
    assert any(w.code == "at-bound" and w.message.startswith(name) for w in result.warnings)


def test_a_missing_year_fails_a_dynamic_fit_by_name():
    run = run_on(stock().drop(index=9), fit={"it": {}})
    assert "2004" in run.steps["fit.it"].reason


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (
            {"model": "alpha-gompertz", "parameters": {"alpha": {"min": 0.5}}},
            "every alpha gives the same fit",
        ),
        ({"parameters": {"k": 5}}, "Did you mean 'K'"),
        ({"parameters": {"alpha": 2}}, "cannot be given 'alpha'"),
        ({"parameters": {"r": -1}}, "must be above 0"),
        ({"parameters": {"B0": 1, "B0_K": 1}}, "Remove one"),
        ({"estimator": "ols-cyp", "model": "schaefer"}, "cannot fit schaefer"),
        ({"estimator": "ols-schaefer", "parameters": {"r": 1}}, "cannot be given 'r'"),
        ({"estimator": "given", "parameters": {"r": 1}}, "Give K"),
    ],
)
def test_parameters_that_cannot_apply_are_refused(keys, said):
    with pytest.raises(fishkit.InputError, match=said):
        fit_to(stock(), **keys)

"""Economics and advice."""

import numpy as np
import pytest
from scipy.special import lambertw

import fishkit
from simulation import TRUTH, stock
from support import codes, run_on


def economics(model="schaefer", price=10, cost=2, **parameters):
    fit = {
        "estimator": "given",
        "model": model,
        "parameters": {"r": 0.5, "K": 1000, "q": 0.001, **parameters},
    }
    return fishkit.run({"fit": {"it": fit}, "economics": {"it": {"price": price, "cost": cost}}})[
        "economics.it"
    ]


def test_gordon_schaefer():
    values = economics().values
    expected = {"open_access_effort": 400, "open_access_yield": 80, "emey": 200, "mey": 120, "rent": 800}
    assert {name: values[name] for name in expected} == pytest.approx(expected)


def test_gordon_fox():
    values = economics("fox").values
    emey = 500 * (1 - lambertw(0.2 * np.e).real)
    expected = (emey, emey * np.exp(-emey / 500), 500 * np.log(5))
    assert (values["emey"], values["mey"], values["open_access_effort"]) == pytest.approx(expected)


def test_free_effort_makes_mey_msy():
    schaefer, fox = economics(cost=0).values, economics("fox", cost=0).values
    assert (schaefer["mey"], schaefer["open_access_effort"]) == pytest.approx((125, 500))
    assert fox["open_access_effort"] is None


def test_an_unprofitable_fishery_has_no_effort():
    result = economics(cost=20)
    assert (result.values["emey"], result.values["open_access_effort"], codes(result)) == (
        0,
        0,
        {"unprofitable"},
    )


def advise(data, fit, **keys):
    return run_on(data, fit={"it": fit}, advice={"it": keys})


@pytest.mark.parametrize("final_pressure", [1.0, 2.2])
def test_each_rule_on_a_known_stock(final_pressure):
    data = stock(noise=0, discrete=True, f_fmsy=np.full(12, final_pressure))
    biomass = data.attrs["end_biomass"]
    result = advise(data, {"estimator": "given", "dynamics": "discrete", "parameters": TRUTH})["advice.it"]
    catches = result.tables["rules"].set_index("rule")["catch"].to_dict()
    reduced = 0.25 * biomass * min(1, biomass / 2500)
    assert catches == pytest.approx({"precautionary": reduced, "fmsy": 0.25 * biomass, "msy-fraction": 1000})
    assert (result.values["catch"], result.values["year"]) == (catches["precautionary"], 2007)
    assert result.values["verdict"] in result.summary[0]
    assert ("above-msy" in codes(result)) == (reduced > 1250)


def test_the_precautionary_catch_is_the_35th_percentile_of_the_draws():
    run = advise(stock(noise=0.25), {"dynamics": "discrete"})
    draws, values = run["fit.it"].product(fishkit.Fit).draws, run["advice.it"].values
    assert values["catch"] == pytest.approx(
        np.percentile(draws.parameters["r"] / 2 * draws.biomass[:, -1], 35)
    )
    assert values["p_overfished"] == np.mean(draws.biomass[:, -1] < draws.parameters["K"] / 2)
    assert values["kobe"] == ("red" if values["b_bmsy"] < 1 else "orange")


def test_a_share_of_msy_warns_when_a_low_stock_cannot_bear_it():
    data = stock(noise=0, f_fmsy=np.full(12, 1.8))
    run = advise(data, {"estimator": "given", "parameters": TRUTH}, rule="msy-fraction")
    assert "above-fmsy" in codes(run["advice.it"])


@pytest.mark.parametrize(
    "step", [{"advice": {"it": {}}}, {"economics": {"it": {"price": 1, "cost": 1}}}, {"diagnose": {"it": {}}}]
)
def test_nothing_rests_on_an_invalid_fit(step):
    run = run_on(stock(), fit={"it": {"estimator": "given", "parameters": {"r": -1, "K": -1}}}, **step)
    assert "is invalid" in list(run.steps.values())[-1].reason


def test_without_effort_nothing_is_claimed_about_it_unwarned():
    data = stock().assign(index=lambda rows: rows["catch"] / rows["effort"]).drop(columns="effort")
    run = run_on(data, fit={"it": {}}, economics={"it": {"price": 1, "cost": 0.1}})
    assert "effort" not in " ".join(run["fit.it"].summary)
    assert "effort-from-index" in codes(run["economics.it"])


def test_a_closed_fishery_has_no_fishing_to_multiply():
    data = stock()
    data.loc[27:, ["catch", "effort"]] = 0
    assert "no recent fishing" in run_on(data, fit={"it": {}}, project={"it": {}}).steps["project.it"].reason

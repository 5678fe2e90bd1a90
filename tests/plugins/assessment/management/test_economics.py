"""Economics, and what no step of management rests on."""

import numpy as np
import pytest
from scipy.special import lambertw

import fishkit
from simulation import stock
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

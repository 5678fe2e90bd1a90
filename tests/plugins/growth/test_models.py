import math

import pytest

import fishkit

R, K, A, E = 0.4, 900.0, 2.0, math.e
# Unfished biomass, Bmsy and MSY, from setting each derivative to zero.
EXPECTED = {
    "schaefer": (K, K / 2, R * K / 4),
    "verhulst": (K, K / 2, R * K / 4),
    "logistic": (K, K / 2, R * K / 4),
    "alpha-verhulst": (30, 300**0.5, R * 300**0.5 * 2 / 3),
    "richards": (K, K / 3**0.5, R * K / 3**0.5 * 2 / 3),
    "fox": (K, K / E, R * K / E),
    "gompertz": (K, K / E, R * K / E),
    "alpha-gompertz": (30, 30 / E, A * R * 30 / E),
    "generalized-gompertz": (K, K / E, A * R * K / E),
    "pella-tomlinson": (K, K / 3**0.5, R * K / 3**0.5 / 3),
}


def given(model, **parameters):
    scenario = {
        "fit": {"it": {"estimator": "given", "model": model, "parameters": {"r": R, "K": K, **parameters}}}
    }
    return fishkit.run(scenario)["fit.it"].values


@pytest.mark.parametrize("model", EXPECTED)
def test_reference_points(model):
    values = given(model, q=0.01, **({"alpha": A} if "-" in model or model == "richards" else {}))
    unfished, bmsy, msy = EXPECTED[model]
    found = [values[name] for name in ("unfished", "bmsy", "msy", "fmsy", "emsy")]
    assert found == pytest.approx([unfished, bmsy, msy, msy / bmsy, 100 * msy / bmsy])
    assert values["b_bmsy"] is None


def test_pella_tomlinson_is_fox_at_alpha_zero():
    assert given("pella-tomlinson", alpha=0)["msy"] == pytest.approx(R * K / E)

import numpy as np
import pandas as pd
import pytest

from simulation import TRUE_MSY, stock
from support import SCENARIOS, codes, fit_to, run_on, shared

BANTEN = SCENARIOS / "data" / "banten_bay_2005_2009.csv"


@pytest.mark.parametrize(
    ("estimator", "r", "K", "msy"),
    [
        ("ols-schaefer", 0.3321, 237.9, 19.751),
        ("ols-schnute", 0.4254, 206.8, 21.993),
        ("ols-walters-hilborn", 0.5030, 204.5, 25.711),
        ("ols-integrated", 0.3242, 243.6, 19.743),
        ("ols-fox", 0.2941, 202.2, 21.872),
        ("ols-cyp", 0.7442, 93.79, 25.676),
    ],
)
def test_albacore(estimator, r, K, msy):
    values = fit_to(shared("public/albacore_polacheck.csv"), estimator=estimator).values
    assert (values["r"], values["K"], values["msy"]) == pytest.approx((r, K, msy), rel=3e-4)


@pytest.mark.parametrize(("model", "msy"), [("schaefer", 66.021), ("fox", 60.939)])
def test_equilibrium_matches_tropfishr(model, msy):
    assert fit_to(shared("public/trawl_java.csv"), estimator="equilibrium", model=model).values[
        "msy"
    ] == pytest.approx(msy, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "msy"), [({}, 158.304), ({"model": "fox"}, 138.833), ({"average_years": 2}, 156.834)]
)
def test_equilibrium_matches_the_banten_bay_study_and_is_doubtful(keys, msy):
    result = fit_to(BANTEN, estimator="equilibrium", **keys)
    assert result.values["msy"] == pytest.approx(msy, abs=1e-3)
    assert (result.values["verdict"], result.values["K"], result.values["bmsy"]) == ("doubtful", None, None)
    assert "equilibrium" in codes(result)


def test_equilibrium_finds_the_power_of_effort():
    effort = np.linspace(1, 9, 12)
    data = pd.DataFrame({"year": range(2000, 2012), "effort": effort, "catch": effort * (108 - effort**2)})
    values = fit_to(data, estimator="equilibrium", model="pella-tomlinson").values
    assert (values["alpha"], values["emsy"], values["msy"]) == pytest.approx((2, 6, 432), rel=1e-5)


def test_cpue_that_rises_with_effort_has_no_maximum():
    data = pd.DataFrame({"year": range(2000, 2004), "effort": [1, 2, 3, 4], "catch": [1, 4, 10, 16]})
    assert fit_to(data, estimator="equilibrium").values["verdict"] == "invalid"


def test_negative_parameters_are_invalid_however_believable_their_msy():
    values = fit_to(BANTEN, estimator="ols-walters-hilborn").values
    assert (values["r"], values["K"]) == pytest.approx((-6.47, -96.7), rel=1e-3)
    assert values["verdict"] == "invalid"
    assert all(
        values[name] is None for name in ("msy", "bmsy", "fmsy", "emsy", "unfished", "b_bmsy", "f_fmsy")
    )


def test_a_near_perfect_r_squared_does_not_make_a_fit_usable():
    result = fit_to(BANTEN, estimator="ols-schnute")
    assert (result.values["r_squared"], result.values["r"]) == pytest.approx((0.996, 202.5), rel=1e-3)
    assert {"implausible-r", "few-years"} <= codes(result)


def test_the_coefficient_table_matches_statsmodels_and_nothing_is_differenced_across_a_gap():
    import statsmodels.api as sm

    data = stock().drop(index=9)
    cpue = (data["catch"] / data["effort"]).set_axis(data["year"])
    years = [year for year in cpue.index if year + 1 in cpue.index]
    regressors = np.column_stack([cpue[years], data.set_index("year")["effort"][years]])
    peer = sm.OLS(
        cpue[np.add(years, 1)].to_numpy() / cpue[years].to_numpy() - 1, sm.add_constant(regressors)
    ).fit()
    result = fit_to(data, estimator="ols-walters-hilborn")
    table = result.tables["coefficients"][["estimate", "se", "t", "p"]].to_numpy().T
    assert table == pytest.approx(np.array([peer.params, peer.bse, peer.tvalues, peer.pvalues]))
    assert result.values["r_squared"] == pytest.approx(peer.rsquared)
    assert list(result.tables["cpue"]) == ["year", "catch", "effort", "cpue"]


@pytest.mark.parametrize("model", ["richards", "alpha-verhulst", "pella-tomlinson"])
def test_the_search_for_alpha_recovers_an_exact_difference_equation(model):
    effort, biomass, catch = stock()["effort"], 900.0, []
    for each in effort:
        catch.append(1e-4 * each * biomass)
        biomass += 0.5 * biomass * (1 - (biomass / 1000) ** 1.7) - catch[-1]
    data = stock().assign(catch=catch)
    values = fit_to(data, estimator="ols-walters-hilborn", model=model, dynamics="discrete").values
    bmsy = 1000 * 2.7 ** (-1 / 1.7)
    expected = (1.7, 1000, 0.5 * bmsy * 1.7 / 2.7, biomass / bmsy)
    assert (values["alpha"], values["unfished"], values["msy"], values["b_bmsy"]) == pytest.approx(
        expected, rel=1e-5
    )


@pytest.mark.parametrize("estimator", ["ols-fox", "ols-cyp"])
@pytest.mark.parametrize("model", ["alpha-gompertz", "generalized-gompertz"])
def test_every_gompertz_alpha_gives_the_same_msy(estimator, model):
    plain = fit_to(stock(), estimator=estimator).values
    values = fit_to(stock(), estimator=estimator, model=model, parameters={"alpha": 2.5}).values
    assert (values["msy"], values["unfished"], 2.5 * values["r"]) == pytest.approx(
        (plain["msy"], plain["K"], plain["r"])
    )


def test_schnute_is_nearly_exact_on_a_continuous_stock():
    data = stock(noise=0)
    values = fit_to(data, estimator="ols-schnute").values
    assert (values["msy"], values["b_bmsy"]) == pytest.approx(
        (TRUE_MSY, data.attrs["end_biomass"] / 5000), rel=0.01
    )


def test_constant_effort_fails_plainly():
    run = run_on(stock().assign(effort=100.0), fit={"it": {"estimator": "ols-schaefer"}})
    assert "does not vary" in run.steps["fit.it"].reason


@pytest.mark.parametrize("estimator", ["ols-cyp", "ols-walters-hilborn"])
def test_a_regression_that_noise_misleads_is_doubtful_only_when_cpue_is_noisy(estimator):
    quiet, noisy = (
        [fit_to(stock(seed, sd), estimator=estimator) for seed in range(10)] for sd in (0.03, 0.25)
    )
    assert all(fit.values["verdict"] == "usable" for fit in quiet)
    assert all("noise-bias" in codes(fit) or fit.values["verdict"] == "invalid" for fit in noisy)

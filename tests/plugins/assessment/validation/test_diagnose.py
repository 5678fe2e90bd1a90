import numpy as np
import pytest
from scipy import stats

from fishkit import ResidualTests
from fishkit_plugins.starters.samples.estimator import SampleEstimator
from simulation import stock
from support import codes, fit_to, run_on

KEYS = {"dynamics": "discrete", "model": "fox", "parameters": {"B0_K": 0.9}}


def diagnose(data, **keys):
    return run_on(data, fit={"it": KEYS | keys}, diagnose={"it": {"peels": 3, "hindcast_years": 4}})[
        "diagnose.it"
    ]


def test_mohns_rho_matches_refits_made_by_hand_with_every_option_kept():
    data = stock()
    data.loc[27, "effort"] = np.nan  # Peels go by year, not by observation.
    full = fit_to(data, **KEYS).tables["trajectory"].set_index("year")
    peels = {year: fit_to(data[data["year"] <= year], **KEYS).values for year in (2021, 2022, 2023)}
    values = diagnose(data).values
    for key, name in (("mohn_rho_b", "b_bmsy"), ("mohn_rho_f", "f_fmsy")):
        assert values[key] == pytest.approx(
            np.mean([peel[name] / full[name][year] - 1 for year, peel in peels.items()])
        )


def test_mase_matches_predictions_made_by_hand():
    data = stock()
    index, errors, naive = (data["catch"] / data["effort"]).to_numpy(), [], []
    for row in range(26, 30):
        past = fit_to(data.iloc[:row], **KEYS).values
        errors.append(abs(np.log(index[row] / (past["q"] * past["b_bmsy"] * past["bmsy"]))))
        naive.append(abs(np.log(index[row] / index[row - 1])))
    assert diagnose(data).values["mase"] == pytest.approx(np.mean(errors) / np.mean(naive))


@pytest.mark.parametrize("seed", range(8))
def test_the_residual_tests_match_statsmodels_and_scipy(seed):
    from statsmodels.sandbox.stats.runs import runstest_1samp
    from statsmodels.stats.diagnostic import acorr_ljungbox

    values = np.convolve(np.random.default_rng(seed).normal(0.1, 1, 15 + seed), [1, seed / 8])
    assert ResidualTests(values).runs() == pytest.approx(
        runstest_1samp(values, cutoff=0, correction=False)[1]
    )
    assert ResidualTests(values).ljung_box() == pytest.approx(acorr_ljungbox(values, [4])["lb_pvalue"].item())
    assert ResidualTests(values).bias() == pytest.approx(stats.ttest_1samp(values, 0).pvalue)


def test_a_worked_runs_test():
    # Two runs of five: 6 are expected, with variance 20/9.
    assert ResidualTests(np.repeat([1.0, -1.0], 5)).runs() == pytest.approx(
        2 * stats.norm.cdf(-4 / np.sqrt(20 / 9))
    )


def test_a_jump_in_catchability_fails_the_checks_that_should_see_it():
    data = stock(noise=0.03, discrete=True)
    sound = diagnose(data, model="schaefer").tables["checks"].set_index("check")["passed"]
    data.loc[24:, "effort"] /= 2
    result = diagnose(data, model="schaefer")
    broken = result.tables["checks"].set_index("check")["passed"]
    watched = ["residual-runs", "residual-autocorrelation", "hindcast"]
    assert sound[watched].all() and not broken[watched].any()
    assert "checks-failed" in codes(result)


def test_checks_that_do_not_apply_are_listed_and_not_passed():
    result = diagnose(stock(), estimator="equilibrium", parameters={})
    assert "hindcast" not in set(result.tables["checks"]["check"])
    assert "not-checked" in codes(result)
    assert result.values["mase"] is None


def test_an_estimator_that_gives_only_parameters_has_its_residuals_checked():
    plugins, fit = [SampleEstimator()], {"it": {"estimator": "sample"}}
    exact = run_on(stock(noise=0), plugins=plugins, fit=fit)["fit.it"].tables["residuals"]["residual"]
    assert exact.count() == 29 and exact.abs().max() < 0.02
    checks = run_on(stock(), plugins=plugins, fit=fit, diagnose={"it": {}})["diagnose.it"].tables["checks"]
    assert {"residual-runs", "residual-autocorrelation"} <= set(checks["check"])

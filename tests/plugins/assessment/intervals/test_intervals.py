import numpy as np
import pytest
from scipy import optimize, stats

import fishkit
from simulation import TRUE_MSY, stock
from support import SCENARIOS, codes, fit_to


def limits(result, name):
    return tuple(result.tables["intervals"].set_index("name").loc[name, ["lower", "upper"]])


def test_hessian_intervals_match_nonlinear_least_squares():
    data = stock(discrete=True)

    def log_index(_, log_msy, log_k, log_b0, log_q):
        path = [np.exp(log_b0)]
        for catch in data["catch"][:-1]:
            path.append(
                path[-1] + 4 * np.exp(log_msy - log_k) * path[-1] * (1 - path[-1] / np.exp(log_k)) - catch
            )
        return log_q + np.log(path)

    start = np.log([TRUE_MSY, 1e4, 9e3, 1e-4])
    best, covariance = optimize.curve_fit(
        log_index, data["year"], np.log(data["catch"] / data["effort"]), start
    )
    half_widths = stats.t.ppf(0.975, 30 - 4) * np.sqrt(np.diag(covariance))
    result = fit_to(data, dynamics="discrete")
    for name, centre, half in zip(("msy", "K", "B0", "q"), best, half_widths, strict=True):
        assert limits(result, name) == pytest.approx(np.exp([centre - half, centre + half]), rel=1e-4)
    first = result.tables["trajectory"].iloc[0]
    assert (first["biomass_lower"], first["biomass_upper"]) == pytest.approx(limits(result, "B0"))


def test_intervals_cover_the_truth_at_their_stated_rate():
    registry, covered = fishkit.Registry(), []
    for seed in range(150):
        data = stock(seed, noise=0.15, discrete=True)
        lower, upper = limits(fit_to(data, plugins=registry, dynamics="discrete", starts=3, level=0.8), "msy")
        covered.append(lower < TRUE_MSY < upper)
    assert stats.binomtest(sum(covered), len(covered), 0.8).pvalue > 0.01


@pytest.mark.parametrize("name", ["r", "K", "q"])
def test_a_profile_ends_where_refits_with_that_parameter_fixed_reach_the_threshold(name):
    data = stock(noise=0.2, discrete=True, f_fmsy=None).iloc[:24]
    result = fit_to(data, dynamics="discrete", profile=True)
    threshold = 24 / 2 * np.log1p(stats.f.ppf(0.95, 1, 20) / 20)
    for end in limits(result, name):
        fixed = fit_to(data, dynamics="discrete", parameters={name: end})
        assert fixed.values["nll"] - result.values["nll"] == pytest.approx(threshold, abs=2e-3)


@pytest.mark.parametrize("objective", ["index-lognormal", "catch-rss"])
def test_the_bootstrap_agrees_with_the_hessian_on_informative_data(objective):
    hessian, bootstrap = (fit_to(stock(), objective=objective, bootstrap=count) for count in (0, 600))
    assert (bootstrap.values["interval_method"], bootstrap.values["bootstrap_failed"]) == ("bootstrap", 0)
    for name in ("msy", "q", "b_bmsy"):
        assert np.ptp(limits(bootstrap, name)) == pytest.approx(np.ptp(limits(hessian, name)), rel=0.25)


@pytest.mark.parametrize("estimator", ["ols-schnute", "ols-cyp", "equilibrium"])
def test_any_estimator_can_be_bootstrapped_repeatably(estimator):
    first, second = (fit_to(stock(), estimator=estimator, bootstrap=60) for _ in range(2))
    lower, upper = limits(first, "msy")
    # The equilibrium curve misses for years on end, which widens its interval.
    assert ("correlated-residuals" in codes(first)) == (estimator == "equilibrium")
    assert (0.3 if estimator == "equilibrium" else 0.6) * upper < lower < first.values["msy"] < upper
    assert limits(second, "msy") == (lower, upper)


def test_failed_refits_are_counted_and_shown():
    result = fit_to(SCENARIOS / "data" / "banten_bay_2000_2010.csv", estimator="ols-integrated", bootstrap=60)
    assert 0 < result.values["bootstrap_failed"] < 60
    assert "bootstrap-failures" in codes(result)


class Simplex(fishkit.Estimator):
    name = "simplex"

    def estimate(self, series, model, options, context):
        problem = fishkit.Problem(series, model, options)
        found = optimize.minimize(
            lambda x: problem.cost(np.exp(x)), np.log([0.5, 12_000, 0.9]), method="Nelder-Mead"
        )
        return problem.estimate(np.exp(found.x))


def test_a_third_partys_optimiser_gets_intervals_with_no_code_of_its_own():
    theirs, ours = fit_to(stock(), plugins=[Simplex()], estimator="simplex"), fit_to(stock())
    assert limits(theirs, "msy") == pytest.approx(limits(ours, "msy"), rel=1e-3)
    lower, upper = limits(fit_to(stock(), plugins=[Simplex()], estimator="simplex", bootstrap=40), "msy")
    assert upper - lower == pytest.approx(np.ptp(limits(ours, "msy")), rel=0.5)


def test_a_flat_likelihood_gives_no_probabilities():
    result = fit_to(SCENARIOS / "data" / "banten_bay_2000_2010.csv", parameters={"B0_K": 0.8})
    assert "flat-likelihood" in codes(result)
    assert (result.values["p_overfished"], result.product(fishkit.Fit).draws) == (None, None)


@pytest.mark.parametrize(
    ("model", "unit"),
    [("richards", 1), ("pella-tomlinson", 1), ("alpha-verhulst", 1), ("alpha-verhulst", 1e4)],
)
def test_draws_of_a_free_shape_agree_with_the_intervals(model, unit):
    data = stock(noise=0.05)
    result = fit_to(data.assign(catch=unit * data["catch"]), model=model)
    fit, limits = result.product(fishkit.Fit), result.tables["intervals"].set_index("name")
    drawn = fit.draws.quantities(fit.model)
    for name in ("msy", "bmsy", "fmsy", "b_bmsy", "f_fmsy"):
        lower, estimate, upper = limits.loc[name, ["lower", "estimate", "upper"]]
        found = np.quantile(drawn[name], [0.025, 0.5, 0.975])
        assert found == pytest.approx([lower, estimate, upper], abs=0.1 * (upper - lower))

"""Tests and intervals, against scipy, statsmodels and simulations with a known truth."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.proportion import proportion_confint

import fishkit
from fishkit_plugins.markov.chains.contingency import g_test
from fishkit_plugins.markov.chains.estimates import limiting_intervals, transition_intervals
from support import codes

STICKY = [[0.8, 0.2], [0.3, 0.7]]
RESTLESS = [[0.3, 0.7], [0.6, 0.4]]


@pytest.fixture(scope="module")
def context():
    return fishkit.Context(fishkit.Registry())


def test_large_counts_use_the_chi_squared_distribution(context):
    tables = np.random.default_rng(0).integers(40, 70, (2, 3, 4))
    peers = [stats.chi2_contingency(table, lambda_="log-likelihood").statistic for table in tables]
    evidence = g_test(tables, 200, context)
    assert (evidence.method, evidence.df) == ("chi-squared", 12)
    assert evidence.statistic == pytest.approx(sum(peers))
    assert evidence.p_value == pytest.approx(stats.chi2.sf(sum(peers), 12))


def test_sparse_counts_get_the_p_value_of_shuffling(context):
    table = np.array([[5, 1, 0], [2, 3, 1], [0, 1, 2]])
    expected = stats.contingency.expected_freq(table)
    shuffled = stats.random_table(table.sum(axis=1), table.sum(axis=0)).rvs(100_000, random_state=1)
    g = stats.power_divergence(shuffled.reshape(-1, 9), expected.ravel(), axis=1, lambda_=0).statistic
    evidence = g_test(table, 100_000, context)
    assert evidence.method == "permutation"
    assert evidence.p_value == pytest.approx((g >= evidence.statistic - 1e-9).mean(), abs=0.005)


def test_a_test_with_nothing_to_compare_says_so(markov):
    result = markov(sequence=list("ABABABAB"))
    assert result.values["p_order"] is None
    assert "not tested" in result.tables["tests"].set_index("test").loc["order", "finding"]


def test_independent_periods_are_reported(markov):
    assert "no-memory" in codes(markov(sequence=list("AABB" * 30)))


def test_a_second_order_chain_is_found_out(markov):
    rng, path = np.random.default_rng(0), [0, 0]
    for chance in rng.random(200):
        path.append(path[-2] if chance < 0.8 else 1 - path[-2])
    assert "second-order" in codes(markov(sequence=path))


def test_a_change_of_era_is_found_and_each_era_is_estimated(markov, walk):
    rng = np.random.default_rng(0)
    path = walk(rng, 2000, STICKY) + walk(rng, 2000, RESTLESS)
    result = markov(sequence=path, states=[0, 1], first_year=1000, eras=3000)
    assert "eras-differ" in codes(result)
    by_era = result.tables["era_transitions"]
    assert by_era.groupby("era")["count"].sum().to_dict() == {"1000–2999": 1999, "3000–4999": 2000}
    assert by_era["probability"].to_numpy() == pytest.approx(np.ravel([STICKY, RESTLESS]), abs=0.06)


def test_seasons_are_found_and_each_is_estimated(markov, walk):
    truth = [STICKY, STICKY, RESTLESS, STICKY]
    keys = {"sequence": walk(np.random.default_rng(0), 8000, *truth), "states": [0, 1], "period": "quarter"}
    assert "seasons-differ" in codes(markov(**keys))
    seasonal = markov(analyser="seasonal", **keys).tables["transitions"]
    assert seasonal["probability"].to_numpy() == pytest.approx(np.ravel(truth), abs=0.06)


def test_a_true_chain_is_seldom_rejected(walk):
    rng = np.random.default_rng(0)
    keys = {"period": "quarter", "eras": 11, "draws": 200, "steps": 1}
    steps = {f"s{i}": {**keys, "sequence": walk(rng, 80, STICKY)} for i in range(60)}
    run = fishkit.run({"markov": steps})
    for test in ("p_order", "p_seasons", "p_eras"):
        rejected = sum(run[step].values[test] < 0.05 for step in run.steps)
        assert rejected <= stats.binom.ppf(0.999, len(steps), 0.05)


def test_transition_intervals_are_wilsons():
    counts = np.array([[57, 19, 0], [0, 8, 0], [1, 1, 1]])
    expected = proportion_confint(counts, counts.sum(axis=1, keepdims=True), alpha=0.1, method="wilson")
    assert np.array(transition_intervals(counts, 0.9)) == pytest.approx(np.array(expected), abs=1e-12)


def test_limiting_intervals_approach_the_two_state_closed_form(context):
    a, b, n = 0.2, 0.3, 100_000
    limit = np.array([b, a]) / (a + b)
    counts = np.round(n * limit[:, None] * STICKY).astype(int)
    lower, upper = limiting_intervals(counts[None], limit[None], 0.95, 20_000, context)
    error = np.sqrt(limit.prod() * (2 - a - b) / (a + b) / n)
    assert ((upper - lower) / 2)[0] == pytest.approx([1.96 * error] * 2, rel=0.03)


def test_seasonal_intervals_close_on_each_seasons_limit(markov, walk):
    path = walk(np.random.default_rng(0), 20_000, STICKY, [[0.1, 0.9], [0.1, 0.9]], RESTLESS, STICKY)
    states = markov(sequence=path, period="quarter", analyser="seasonal").tables["states"]
    assert (states["upper"] - states["lower"]).max() < 0.04
    assert ((states["lower"] < states["observed"]) & (states["observed"] < states["upper"])).all()

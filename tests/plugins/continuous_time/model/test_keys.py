"""Priors, fixed values and mistakes in them."""

import pandas as pd
import pytest

import fishkit
from support import codes, fit_to, run_on


@pytest.fixture(scope="module")
def rows(stock):
    series, _ = stock()
    return pd.DataFrame({"year": series.years, "catch": series.catch, "index": series.index().values})


def fit(rows, **keys):
    return fit_to(rows, estimator="continuous-time", **keys)


@pytest.mark.parametrize(
    "one, other",
    [
        ({"model": "schaefer"}, {"parameters": {"n": 2}}),
        ({"model": "fox"}, {"parameters": {"alpha": 1e-7}}),
        ({"parameters": {"process_sd": 0.1}}, {"parameters": {"process_variance": 0.01}}),
        (
            {"parameters": {"r": 0.4}},
            {"parameters": {"r": {"prior": "lognormal", "median": 0.4, "sd_log": 1e-3}}},
        ),
        ({"parameters": {"B0_K": 0.8}}, {"parameters": {"B0_K": {"range": [0.799, 0.801]}}}),
        ({"parameters": {"catch_ratio": 1}}, {"parameters": {"catch_ratio": {"range": [0.998, 1.002]}}}),
    ],
)
def test_two_ways_to_say_one_thing_agree(rows, one, other):
    first, second = (fit(rows, **keys).tables["intervals"].set_index("name") for keys in (one, other))
    names = ["msy", "b_bmsy", "f_fmsy"]
    pd.testing.assert_frame_equal(first.loc[names], second.loc[names], rtol=2e-3)


def test_fixed_values_hold_in_the_values_the_intervals_and_the_draws(rows):
    given = {"K": 1100, "q_index": 0.02, "catch_variance": 1e-10}
    result = fit(rows, parameters=given)
    draws = result.product(fishkit.Fit).draws.parameters
    for name, value in given.items():
        assert result.tables["intervals"].set_index("name").loc[name].tolist() == [value] * 3
        assert draws[name] == pytest.approx(value, rel=1e-9, abs=0)
    assert result.values["converged"]


def test_a_limit_that_stops_the_search_is_doubted_and_one_that_does_not_is_not(rows):
    stopped = fit(rows, parameters={"n": {"min": 4, "max": 6}})
    assert stopped.values["n"] == pytest.approx(4) and "at-bound" in codes(stopped)
    assert "at-bound" not in codes(fit(rows, parameters={"B0_K": {"prior": "beta", "mean": 0.8, "sd": 0.1}}))


@pytest.mark.parametrize(
    "keys, said",
    [
        ({"time_step": 0.3}, "equal steps"),
        ({"bootstrap": 100}, "its own intervals"),
        ({"parameters": {"n": 2, "alpha": 1}}, "the same thing"),
        ({"parameters": {"m": 100, "r": 0.5}}, "Only one of m and r"),
        ({"parameters": {"sdb": 0.1}}, "process_sd"),
    ],
)
def test_a_mistake_in_the_keys_is_refused_beforehand(rows, keys, said):
    with pytest.raises(fishkit.InputError, match=said):
        fit(rows, **keys)


@pytest.mark.parametrize(
    "keys, said", [({"robust": "cach"}, "'catch'"), ({"parameters": {"effort_sd": 0.1}}, "no use for")]
)
def test_a_key_that_the_data_do_not_suit_is_never_ignored(rows, keys, said):
    outcome = run_on(rows, fit={"it": {"estimator": "continuous-time", **keys}}).steps["fit.it"]
    assert outcome.status == "failed" and said in outcome.result.warnings[0].message

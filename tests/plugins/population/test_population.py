"""The stock with ages, against a published table and a plain numpy version; its pasts; and what it refuses."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from fishkit import RandomNumbers
from plain_ages import PlainStock

REGISTRY = fishkit.Registry()
# Linf, K, M, L50, the plus age and the steps in a year; then Fmsy, Smsy/S0 and MSY/S0 from two separate programs.
TABLE = {
    "prawn": ((20.4, 1.8, 2.34, 11.4, 2, 12), (1.726, 0.298, 0.6229)),
    "sardine": ((21.1, 0.87, 1.16, 15.2, 4, 4), (0.960, 0.266, 0.4247)),
    "bream": ((31.0, 0.53, 1.22, 14.3, 5, 4), (0.802, 0.294, 0.2959)),
    "snapper": ((81.7, 0.194, 0.209, 46.6, 17, 1), (0.160, 0.302, 0.0568)),
    "grouper": ((92.2, 0.153, 0.241, 53.1, 21, 1), (0.178, 0.287, 0.0674)),
}
OWN = ("linf", "k", "m", "l50", "plus_age", "steps_per_year")
CATCHES = pd.DataFrame({"year": range(1996, 2021), "catch": np.linspace(100, 900, 25)})


def run(catches=None, **keys):
    data = {} if catches is None else {"data": {"d": {"file": catches}}}
    keys |= {} if catches is None else {"data": "data.d"}
    return fishkit.run(data | {"population": {"p": keys}}, plugins=REGISTRY)


def fishery(catches=None, **keys):
    return run(catches, **keys)["population.p"].product(fishkit.Fishery)


@pytest.mark.parametrize("name", TABLE)
def test_reference_points_match_the_table_by_name_and_by_own_values(name):
    for keys in ({"life_history": name}, dict(zip(OWN, TABLE[name][0], strict=True))):
        values = run(**keys)["population.p"].values
        assert [values[key] for key in ("fmsy", "bmsy_b0", "msy_b0")] == pytest.approx(
            TABLE[name][1], rel=0.01
        )


def test_an_unfished_stock_without_error_stays_where_it_is():
    stocks = fishery(life_history=list(TABLE), vary=0.3).unfished(RandomNumbers(0, range(20)))
    np.testing.assert_allclose(stocks.project(f=np.zeros(100)).biomass, 10_000, rtol=1e-10)


@pytest.mark.parametrize("seed", range(8))
def test_any_life_history_follows_the_plain_equations_by_effort_and_by_catch(seed):
    rng = np.random.default_rng(seed)
    k, m, l50, steepness = rng.uniform([0.1, 0.1, 15, 0.3], [2, 2, 40, 0.95]).tolist()
    life = 50.0, k, m, l50, int(rng.integers(1, 15)), int(rng.choice([1, 2, 4, 12]))
    stocks = fishery(**dict(zip(OWN, life, strict=True)), steepness=steepness).unfished(
        RandomNumbers(0, range(1))
    )
    f, shocks = rng.uniform(0, 1.5 * m, 25), rng.lognormal(0, 0.6, (25, 1))
    plain, by_effort = PlainStock(*life, steepness), stocks.project(f=f, shocks=shocks)
    by_catch = stocks.project(catch=0.9 * by_effort.catch, shocks=shocks)
    np.testing.assert_array_equal(by_effort.f[:, 0], f)
    np.testing.assert_allclose(by_catch.catch, 0.9 * by_effort.catch, rtol=1e-9)
    for ran in (by_effort, by_catch):
        np.testing.assert_allclose(
            [ran.catch[:, 0], ran.biomass[1:, 0]], plain.run(ran.f[:, 0], shocks[:, 0]), 1e-8
        )


def test_replicates_vary_only_when_asked_and_do_not_depend_on_how_they_are_divided():
    assert np.ptp(fishery(life_history="bream").unfished(RandomNumbers(0, range(9))).fmsy) == 0
    varied = fishery(life_history=["bream", "grouper"], vary=0.2, steepness=[0.6, 0.9])
    whole, part = (varied.simulate(RandomNumbers(3, chosen)) for chosen in (range(9), range(5, 8)))
    assert len(set(whole.stocks.fmsy)) == 9
    np.testing.assert_array_equal(whole.trajectory.biomass[:, 5:8], part.trajectory.biomass)
    np.testing.assert_array_equal(whole.records()[6].effort, part.records()[1].effort)


def test_the_default_pasts_are_like_the_users_fisheries():
    past = fishery(life_history=list(TABLE)).simulate(RandomNumbers(0, range(500)))
    assert 0.4 < np.mean(past.stocks.biomass < past.stocks.bmsy) < 0.6
    records = past.records()
    assert {len(each) for each in records} == set(range(15, 36))
    fished = (past.trajectory.f > 0).sum(axis=0)
    assert all(len(each) < years and each.catch[0] > 0 for each, years in zip(records, fished, strict=True))
    errors = [
        np.log(each.cpue() / past.trajectory.exposed[-len(each) :, i]).std(ddof=1)
        for i, each in enumerate(records)
    ]
    assert np.mean(errors) == pytest.approx(0.2, abs=0.015)


def test_a_stated_past_is_followed_and_its_record_may_begin_late_and_have_gaps():
    keys = {"f_fmsy": [0.5, 1, 2, 2, 1, 1, 1, 1], "unrecorded_years": 2, "index_every": 2, "last_year": 2010}
    past = fishery(life_history="snapper", **keys).simulate(RandomNumbers(0, range(1)))
    assert (past.trajectory.f / past.stocks.fmsy)[:, 0] == pytest.approx(keys["f_fmsy"])
    (series,) = past.records()
    assert series.years[series.index().observed].tolist() == [2006, 2008, 2010] and series.years[0] == 2005


def test_a_past_of_the_users_catches_gives_them_and_ends_at_the_stated_status():
    made = fishery(CATCHES, life_history="snapper", b_bmsy=0.8, unrecorded_years=5, recruitment_sd=0.3)
    past = made.simulate(RandomNumbers(0, range(20)))
    np.testing.assert_allclose(past.records()[7].catch, CATCHES["catch"], rtol=1e-6)
    assert past.stocks.biomass / past.stocks.bmsy == pytest.approx(0.8, rel=1e-3)
    assert past.years[0] == 1991


def test_catches_that_the_stock_could_not_have_given_are_refused_by_key():
    (error,) = run(CATCHES, life_history="snapper", unfished=500).steps["population.p"].errors
    assert error.code == "catches-impossible" and "unfished" in error.key


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"life_history": "sardine", "l50": 25}, "l50"),
        ({"life_history": "sardine", "linf": 10}, "linf"),
        ({"life_history": "sardine", "steepness": 0.15}, "steepness"),
        ({"life_history": "sardine", "steepness": 0.2}, "steepness"),
        ({"life_history": "sardine", "m": [2, 1]}, r"p\.m\b"),
        ({"life_history": "sardine", "plus_age": 200}, "plus_age"),
        ({"life_history": "sardin"}, "life_history.*sardine"),
        ({"linf": 30, "k": 0.5}, "m, l50"),
        ({"life_history": "sardine", "b_bmsy": 1}, "b_bmsy"),
        ({"life_history": "sardine", "f_fmsy": [1, 1, 1], "unrecorded_years": 2}, "unrecorded_years"),
    ],
)
def test_impossible_values_are_refused_by_key(keys, named):
    with pytest.raises(fishkit.InputError, match=named):
        run(**keys)

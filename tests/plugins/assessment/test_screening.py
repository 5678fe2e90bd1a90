"""Slips are set aside, and what really happens to fisheries is not."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishkit
from fishkit import CatchSeries, Index
from fishkit_plugins.assessment.screening import screened
from support import shared

YEARS = np.arange(2000, 2020)


def steady(level, seed=0):
    return level * np.random.default_rng(seed).lognormal(0, 0.1, len(YEARS))


def times(values, factor, *places):
    return values * np.where(np.isin(np.arange(len(values)), places), factor, 1.0)


def with_index(catch=None, index=None):
    return CatchSeries(
        YEARS,
        steady(100) if catch is None else catch,
        None,
        [Index("index", steady(2, 1) if index is None else index)],
    )


@pytest.mark.parametrize("place", [0, 1, 9, 18, 19])
@pytest.mark.parametrize("factor", [10, 1000])
def test_a_catch_typed_too_large_is_replaced_even_with_catch_alone(place, factor):
    cleaned, (warning,) = screened(CatchSeries(YEARS, times(steady(100), factor, place)))
    assert cleaned.catch == pytest.approx(steady(100), rel=0.25)
    assert np.array_equal(np.delete(cleaned.catch, place), np.delete(steady(100), place))
    assert warning.code == "suspect-value" and str(YEARS[place]) in warning.cause


@pytest.mark.parametrize("place", [0, 1, 9, 18, 19])
@pytest.mark.parametrize("factor", [0.001, 0.1, 10, 1000])
def test_a_mistyped_index_becomes_blank(place, factor):
    cleaned, (warning,) = screened(with_index(index=times(steady(2, 1), factor, place)))
    assert np.flatnonzero(~cleaned.index().observed).tolist() == [place]
    assert ("larger" if factor > 1 else "smaller") in warning.cause


@pytest.mark.parametrize("factor", [0.001, 0.1, 10, 1000])
@pytest.mark.parametrize("column", ["catch", "effort"])
def test_with_effort_either_slip_is_found_and_leaves_no_cpue(column, factor):
    given = {"catch": steady(100), "effort": steady(50, 1)}
    cleaned, (warning,) = screened(CatchSeries(YEARS, **given | {column: times(given[column], factor, 19)}))
    assert column in warning.columns
    assert cleaned.catch == pytest.approx(given["catch"], rel=0.25)
    assert np.isnan([cleaned.index().values[-1], cleaned.effort[-1]]).all()


def test_two_years_in_the_wrong_unit_are_both_found():
    cleaned, _ = screened(with_index(times(steady(100), 1000, 18, 19)))
    assert cleaned.catch.max() < 150


def test_a_part_year_stands_for_no_whole_one():
    halved = CatchSeries(YEARS, times(steady(100), 0.5, 19), steady(50, 1), incomplete=[2019])
    cleaned, (warning,) = screened(halved)
    assert (warning.code, cleaned.catch[-1], cleaned.incomplete) == ("incomplete-year", cleaned.catch[-2], ())
    assert not cleaned.index().observed[-1]


@pytest.mark.parametrize(
    "series",
    [
        with_index(times(steady(100), 0, 19)),
        with_index(times(steady(100), 0.02, 19)),
        with_index(times(steady(100), 0.02, *range(8, 19))),
        with_index(times(steady(100), 0, *range(8, 19))),
        CatchSeries(YEARS, times(steady(100), 0.05, 19), times(steady(50, 1), 0.05, 19)),
        with_index(index=np.append(np.ones(18), [0.5, 0.3])),
        with_index(index=np.append(np.ones(18), [0.3, 0.05])),
        with_index(index=np.append(np.ones(18), [0.1, 0.1])),
        with_index(np.minimum(4.0 ** np.arange(20), 1000)),
    ],
    ids=[
        "closed",
        "nearly closed",
        "reopened",
        "reopened from nothing",
        "little effort",
        "fall",
        "steep fall",
        "crash",
        "young",
    ],
)
def test_what_really_happens_stays_as_data(series):
    assert screened(series)[0] is series


def test_a_crash_that_two_indices_show_is_believed():
    crashed = [Index(name, times(steady(1, seed), 0.1, 19)) for seed, name in enumerate("ab")]
    assert screened(replace(with_index(), indices=crashed))[1] == []


def test_short_lived_stocks_seldom_raise_an_alarm():
    keys = {"life_history": "prawn", "recruitment_sd": 0.75, "observation_error": 0.3}
    fishery = fishkit.run({"population": {"it": keys}})["population.it"].product(fishkit.Fishery)
    records = fishery.simulate(fishkit.RandomNumbers(0, range(200), 200)).records()
    assert np.mean([screened(series)[0] is not series for series in records]) < 0.05


def test_real_surveys_seldom_raise_an_alarm():
    alarms = []
    for _, rows in pd.read_csv(shared("surveys/stocks.csv")).groupby("stock"):
        indices = [Index(name, rows[name]) for name in rows.filter(like="index").dropna(axis=1, how="all")]
        series = CatchSeries(rows["year"], rows["catch"], None, indices)
        alarms.append(screened(series)[0] is not series)
    assert np.mean(alarms) < 0.1

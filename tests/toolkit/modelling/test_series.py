"""Observations within the year, and how they follow the yearly values."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fishkit import CatchSeries, Index, Observations

YEARS = np.arange(2000, 2003)
QUARTERS = Observations(2000 + np.arange(12) / 4, [1, 2, 3, 4, 5, np.nan, 7, 8, 9, 10, 11, 12], 0.25, se=0.1)
SURVEY = Observations([2003.1, 2000.2, 2000.7, 2002.3], [5, 10, 20, 8], sd_factor=[3, 1, 1, 2])
SERIES = CatchSeries(
    YEARS,
    QUARTERS.yearly(YEARS),
    indices=[Index("survey", SURVEY.yearly(YEARS), timing=0.3, detail=SURVEY)],
    catch_detail=QUARTERS,
    incomplete=[2001],
)


def test_a_year_is_the_sum_of_its_catches_and_the_mean_of_its_index():
    assert_array_equal(SERIES.catch, [10, np.nan, 42])
    assert_array_equal(SERIES.index().values, [15, np.nan, 8])


def test_detail_keeps_the_known_parts_of_a_year_and_an_index_after_the_last_catch():
    assert_array_equal(SERIES.observations("catch").values, [1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12])
    seen = SERIES.observations(SERIES.index())
    assert_array_equal(seen.time, [2000.2, 2000.7, 2002.3, 2003.1])
    assert_array_equal(seen.sd_factor, [1, 1, 2, 3])
    assert not len(SERIES.observations("effort"))


@pytest.mark.parametrize("timing, fraction", [(None, 0), ("mean", 0.5), ("end", 1), (0.25, 0.25)])
def test_a_plain_series_has_observations_too(timing, fraction):
    series = CatchSeries(
        YEARS, [1, np.nan, 3], None, [Index("survey", [4, 5, np.nan], [0.1, 0.2, 0.3], timing)]
    )
    catch, index = series.observations("catch"), series.observations(series.index())
    assert (list(catch.time), list(catch.duration)) == ([2000, 2002], [1, 1])
    assert (list(index.time), list(index.se)) == ([2000 + fraction, 2001 + fraction], [0.1, 0.2])


def test_until_shows_nothing_of_later_years():
    past = SERIES.until(2000)
    assert past.observations("catch").time.max() == 2000.75 and past.incomplete == ()
    assert_array_equal(past.observations(past.index()).time, [2000.2, 2000.7])
    assert SERIES.until(2001).incomplete == (2001,)


def test_detail_follows_replaced_yearly_values():
    index = replace(SERIES.index(), values=[30, 6, np.nan])
    changed = replace(SERIES, catch=SERIES.catch * [2, 1, np.nan], indices=[index])
    assert_allclose(changed.observations("catch").values, [2, 4, 6, 8, 5, 7, 8])
    seen = changed.observations(index)
    assert_allclose([seen.time, seen.values], [[2000.2, 2000.7, 2001.3, 2003.1], [20, 40, 6, 5]])


@pytest.mark.parametrize(
    "make",
    [lambda: Index("x", [1], timing=6), lambda: Observations([np.nan], 1), lambda: Observations([1], -1)],
)
def test_impossible_values_are_refused(make):
    with pytest.raises(ValueError):
        make()

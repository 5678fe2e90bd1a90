"""What a value a year would lose: parts of years, the times of indices, and errors."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fishkit import CatchSeries
from support import codes, shared

QUARTERS = [(year, quarter, quarter * 10) for year in (2000, 2001) for quarter in (1, 2, 3, 4)]


@pytest.mark.parametrize(
    ("header", "time"),
    [
        ("year,quarter", "{y},{q}"),
        ("year,month", "{y},{m}"),
        ("time", "{start}"),
        ("time", "{middle}"),
        ("year", "{y}.{q}"),
    ],
)
def test_quarters_are_kept_however_they_are_written(series, header, time):
    rows = [
        time.format(y=y, q=q, m=3 * q, start=y + (q - 1) / 4, middle=y + (q - 0.5) / 4) + f",{catch}\n"
        for y, q, catch in QUARTERS[:-1]
    ]
    found = series(f"{header},catch\n" + "".join(rows))
    catches = found.observations("catch")
    assert found.catch.tolist() == [100, 60] and found.incomplete == (2001,)
    assert_array_equal([catches.time, catches.duration], [2000 + np.arange(7) / 4, [0.25] * 7])


def test_rounded_months_are_months(series):
    found = series("year,catch\n" + "".join(f"{2000 + month / 12:.2f},1\n" for month in range(24)))
    assert_allclose(found.catch_detail.time, 2000 + np.arange(24) / 12, atol=1e-9, rtol=0)
    assert found.catch.tolist() == [12, 12] and not found.incomplete


def test_a_fishing_years_months_keep_their_order(series):
    months = [*range(4, 13), 1, 2, 3]
    found = series(
        "year,month,catch\n" + "".join(f"{y},{m},{m}\n" for y in ("1990-91", "1991-92") for m in months)
    )
    assert found.catch_detail.values.tolist() == months * 2


def test_an_index_may_have_rows_and_times_of_its_own(read):
    result = read(
        "time,catch,index,se\n2000,5,,\n2000.25,,2,0.3\n2000.75,,4,0.4\n2001,6,,\n2001.5,,7,0.2\n2002.5,,9,0.1\n"
    )
    found = result.product(CatchSeries)
    seen = found.observations(found.index())
    assert_allclose([found.catch, found.index().values, found.index().se], [[5, 6], [3, 7], [0.25, 0.2]])
    assert_allclose(
        [seen.time, seen.values, seen.se],
        [[2000.25, 2000.75, 2001.5, 2002.5], [2, 4, 7, 9], [0.3, 0.4, 0.2, 0.1]],
    )
    assert found.catch_detail is None and {"averaged-index", "late-index"} <= codes(result)


def test_a_survey_in_one_quarter_is_at_its_middle(read):
    result = read(
        "year,quarter,catch,survey\n" + "".join(f"{y},{q},{c},{'8' * (q == 3)}\n" for y, q, c in QUARTERS)
    )
    assert result.product(CatchSeries).index().timing == 0.625 and not result.warnings


def test_spicts_columns_may_stand_side_by_side(series):
    found = series(
        "timeC,obsC,stdevfacC,timeI,obsI,stdevfacI\n2000,5,3,2001.5,7,2\n2001,6,1,2002.25,8,1\n2002,7,1,,,\n"
    )
    seen = found.observations(found.index())
    assert_array_equal([seen.time, seen.values, seen.sd_factor], [[2001.5, 2002.25], [7, 8], [2, 1]])
    assert found.observations("catch").sd_factor.tolist() == [3, 1, 1]


def test_each_index_may_have_a_column_of_times(series):
    found = series(
        "year,catch,time1,index1,time2,index2\n2000,1,2000.2,3,2000.8,5\n2001,2,2001.2,4,2001.8,4\n"
    )
    assert [index.timing for index in found.indices] == [0.2, 0.8]


def test_spicts_long_format(series, refusal):
    text = "time_start time_end fleet obs stdevfac\n2000 2001 1 9 2\n2001 2001.5 1 4 1\n2001.5 2002 1 3 1\n"
    found = series(text + "2000.2 2000.2 2 5 1\n2001.2 2001.2 2 6 3\n2001 2002 3 7 1\n")
    catches, first = found.observations("catch"), found.observations(found.index("2"))
    assert_array_equal([catches.duration, catches.sd_factor], [[1, 0.5, 0.5], [2, 1, 1]])
    assert_allclose([first.time, first.sd_factor], [[2000.2, 2001.2], [1, 3]])
    assert found.catch.tolist() == [9, 7] and found.index("3").timing == 0.5
    assert "runs into the next" in refusal(text.replace("2001 2001.5", "2001 2002"))
    assert "2001.5 is on lines 4 and 5" in refusal(text + "2001.5 2002 1 3 1\n")


@pytest.mark.parametrize("name", ["effort", "quarterly", "two_indices"])
def test_the_series_that_spict_fitted_arrive_whole(series, name):
    file = shared(f"peers/continuous_time/{name}_simulated.csv")
    found = series(file)
    for label, rows in pd.read_csv(file).groupby("series"):
        seen = found.observations(label if label in ("catch", "effort") else found.index(label))
        assert_allclose(np.transpose([seen.time, seen.duration, seen.values]), rows.iloc[:, 1:], rtol=1e-12)


def test_one_value_to_a_row_is_widened_unless_the_scenario_names_that_column(series):
    text = "year,variable,unit,value\n2000,Landings,t,5\n2000,Effort,days,2\n2001,LANDINGS,t,6\n"
    found = series(text)
    assert_array_equal([found.catch, found.effort], [[5, 6], [2, np.nan]])
    assert found.units == {"catch": "t", "effort": "days"}
    assert series(text, columns={"catch": "value"}, where={"variable": "Landings"}).effort is None


def test_errors_of_catch_are_kept(series):
    found = series("year,catch,index,se_catch\n2000,5,2,0.3\n2001,6,2,0.1\n")
    assert found.observations("catch").se.tolist() == [0.3, 0.1] and found.index().se is None

"""Months that a logbook lacks."""

import numpy as np
import pytest

import fishkit
from support import codes


@pytest.mark.parametrize(
    ("year", "months", "code", "words"),
    [
        (2004, [5, 6, 7], "incomplete-year", "2004 (May–Jul)"),
        (2004, [1, 11, 12], "incomplete-year", "2004 (Jan, Nov–Dec)"),
        (2004, [6], "missing-months", "2004 (Jun)"),
        (2001, [1, 2, 3], "incomplete-year", "2001 (Jan–Mar)"),
        (2008, [11, 12], "incomplete-year", "2008 (Nov–Dec)"),
    ],
)
def test_missing_months_are_named(cpue, logbook, year, months, code, words):
    result = cpue(logbook[~((logbook["year"] == year) & logbook["month"].isin(months))])
    assert codes(result) == {code}
    assert words in result.warnings[0].message
    assert result.product(fishkit.CatchSeries).incomplete == (year,) * (code == "incomplete-year")


def test_a_closed_season_or_a_month_of_zeros_is_no_gap(cpue, logbook):
    assert not cpue(logbook.query("month not in (6, 7)")).warnings
    fishing = (logbook["year"] != 2004) | (logbook["month"] > 4)
    assert not cpue(
        logbook.assign(catch=logbook["catch"] * fishing, effort=logbook["effort"] * fishing)
    ).warnings


def test_a_thin_logbook_skips_months_by_chance(cpue, logbook):
    rng = np.random.default_rng(0)
    thin = [logbook.groupby("year").sample(14, random_state=rng) for _ in range(10)]
    flagged = [cpue(one, method="nominal").product(fishkit.CatchSeries).incomplete for one in thin]
    assert {year for years in flagged for year in years} <= {2001, 2008}


def test_gaps_are_found_in_a_full_logbook_even_if_most_years_have_one(cpue, logbook):
    full = logbook.loc[logbook.index.repeat(10)]
    gappy = full[(full["month"] - 1) // 2 != full["year"] - 2002]
    message = cpue(gappy).warnings[0].message
    assert all(str(year) in message for year in range(2002, 2008))


def test_with_rates_alone_a_gap_matters_only_if_the_season_is_not_allowed_for(cpue, logbook):
    rates = logbook.assign(cpue=logbook["catch"] / logbook["effort"]).drop(columns=["catch", "effort"])
    gappy = rates.query("year != 2004 or month > 4")
    assert not cpue(gappy).warnings
    assert codes(cpue(gappy, method="nominal")) == {"missing-months"}

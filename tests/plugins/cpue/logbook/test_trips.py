"""Logbooks come in many layouts, and each must count a trip's effort once."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import codes


def rows(*records, columns=("vessel", "species", "effort", "catch")):
    return (
        pd.DataFrame(records, columns=list(columns))
        .assign(year=2001)
        .astype({"effort": float, "catch": float})
    )


def totals(cpue, logbook, **keys):
    result = cpue(logbook, method="nominal", **keys)
    return result.tables["index"].loc[0, ["catch", "effort"]].tolist(), codes(result) - {"no-standard-errors"}


BOTH = [("a", "cod", 2, 10), ("a", "eel", 2, 1)]


def test_without_a_species_all_are_added_and_effort_counts_once(cpue):
    assert totals(cpue, rows(*BOTH)) == ([11, 2], {"species-combined"})


def test_a_trip_that_lists_only_other_species_is_a_zero(cpue):
    logbook = rows(*BOTH, ("b", "eel", 3, 5))
    assert totals(cpue, logbook, species="Cod") == ([10, 5], {"zeros-added"})
    assert totals(cpue, logbook, species="cod", shared_effort=False) == ([10, 2], set())


def test_trips_that_look_alike_each_count(cpue):
    assert totals(cpue, rows(*BOTH, *BOTH), species="cod") == ([20, 4], set())


def test_a_date_tells_trips_apart_and_a_price_does_not(cpue):
    logbook = rows(*BOTH, *BOTH[:1], *BOTH[1:]).assign(
        Date=["1 May", "1 May", "2 May", "3 May"], price=[9, 3, 8, 4]
    )
    assert totals(cpue, logbook, species="cod") == ([20, 6], {"zeros-added"})


def test_size_grades_of_one_trip_are_flagged_until_the_trip_is_named(cpue):
    logbook = rows(*BOTH, ("a", "cod", 2, 4)).assign(trip_id=7.0)
    assert totals(cpue, logbook, species="cod") == ([14, 4], {"repeated-trip"})
    assert totals(cpue, logbook, species="cod", trip=["trip_id"]) == ([14, 2], set())


def test_effort_written_once_serves_all_of_a_trips_species(cpue):
    assert totals(cpue, rows(("a", "eel", 2, 1), ("a", "cod", np.nan, 10)), species="cod") == ([10, 2], set())


def test_effort_given_for_each_species_is_not_added_up(cpue):
    logbook = rows(("a", "cod", 2, 10), ("a", "eel", 7, 1))
    assert totals(cpue, logbook, species="cod") == ([10, 2], {"effort-by-species"})


def test_catch_without_effort_raises_effort_and_leaves_the_index(cpue):
    assert totals(cpue, rows(("a", "cod", 2, 10), ("b", "cod", np.nan, 5))) == ([15, 3], {"missing-effort"})


def test_a_blank_catch_is_not_a_zero(cpue):
    logbook = rows(*BOTH, ("b", "cod", 3, np.nan), ("b", "eel", 3, 1))
    assert totals(cpue, logbook, species="cod") == ([10, 2], {"missing-catch"})


def test_a_year_without_records_is_missing_and_a_closed_one_is_zero(cpue, logbook):
    fishing = logbook["year"] != 2002
    gappy = logbook.assign(catch=logbook["catch"] * fishing, effort=logbook["effort"] * fishing).query(
        "year != 2004"
    )
    series = cpue(gappy).product(fishkit.CatchSeries)
    assert series.catch[1] == series.effort[1] == 0
    assert np.isnan([series.catch[3], series.effort[3], *series.index().values[[1, 3]]]).all()


def test_a_species_never_caught_gives_no_index(cpue):
    with pytest.raises(fishkit.StepError, match="catch of cod"):
        cpue(rows(("a", "cod", 2, 0), ("a", "eel", 2, 1)), species="cod")


def test_rows_that_may_or_may_not_share_trips_are_flagged(cpue):
    logbook = rows(*BOTH, BOTH[0])
    assert totals(cpue, logbook, species="cod") == ([20, 4], {"trips-guessed"})
    assert totals(cpue, logbook.assign(trip=[1.0, 2.0, 3.0]), species="cod") == ([20, 6], {"zeros-added"})

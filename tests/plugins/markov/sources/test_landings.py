"""From landings to each period's dominant group."""

import numpy as np
import pandas as pd
import pytest

from support import codes

WIDE = """year,sardine,mackerel,scad,trevally
2001,50,40,30,25
2002,10,40,5,5
2003,60,40,1,1
2004,60,70,40,40
"""
TIED = "year,sardine,mackerel\n2001,9,1\n2002,5,5\n2003,1,9\n2005,5,5\n2006,9,1\n"


def dominant(result):
    return result.tables["periods"]["state"].fillna("").tolist()


def message(result, code):
    return next(warning.message for warning in result.warnings if warning.code == code)


def test_long_and_wide_tables_in_any_order_give_each_periods_largest(markov):
    rng = np.random.default_rng(0)
    index = pd.MultiIndex.from_product([range(1990, 2000), range(1, 13)], names=["year", "month"])
    wide = pd.DataFrame(rng.random((120, 3)), index, ["cod", "hake", "ling"])
    long = wide.reset_index().melt(["year", "month"], var_name="species", value_name="catch")
    by_quarter = wide.groupby(np.arange(120) // 3).sum()
    for table in (wide.reset_index(), long):
        shuffled = table.sample(frac=1, random_state=1).reset_index(drop=True)
        assert dominant(markov(shuffled, draws=200)) == wide.idxmax(axis=1).tolist()
        assert dominant(markov(shuffled, draws=200, period="quarter")) == by_quarter.idxmax(axis=1).tolist()


def test_species_are_pooled_before_they_are_compared(markov):
    result = markov(WIDE, groups={"carangids": ["scad", "Trevally"]})
    assert dominant(result) == ["carangids", "mackerel", "sardine", "carangids"]
    assert result.tables["periods"]["share"][0] == pytest.approx(55 / 145)


def test_states_select_the_species_and_order_them(markov):
    result = markov(WIDE, states=["scad", "sardine"])
    assert dominant(result) == ["sardine"] * 4
    assert result.tables["states"]["state"].tolist() == ["scad", "sardine"]
    assert "Left out of the comparison: mackerel and trevally." in result.summary


@pytest.mark.parametrize(
    ("keys", "winners"),
    [
        ({}, ["sardine", "mackerel"]),
        ({"ties": "first"}, ["mackerel", "mackerel"]),
        ({"ties": "first", "states": ["sardine", "mackerel"]}, ["sardine", "sardine"]),
    ],
)
def test_ties_follow_the_rule_and_are_reported(markov, keys, winners):
    result = markov(TIED, **keys)
    assert dominant(result)[1::3] == winners
    assert "2002 and 2005" in message(result, "ties")


def test_a_tied_period_can_count_as_missing(markov):
    assert dominant(markov(TIED + "2007,9,1\n", ties="missing"))[1::3] == ["", ""]


def test_rounding_in_a_pooled_sum_does_not_break_a_tie(markov):
    table = "year,cod,hake,ling\n2001,0.1,0.2,0.3\n2002,1,1,5\n"
    assert "ties" in codes(markov(table, groups={"both": ["cod", "hake"]}))


def test_a_period_with_nothing_landed_is_a_gap(markov):
    result = markov("year,cod,hake\n2001,2,1\n2002,2,1\n2003,0,0\n2004,1,2\n2005,2,1\n")
    assert result.values["transitions"] == 2
    assert "2003" in message(result, "missing-periods")
    assert "ties" not in codes(result)


def test_a_blank_is_reported_or_makes_its_period_missing(markov):
    table = "year,cod,hake\n2001,2,1\n2002,,1\n2003,2,1\n2004,2,1\n"
    assert "2002" in message(markov(table), "blank-landings")
    assert dominant(markov(table, blanks="missing")) == ["cod", "", "cod", "cod"]


def test_a_total_never_dominates(markov):
    long = "year,species,catch\n" + "".join(f"{y},cod,2\n{y},hake,1\n{y},TOTAL,3\n" for y in (2001, 2002))
    for table in (long, "year,cod,hake,Grand total\n2001,2,1,3\n2002,2,1,3\n"):
        assert dominant(markov(table)) == ["cod", "cod"]


def test_gears_are_summed_and_spellings_joined(markov):
    rows = "".join(f"{y},trawl,cod,2\n{y},line,Cod,2\n{y},trawl,hake,3\n" for y in (2001, 2002))
    result = markov("year,gear,species,catch\n" + rows)
    assert dominant(result) == ["cod", "cod"]
    assert "rows-summed" not in codes(result)


def test_spaces_do_not_count_in_headers_or_keys(markov):
    result = markov(
        "year,oil sardine,OilSardine,scad\n2001,2,2,3\n2002,1,1,3\n", states=["Oil  Sardine", "scad"]
    )
    assert dominant(result) == ["Oil  Sardine", "scad"]
    assert "names-merged" in codes(result)


def test_a_row_entered_twice_is_reported(markov):
    result = markov("year,species,catch\n2001,cod,2\n2001,hake,3\n2001,cod,2\n2002,cod,1\n")
    assert "line 4" in message(result, "rows-summed")


def test_a_part_of_a_year_is_reported(markov):
    rows = "".join(f"{2001 + i // 4},{i % 4 + 1},2,1\n" for i in range(9))
    assert "2003" in message(markov("year,quarter,cod,hake\n" + rows, period="year"), "incomplete-periods")


def test_one_column_of_names_and_one_of_numbers_are_species_and_landings(markov):
    assert dominant(markov("year,taxa,amount\n2001,cod,5\n2001,hake,7\n2002,cod,7\n")) == ["hake", "cod"]


def test_a_unit_is_no_part_of_a_name(markov):
    assert dominant(markov("year,cod (t),hake (t)\n2001,2,1\n2002,1,2\n")) == ["cod", "hake"]


def test_a_catch_column_that_cannot_be_the_total_is_questioned(markov):
    table = "year,cod,hake,catch\n2001,2,1,3\n2002,1,2,{}\n"
    assert "catch-not-compared" not in codes(markov(table.format(3)))
    assert "catch-not-compared" in codes(markov(table.format(1)))


def test_a_column_called_state_beside_landings_is_a_place(markov):
    wide = "state,year,cod,hake\nGoa,2001,2,1\nGoa,2002,1,2\n"
    long = "state,year,species,catch\nGoa,2001,cod,2\nGoa,2002,hake,2\n"
    for table in (wide, long):
        assert dominant(markov(table)) == ["cod", "hake"]


@pytest.mark.parametrize(
    ("table", "keys", "words"),
    [
        (WIDE.replace("2003,60", "2003,-60"), {}, ["table.csv", "line 4", "sardine", "-60"]),
        (WIDE.replace("2003,60", "2003,6O"), {}, ["table.csv", "line 4", "sardine", "6O"]),
        (WIDE.replace("2003", "2002"), {}, ["table.csv", "line 4", "2002"]),
        ("year,quarter,cod,hake\n2001,4,1,2\n2001,5,1,2\n", {}, ["line 3", "quarter"]),
        ("year,species,catch\n2001,cod,1\n2002,,2\n", {}, ["line 3", "species"]),
        ("year,catch,effort\n2001,1,2\n2002,1,2\n", {}, ["no species to compare"]),
        ("year,cod,hake\n2001,1,2\n2003,1,2\n", {}, ["no transition"]),
        ("year,cod (t),hake (kg)\n2001,1,2\n2002,1,2\n", {}, ["different units"]),
        ("year,cod_t,hake_kg\n2001,1,2\n2002,1,2\n", {}, ["different units"]),
        ("year,species,catch,unit\n2001,cod,1,t\n2002,hake,9,kg\n", {}, ["unit"]),
        ("year,species,catch,replicate\n2001,cod,1,1\n2002,hake,9,2\n", {}, ["different replicates"]),
        ("year,cod,hake\n2001,0,0\n2002,0,0\n", {}, ["no transition"]),
        (WIDE, {"states": ["sardin", "mackerel"]}, ["states", "Did you mean 'sardine'"]),
        (WIDE, {"groups": {"carangids": ["scads"]}}, ["groups", "Did you mean 'scad'"]),
        (WIDE, {"groups": {"a": ["scad"], "b": ["scad"]}}, ["more than once"]),
        (WIDE, {"groups": {"scad": ["trevally"]}}, ["also a species"]),
        (WIDE, {"period": "month"}, ["no column of months"]),
        (WIDE, {"analyser": "seasonal"}, ["each quarter or month"]),
        (WIDE, {"eras": [2010]}, ["2001 to 2004"]),
    ],
)
def test_check_finds_bad_landings(refusal, table, keys, words):
    said = refusal(table, **keys)
    assert [word for word in words if word not in said] == [], said

"""Kinds of landings table that people have published, read from the file to the chain."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import ORDINARY
from unrelated import with_unrelated_columns


def dominant(file, **data):
    run = fishkit.run({"data": {"it": {"file": file, **data}}, "markov": {"it": {"draws": 200}}})
    return run["markov.it"].tables["periods"]["state"].tolist()


def test_a_stocks_series_is_no_table_of_species():
    with pytest.raises(fishkit.InputError, match="species"):
        dominant(str(ORDINARY / "markov_on_series.csv"))


def test_one_species_in_several_countries_has_no_dominance():
    with pytest.raises(fishkit.InputError, match=r"'grouper' .* one species has no dominance"):
        dominant(str(ORDINARY / "one_species_countries.csv"))


def test_months_across_with_the_year_last():
    table = pd.read_csv(ORDINARY / "months_across_year_last.csv", index_col="species")
    winners = [
        name for _, own in table.groupby("year") for name in own.drop(columns="year").sort_index().idxmax()
    ]
    found = dominant(str(ORDINARY / "months_across_year_last.csv"))
    assert len(found) == 36
    assert found == winners


def test_months_across_with_no_year_are_given_one_and_stacked(tmp_path):
    file = ORDINARY / "months_across_no_year.csv"
    table = pd.read_csv(file, index_col="species")
    (200 - table).to_csv(tmp_path / "next.csv")
    assert dominant(str(file), year=2019) == table.idxmax().tolist()
    both = dominant([str(file), str(tmp_path / "next.csv")], year=[2019, 2020])
    assert both == [*table.idxmax(), *table.idxmin()]


@pytest.mark.parametrize("layout", ["wide", "long", "states"])
def test_unrelated_columns_give_the_same_leaders_or_a_question(markov, layout):
    rng = np.random.default_rng(0)
    when = pd.MultiIndex.from_product([range(2001, 2005), range(1, 5)], names=["year", "quarter"])
    wide = pd.DataFrame(rng.uniform(1, 30, (16, 3)).round(2), when, ["sardine", "mackerel", "scad"])
    clean, described = {
        "wide": (wide.reset_index(), "sardine"),
        "long": (wide.rename_axis(columns="species").stack().rename("catch").reset_index(), "catch"),
        "states": (wide.idxmax(axis=1).rename("state").reset_index(), "quarter"),
    }[layout]
    answered = 0
    for table in with_unrelated_columns(clean, described, rng):
        try:
            found = markov(table, draws=200, steps=1).tables["periods"]["state"].tolist()
        except fishkit.InputError as refusal:
            assert any(mistake.question for mistake in refusal.mistakes), (list(table), str(refusal))
        else:
            assert found == wide.idxmax(axis=1).tolist(), list(table)
            answered += 1
    assert answered > 5

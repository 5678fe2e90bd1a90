"""Only species compete."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import codes

RNG = np.random.default_rng(0)
WIDE = pd.DataFrame(RNG.uniform(5, 30, (20, 3)).round(1), columns=["sardine", "mackerel", "scad"])
WIDE.insert(0, "year", range(2001, 2021))
WINNERS = WIDE.drop(columns="year").idxmax(axis=1).tolist()


def dominant(result):
    return result.tables["periods"]["state"].tolist()


@pytest.mark.parametrize("header", ["effort", "trips", "boats", "Fishing days", "hours fished", "zone"])
def test_effort_does_not_compete(markov, header):
    assert dominant(markov(WIDE.assign(**{header: np.arange(20) % 7 * 8.0 + 1}))) == WINNERS


def test_a_column_set_aside_is_named_and_can_be_brought_back(markov):
    table = WIDE.assign(boats=99.5)
    assert "Taken for no species, unless listed under `states`: boats." in markov(table).summary
    assert set(dominant(markov(table, states=["boats", "scad"]))) == {"boats"}


def test_a_row_of_effort_does_not_compete(markov):
    long = WIDE.assign(Effort=99.0).melt("year", var_name="species", value_name="catch")
    assert dominant(markov(long)) == WINNERS


def test_totals_and_subtotals_under_any_name_are_left_out(markov):
    table = WIDE.assign(gabungan=WIDE["mackerel"] + WIDE["scad"])
    whole = WIDE.assign(semua=WIDE.drop(columns="year").sum(axis=1).round(1))
    for result in (markov(table), markov(whole)):
        assert dominant(result) == WINNERS
        assert "not-compared" in codes(result)


@pytest.mark.parametrize(
    ("header", "values", "words"),
    [
        ("sardine haut", WIDE["sardine"] * 1.4, "named after 'sardine'"),
        ("urut", np.arange(20) + 1.0, "numbers the rows"),
        ("tahun ini", WIDE["year"] + 1, "repeats the year"),
        ("AFH", RNG.integers(5, 45, 20), "whole numbers where"),
        ("wpp", 712.0, "never changes"),
        ("pluie", RNG.uniform(900, 1500, 20), "another scale"),
    ],
)
def test_a_suspect_column_that_would_win_is_a_question_whose_answer_works(markov, header, values, words):
    table = WIDE.assign(**{header: values})
    with pytest.raises(fishkit.InputError, match=words) as refused:
        markov(table)
    no, yes = refused.value.mistakes[0].question.choices.values()
    assert dominant(markov(table, states=no["markov.it.states"])) == WINNERS
    assert header in dominant(markov(table, states=yes["markov.it.states"]))


def test_a_column_without_the_others_unit_is_a_question_only_if_it_would_win(markov, refusal):
    table = WIDE.rename(columns=lambda name: name if name == "year" else f"{name} (t)")
    assert "has no unit" in refusal(table.assign(suhu=np.arange(20) % 3 + 27.0))
    assert dominant(markov(table.assign(suhu=np.arange(20) % 3 + 1.0))) == WINNERS


def test_a_species_may_lead_in_every_year(markov):
    assert (
        markov(WIDE.assign(scad=WIDE["scad"] + 40)).summary[0]
        == "The leader never changed: scad dominated every year."
    )


def test_species_whose_names_extend_one_another_still_compete(markov):
    assert "horse mackerel" in dominant(markov(WIDE.rename(columns={"scad": "horse mackerel"})))


@pytest.mark.parametrize(
    "keys", [{"states": ["scad"]}, {"groups": {"fish": ["sardine", "mackerel", "scad"]}}]
)
def test_one_species_has_no_dominance(refusal, keys):
    assert "one species has no dominance" in refusal(WIDE, **keys)


def test_a_state_that_is_one_place_is_no_chain(refusal):
    assert "no species to compare" in refusal("state,year,catch\nGoa,2001,5\nGoa,2002,7\n")

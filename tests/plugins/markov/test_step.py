"""States given as a sequence, a column or a matrix, and other people's analysers."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import codes


def counts(result):
    table = result.tables["transitions"].query("count > 0")
    return dict(zip(table["from"] + table["to"], table["count"], strict=True))


@pytest.mark.parametrize("gap", ["", "NA", None])
def test_no_transition_crosses_a_gap_in_a_sequence(markov, gap):
    result = markov(sequence=["A", "A", gap, "B", "A"])
    assert counts(result) == {"AA": 1, "BA": 1}
    assert result.values["missing"] == 1


def test_no_transition_crosses_an_absent_or_blank_row(markov):
    result = markov("year,quarter,state\n2001,2,B\n2000,4,A\n2001,1,A\n2001,4,B\n2002,1,\n2002,2,A\n")
    assert counts(result) == {"AA": 1, "AB": 1}
    assert result.tables["calendar"].fillna("").to_numpy().tolist() == [
        [2000, "", "", "", "A"],
        [2001, "A", "B", "", "B"],
        [2002, "", "A", "", ""],
    ]


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        ("state\nA\nB\nB\n", {}),
        ("period,state\n3,B\n1,A\n2,B\n", {}),
        ("year,dominant\n2001,A\n2002,B\n2003,B\n", {}),
        ("year,first,second\n2001,A,B\n2002,B,A\n2003,B,A\n", {"column": "First"}),
    ],
)
def test_a_column_of_states_is_found(markov, table, keys):
    assert counts(markov(table, **keys)) == {"AB": 1, "BB": 1}


def test_a_number_of_steps_means_all_up_to_it(markov):
    for steps, expected in ((3, [1, 2, 3]), ([8, 2], [2, 8])):
        assert (
            markov(sequence=list("ABBA"), steps=steps).tables["n_step"]["steps"].unique().tolist() == expected
        )


@pytest.mark.parametrize("row", [[0.3333, 0.3333, 0.3333], [0.33, 0.33, 0.33], [0.667, 0.167, 0.167]])
def test_rounded_rows_are_scaled(markov, row):
    result = markov(matrix=[row] * 3)
    assert result.tables["states"]["limiting"].tolist() == pytest.approx(np.divide(row, sum(row)))


def test_counts_that_look_like_percentages_are_questioned(markov):
    assert "percentages" in codes(markov(matrix=[[70, 30], [40, 60]]))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"matrix": [[0.5, 0.5], [0.5, 0.4]], "states": ["cod", "hake"]}, "Row 2 (hake) sums to 0.9,"),
        ({"matrix": [[0.5, 0.5], [0.6786, 0.3114]]}, "Row 2 sums to 0.99,"),
        ({"matrix": [[0.5, 0.5], [0, 0]]}, "Row 2 sums to 0,"),
        ({"matrix": [[0.5, 0.5], [3, 4]]}, "Row 2 sums to 7,"),
        ({"matrix": [[0.9, 0.3], [0.1, 0.7]]}, "swap rows and columns"),
        ({"matrix": [[67.5, 32.5], [50, 50]]}, "divide them by 100"),
        ({"matrix": [[1.1, -0.1], [0, 1]]}, "Row 1 holds -0.1"),
        ({"matrix": [[1, 0], [1]]}, "Row 2 should have 2 numbers"),
        ({"matrix": [[1e300, 1], [1, 1]]}, "Give probabilities"),
        ({"matrix": []}, "rows"),
        ({"matrix": [[1]], "states": ["A", "B"]}, "`states` names 2"),
        ({"matrix": [[1]], "sequence": ["A"]}, "not both"),
        ({"matrix": [[1]], "eras": 1980}, "no dates"),
        ({"sequence": ["cod", "hake", "hak"], "states": ["cod", "hake"]}, "Item 3: 'hak' is not in `states`"),
        ({"sequence": []}, "no transition"),
        ({"sequence": ["A"]}, "no transition"),
        ({"sequence": ["A", "B"], "states": ["A", "B", "a"]}, "more than once"),
        ({"sequence": ["A", "B"], "groups": {"C": ["A"]}}, "does not apply to a sequence"),
        ({"sequence": ["A", "B"], "steps": 10**9}, "At most 10,000 steps"),
        ({"sequence": ["A", "B"], "steps": 0}, "steps"),
        ({"sequence": list(range(201))}, "the limit is 200"),
        ({}, "[data.NAME]"),
    ],
)
def test_check_names_what_is_wrong(refusal, keys, words):
    assert words in refusal(**keys)


def test_check_gives_the_line_of_a_wrong_state(refusal):
    assert "line 3" in refusal("year,state\n2001,cod\n2002,cid\n", states=["cod"])
    assert "also on line 2" in refusal("year,state\n2001,cod\n2001,hake\n")


def test_a_long_history_is_counted_in_full_but_its_calendar_is_cut(markov):
    path = np.random.default_rng(0).integers(3, size=50_000)
    result = markov(sequence=path.tolist(), states=[0, 1, 2])
    assert result.tables["transitions"]["count"].tolist() == pd.crosstab(path[:-1], path[1:]).stack().tolist()
    assert len(result.tables["calendar"]) == 6000


def test_each_group_gets_its_own_chain():
    frame = pd.DataFrame({"port": list("xxxyyy"), "year": [2001, 2002, 2003] * 2, "state": list("AABBBA")})
    run = fishkit.run({"data": {"all": {"file": frame, "by": "port"}}, "markov": {"it": {}}})
    assert run["markov.it"].tables["groups"]["last_state"].tolist() == ["B", "A"]


def test_another_analyser_gets_the_history_and_the_calendar():
    class Persistence(fishkit.MarkovAnalyser):
        name = "persistence"

        def analyse(self, history, options, context):
            return fishkit.Result({"persistence": history.counts.trace() / history.counts.sum()})

    scenario = {"markov": {"it": {"analyser": "persistence", "sequence": ["A", "A", "", "A", "B"]}}}
    result = fishkit.run(scenario, plugins=[Persistence()])["markov.it"]
    assert result.values["persistence"] == 0.5
    assert "calendar" in result.tables
    assert codes(result) == {"missing-periods"}

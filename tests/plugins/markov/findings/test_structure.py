"""Awkward chains get a right answer, or a blank and the reason."""

import json

import numpy as np
import pytest

import fishkit
from support import codes


def column(result, name, table="states"):
    return [None if np.isnan(cell) else pytest.approx(cell) for cell in result.tables[table][name]]


def test_a_state_seen_only_at_the_end_leaves_the_limit_unknown(markov):
    result = markov(sequence=list("AABABC"), steps=2)
    assert "never-left" in codes(result)
    assert column(result, "limiting") == [None] * 3
    assert column(result, "mean_stay") == [1.5, 1, None]
    assert result.tables["forecast"]["probability"].isna().all()
    # Two steps from A are known, as C is reached no sooner. From B they may pass through C.
    assert column(result, "probability", "n_step")[9:] == [4 / 9, 2 / 9, 1 / 3, *[None] * 6]


def test_a_state_never_seen_has_limit_zero_and_changes_nothing_else(markov):
    plain, wider = (markov(sequence=list("AABABBAAB"), states=list(names)) for names in ("AB", "ABC"))
    assert "never-seen" in codes(wider)
    assert column(wider, "limiting") == [*plain.tables["states"]["limiting"], 0]
    assert column(wider, "upper") == [*plain.tables["states"]["upper"], None]
    assert wider.values["p_independence"] == plain.values["p_independence"]


def test_an_absorbing_state_takes_the_whole_limit(markov):
    result = markov(matrix=[[0.75, 0.25], [0, 1]])
    assert {"absorbing", "transient"} == codes(result)
    assert column(result, "limiting") == [0, 1]
    assert column(result, "mean_stay") == [4, None]
    assert column(result, "mean", "first_passage") == [None, 4, None, 1]


def test_an_absorbing_state_estimated_from_few_periods_is_not_certain(markov):
    states = markov(sequence=list("AAAABBB")).tables["states"].set_index("state")
    assert states.loc["B", "limiting"] == states.loc["B", "upper"] == 1
    assert states.loc["B", "lower"] < 0.5


def test_a_reducible_chain_has_a_limit_for_each_start(markov):
    result = markov(matrix=[[1, 0, 0], [0.1, 0.6, 0.3], [0, 0, 1]])
    assert "reducible" in codes(result)
    assert column(result, "limiting") == [None] * 3
    assert column(result, "probability", "limiting_by_start") == [1, 0, 0, 0.25, 0, 0.75, 0, 0, 1]


def test_a_periodic_chain_gives_shares_of_time_and_says_so(markov):
    result = markov(matrix=[[0, 1, 0], [0.5, 0, 0.5], [0, 1, 0]])
    assert codes(result) == {"periodic"}
    assert column(result, "limiting") == [0.25, 0.5, 0.25]


def test_the_turn_of_the_seasons_is_not_called_periodic(markov):
    yearly, two_yearly = (
        markov(sequence=list(cycle * 5), period="quarter", analyser="seasonal")
        for cycle in ("AABC", "AAAABBBB")
    )
    assert "periodic" not in codes(yearly)
    assert column(yearly, "limiting") == [1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1]
    assert "periodic" in codes(two_yearly)


def test_one_state_is_a_chain(markov):
    assert column(markov(sequence=["A"] * 3), "limiting") == [1]


@pytest.mark.parametrize("analyser", ["dominance", "seasonal"])
def test_any_short_sequence_gets_an_answer_or_a_reason(analyser):
    rng = np.random.default_rng(3)
    keys = {"analyser": analyser, "period": "quarter", "states": list("ABCD"), "draws": 200}
    steps = {
        f"s{i}": {**keys, "sequence": ["A", *map(str, rng.choice(["A", "B", "C"], 1)), *tail]}
        for i in range(40)
        for tail in [map(str, rng.choice(["A", "B", "C", ""], rng.integers(14)))]
    }
    for step in json.loads(fishkit.run({"markov": steps}).to_json())["steps"].values():
        assert step["status"] == "ok", step["warnings"]
        limits = [row["limiting"] for row in step["tables"]["states"]]
        if None in limits:
            assert {"never-left", "reducible"} & {warning["code"] for warning in step["warnings"]}
        else:
            assert sum(limits) == pytest.approx(len(limits) / 4)
        assert "nan" not in " ".join(step["summary"]).replace("dominan", "")

"""A chain that remembers two states, against counting by hand and a known truth."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

from support import codes

# By (before, last), the chance of each next state.
TRUTH = np.random.default_rng(1).dirichlet([2] * 3, (3, 3))
KEYS = {"analyser": "second-order", "states": [0, 1, 2], "draws": 200}


def simulated(length, seed=0):
    path, edges = [0, 0], TRUTH.cumsum(axis=-1)[..., :-1]
    for chance in np.random.default_rng(seed).random(length - 2):
        path.append(int(edges[path[-2], path[-1]].searchsorted(chance)))
    return path


def test_the_forecast_is_the_sum_over_every_path(markov):
    path = simulated(300)
    result = markov(sequence=path, steps=3, **KEYS)
    seen = Counter(zip(path, path[1:], path[2:], strict=False))
    counts = np.array([seen[triple] for triple in product(range(3), repeat=3)]).reshape(3, 3, 3)
    assert result.tables["transitions"]["count"].tolist() == counts.ravel().tolist()
    chances, expected = counts / counts.sum(axis=-1, keepdims=True), np.zeros((3, 3))
    for a, b, c in product(range(3), repeat=3):
        weight = chances[path[-2], path[-1], a] * chances[path[-1], a, b] * chances[a, b, c]
        expected[[0, 1, 2], [a, b, c]] += weight
    np.testing.assert_allclose(result.tables["forecast"]["probability"], expected.ravel())


def test_a_long_history_gives_back_the_truth_and_its_own_shares_and_stays(markov):
    path = np.array(simulated(30_000))
    result = markov(sequence=path.tolist(), **KEYS)
    np.testing.assert_allclose(result.tables["transitions"]["probability"], TRUTH.ravel(), atol=0.04)
    states, spells = result.tables["states"], np.bincount(path[np.flatnonzero(np.diff(path))])
    np.testing.assert_allclose(states["limiting"], np.bincount(path) / len(path), atol=1e-3)
    np.testing.assert_allclose(states["mean_stay"], np.bincount(path) / spells, rtol=1e-3)
    assert (states["upper"] - states["lower"]).between(0.001, 0.03).all()
    assert result.values["p_order"] < 0.001
    assert not codes(result) & {"second-order", "first-order-enough"}


def test_it_forecasts_a_cycle_that_a_first_order_chain_cannot_see(markov):
    cycle = list("AABB" * 20)
    first, second = markov(sequence=cycle), markov(sequence=cycle, analyser="second-order")
    assert 'analyser = "second-order"' in next(w.message for w in first.warnings if w.code == "second-order")
    assert second.tables["forecast"].query("probability == 1")["state"].tolist() == list("AABB")


def test_a_longer_memory_is_found_and_a_needless_one_too(markov, walk):
    assert "third-order" in codes(markov(sequence=list("AAABBB" * 20), analyser="second-order"))
    path = walk(np.random.default_rng(0), 200, [[0.8, 0.2], [0.3, 0.7]])
    assert "first-order-enough" in codes(markov(sequence=path, analyser="second-order"))


@pytest.mark.parametrize(("sequence", "chance"), [("ABABAA", 1 / 3), (["A", "B", "A", "A", "A", "", "A"], 1)])
def test_a_new_pair_or_a_gap_before_the_last_state_still_has_a_forecast(markov, sequence, chance):
    result = markov(sequence=list(sequence), analyser="second-order")
    assert result.tables["forecast"].query("steps == 1 and state == 'A'")[
        "probability"
    ].item() == pytest.approx(chance)


def test_pooled_sequences_each_get_a_forecast_from_their_own_last_two(markov):
    result = markov(sequence={"x": list("AABB" * 5), "y": list("AABB" * 5 + "AAB")}, analyser="second-order")
    likeliest = result.tables["forecast"].query("steps == 1 and probability == 1")
    assert likeliest[["sequence", "state"]].to_numpy().tolist() == [["x", "A"], ["y", "B"]]


@pytest.mark.parametrize("keys", [{"matrix": [[3, 4], [5, 6]]}, {"sequence": ["A", "B", "", "A", "B"]}])
def test_it_needs_three_periods_in_a_row(refusal, keys):
    assert "three periods in a row" in refusal(analyser="second-order", **keys)


def test_any_short_sequence_gets_an_answer_or_a_reason(markov):
    rng = np.random.default_rng(0)
    for _ in range(25):
        tail = rng.choice(["A", "B", "C", ""], rng.integers(12)).tolist()
        result = markov(sequence=["A", "B", "A", *tail], analyser="second-order", draws=200)
        limits = result.tables["states"]["limiting"]
        assert limits.sum() == pytest.approx(1) or {"never-left", "reducible"} & codes(result)
        assert "nan" not in " ".join(result.summary).replace("dominan", "")

"""Against quantecon on random chains, and against closed forms."""

import numpy as np
import pytest
import quantecon

from fishkit_plugins.markov.chains.chain import Chain


def random_matrix(rng, density):
    size = rng.integers(2, 9)
    weights = rng.random((size, size)) * (rng.random((size, size)) < density)
    weights[np.arange(size), rng.integers(size, size=size)] += 0.1
    return weights / weights.sum(axis=1, keepdims=True)


def random_chains(density, number=60):
    rng = np.random.default_rng(4)
    for _ in range(number):
        matrix = random_matrix(rng, density)
        yield matrix, Chain(matrix[None]), quantecon.MarkovChain(matrix)


@pytest.mark.parametrize("density", [0, 0.1, 0.3, 1])
def test_classes_periods_and_limits_agree_with_quantecon(density):
    for _, chain, peer in random_chains(density):
        classes = {tuple(np.flatnonzero(members[0])) for members in chain.classes}
        assert classes == {tuple(members) for members in peer.recurrent_classes_indices}
        assert np.lcm.reduce([chain.period(members) for members in chain.classes]) == peer.period
        if peer.num_recurrent_classes == 1:
            assert chain.limiting[0] == pytest.approx(peer.stationary_distributions[0], abs=1e-12)
        else:
            assert np.isnan(chain.limiting).all()


@pytest.mark.parametrize("density", [0, 0.1, 0.3])
def test_the_limit_from_each_start_is_that_of_a_lazy_chain(density):
    for matrix, chain, _ in random_chains(density):
        lazy = (matrix + np.eye(len(matrix))) / 2
        assert chain.limiting_by_start()[0] == pytest.approx(np.linalg.matrix_power(lazy, 2**20), abs=1e-8)


def test_passage_times_agree_with_the_fundamental_matrix():
    for matrix, chain, peer in random_chains(1):
        limit = peer.stationary_distributions[0]
        fundamental = np.linalg.inv(np.eye(len(matrix)) - matrix + limit)
        expected = (fundamental.diagonal() - fundamental + np.eye(len(matrix))) / limit
        assert chain.passage[0] == pytest.approx(expected, rel=1e-9)
        assert chain.stay[0] == pytest.approx(1 / (1 - matrix.diagonal()), rel=1e-9)


def test_a_passage_has_a_mean_only_if_it_is_certain():
    for matrix, chain, _ in random_chains(0.15):
        for goal in range(len(matrix)):
            avoiding = matrix * (np.arange(len(matrix)) != goal)
            certain = np.linalg.matrix_power(avoiding, 2**30).sum(axis=1) < 1e-9
            assert (np.isfinite(chain.passage[0, :, goal]) == certain).all()
            expected = np.linalg.solve(
                np.eye(certain.sum()) - avoiding[certain][:, certain], np.ones(certain.sum())
            )
            assert chain.passage[0, certain, goal] == pytest.approx(expected)


def test_n_steps_follow_the_two_state_closed_form():
    a, b, steps = 0.02, 0.05, [1, 2, 7, 100, 10**9]
    ahead = Chain(np.array([[[1 - a, a], [b, 1 - b]]])).ahead(steps)[:, 0, 0, 1]
    assert ahead == pytest.approx([a / (a + b) * (1 - (1 - a - b) ** n) for n in steps], rel=1e-10)


def test_nearly_absorbing_states_keep_full_precision():
    chain = Chain(np.array([[[1.0, 1e-20], [3e-20, 1.0]]]))
    assert chain.limiting[0] == pytest.approx([0.75, 0.25], rel=1e-12)
    assert chain.passage[0, 0, 1] == pytest.approx(1e20, rel=1e-12)


def test_seasonal_limits_are_those_of_the_yearly_product():
    matrices = np.random.default_rng(1).dirichlet(np.ones(3), (4, 3))
    chain = Chain(matrices)
    for season in range(4):
        year = np.linalg.multi_dot(np.roll(matrices, -season, axis=0))
        assert chain.limiting[season] == pytest.approx(
            quantecon.MarkovChain(year).stationary_distributions[0]
        )
        assert chain.ahead([5])[0, season] == pytest.approx(year @ matrices[season])


def test_seasonal_stays_and_passages_are_sums_of_survival():
    matrices = np.random.default_rng(2).dirichlet(np.ones(2), (4, 2))
    chain = Chain(matrices)
    for season in range(4):
        expected = 1 + np.cumprod(np.tile(np.roll(matrices[:, 0, 0], -season), 200)).sum()
        assert chain.stay[season, 0] == pytest.approx(expected)
        assert chain.passage[season, 0, 1] == pytest.approx(expected)

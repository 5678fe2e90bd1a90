"""A fit's versions of a stock, run forward."""

from dataclasses import replace

import numpy as np
import pytest

import fishkit
from fishkit import Draws, Fit, Stocks


class Logistic(fishkit.GrowthModel):
    """With no accelerator."""

    name = "plain"

    @staticmethod
    def production(biomass, r, K):
        return r * biomass * (1 - biomass / K)


def given(model="schaefer", dynamics="discrete"):
    keys = {"estimator": "given", "model": model, "dynamics": dynamics, "parameters": {"r": 0.4, "K": 1000}}
    return fishkit.run({"fit": {"it": keys}}, plugins=[Logistic()])["fit.it"].product(Fit)


def drawn(fit, **keys):
    parameters = {"r": np.array([0.4, 0.2]), "K": np.array([1000.0, 2000.0])}
    draws = Draws("test", parameters, np.array([[900.0, 100], [900, 800]]), np.zeros((2, 1)), **keys)
    return Stocks.of(replace(fit, draws=draws), draws)


def test_paths_take_the_versions_in_turn_and_shocks_end_the_year():
    ran = drawn(given()).run(catch=np.full((1, 3), 10.0), shocks=np.array([[1.0, 1.0, 2.0]]))
    assert ran.biomass[1] == pytest.approx([100 + 36 - 10, 800 + 96 - 10, 2 * 126])
    assert ran.catch == pytest.approx(10)


@pytest.mark.parametrize("model", ["schaefer", "plain"])
def test_growth_is_reduced_in_proportion_below_the_stated_share(model):
    stocks = drawn(given(model), reduced_growth_below=0.25)
    assert stocks.after(10).biomass == pytest.approx([100 + 0.4 * 36 - 10, 800 + 96 - 10])


@pytest.mark.parametrize("dynamics", ["discrete", "continuous"])
def test_f_is_held_to_its_cap(dynamics):
    stocks = drawn(given(dynamics=dynamics))
    capped = stocks.run(catch=np.full((1, 2), 90.0), most_f=0.5)
    assert capped.catch[0] == pytest.approx([stocks.catch_at(0.5)[0], 90])


def test_the_logistic_accelerator_agrees_with_the_general_path():
    stocks, f = drawn(given(dynamics="continuous")), np.random.default_rng(0).uniform(0, 1, (20, 200))
    quick, general = stocks.run(f=f), stocks.run(f=f, most_f=100)
    np.testing.assert_allclose(quick.biomass, general.biomass, rtol=1e-10)
    np.testing.assert_allclose(quick.exposed, general.exposed, rtol=1e-10)


@pytest.mark.parametrize(("dynamics", "cap"), [("continuous", 3), ("discrete", 0.95)])
def test_the_accelerators_for_catches_agree_too_even_in_a_collapse(dynamics, cap):
    rng, count = np.random.default_rng(0), 20_000
    parameters = {"r": rng.uniform(0.02, 3, count), "K": np.full(count, 1000.0)}
    biomass = np.append(np.exp(rng.uniform(-5, 8, count - 1)), 0)
    draws = Draws("test", parameters, np.tile(biomass[:, None], 2), np.zeros((count, 1)))
    stocks, catch = Stocks.of(given(dynamics=dynamics), draws), biomass * rng.choice([0, 1, 4], count)
    catch = catch * rng.uniform(0, 2, (2, count))
    quick, general = stocks.run(catch=catch[:1], most_f=cap), stocks.run(catch=catch, most_f=cap)
    np.testing.assert_allclose(quick.biomass[1], general.biomass[1], rtol=1e-8)
    np.testing.assert_allclose(quick.catch[0], general.catch[0], rtol=1e-8)
    assert (general.catch[0] <= catch[0] * (1 + 1e-9)).all()

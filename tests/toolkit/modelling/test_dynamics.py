"""Closed forms and the general path, each against scipy."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import fishkit
from simulation import stock
from support import fit_to

MODELS = fishkit.Registry().all(fishkit.GrowthModel)


def random_parameters(model, rng):
    alpha = rng.choice([-0.5, 0, 1e-9, 0.7, 3] if model.name == "pella-tomlinson" else [0.3, 1, 2.5])
    power = alpha if model.power_law.k_is_power else 1
    return {"r": rng.uniform(0.05, 2), "K": (10 ** rng.uniform(-2, 6)) ** power, "alpha": alpha}


def without_accelerator(model):
    return type("Plain", (type(model),), {"power_law": None})()


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_a_year_matches_numerical_integration_with_and_without_the_accelerator(model):
    rng, plain = np.random.default_rng(0), without_accelerator(model)
    for _ in range(12):
        parameters = random_parameters(model, rng)
        row, points = model.rows(parameters)[0], model.reference_points(parameters)
        start, f = (
            points.unfished * rng.uniform(0.02, 1.5),
            rng.choice([0, parameters["r"], rng.uniform(0, 3)]),
        )

        def change(_, state, row=row, f=f):
            return [model.production(state[0], *row) - f * state[0], state[0]]

        expected = solve_ivp(change, (0, 1), [start, 0], "DOP853", rtol=1e-11, atol=1e-13 * start).y[:, -1]
        assert fishkit.fish_at_rate(model.curve(parameters), start, f, True) == pytest.approx(
            expected, rel=1e-6
        )
        assert fishkit.fish_at_rate(plain.curve(parameters), start, f, True) == pytest.approx(
            expected, rel=1e-4
        )
        general = plain.reference_points(parameters)
        assert (general.unfished, general.bmsy, general.msy) == pytest.approx(
            (points.unfished, points.bmsy, points.msy)
        )


@pytest.mark.parametrize("continuous", [True, False])
@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_the_rate_found_for_a_catch_is_the_rate_that_took_it(model, continuous):
    rng = np.random.default_rng(1)
    for _ in range(50):
        curve = model.curve(random_parameters(model, rng) | {"r": rng.uniform(0.05, 0.5)})
        start, f = curve[1] * rng.uniform(0.05, 1), rng.uniform(0, 0.9)
        end, exposed = fishkit.fish_at_rate(curve, start, f, continuous)
        assert fishkit.fish_for_catch(curve, start, f * exposed, continuous) == pytest.approx(
            (end, exposed, f)
        )


@pytest.mark.parametrize("continuous", [True, False])
def test_a_catch_beyond_the_stock_falls_short_and_leaves_no_negative_fish(continuous):
    end, exposed, f = fishkit.fish_for_catch(MODELS[0].curve({"r": 0.5, "K": 100}), 50.0, 500.0, continuous)
    assert 0 <= end < 0.01
    assert 45 < f * exposed < 63


def test_a_discrete_year_adds_production_and_removes_catch():
    assert fishkit.fish_for_catch(MODELS[0].curve({"r": 0.5, "K": 100}), 40.0, 10.0, False) == (42, 40, 0.25)


class WithWhere(fishkit.GrowthModel):
    name = "plain"

    @staticmethod
    def production(biomass, r, K):
        return np.where(biomass > 0, r * biomass * (1 - biomass / K), 0.0)


class BeyondNumba(fishkit.GrowthModel):
    name = "plain"

    def production(self, biomass, r, K):
        return np.polyval([-r / K, r, 0], biomass)


@pytest.mark.parametrize("model", [WithWhere(), BeyondNumba()], ids=["compiled", "interpreted"])
def test_a_plain_numpy_model_is_fitted_like_the_built_in_one(model):
    keys = {"dynamics": "discrete", "starts": 2}
    mine, built_in = fit_to(stock(), plugins=[model], model="plain", **keys), fit_to(stock(), **keys)
    for name in ("r", "K", "msy", "b_bmsy", "nll"):
        assert mine.values[name] == pytest.approx(built_in.values[name], rel=1e-5)
    assert mine.tables["intervals"]["lower"].to_numpy() == pytest.approx(
        built_in.tables["intervals"]["lower"], rel=5e-3
    )


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_the_slope_of_production_matches_a_complex_step(model):
    rng = np.random.default_rng(1)
    for each in (model, without_accelerator(model)):
        parameters, depletion = random_parameters(model, rng), rng.uniform(0.05, 1.2)
        curve = each.curve(parameters)
        exact = model.production(depletion * curve[1] * (1 + 1e-20j), *model.rows(parameters)[0]) / curve[1]
        found = fishkit.production_slopes(curve, depletion, np.log(depletion))
        assert found[:2] == pytest.approx((exact.real, exact.imag * 1e20), rel=1e-6, abs=1e-8)

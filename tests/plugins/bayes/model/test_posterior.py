"""The density, and the sample from it, against independent calculations."""

import numpy as np
import pytest
from scipy import special

from fishkit import CatchSeries, GrowthModel, Index, Parameter
from fishkit_plugins.bayes.model.density import log_density
from fishkit_plugins.bayes.model.posterior import Posterior
from fishkit_plugins.bayes.options import StateSpaceOptions
from fishkit_plugins.bayes.sampler.chain import starting_point

NAN = np.nan
CATCH = np.array([8.0, 14, 0, 18, 12, 9])
SURVEY = Index("index_survey", [NAN, 1.9, NAN, 1.6, 1.1, NAN], [NAN, 0.3, NAN, 0.1, NAN, NAN], "end")
FLEET = Index("index_fleet", [44, NAN, 31, 35, NAN, 22], timing=0.8)
SERIES = CatchSeries(
    np.arange(2000, 2006), CATCH, None, [SURVEY, FLEET, Index("index", [1, *[NAN] * 4, 0.7])]
)
PRIORS = {
    "r": {"prior": "beta", "a": 3, "b": 5, "min": 0.15},
    "K": {"prior": "uniform", "min": 40, "max": 160},
    "B0": {"prior": "lognormal", "median": 70, "sd_log": 0.3, "max": 90},
    "process_variance": {"prior": "inverse-gamma", "shape": 3, "scale": 0.05},
    "q_survey": {"prior": "log-uniform", "min": 0.015, "max": 0.04},
    "q_fleet": {"prior": "lognormal", "range": [0.3, 0.9]},
    "q_index": 0.014,
    "observation_variance": 0.05,
    "observation_variance_fleet": {"prior": "uniform", "min": 0.02, "max": 0.2},
}


class Saturating(GrowthModel):
    """No power law, and its unfished biomass is not one of its parameters."""

    name = "saturating"
    parameters = (
        Parameter("half", "biomass"),
        Parameter("birth", "rate"),
        Parameter("death", range=(0.02, 0.1)),
    )

    @staticmethod
    def production(biomass, half, birth, death):
        return birth * biomass / (1 + biomass / half) - death * biomass


@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        ("schaefer", PRIORS),
        ("schaefer", {"process_variance": 0.0, "r": 0.3}),
        ("schaefer", {"K": {"min": 10, "max": 20}}),
        ("fox", {}),
        ("richards", {}),
        ("richards", {"alpha": 2.5}),
        ("alpha-verhulst", {}),
        ("alpha-verhulst", {"K": {"range": [50, 500]}, "alpha": {"range": [0.9, 1.2]}}),
        ("alpha-gompertz", {"alpha": 2.0}),
        ("generalized-gompertz", {"alpha": 0.5}),
        ("pella-tomlinson", {}),
        ("pella-tomlinson", {"alpha": {"prior": "uniform", "min": -1e-6, "max": 1e-6}}),
        (Saturating(), {"birth": {"range": [0.3, 0.6]}}),
    ],
)
def test_the_gradient_matches_finite_differences(registry, model, parameters):
    model = registry.get(GrowthModel, model) if isinstance(model, str) else model
    posterior = Posterior.of(SERIES, model, StateSpaceOptions(parameters=parameters))
    task, rng = posterior.task(), np.random.default_rng(1)
    task.states["reference"], task.states["follow"] = rng.normal(0.8, 0.2, 7), rng.uniform(0.3, 0.6, 7)
    task.states["linked"] = [1, 1, 1, 0, 1, 1, 0]
    for _ in range(5):
        position = starting_point(posterior, task, rng)
        position += rng.normal(0, 0.1, len(position))
        gradient, unused = np.empty((2, len(position)))
        assert np.isfinite(log_density(task, position, gradient))
        differences = [
            (log_density(task, position + step, unused) - log_density(task, position - step, unused)) / 2e-5
            for step in 1e-5 * np.eye(len(position))
        ]
        assert gradient == pytest.approx(differences, rel=2e-4, abs=2e-4)


def test_the_sample_matches_prior_draws_weighted_by_their_likelihood(estimate, depletion):
    rng, n = np.random.default_rng(2), 600_000
    prior = {
        "r": rng.beta(3, 5, n),
        "K": rng.uniform(40, 160, n),
        "B0": rng.lognormal(np.log(70), 0.3, n),
        "process_variance": 0.05 / rng.gamma(3, size=n),
        "q_survey": np.exp(rng.uniform(np.log(0.015), np.log(0.04), n)),
        "q_fleet": rng.lognormal(np.log(0.27) / 2, np.log(3) / 3.92, n),
        "observation_variance_fleet": rng.uniform(0.02, 0.2, n),
    }
    r, k = prior["r"], prior["K"]
    b = k * depletion(
        lambda b: r * b * np.log(k / b), k, prior["B0"] / k, prior["process_variance"], CATCH, rng
    )
    weights = 1.0 * ((r > 0.15) & (prior["B0"] < 90))
    for index, expected, variance in [
        (SURVEY, prior["q_survey"] * b[1:], 0.05 + np.nan_to_num(SURVEY.se)[:, None] ** 2),
        (FLEET, prior["q_fleet"] * (0.8 * b[1:] + 0.2 * b[:-1]), prior["observation_variance_fleet"]),
        (SERIES.indices[2], 0.014 * b[:-1], 0.05),
    ]:
        squares = np.log(index.values[:, None] / expected) ** 2
        weights *= np.exp(-np.nansum(squares / variance + np.log(variance), axis=0) / 2)
    draws = estimate(SERIES, "fox", parameters=PRIORS).draws
    found = {**draws.parameters, "end": draws.biomass[:, -1]}
    for name, values in (prior | {"end": b[-1]}).items():
        below = [
            weights[values < limit].sum() / weights.sum()
            for limit in np.quantile(found[name], [0.1, 0.5, 0.9])
        ]
        assert below == pytest.approx([0.1, 0.5, 0.9], abs=0.025), name


def test_fits_of_data_simulated_from_the_prior_are_calibrated(estimate, depletion):
    rng, catch, fits = np.random.default_rng(3), np.r_[np.linspace(20, 90, 8), 60, 30, 30, 30], 80
    priors = {
        "r": (0.4, 0.4),
        "K": (1000, 0.4),
        "B0_K": (0.8, 0.2),
        "q": (0.01, 1.0),
        "process_variance": (0.005, 1.0),
        "observation_variance": (0.02, 1.0),
    }
    tables = {name: {"prior": "lognormal", "median": m, "sd_log": s} for name, (m, s) in priors.items()}
    truth = {name: rng.lognormal(np.log(m), s, fits) for name, (m, s) in priors.items()}
    r, k = truth["r"], truth["K"]
    b = k * depletion(lambda b: r * b * (1 - b / k), k, truth["B0_K"], truth["process_variance"], catch, rng)
    indices = truth["q"] * b[:-1] * rng.lognormal(0, np.sqrt(truth["observation_variance"]), b[:-1].shape)
    ranks = []
    for i in range(fits):
        series = CatchSeries(np.arange(len(catch)), catch, None, [Index("index", indices[:, i])])
        draws = estimate(series, seed=i, parameters=tables, chains=2, draws=150, warmup=150).draws
        below = [draws.parameters[name] < truth[name][i] for name in priors] + [
            draws.biomass[:, -1] < b[-1, i]
        ]
        ranks.append(np.mean(below, axis=1))
    # Kolmogorov's test that each quantity's ranks are uniform.
    distance = (
        np.abs(np.sort(ranks, axis=0) - (np.arange(fits)[:, None] + 0.5) / fits).max(axis=0) + 0.5 / fits
    )
    assert special.kolmogorov(distance * np.sqrt(fits)).min() > 0.001
    assert 0.85 < np.mean(np.abs(np.array(ranks) - 0.5) < 0.45) < 0.95


def test_a_model_given_only_by_its_function_gives_the_power_law_answer(registry, estimate, series):
    class Plain(GrowthModel):
        name = "plain"
        production = staticmethod(registry.get(GrowthModel, "schaefer").production)

    exact, differenced = (estimate(series, model, chains=2, draws=1000) for model in ("schaefer", Plain()))
    for name in ("r", "K", "q"):
        assert differenced.parameters[name] == pytest.approx(exact.parameters[name], rel=0.03)

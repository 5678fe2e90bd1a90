"""What the calibrated fit makes of each kind of input, on stocks with known truth."""

from dataclasses import replace

import numpy as np
import pytest

import fishkit
from fishkit import CatchSeries, Index, Observations
from fishkit_plugins.calibrated import miss
from fishkit_plugins.calibrated.learnt import Learnt
from simulation import TRUE_MSY, TRUTH, stock

REGISTRY = fishkit.Registry()
ROWS = stock(noise=0, discrete=True)
BIOMASS = (ROWS["catch"] / ROWS["effort"] / TRUTH["q"]).to_numpy()


def estimate(*indices, **keys):
    estimator = REGISTRY.get(fishkit.Estimator, "calibrated")
    series = CatchSeries(ROWS["year"], ROWS["catch"], indices=indices)
    model = REGISTRY.get(fishkit.GrowthModel, "pella-tomlinson")
    return estimator.estimate(series, model, estimator.options(**keys), fishkit.Context(REGISTRY))


def noisy(sd, seed=0):
    return BIOMASS * np.random.default_rng(seed).lognormal(0, sd, len(BIOMASS))


def own(found, name):
    return found.report.tables["model_intervals"].set_index("name").loc[name]


def test_indices_that_hardly_overlap_each_get_their_own_scale_and_noise():
    years = np.arange(len(BIOMASS))
    early, late = (
        np.where(years < 17, 0.5 * noisy(0.05), np.nan),
        np.where(years > 13, 40 * noisy(0.3, 1), np.nan),
    )
    found = estimate(Index("early", early), Index("late", late))
    assert found.parameters["q_late"] / found.parameters["q_early"] == pytest.approx(80, rel=0.25)
    assert found.parameters["observation_variance_late"] > 6 * found.parameters["observation_variance_early"]
    assert own(found, "msy")["lower"] < TRUE_MSY < own(found, "msy")["upper"]


def test_a_large_standard_error_discounts_a_wild_year():
    values, se = noisy(0.05), np.full(len(BIOMASS), 0.05)
    clean = own(estimate(Index("index", values, se)), "b_bmsy")["estimate"]
    values[-1], se[-1] = 3 * values[-1], 3.0
    assert own(estimate(Index("index", values, se)), "b_bmsy")["estimate"] == pytest.approx(clean, rel=0.05)
    assert own(estimate(Index("index", values)), "b_bmsy")["estimate"] > 1.1 * clean


def test_a_survey_after_the_last_catch_moves_the_status():
    values, years = noisy(0.05), np.append(ROWS["year"], ROWS["year"].iloc[-1] + 1).astype(float)
    low, high = (
        own(estimate(Index("index", values, detail=Observations(years, np.append(values, late)))), "b_bmsy")
        for late in (0.75 * BIOMASS[-1], 1.25 * BIOMASS[-1])
    )
    assert high["estimate"] > 1.1 * low["estimate"]


def test_statements_move_the_answer_their_way():
    index = Index("index", noisy(0.8))
    status = [estimate(index, final=word).intervals["b_bmsy"][0] for word in ("collapsed", "lightly-fished")]
    rates = [estimate(index, resilience=word).intervals["fmsy"][0] for word in ("very-low", "high")]
    assert status[0] < 0.8 < 1.2 < status[1]
    assert rates[1] > 3 * rates[0]


def test_the_draws_supply_the_catches_and_follow_the_index():
    found = estimate(Index("index", noisy(0.05)))
    draws = found.draws
    assert draws.f * draws.biomass[:, :-1] == pytest.approx(np.tile(ROWS["catch"], (len(draws), 1)))
    seen = np.median(draws.parameters["q"][:, None] * draws.biomass[:, :-1], axis=0)
    assert seen == pytest.approx(BIOMASS, rel=0.12)
    assert found.report.tables["process_errors"]["estimate"].abs().max() < 0.06


def test_the_miss_never_talks_a_depleted_stock_up():
    constants, status = Learnt.shipped().miss, np.full(4000, np.log(0.1))
    for chance in (0.0, 0.5, 1.0):
        added, _ = miss.errors(status, chance, constants, np.random.default_rng(0))
        assert np.median(added) == pytest.approx(0, abs=0.03)
    healthy, _ = miss.errors(-status / 4, 1.0, replace(constants, hidden_sd=0), np.random.default_rng(0))
    assert healthy - status / 4 == pytest.approx(constants.hidden_status)


def test_a_statement_that_the_data_contradict_is_doubted():
    index = Index("index", noisy(0.05))
    assert [doubt.code for doubt in estimate(index, final="collapsed").doubts] == ["final-contradicted"]
    assert not estimate(index, start="unfished", final="moderately-fished").doubts

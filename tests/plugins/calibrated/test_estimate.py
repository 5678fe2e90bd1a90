"""What the calibrated fit makes of each kind of input, on stocks with known truth."""

import numpy as np
import pytest

import fishkit
from fishkit import CatchSeries, Index, Observations
from simulation import TRUE_MSY, TRUTH, stock

REGISTRY = fishkit.Registry()
ROWS = stock(noise=0, discrete=True)
BIOMASS = (ROWS["catch"] / ROWS["effort"] / TRUTH["q"]).to_numpy()


def estimate(*indices, catch=ROWS["catch"], seed=0, **keys):
    estimator = REGISTRY.get(fishkit.Estimator, "calibrated")
    series = CatchSeries(ROWS["year"], catch, indices=indices)
    model = REGISTRY.get(fishkit.GrowthModel, "pella-tomlinson")
    return estimator.estimate(series, model, estimator.options(**keys), fishkit.Context(REGISTRY, seed))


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
    found = estimate(Index("index", noisy(0.05), timing="start"))
    draws = found.draws
    assert draws.f * draws.biomass[:, :-1] == pytest.approx(np.tile(ROWS["catch"], (len(draws), 1)))
    seen = np.median(draws.parameters["q"][:, None] * draws.biomass[:, :-1], axis=0)
    assert seen == pytest.approx(BIOMASS, rel=0.12)
    assert found.report.tables["process_errors"]["estimate"].abs().max() < 0.06


def test_a_statement_that_the_data_contradict_is_doubted():
    index = Index("index", noisy(0.05))
    assert [doubt.code for doubt in estimate(index, final="collapsed").doubts] == ["final-contradicted"]
    assert not estimate(index, start="unfished", final="moderately-fished").doubts


def answers(found):
    return np.array([found.intervals[name] for name in ("b_bmsy", "f_fmsy", "msy")])


def test_the_answer_depends_on_neither_the_seed_nor_the_draws_nor_the_units_nor_the_order_of_indices():
    first, second = Index("first", noisy(0.2)), Index("second", noisy(0.3, 1))
    usual = answers(estimate(first, second))
    assert answers(estimate(first, second, seed=1, draws=300)) == pytest.approx(usual, rel=1e-9)
    other = estimate(Index("second", 1e6 * second.values), first, catch=1000 * ROWS["catch"])
    assert answers(other) / [[1], [1], [1000]] == pytest.approx(usual, rel=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_the_answer_moves_smoothly_with_the_last_index(seed):
    values = noisy(0.25, seed)
    usual = answers(estimate(Index("index", values)))
    values[-1] *= 1.01
    assert answers(estimate(Index("index", values)))[:, 0] == pytest.approx(usual[:, 0], rel=0.02)


def test_an_index_given_twice_counts_once():
    index = Index("index", noisy(0.2))
    twice = estimate(index, Index("again", np.round(index.values / 7, 1)))
    assert answers(twice) == pytest.approx(answers(estimate(index)))
    assert [(w.code, w.columns) for w in twice.report.warnings] == [("duplicate-index", ("again", "index"))]


def test_the_draws_are_spread_as_the_intervals_say():
    found = estimate(Index("index", noisy(0.25)))
    drawn = found.draws.quantities(REGISTRY.get(fishkit.GrowthModel, "pella-tomlinson"))
    ends = np.quantile([drawn["b_bmsy"], drawn["f_fmsy"], drawn["msy"]], [0.5, 0.025, 0.975], axis=1).T
    assert ends[:2] == pytest.approx(answers(found)[:2], rel=0.01)
    assert ends[2] == pytest.approx(answers(found)[2], rel=0.1)


def test_years_of_closure_are_ordinary_data():
    catch = ROWS["catch"].to_numpy().copy()
    catch[-3:] = 0
    found = estimate(Index("index", noisy(0.1)), catch=catch)
    assert found.intervals["f_fmsy"] == (0, 0, 0)
    assert found.intervals["msy"][0] == pytest.approx(TRUE_MSY, rel=0.2)


def test_a_known_r_and_an_absolute_survey_are_kept_to_and_find_the_truth():
    survey, cpue = Index("index_survey", noisy(0.1), timing="start"), Index("cpue", noisy(0.2, 1) / 900)
    found = estimate(cpue, survey, parameters={"q_survey": 1})
    assert found.parameters["q_survey"] == 1
    assert found.history.biomass[:-1] == pytest.approx(BIOMASS, rel=0.2)
    assert found.intervals["K"][1] < TRUTH["K"] < found.intervals["K"][2]
    # K also depends on the curve's shape, which a known r settles.
    both = estimate(cpue, survey, parameters={"q_survey": 1, "r": TRUTH["r"]})
    assert both.intervals["K"][0] == pytest.approx(TRUTH["K"], rel=0.1)
    assert np.ptp(np.log(np.quantile(found.draws.biomass[:, -1], [0.025, 0.975]))) < 0.7
    fixed = estimate(cpue, parameters={"r": TRUTH["r"]})
    assert fixed.draws.parameters["r"] == pytest.approx(TRUTH["r"])
    assert fixed.intervals["fmsy"][0] == pytest.approx(TRUTH["r"] / 2)
    ranged = estimate(cpue, parameters={"r": {"min": 0.3, "max": 0.6}}).draws.parameters["r"]
    assert 0.3 <= ranged.min() < ranged.max() <= 0.6
    assert not [*found.doubts, *fixed.doubts]


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"parameters": {"r": 0.01}}, "r-contradicted"),
        ({"parameters": {"r": 1.8}}, "r-contradicted"),
        ({"parameters": {"r": 5}}, "r-contradicted"),
        ({"parameters": {"r": 0.5}, "resilience": "very-low"}, "r-contradicted"),
        ({"parameters": {"q": 1000}}, "q-contradicted"),
        ({"parameters": {"q": 0.001}}, "q-contradicted"),
    ],
)
def test_a_parameter_that_cannot_be_right_is_named(keys, code):
    assert [doubt.code for doubt in estimate(Index("index", noisy(0.05)), **keys).doubts] == [code]

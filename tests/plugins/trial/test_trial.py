"""Trials, held against closed forms and against estimators whose errors are known in advance."""

import gc
import math
import weakref

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import fishkit
from fishkit import Draws, Estimate, Estimator, History, InputError, StepError
from fishkit_plugins.trial.scores import performance_table
from support import SCENARIOS, codes

TRUTH = {"r": 0.4, "K": 1000.0, "q": 0.001, "B0_K": 1.0}
EFFORT = np.interp(range(30), [0, 12, 20, 29], [40, 400, 80, 170])


def scenario(fits, truth=(), **keys):
    return {
        "effort": {"e": {"generator": "values", "values": EFFORT}},
        "fit": {"truth": {"estimator": "given", "parameters": TRUTH, **dict(truth)}, **fits},
        "trial": {"t": {"truth": "fit.truth", "years": len(EFFORT), **keys}},
    }


class Spy(Estimator):
    """Keeps the data that it is given, and answers with K times `factor(call)`."""

    def __init__(self, name="spy", factor=lambda call: 1.0):
        self.name, self.factor, self.seen = name, factor, []

    def estimate(self, series, model, options, context):
        self.seen.append(series)
        return Estimate({"r": 0.4, "K": 1000 * self.factor(len(self.seen)), "q": 0.001, "B0_K": 1.0})


def spied(*spies, truth=(), **keys):
    fits = {spy.name: {"estimator": spy.name} for spy in spies}
    return fishkit.run(scenario(fits, truth, **keys), plugins=spies)["trial.t"]


def data_sets(**keys):
    spied(spy := Spy(), **keys)
    return spy.seen


def row(result, quantity, table="performance"):
    return result.tables[table].set_index("quantity").loc[quantity]


@pytest.mark.parametrize(
    ("model", "production"),
    [("schaefer", lambda b: 0.4 * b * (1 - b / 1000)), ("fox", lambda b: 0.4 * b * math.log(1000 / b))],
)
def test_data_without_noise_follow_the_differential_equation(model, production):
    (series,) = data_sets(truth={"model": model}, replicates=1, observation_error=0)
    biomass, catches = 1000.0, []
    for f in 0.001 * EFFORT:
        year = integrate.solve_ivp(
            lambda _, y, f=f: [production(y[0]) - f * y[0], f * y[0]], (0, 1), [biomass, 0], rtol=1e-10
        )
        biomass, catch = year.y[:, -1]
        catches.append(catch)
    np.testing.assert_allclose(series.catch, catches, rtol=1e-6)
    np.testing.assert_allclose(series.effort, EFFORT)


@pytest.mark.parametrize("keys", [{}, {"model": "fox"}, {"dynamics": "discrete"}])
def test_the_right_model_recovers_the_truth_from_data_with_almost_no_noise(keys):
    result = fishkit.run(scenario({"mle": keys}, keys, replicates=1, observation_error=1e-5))["trial.t"]
    assert result.tables["performance"].error.max() < 1e-3
    assert result.tables["calls"].wrong_status[0] == 0


def test_creep_and_hyperstability_bend_cpue_and_leave_the_stock_alone():
    (plain,) = data_sets(replicates=1, observation_error=0)
    (bent,) = data_sets(replicates=1, observation_error=0, effort_creep=0.02, hyperstability=0.5)
    np.testing.assert_array_equal(bent.catch, plain.catch)
    # q times the starting biomass is 1.
    np.testing.assert_allclose(bent.cpue(), plain.cpue() ** 0.5 * 1.02 ** np.arange(30))


@pytest.mark.parametrize("key", ["observation_error", "catch_error"])
def test_recording_errors_have_the_stated_size(key):
    (exact,) = data_sets(replicates=1, observation_error=0)
    noisy = data_sets(**{"replicates": 20, "observation_error": 0, key: 0.3})
    logs = np.log([series.cpue() / exact.cpue() for series in noisy])
    assert logs.std() == pytest.approx(0.3, abs=4 * 0.3 / math.sqrt(2 * logs.size))
    assert np.array_equal(noisy[0].catch, exact.catch) == (key == "observation_error")


def test_process_error_has_the_stated_size_and_moves_the_true_status():
    spy = Spy()
    result = spied(spy, truth={"dynamics": "discrete"}, replicates=20, observation_error=0, process_error=0.1)
    biomass, catch = np.array([(1000 * series.cpue(), series.catch) for series in spy.seen]).swapaxes(0, 1)
    shocks = np.log(biomass[:, 1:] / (biomass + 0.4 * biomass * (1 - biomass / 1000) - catch)[:, :-1])
    assert shocks.std() == pytest.approx(0.1, abs=4 * 0.1 / math.sqrt(2 * shocks.size))
    assert row(result, "b_bmsy", "estimates").truth.nunique() == 20


def test_every_estimator_sees_the_same_data_whichever_others_are_listed():
    one, other = Spy("one"), Spy("other")
    spied(one, other, replicates=3)
    efforts = [[series.effort for series in seen] for seen in (one.seen, other.seen, data_sets(replicates=3))]
    np.testing.assert_array_equal(efforts[0], efforts[1])
    np.testing.assert_array_equal(efforts[0], efforts[2])
    assert not np.array_equal(efforts[0][0], efforts[0][1])


def test_drawn_effort_is_independent_between_replicates():
    # The rows of one draw are mirrored, which here would make Monte Carlo errors wrong.
    steps = scenario({"spy": {"estimator": "spy"}}, replicates=20, observation_error=0)
    steps["effort"] = {"e": {"generator": "spectral", "mean": 200.0, "sd": 20.0, "terms": [], "origin": 1}}
    finished = fishkit.run(steps, plugins=[spy := Spy()])
    noise = np.array([series.effort for series in spy.seen]) - 200
    assert noise.std() == pytest.approx(20, abs=4 * 20 / math.sqrt(2 * noise.size))
    assert abs(np.corrcoef(noise) - np.eye(20)).max() < 0.8
    assert "under effort.e" in finished["trial.t"].summary[0]


def test_failures_are_counted_and_errors_are_those_of_the_rest():
    def factor(call):
        if call <= 2:
            raise StepError("No luck.") if call == 1 else ZeroDivisionError
        return {3: -1, 4: 0.9, 5: 0.9, 6: 1.1, 7: 1.2, 8: 1.5}[call]

    result = spied(Spy(factor=factor), replicates=8)
    msy = row(result, "msy")
    assert (msy.failed, msy.replicates, msy.scored) == (3 / 8, 8, 5)
    assert (msy.bias, msy.error, msy.upper_quartile) == pytest.approx((0.1, 0.1, 0.2))
    assert list(result.tables["calls"].loc[0, ["invalid", "failed"]]) == [1, 2]
    assert "refits-failed" in codes(result)


def test_calls_count_wrong_status_and_usable_misses():
    result = spied(
        Spy(factor=lambda call: [1.0, 1.0, 0.7, 1.3, 1.1][call - 1]), replicates=5, observation_error=0.05
    )
    calls, msy, stock = (
        result.tables["calls"].iloc[0],
        *(row(result, q, "estimates") for q in ("msy", "b_bmsy")),
    )
    assert (stock.truth > 1).all()
    assert list(stock.estimate < 1) == [False, False, True, False, False]
    assert (calls.wrong_status, calls.falsely_healthy) == (0.2, 0)
    assert calls.usable_misses == (abs(msy[msy.verdict == "usable"].estimate - 100) > 25).mean()


@pytest.mark.parametrize(("replicates", "warned"), [(4, False), (5, True)])
def test_coverage_counts_the_intervals_that_hold_the_truth_and_says_if_some_are_missing(replicates, warned):
    class Sampler(Spy):
        def estimate(self, series, model, options, context):
            values = super().estimate(series, model, options, context).parameters | {"B0": 1000.0}
            if len(self.seen) == 5:
                return Estimate(values)
            path = History.simulate(model, values, True, catch=series.catch)
            sample = {name: np.full(101, value) for name, value in values.items()}
            sample["K"] = sample["K"] * np.linspace(0.9, 1.1, 101)
            draws = Draws("spread", sample, np.tile(path.biomass, (101, 1)), np.tile(path.f, (101, 1)))
            return Estimate(values, draws=draws)

    result = spied(Sampler(factor=lambda call: [1.0, 1.05, 1.3, 0.95, 2.0][call - 1]), replicates=replicates)
    assert (row(result, "msy").coverage, row(result, "msy").with_interval) == (0.75, 4)
    assert ("intervals-missing" in codes(result)) == warned


def test_monte_carlo_errors_match_the_theory_for_normal_errors():
    errors = 0.1 * stats.norm.ppf((np.arange(400) + 0.5) / 400)
    columns = {"fit": "f", "quantity": "msy", "verdict": "usable", "truth": 1.0, "estimate": 1 + errors}
    scores = performance_table(pd.DataFrame(columns | {"lower": 0.9 + errors, "upper": 1.1 + errors})).iloc[0]
    assert scores.bias_se == pytest.approx(math.sqrt(math.pi / 2) * 0.1 / 20, rel=0.02)
    assert scores.error == pytest.approx(0.06745, rel=0.01)
    assert scores.coverage == pytest.approx(0.6827, abs=0.005)
    assert scores.coverage_se == pytest.approx(math.sqrt(0.6827 * 0.3173 / 400), rel=0.02)


def test_a_quantity_that_a_method_never_gives_is_null_and_no_failure():
    result = fishkit.run(scenario({"e": {"estimator": "equilibrium"}}, replicates=2))["trial.t"]
    assert math.isnan(row(result, "b_bmsy").bias)
    assert row(result, "b_bmsy").failed == 0


def test_the_reasons_for_each_verdict_are_counted():
    result = fishkit.run(scenario({"e": {"estimator": "equilibrium"}}, replicates=3))["trial.t"]
    assert ["fit.e", "equilibrium", 3] in result.tables["doubts"].to_numpy().tolist()


@pytest.fixture(scope="module")
def survey():
    """A simulated catch series with two indices, one of them noisier and with gaps."""
    (series,) = data_sets(replicates=1, observation_error=0)
    noise = np.exp(np.random.default_rng(0).normal(size=(2, 30)) * [[0.05], [0.4]])
    frame = pd.DataFrame({"year": 1990 + np.arange(30), "catch": series.catch})
    frame["index_a"], frame["index_b"] = series.cpue() * noise * [[1], [50]]
    frame.loc[::3, "index_b"] = np.nan
    return frame


def test_a_fitted_truth_is_imitated_in_its_catches_gaps_and_scatter(survey):
    fits = {"mle": {}, "spy": {"estimator": "spy"}}
    keys = {"truth": "fit.mle", "replicates": 12}
    # An effort step that is there for something else does not replace the history.
    steps = {
        "data": {"d": {"file": survey}},
        "effort": {"e": {"mean": 1.0}},
        "fit": fits,
        "trial": {"t": keys},
    }
    finished = fishkit.run(steps, plugins=[spy := Spy()])
    simulated = spy.seen[1:]
    np.testing.assert_allclose(simulated[0].catch, survey.catch)
    assert list(simulated[0].index("b").observed) == list(survey.index_b.notna())
    for name, sd in (("a", 0.05), ("b", 0.4)):
        logs = np.log([series.index(name).values for series in simulated])
        assert np.sqrt(np.nanmean(logs.var(axis=0, ddof=1))) == pytest.approx(sd, rel=0.45)
        assert np.nanmean(logs) == pytest.approx(np.log(survey[f"index_{name}"]).mean(), abs=sd / 3)
    assert finished["trial.t"].values["true_msy"] == pytest.approx(finished["fit.mle"].values["msy"])
    assert "under its own fishing history" in finished["trial.t"].summary[0]
    assert "fit.mle itself was not tried" in finished["trial.t"].summary[1]


def test_a_lone_fit_is_tried_against_itself(survey):
    finished = fishkit.run(
        {"data": {"d": {"file": survey}}, "fit": {"a": {}}, "trial": {"t": {"replicates": 2}}}
    )
    assert set(finished["trial.t"].tables["performance"].fit) == {"fit.a"}


def test_an_agent_based_truth_scores_each_replicate_against_its_own_depletion():
    fleet = {"years": 8, "replicates": 2, "hauls": 60}
    steps = {"abm": {"sea": fleet}, "cpue": {"c": {"method": "nominal", "species": "piscivore"}}}
    steps |= {"fit": {"a": {"parameters": {"B0_K": 1.0}}}, "trial": {"t": {"truth": "abm.sea"}}}
    finished = fishkit.run(steps)
    true = (
        finished["abm.sea"].tables["abundance"].query("species == 'piscivore'").groupby("replicate")["mean"]
    )
    estimates = finished["trial.t"].tables["estimates"]
    np.testing.assert_allclose(estimates.truth, true.last() / true.first())
    exposed = finished["fit.a"].product(fishkit.Fit).history.exposed
    assert estimates.estimate[0] == pytest.approx(exposed[-1] / exposed[0])
    assert estimates.estimate[1] != estimates.estimate[0]
    with pytest.raises(InputError, match="makes its own effort and errors"):
        fishkit.check(steps, settings={"trial.t.process_error": 0.1})


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"trial.t": {"truth": "fit.truth"}}, "has no data to give a history"),
        ({"fit.truth.parameters": {"r": 0.4, "K": 1000}}, "has no q"),
        ({"fit.truth.parameters.r": -1}, "is invalid"),
    ],
)
def test_a_truth_that_cannot_be_simulated_says_why(settings, words):
    assert words in fishkit.run(scenario({"mle": {}}), settings=settings).steps["trial.t"].reason


def test_the_bundled_scenario_lists_every_built_in_estimator():
    resolved = fishkit.check(SCENARIOS / "estimator_trial.toml").scenario
    registry = fishkit.Registry()
    built_in = {e.name for e in registry.all(Estimator) if registry.provider(e).name == "fishkit"}
    for trial in resolved["trial"].values():
        assert {
            resolved["fit"][fit.removeprefix("fit.")]["estimator"] for fit in trial["fits"]
        } == built_in - {"given", "catch-only", "cmsy"}


def test_late_replicates_let_go_of_their_data_and_score_the_same(monkeypatch):
    whole = spied(Spy(), replicates=6)
    monkeypatch.setattr("fishkit_plugins.trial.refits._KEPT_WHOLE", 1)
    alive, seen = [], weakref.WeakSet()

    class Counter(Spy):
        def estimate(self, series, model, options, context):
            gc.collect()
            alive.append(len(seen))
            seen.add(series)
            return Spy().estimate(series, model, options, context)

    slim = spied(Counter(), replicates=6)
    assert max(alive) == 1
    for name, table in whole.tables.items():
        pd.testing.assert_frame_equal(slim.tables[name], table)


def aged(population, **keys):
    steps = {"population": {"p": population}, "fit": {"spy": {"estimator": "spy"}}}
    return fishkit.run(
        steps | {"trial": {"t": {"truth": "population.p", **keys}}}, plugins=[spy := Spy()]
    ), spy.seen


def test_a_population_gives_each_replicate_its_own_record_and_truth():
    run, seen = aged({"life_history": ["sardine", "snapper"], "index_every": 2}, replicates=6)
    assert len({len(series) for series in seen}) > 1
    assert all(series.index().observed[-4:].tolist() == [False, True] * 2 for series in seen)
    result = run["trial.t"]
    assert row(result, "msy", "estimates").truth.tolist() == pytest.approx([4247, 568] * 3, rel=0.01)
    by_kind = result.tables["life_histories"].query("quantity == 'msy'").set_index("life_history")
    assert by_kind["replicates"].to_dict() == {"sardine": 3, "snapper": 3}


def test_a_trial_applies_its_errors_to_a_population():
    steady = {"life_history": "snapper", "f_fmsy": [1.0] * 200, "unrecorded_years": 190}
    run, (series,) = aged(steady, replicates=1, process_error=0, observation_error=0, effort_creep=0.02)
    assert row(run["trial.t"], "b_bmsy", "estimates").truth == pytest.approx(1, rel=1e-4)
    np.testing.assert_allclose(series.effort, 1000 / 1.02 ** np.arange(-9, 1))
    with pytest.raises(InputError, match=r"years: A population has a history of its own"):
        aged(steady, years=20)

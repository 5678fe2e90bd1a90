from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.special import ndtr, ndtri

import fishkit
from support import SCENARIOS, codes

REGISTRY = fishkit.Registry()
STOCK = {"r": 0.6, "K": 1000.0, "q": 0.01}  # MSY is 150, at effort 30.
DATA = {"d": {"file": str(SCENARIOS / "data" / "tamil_nadu.csv")}}
TAMIL_NADU = {"r": 1.268522, "K": 474003.06, "q": 4.028e-6, "B0": 197369.24}


def project(effort=30.0, sd=0.0, biomass=500.0, fit=None, **keys):
    scenario = {
        "fit": {"f": {"estimator": "given", "parameters": STOCK} | (fit or {})},
        "effort": {"e": {"mean": effort, "sd": sd}},
        "project": {"p": {"start": {"year": 2000, "biomass": biomass}, "draws": 2} | keys},
    }
    return fishkit.run(scenario, plugins=REGISTRY)["project.p"]


def project_fit(change=lambda fit: fit, effort=None, **keys):
    """Projects Tamil Nadu's fit, or a changed copy of it."""
    scenario = {"data": DATA, "fit": {"f": {"estimator": "given", "parameters": TAMIL_NADU}}}
    run = fishkit.run(scenario | ({"effort": {"e": effort}} if effort else {}), plugins=REGISTRY)
    fit = change(run["fit.f"].product(fishkit.Fit))
    inputs = {**run.steps, "fit.f": fishkit.Outcome("ok", fishkit.Result(products=[fit]))}
    step = REGISTRY.get(fishkit.StepKind, "project")
    options = step.options(**{"fit": "fit.f", "effort": effort and "effort.e", "multipliers": [1.0]} | keys)
    return step.run(options, fishkit.Context(REGISTRY, _inputs=inputs))


def with_draws(biomass, f=0.0, process_sd=None, **parameters):
    count = len(biomass)
    sample = {name: np.broadcast_to(value, count) for name, value in (STOCK | parameters).items()}
    paths = np.tile(np.array(biomass, dtype=float)[:, None], 18), np.full((count, 17), f)
    return lambda fit: replace(fit, draws=fishkit.Draws("test", sample, *paths, process_sd))


@pytest.mark.parametrize(
    ("model", "shape"),
    [("schaefer", {}), ("fox", {}), ("richards", {"alpha": 1.0}), ("alpha-verhulst", {"alpha": 1.2})],
)
def test_effort_projection_solves_the_differential_equation(model, shape):
    growth, parameters = REGISTRY.get(fishkit.GrowthModel, model), STOCK | shape
    result = project(fit={"model": model, "parameters": parameters}, multipliers=[0, 1, 2, 3])
    for level, rows in result.tables["years"].groupby("multiplier"):
        f = 0.3 * level  # At 2, F equals r.

        def change(_, state, f=f):
            return [growth.production(state[0], *growth.rows(parameters)[0]) - f * state[0], f * state[0]]

        biomass, caught = solve_ivp(change, (0, 10), [500, 0], t_eval=range(11), rtol=1e-9, atol=1e-9).y
        assert_allclose(rows[["biomass", "yield"]].T, [biomass[:-1], np.diff(caught)], rtol=1e-6)


def test_discrete_dynamics_are_followed():
    rows = project(fit={"dynamics": "discrete"}, biomass=800.0, multipliers=[1], years=2).tables["years"]
    assert_allclose(rows[["biomass", "yield"]], [[800, 240], [800 + 96 - 240, 196.8]])


def test_effort_noise_gives_normal_quantiles_and_risks():
    rows = project(effort=27.0, sd=3.0, multipliers=[1], draws=20_000).tables["years"]
    assert_allclose(rows["p_above_fmsy"], ndtr(-1), atol=0.01)
    assert_allclose(rows["f_upper"], 0.27 + 0.03 * ndtri(0.95), rtol=0.01)
    assert_allclose(rows["f"], 0.27)


def test_a_level_does_not_depend_on_the_others_listed():
    alone, among = (project(sd=5.0, draws=99, multipliers=m).tables["years"] for m in ([1], [2, 1]))
    assert_allclose(among[10:], alone, rtol=0)


def test_a_catch_beyond_the_stock_is_a_shortfall():
    result = project(catches=[150, 400])
    steady, greedy = (rows for _, rows in result.tables["years"].groupby("catch"))
    assert_allclose(steady[["biomass", "yield", "f", "shortfall"]], [[500, 150, 0.3, 0]] * 10, rtol=1e-9)
    assert_allclose(greedy["yield"] + greedy["shortfall"], 400)
    assert (
        greedy["p_shortfall"].iloc[[0, -1]].tolist()
        == greedy["p_below_limit"].iloc[[0, -1]].tolist()
        == [0, 1]
    )
    assert codes(result) == {"catch-shortfall"} and result.tables["years"]["multiplier"].isna().all()


def test_the_yield_rule_takes_the_first_crossing():
    # From 2003 on, heavy fishing has left so few fish that yield is below MSY again.
    result = project(biomass=900.0, multipliers=[0.5, 8], optimise="yield-below-msy", since=2003)
    assert result.tables["years"].query("multiplier == 8 and year >= 2003")["yield"].max() < 150
    assert result.values["optimal_multiplier"] < 1
    assert result.tables["optimum"]["yield"][3:].max() == pytest.approx(150, rel=1e-5)


def test_yield_below_msy_on_a_depleted_stock_is_called_unsafe():
    result = project(biomass=200.0, optimise="yield-below-msy")
    assert result.values["optimal_multiplier"] > 2
    assert codes(result) == {"optimum-below-bmsy", "optimum-above-levels"}


def test_the_risk_rule_matches_its_closed_form():
    # From Bmsy, the year ends below Bmsy just when F > Fmsy.
    result = project(sd=6.0, years=1, draws=40_000, optimise="risk", risk=0.2)
    assert result.values["optimal_multiplier"] == pytest.approx(30 / (30 + 6 * ndtri(0.8)), rel=0.005)
    assert result.tables["levels"].query("optimal")["peak_p_below_bmsy"].item() <= 0.2
    assert "risk-understated" in codes(result)


def test_the_largest_catch_that_holds_a_stock_at_bmsy_is_msy():
    values = project(catches=[100], optimise="risk").values
    assert values["optimal_catch"] == pytest.approx(150, rel=1e-5) and values["optimal_multiplier"] is None


def test_it_says_when_no_level_or_every_level_meets_the_rule():
    none, every = project(biomass=100.0, optimise="risk"), project(effort=0.1, optimise="yield-below-msy")
    assert "no-level-meets-rule" in codes(none) and "every-level-meets-rule" in codes(every)
    assert none.values["optimal_multiplier"] is every.values["optimal_multiplier"] is None
    assert 0 < project(biomass=100.0, optimise="risk", since=2008).values["optimal_multiplier"] < 1


def test_results_do_not_depend_on_units():
    keys = {"draws": 50, "optimise": "yield-below-msy"}
    large = {"parameters": {"r": 0.6, "K": 1e12, "q": 1e-8}}
    one, other = project(sd=3.0, **keys), project(30e6, 3e6, 500e9, large, **keys)
    assert_allclose(other.tables["years"]["yield"], one.tables["years"]["yield"] * 1e9)
    assert other.values["optimal_multiplier"] == pytest.approx(one.values["optimal_multiplier"])


def test_with_no_effort_step_recent_f_goes_on_from_the_end_of_the_data():
    result = project_fit()
    first, period = result.tables["years"].iloc[0], result.tables["levels"].iloc[0]
    recent_f = np.mean([0.580032, 0.534568, 0.464775])
    assert_allclose(first[["year", "biomass", "f"]], [2006, 285781, recent_f], rtol=1e-5)
    recent = np.mean([133727, 159957, 155651, 143015, 129503])
    assert period["yield_recent"] == pytest.approx(result.tables["years"]["yield"].mean() / recent)
    assert "2003–2005" in " ".join(result.summary)


@pytest.mark.parametrize("keys", [{}, {"multipliers": None, "catches": [10.0]}])
def test_each_draw_is_judged_by_its_own_reference_points(keys):
    # The smaller stock is above its Bmsy and the larger one far below.
    change = with_draws([600, 1000], K=[1000.0, 10_000.0])
    first = project_fit(change, **keys).tables["years"].iloc[0]
    assert first[["biomass", "p_below_bmsy", "p_below_limit"]].tolist() == [800, 0.5, 0.5]
    assert project_fit(change, uncertainty=False, **keys).tables["years"]["biomass"][0] == pytest.approx(
        285781, abs=1
    )


def test_each_draw_has_its_own_catchability_and_fmsy():
    change = with_draws([500] * 4, q=[0.01, 0.01, 0.01, 0.03], r=[0.3, 0.6, 0.6, 2.0])
    first = project_fit(change, {"mean": 20.0}).tables["years"].iloc[0]
    assert_allclose(first[["f", "p_above_fmsy"]], [0.3, 0.25])


@pytest.mark.parametrize("keys", [{}, {"multipliers": None, "catches": [0.0]}])
def test_process_error_is_carried_forward(keys):
    change = with_draws([1000] * 2, process_sd=np.full(2, 0.2))
    second = project_fit(change, draws=20_000, years=2, **keys).tables["years"].iloc[1]
    assert_allclose(
        second[["biomass", "biomass_median", "biomass_upper"]],
        1000 * np.exp([0, -0.02, 0.2 * ndtri(0.95) - 0.02]),
        rtol=0.01,
    )


def test_impossible_draws_are_left_out_with_a_warning():
    few, many = project_fit(with_draws([600] * 9 + [1e90])), project_fit(with_draws([600, np.inf]))
    assert "impossible-draws" in codes(few) & codes(many) and "skewed-draws" in codes(few)
    assert_allclose([each.tables["years"]["biomass"][0] for each in (few, many)], [600, 285781], atol=1)


def test_a_doubtful_verdict_is_shown_and_an_invalid_fit_is_refused():
    doubtful = project_fit(lambda fit: replace(fit, verdict="doubtful"))
    assert doubtful.values["verdict"] == "doubtful" and "doubtful-fit" in codes(doubtful)
    with pytest.raises(fishkit.StepError, match="invalid, so nothing can rest on it"):
        project(fit={"parameters": STOCK | {"r": -1.0}})


def test_a_fit_without_a_growth_curve_or_catchability_is_refused():
    scenario = {"data": DATA, "fit": {"f": {"estimator": "equilibrium"}}, "project": {"p": {}}}
    assert "no growth curve" in fishkit.run(scenario, plugins=REGISTRY).steps["project.p"].reason
    with pytest.raises(fishkit.StepError, match="no catchability"):
        project(fit={"parameters": {"r": 0.6, "K": 1000.0}})


def test_effort_in_other_units_or_below_zero_is_warned_of():
    assert codes(project_fit(effort={"mean": 120.0})) == {"effort-far-from-recent"}
    assert codes(project_fit(effort={"mean": 120e3})) == set()
    assert codes(project(sd=60.0, draws=200)) == {"effort-at-zero"}


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"catches": [1], "multipliers": [1]}, "either effort or catch"),
        ({"catches": [1], "optimise": "yield-below-msy"}, "only gives back MSY"),
        ({"multipliers": [1, 1]}, "listed twice"),
        ({"until": 2005}, "Add `optimise`"),
        ({"optimise": "risk", "until": 2010}, "outside the projection, 2000 to 2009"),
        ({"risk": 0.1}, "limit of the risk rule"),
        ({"draws": 1_000_000, "years": 100}, "limit is 20,000,000"),
        ({"species": {"a": {"share_of_gear": 77.1}}}, "less than or equal to 1"),
        ({"species": {name: {"share_of_gear": 0.6} for name in "ab"}}, "add up to 1.2"),
    ],
)
def test_wrong_keys_are_explained(keys, said):
    with pytest.raises(fishkit.InputError, match=said):
        project(**keys)


def test_a_fit_without_data_needs_a_start():
    with pytest.raises(fishkit.StepError, match="Add start"):
        project(start=None)


def test_catches_may_differ_by_year():
    result = project(catches=[[0, 50, 120], 50], years=5, species={"cod": {"share_of_gear": 0.5}})
    years = result.tables["years"].groupby("plan")
    planned, steady = years.get_group("0 → 50 → 120"), years.get_group("50")
    assert planned["catch"].tolist() == [0, 50, 120, 120, 120]
    assert_allclose(planned["yield"], planned["catch"], rtol=1e-9)
    later = project(catches=[120], years=3, start={"year": 1, "biomass": float(planned["biomass"].iloc[2])})
    assert_allclose(planned["biomass"][2:], later.tables["years"]["biomass"], rtol=1e-9)
    assert_allclose(steady["biomass"], project(catches=[50], years=5).tables["years"]["biomass"], rtol=0)
    assert result.tables["levels"]["catch"].tolist() == [50, 82]
    with pytest.raises(fishkit.InputError, match="more than 2 years"):
        project(catches=[[1, 2, 3]], years=2)

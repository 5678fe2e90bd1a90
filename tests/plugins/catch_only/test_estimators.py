import numpy as np
import pandas as pd
import pytest

import fishkit
from fishkit import Fit, GrowthModel, InputError, Parameter, StepError
from support import codes, fit_to, run_on


class Logistic(GrowthModel):
    """Schaefer's model with no accelerator."""

    name = "plain-logistic"

    @staticmethod
    def production(biomass, r, K):
        return r * biomass * (1 - biomass / K)


class ByYield(GrowthModel):
    """Schaefer's model with no rate."""

    name = "by-yield"
    parameters = (Parameter("K", "biomass"), Parameter("m", "biomass", range=(0.2, 3)))

    @staticmethod
    def production(biomass, K, m):
        return 4 * m * biomass / K * (1 - biomass / K)


@pytest.mark.parametrize("estimator", ["catch-only", "cmsy"])
def test_status_is_assumed_and_never_a_finding(fit, estimator):
    result = fit(estimator=estimator)
    assert result.values["verdict"] == "doubtful"
    assert result.values["p_overfished"] is result.values["p_overfishing"] is None
    assert "status-assumed" in codes(result)
    assert {"prior_r", "prior_K", "prior_msy", "prior_final_b_k"} <= {chart.name for chart in result.charts}
    last = result.tables["trajectory"].iloc[-1]
    assert (last["b_bmsy"], last["f_fmsy"]) == pytest.approx(
        (result.values["b_bmsy"], result.values["f_fmsy"])
    )
    assert result.tables["assumptions"]["msy"][0] == pytest.approx(result.values["msy"])


def test_the_fast_path_gives_what_any_model_gets(fit):
    fast, plain = fit(), fit(model="plain-logistic", plugins=[Logistic()])
    for name in ("survivors", "r", "K", "msy", "b_bmsy"):
        assert plain.values[name] == pytest.approx(fast.values[name], rel=1e-6)


@pytest.mark.parametrize("model", ["fox", "richards", "alpha-verhulst", "pella-tomlinson", "by-yield"])
def test_resilience_is_one_range_of_fmsy_under_every_model(fit, model):
    made = fit(model=model, plugins=[ByYield()], max_tries=10_000).product(Fit)
    fmsy = made.draws.quantities(made.model)["fmsy"]
    assert 0.0999 < fmsy.min() < 0.13
    assert 0.25 < fmsy.max() < 0.4001
    assert made.values["final_b_k"] == pytest.approx(0.4, abs=0.01)


def test_a_steady_fishery_yields_what_the_closed_form_says(fit):
    # In balance, catch = 4 MSY × P × (1 − P).
    steady = pd.DataFrame({"year": range(1961, 2021), "catch": 100.0})
    assert fit(steady, resilience="high", final=[0.78, 0.82]).values["msy"] == pytest.approx(
        100 / 0.64, rel=0.03
    )


def test_every_way_to_write_a_range_gives_one_answer(fit):
    by_keys = fit(start=[0.7, 1]).values
    for r, start in (
        ({"resilience": "Medium"}, {"min": 0.7, "max": 1}),
        ({"range": [0.2, 0.8]}, {"range": [0.7, 1]}),
    ):
        values = fit(resilience=None, start=None, parameters={"r": r, "B0_K": start}).values
        assert values["msy"] == pytest.approx(by_keys["msy"])


def test_units_do_not_matter(fit, landings):
    assert fit(landings.assign(catch=landings["catch"] * 1e6)).values["msy"] == pytest.approx(
        1e6 * fit().values["msy"]
    )


def test_with_no_survivors_nothing_is_widened_and_what_would_fit_is_said(fit):
    result = fit(final=[0.95, 1], parameters={"K": {"min": 300, "max": 900}})
    assert (result.values["verdict"], result.values["msy"]) == ("invalid", None)
    assert "10 to 30% is left" in next(w.message for w in result.warnings if w.code == "no-survivors")


@pytest.mark.parametrize(
    ("change", "keys", "code"),
    [
        (lambda data: data.assign(index=np.linspace(2, 1, 25)), {}, "index-unused"),
        (lambda data: data.head(10), {}, "catch-rising"),
        (
            lambda data: data,
            {"final": [0.5, 1], "parameters": {"K": {"min": 300, "max": 900}}},
            "empty-bins",
        ),
        (lambda data: data, {"parameters": {"K": {"min": 300, "max": 800}}}, "at-bound"),
        (lambda data: data.assign(catch=[*data["catch"][:-1], 700]), {}, "last-catch-unsupplied"),
        (lambda data: data, {"final": None, "default_windows": True}, "default-windows"),
    ],
)
def test_a_warning_comes_only_with_its_cause(fit, landings, change, keys, code):
    assert code in codes(fit(change(landings), **keys)) - codes(fit())


def test_a_missing_year_is_refused_and_a_zero_is_not(fit, landings):
    with pytest.raises(StepError, match="none for 2001"):
        fit(landings.drop(index=5))
    assert fit(landings.assign(catch=landings["catch"].where(landings["year"] != 2001, 0))).values["msy"] > 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"resilience": None}, "Give `resilience`"),
        ({"final": None}, "Give `final`"),
        ({"resilience": "meduim"}, "Did you mean 'medium'"),
        ({"bootstrap": 10}, "its own intervals"),
        ({"estimator": "cmsy", "model": "fox"}, "cannot fit fox"),
        ({"estimator": "cmsy", "parameters": {"r": 0.3}}, "only a range"),
        ({"middle": {"year": 2020, "range": "collapsed"}}, "after 1996 and before 2020"),
    ],
)
def test_wrong_keys_are_refused_with_a_remedy(fit, keys, message):
    with pytest.raises((InputError, StepError), match=message):
        fit(**keys)


def test_what_is_missing_is_asked_in_words(landings):
    with pytest.raises(InputError) as refusal:
        run_on(landings, fit={"it": {"estimator": "catch-only"}})
    answers = [next(iter(mistake.question.choices.values())) for mistake in refusal.value.mistakes]
    assert answers == [{"fit.it.resilience": "very-low"}, {"fit.it.final": "unfished"}]


def test_cmsy_says_how_much_the_window_decided(fit):
    result = fit(estimator="cmsy", final=[0.1, 0.3])
    assert result.values["window_share"] > 0.9
    assert result.values["unwindowed_b_k"] > 0.5 > result.values["final_b_k"]
    assert any("final window" in sentence for sentence in result.summary)


@pytest.mark.parametrize("model", ["schaefer", "plain-logistic"])
def test_a_collapsed_stock_rebuilds_with_reduced_growth(fit, model):
    made = fit(final=[0.1, 0.2], model=model, plugins=[Logistic()], draws=200).product(Fit)
    stocks = fishkit.Stocks.of(made, made.draws)
    share, r = stocks.biomass / stocks.unfished, made.draws.parameters["r"]
    after = stocks.run(f=np.zeros((1, len(r)))).biomass[1] / stocks.unfished
    assert after == pytest.approx(share + np.minimum(1, 4 * share) * r * share * (1 - share))


@pytest.mark.parametrize("estimator", ["catch-only", "cmsy"])
def test_later_steps_take_the_draws_and_say_that_status_is_assumed(landings, estimator):
    keys = {"estimator": estimator, "resilience": "medium", "final": "moderately-fished"}
    loop = {"rules": {"steady": {"rule": "constant-catch", "catch": 50}}, "years": 5, "replicates": 20}
    run = run_on(landings, fit={"it": keys}, project={"it": {}}, advice={"it": {}}, mse={"it": loop})
    for kind in ("project", "advice", "mse"):
        result = run[f"{kind}.it"]
        assert "assume" in " ".join(
            [*result.summary, *(w.message for w in result.warnings if w.code != "doubtful-fit")]
        )
    advised = run["advice.it"].values
    assert (advised["status_assumed"], advised["p_overfished"]) == (True, None)
    assert 0 < advised["catch"] < 1.5 * advised["msy"]


@pytest.mark.parametrize(
    ("last", "rising"),
    [([505, 385, 280], False), ([505, 490, 470], False), ([505, 520, 300], False), ([505, 540, 530], True)],
)
def test_catch_is_rising_only_if_it_ends_near_its_peak(last, rising):
    frame = pd.DataFrame(
        {"year": range(2011, 2023), "catch": [480, 455, 400, 230, 310, 380, 410, 440, 490, *last]}
    )
    found = fit_to(frame, estimator="catch-only", resilience="medium", final="moderately-fished", draws=200)
    assert ("catch-rising" in codes(found)) == rising


def test_a_quick_refit_agrees_with_the_whole_fit(fit):
    whole = fit(draws=5000).product(fishkit.Fit)
    registry = fishkit.Registry()
    again = registry.get(fishkit.Estimator, "catch-only").reestimate(
        whole.estimate, whole.series, whole.model, whole.options, fishkit.Context(registry)
    )
    assert len(again.draws) < len(whole.draws)
    assert np.median(again.draws.quantities(whole.model)["msy"]) == pytest.approx(
        whole.values["msy"], rel=0.03
    )

"""Stress, tuning, the conclusion, and what is refused."""

import pandas as pd
import pytest

import fishkit
from support import codes


def catches(**named):
    return {name: {"rule": "constant-catch", "catch": catch} for name, catch in named.items()}


def test_the_conclusion_names_the_safe_rules_the_best_and_what_breaks_it(mse):
    stress = {"cheating": {"overage": 1.8}, "lag": {}, "lower": {"fit": "fit.lower"}}
    result = mse(catches(low=20, fair=55, high=110), stress=stress, fits={"lower": 390})
    assert result.values["best"] == "fair"
    assert result.summary[0] == "Choose fair: of the safe rules it yields most, 55% of MSY."
    for said in ("within 5%, as does low,", "breaks under cheating", "low withstands every stress"):
        assert said in result.summary[1]
    performance = result.tables["performance"]
    assert (
        " ".join(list(performance)[:10])
        == "rule case period risk1 risk2 risk3 green yield variation closures"
    )
    assert performance["case"].unique().tolist() == ["base", "cheating", "lag", "lower"]
    starts = result.tables["years"].groupby("case")["biomass"].first()
    assert (starts["base"], starts["lower"]) == pytest.approx((400, 390))


def test_a_choice_names_the_stresses_not_tried_and_a_kinder_case_is_no_stress(mse):
    stress = {"kind": {"overage": 0.8}, "mild": {"hyperstability": 0.9}}
    result = mse(catches(low=20), stress=stress, effort_creep=0.01, autocorrelation=0.0, years=3)
    assert result.values["not_tried"] == "overage, unreported, recruitment, autocorrelation, lag, gaps"
    assert "not tried under catches above the limit, unreported catch," in result.brief.headline[1]


def test_with_no_safe_rule_none_is_chosen(mse):
    result = mse(catches(high=110, higher=130))
    assert result.values["best"] is None and result.summary[0].startswith("No rule keeps")


def test_a_stock_that_starts_below_the_limit_is_judged_on_the_later_years(mse):
    result = mse(catches(little=5), biomass=100)
    assert (result.values["period"], result.values["best"]) == ("11-30", "little")
    assert "starts-below-limit" in codes(result) and "from 2031" in result.summary[1]


def test_tuning_finds_the_catch_that_just_keeps_a_known_stock_above_the_limit(mse, exact):
    def safe(catch, biomass=400):
        for _ in range(30):
            biomass += 0.4 * biomass * (1 - biomass / 1000) - catch
            if biomass < 150:
                return False
        return True

    multiplier = mse(catches(it=110), tune=["it"], **exact).tables["tuning"]["multiplier"].item()
    assert safe(110 * multiplier) and not safe(110 * multiplier * 1.002)


def test_a_tuned_rule_is_confirmed_on_fresh_numbers(mse):
    result = mse(catches(it=110), tune={"rule": "it", "risk": 0.2}, replicates=2000)
    tuned = result.tables["tuning"].iloc[0]
    assert 0.195 <= tuned["risk"] <= 0.2 and tuned["fresh_risk"] != tuned["risk"]
    assert tuned["fresh_risk"] == pytest.approx(0.2, abs=3 * 2**0.5 * tuned["fresh_risk_se"])
    again = mse({"it": catches(it=110)["it"] | {"multiplier": float(tuned["multiplier"])}}, replicates=2000)
    assert again.tables["performance"]["risk3"][0] == tuned["fresh_risk"]


def test_tuning_says_when_no_multiplier_reaches_the_target(mse):
    result = mse(catches(tiny=0.1, huge=1e6), tune={})
    assert result.tables["tuning"]["multiplier"].isna().all() and "target-not-reached" in codes(result)


def test_by_default_the_rules_are_those_that_the_data_allow(mse):
    catch_alone = pd.DataFrame({"year": range(2011, 2021), "catch": 50.0})
    rules = set(mse(None, data=catch_alone, replicates=2, years=2).tables["ranking"]["rule"])
    assert rules - {"assess-advice"} == {
        "constant-catch",
        "no-fishing",
        "perfect-fmsy",
    }


@pytest.mark.parametrize(
    ("rules", "keys", "problem"),
    [
        (["islope"], {"data": pd.DataFrame({"year": range(2011, 2021), "catch": 50.0})}, "needs an index"),
        (["islop"], {}, "islope"),
        ({"a": {"rule": "islope", "gian": 1}}, {}, "rules.a.gian.*gain"),
        ({"a": {"rule": "islope", "gain": -1}}, {}, "greater than or equal to 0"),
        ({"a": {"rule": "islope", "fit": "fit.truth"}}, {}, "no use for `fit`"),
        ({"a": {"rule": "fmsy", "fit": "fit.absent"}}, {}, "no step 'fit.absent'"),
        (["ices-chr"], {}, "reference_years"),
        (["islope"], {"stress": ["crep"]}, "creep"),
        (["islope"], {"truth": "fit.other", "fits": {"other": 390}}, "another name for `truth`"),
        (["islope"], {"tune": ["itarget"]}, "not among"),
        (["islope"], {"replicates": 100_000, "years": 100}, "limit is 5,000,000"),
    ],
)
def test_check_refuses(scenario, rules, keys, problem):
    with pytest.raises(fishkit.InputError, match=problem):
        fishkit.check(scenario(rules, **keys))


def test_an_index_with_gaps_gives_limits_and_a_warning_unless_the_gaps_go_on(mse, exact):
    data = pd.DataFrame(
        {"year": range(2011, 2021), "catch": 100.0, "index": [1, 1, 1, None, 1, None, 1, None, 1, 1]}
    )
    result = mse(["two-over-three"], data=data, years=6, **exact)
    assert result.values["failures"] == 0 and "index-every-year" in codes(result)
    result = mse(["two-over-three"], data=data, years=6, index_every=2, **exact)
    assert result.values["failures"] == 0 and "index-every-year" not in codes(result)


def test_the_resolved_scenario_gives_the_same_numbers(scenario):
    steps = scenario(
        catches(it=90), fits={"low": 390}, stress={"low": {"fit": "fit.low"}, "creep": {}}, tune={}
    )
    first = fishkit.run(steps)
    again = fishkit.run(steps | {"mse": first.scenario["mse"]})
    pd.testing.assert_frame_equal(
        first["mse.it"].tables["performance"], again["mse.it"].tables["performance"]
    )

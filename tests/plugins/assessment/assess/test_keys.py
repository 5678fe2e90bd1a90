"""What the user can tell `assess`, and what a manager gets back."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from simulation import TRUE_MSY, TRUTH, stock
from support import cli, codes, run_on


def assess(data, plugins=(), **keys):
    return run_on(data, plugins=plugins, assess={"main": keys})["assess.main"]


def span(result, name):
    row = result.tables["intervals"].set_index("name").loc[name]
    return row["upper"] / row["lower"]


def surveyed():
    rows = stock()
    return rows[["year", "catch"]].assign(
        **{"Acoustic survey (t)": rows["catch"] / rows["effort"] / TRUTH["q"]}
    )


@pytest.fixture(scope="module")
def plain():
    return assess(stock())


class Oracle(fishkit.Estimator):
    """Knows the truth."""

    name = "oracle"

    def estimate(self, series, model, options, context):
        return fishkit.Estimate(TRUTH)


def test_a_third_partys_estimator_gets_advice_and_no_claim_of_confidence():
    result = assess(stock(), plugins=[Oracle()], estimator="oracle")
    assert result.values["msy"] == pytest.approx(TRUE_MSY)
    assert 0.4 * TRUE_MSY < result.values["catch"] < 1.1 * TRUE_MSY
    assert (result.values["confidence"], result.values["p_overfished"]) == ("low", None)
    assert "`estimator`" in result.values["improvement"]


def test_only_calibrated_intervals_go_without_a_warning(plain):
    result = assess(stock(), estimator="mle", estimator_options={"model": "fox"}, resilience="medium")
    assert "model-intervals" in codes(result) - codes(plain)
    assert result.values["confidence"] != "high"
    assert result.product(fishkit.Fit).model.name == "fox"
    assert 0.2 <= result.values["r"] <= 0.8


def test_an_estimator_without_a_status_leaves_the_catch_to_the_index():
    result = assess(stock(), estimator="equilibrium", max_catch=100.0)
    assert (result.values["basis"], result.values["catch"], result.values["confidence"]) == (
        "index",
        100,
        "low",
    )
    assert "no-model" in codes(result) and result.values["msy"] > 0


def test_a_record_with_no_catch_gets_no_advice():
    with pytest.raises(fishkit.StepError, match="zero or missing"):
        assess(surveyed().assign(catch=0.0))


def test_a_survey_that_lately_found_nothing_leads_the_report():
    rows = surveyed()
    rows.iloc[-1, -1] = 0
    result = assess(rows)
    assert (result.values["confidence"], result.warnings[0].code, result.warnings[0].leads) == (
        "low",
        "recent-zero",
        True,
    )


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"estimator": "mle", "final": "collapsed"}, "final"),
        ({"estimator": "mel"}, "estimator"),
        ({"estimator_options": {"drawz": 5}}, "estimator_options.drawz"),
        ({"parameters": {"q_trawl": 1}}, "parameters.q_trawl"),
        ({"parameters": {"growth": 1}}, "parameters.growth"),
        ({"parameters": {"r": [0.8, 0.2]}}, "parameters.r"),
        ({"caution": "some"}, "caution"),
        ({"previous": "nowhere"}, "previous"),
    ],
)
def test_a_key_that_cannot_be_used_is_refused_by_name(keys, key):
    with pytest.raises(fishkit.InputError) as refusal:
        assess(stock(), **keys)
    assert refusal.value.mistakes[0].key == f"assess.main.{key}"


def test_a_known_r_is_kept():
    assert 0.3 <= assess(stock(), parameters={"r": [0.3, 0.35]}).values["r"] <= 0.35


def test_an_absolute_survey_goes_by_the_users_own_header():
    known, unknown = assess(surveyed(), parameters={"q_Acoustic survey (t)": 1}), assess(surveyed())
    assert known.tables["trajectory"]["end_biomass"].iloc[-1] == pytest.approx(
        stock().attrs["end_biomass"], rel=0.2
    )
    assert span(known, "b_bmsy") < span(unknown, "b_bmsy")


def test_more_caution_gives_less_catch_and_the_same_status(plain):
    low, high = (assess(stock(), caution=level).values for level in ("low", "high"))
    assert high["catch"] < plain.values["catch"] < low["catch"]
    assert high["b_bmsy"] == low["b_bmsy"]


def test_the_ceiling_holds_even_after_rounding():
    result = assess(stock(), max_catch=358.0)
    assert result.values["catch"] == 358
    assert "no more than 358 " in result.brief.headline[0]


def test_the_advised_effort_takes_the_advised_catch_from_the_true_stock(plain):
    effort = plain.values["advised_effort"]
    assert effort == pytest.approx(plain.values["effort_multiplier"] * stock()["effort"][-3:].mean())
    assert TRUTH["q"] * effort * stock().attrs["end_biomass"] == pytest.approx(
        plain.values["catch"], rel=0.15
    )


def test_the_status_the_options_and_the_outlook_agree(plain):
    now, following = plain.tables["outlook"].iloc[0], plain.tables["outlook"].iloc[1]
    for name in ("year", "catch", "b_bmsy", "p_overfished"):
        assert now[name] == pytest.approx(plain.values[name], rel=0.002)
    advised = plain.tables["options"].iloc[-1]
    assert [advised["b_bmsy"], advised["p_below_bmsy"]] == pytest.approx(
        [following["b_bmsy"], following["p_overfished"]]
    )


@pytest.mark.parametrize(("key", "value"), [("start", "heavily-fished"), ("resilience", "high")])
def test_a_row_of_the_sensitivity_table_is_what_its_key_gives(plain, key, value):
    row = plain.tables["sensitivity"].set_index(["assumption", "value"]).loc[key, value]
    stated = assess(stock(), **{key: value}).values
    assert [row["b_bmsy"], row["catch"]] == pytest.approx([stated["b_bmsy"], stated["catch"]], rel=0.04)


def test_unreported_catch_is_taken_off_the_limit_for_landings(plain):
    result = fishkit.assess(stock(), unreported=0.25)["assess.main"]
    assert result.values["catch"] == pytest.approx(1.25 * plain.values["catch"], rel=0.02)
    assert result.values["recorded_catch"] == pytest.approx(plain.values["catch"], rel=0.02)
    assert "keep the recorded catch to" in " ".join(result.brief.remarks)


@pytest.mark.parametrize("years", [12, 30])
def test_each_improvement_can_be_given_and_narrows_the_answer(years):
    offers = {
        "`start`": {"start": "moderately-fished"},
        "`resilience`": {"resilience": "medium"},
        "`parameters.q`": {"parameters": {"q": 1}},
    }
    rows, keys = surveyed()[-years:], {}
    before = assess(rows)
    while named := [key for key in offers if key in before.values["improvement"]]:
        keys |= offers.pop(named[0])
        after = assess(rows, **keys)
        assert np.prod([span(after, name) / span(before, name) for name in ("msy", "b_bmsy", "f_fmsy")]) < 1
        before = after
    assert keys and "`" not in before.values["improvement"]


def test_catch_and_effort_may_come_in_two_files(plain, tmp_path):
    for name in ("catch", "effort"):
        stock()[["year", name]].to_csv(tmp_path / f"{name}.csv", index=False)
    done = cli("assess", tmp_path / "catch.csv", tmp_path / "effort.csv", "--caution", "medium", "--json")
    assert done.steps["assess.main"]["values"]["catch"] == pytest.approx(plain.values["catch"])


def test_each_gear_gets_its_share_and_its_effort(plain):
    gears = [
        stock().assign(gear=name, catch=stock()["catch"] * share, effort=stock()["effort"] * unit)
        for name, share, unit in (("line", 0.25, 40), ("trawl", 0.75, 1))
    ]
    result = fishkit.assess(pd.concat(gears))["assess.main"]
    table, recent = result.tables["gears"], stock()["effort"][-3:].mean()
    assert (table["gear"].tolist(), table["share"].tolist()) == (
        ["trawl", "line"],
        pytest.approx([0.75, 0.25]),
    )
    assert table["effort"].tolist() == pytest.approx([recent, 40 * recent])
    assert table["advised_effort"][0] == pytest.approx(plain.values["advised_effort"], rel=0.02)

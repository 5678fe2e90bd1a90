"""Series on which the advice once went wrong: one test for each row of shared/data/awkward/README.md."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import SCENARIOS, cli, shared

# The simulated files' true MSY.
MSY = 125
BANTEN = SCENARIOS / "data" / "banten_bay_2000_2010.csv"


def awkward(name):
    return pd.read_csv(shared(f"awkward/{name}.csv"))


def public(name):
    return pd.read_csv(shared(f"public/{name}.csv"))


def assess(data, seed=0, **keys):
    return fishkit.run({"seed": seed, "data": {"main": {"file": data}}, "assess": {"main": keys}})[
        "assess.main"
    ]


def catch(data, **keys):
    return assess(data, **keys).values["catch"]


def answers(result):
    return [result.values[name] for name in ("catch", "msy", "b_bmsy")]


def changed(frame, column, factor, row=-1):
    return frame.assign(**{column: frame[column] * np.where(frame.index == frame.index[row], factor, 1)})


def leading(result):
    return [warning.code for warning in result.warnings if warning.leads]


@pytest.fixture(scope="module")
def ling():
    return public("pink_ling").rename(columns={"index": "cpue"})


@pytest.fixture(scope="module")
def of_ling(ling):
    return assess(ling)


def test_a_stock_that_recovered_in_a_moratorium_reopens():
    result = assess(awkward("moratorium12_recovered"))
    assert 0.3 * MSY < result.values["catch"] < result.values["catch_at_fmsy"]
    assert "can reopen" in " ".join(result.brief.headline)


@pytest.mark.parametrize(
    "name", ["prawn_northern_australia", "hake_polacheck", "albacore_polacheck", "pink_ling"]
)
def test_three_closed_years_are_ordinary_data(name):
    before = public(name)
    closed = pd.DataFrame(
        {"year": before["year"].max() + np.arange(1, 4)} | {c: 0 for c in ("catch", "effort") if c in before}
    )
    now, then = assess(pd.concat([before, closed], ignore_index=True)).values, assess(before).values
    assert now["b_bmsy"] > then["b_bmsy"]
    assert 0.2 * now["msy"] < now["catch"] < 1.5 * now["msy"]


@pytest.mark.parametrize("name", ["healthy_closed_last", "healthy_nearly_closed"])
def test_a_closed_last_year_does_not_set_the_catch(name):
    # That year's index is news of its own, so it is held at the year before's.
    rows = awkward(name)
    closed = changed(rows, "index", rows["index"].iloc[-2] / rows["index"].iloc[-1])
    assert catch(closed) == pytest.approx(catch(rows[:-1]), rel=0.25)


def test_there_is_no_cliff():
    cliff = awkward("cliff")
    assert [catch(cliff, seed=1), catch(changed(cliff, "index", 1.006))] == pytest.approx(
        [catch(cliff)] * 2, rel=0.04
    )


@pytest.mark.parametrize(
    ("name", "first"), [("albacore_polacheck", 1986), ("prawn_northern_australia", 1990)]
)
def test_a_new_year_moves_the_advice_no_further_than_it_explains(name, first):
    rows = public(name).set_index("year", drop=False).rename_axis(None)
    index = rows["index"] if "index" in rows else rows["catch"] / rows["effort"]
    found = [assess(rows.loc[:year]).values for year in range(first, first + 3)]
    steps, moved = (
        np.diff(np.log([each["catch"] for each in found])),
        np.diff(np.log(index.loc[first : first + 2])),
    )
    assert (np.abs(steps) < 0.15 + 1.5 * np.abs(moved)).all()
    assert all(each["catch"] <= each["catch_at_fmsy"] * 1.0001 for each in found if each["b_bmsy"] < 1)


def test_an_overfished_stock_gets_no_more_than_its_catch_at_fmsy():
    result = assess(public("trawl_java"))
    at_fmsy = result.tables["options"].set_index("option")["catch"]["At Fmsy"]
    assert result.values["catch"] <= at_fmsy * 1.02


def test_advice_that_is_followed_under_a_flat_index_settles():
    catches = [100.0] * 15
    for _ in range(8):
        catches.append(
            catch(pd.DataFrame({"year": 2000 + np.arange(len(catches)), "catch": catches, "index": 1.0}))
        )
    assert catches[-1] == pytest.approx(catches[-2], rel=0.03)
    assert 65 < catches[-1] < 135


def test_a_falling_index_brings_a_cut_like_the_fall():
    rows = pd.DataFrame({"year": range(2000, 2020), "catch": 100.0, "index": [1.0] * 18 + [0.5, 0.3]})
    assert catch(rows) < 45


@pytest.mark.parametrize("blank", [[-1], [-2], [-4], slice(None, None, 2), slice(1, None, 2)], ids=str)
def test_gaps_in_the_index_hardly_matter(ling, of_ling, blank):
    gappy = ling.assign(cpue=ling["cpue"].mask(ling.index.isin(ling.index[blank])))
    assert catch(gappy) == pytest.approx(of_ling.values["catch"], rel=0.2)


def test_a_last_catch_typed_ten_times_too_large_sets_nothing(ling, of_ling):
    result = assess(changed(ling, "catch", 10))
    assert leading(result) == ["suspect-value"]
    assert answers(result) == pytest.approx(answers(of_ling), rel=0.05)
    assert result.values["last_catch"] == ling["catch"].iloc[-2]


@pytest.mark.parametrize(
    ("name", "row", "keys"),
    [("catch_x1000_last", -1, {}), ("catchonly_kg_typo", 12, {"resilience": "medium", "final": "0.4-0.7"})],
)
def test_a_catch_in_kilograms_leads_the_report_and_sets_nothing(name, row, keys):
    right = catch(changed(awkward(name), "catch", 0.001, row), **keys)
    assert catch(awkward(name), **keys) == pytest.approx(right, rel=0.05)
    flags = [word for key, value in keys.items() for word in (f"--{key}", value)]
    printed = " ".join(cli("assess", shared(f"awkward/{name}.csv"), *flags).out.split())
    assert printed.index("looks like a mistake") < printed.index("Catch no more")


def test_a_collapsed_fishery_is_closed_in_those_words():
    result = assess(awkward("collapsed"))
    assert (result.values["catch"], result.brief.headline[0]) == (0, "Close the fishery in 2025.")


def test_reciprocal_indices_give_low_confidence():
    result = assess(awkward("conflict"))
    assert (result.values["confidence"], leading(result)) == ("low", ["indices-disagree"])
    assert "disagree" in result.brief.because


def test_a_falling_survey_beside_a_rising_cpue_leads_with_each_answer():
    rows = awkward("survey_falls_cpue_rises")
    (warning,) = (warning for warning in assess(rows).warnings if warning.leads)
    for name in ("survey", "cpue"):
        alone = assess(rows[["year", "catch", name]]).values["b_bmsy"]
        assert f"By '{name}' alone, B/Bmsy is {fishkit.number_text(alone, 2)}" in warning.cause
    assert assess(rows[["year", "catch", "survey"]]).values["b_bmsy"] == pytest.approx(0.41, rel=0.35)


def test_the_order_of_indices_changes_nothing():
    rows = awkward("two_indices")
    result = assess(rows)
    assert answers(assess(rows[[*rows.columns[:2], *rows.columns[:1:-1]]])) == pytest.approx(
        answers(result), rel=0.01
    )


def test_a_retired_index_and_its_successor_are_both_used():
    rows = public("albacore_polacheck")
    old = rows["year"] < 1980
    result = assess(
        rows[["year", "catch"]].assign(index_old=rows["index"].where(old), index_new=rows["index"].mask(old))
    )
    assert set(result.tables["residuals"].dropna()["series"]) == {"index_old", "index_new"}
    assert result.values["catch"] == pytest.approx(catch(rows), rel=0.5)


def test_effort_and_its_cpue_give_one_answer(ling, of_ling):
    by_effort = ling[["year", "catch"]].assign(effort=ling["catch"] / ling["cpue"])
    assert answers(assess(by_effort)) == pytest.approx(answers(of_ling), rel=0.01)


def test_assess_and_the_fit_that_compare_makes_give_one_answer():
    run = fishkit.run(
        {
            "data": {"main": {"file": BANTEN}},
            "assess": {"main": {}},
            "fit": {"it": {"estimator": "calibrated"}},
        }
    )
    assert run["assess.main"].values["msy"] == pytest.approx(run["fit.it"].values["msy"], rel=0.03)


def test_an_index_given_twice_counts_once(ling, of_ling):
    run = fishkit.assess(ling.assign(cpue_2=ling["cpue"]))
    assert answers(run["assess.main"]) == pytest.approx(answers(of_ling), rel=0.01)
    assert any("cpue_2" in warning.message for result in run.values() for warning in result.warnings)


@pytest.mark.parametrize("label", ["1992 (Jan-Jun)", "1992*", "1992 provisional"])
def test_half_a_year_is_not_taken_for_a_whole_one(label, tmp_path):
    rows = public("prawn_northern_australia")
    half = (
        changed(changed(rows, "catch", 0.5), "effort", 0.5)
        .astype({"year": str})
        .replace({"year": {"1992": label}})
    )
    half.to_csv(file := tmp_path / "prawn.csv", index=False)
    result = assess(file)
    assert leading(result) == ["incomplete-year"]
    assert 0.8 * catch(rows) < result.values["catch"] < 1.1 * max(catch(rows), catch(rows[:-1]))


@pytest.mark.parametrize("screen", [True, False])
def test_a_full_stop_in_a_header_cuts_no_sentence(ling, screen):
    result = assess(changed(ling, "cpue", 10, 12).rename(columns={"cpue": "Avg. CPUE"}), screen=screen)
    assert any("'Avg. CPUE' in 1998" in warning.cause for warning in result.warnings)
    assert len(result.brief.because.split()) > 5 and result.brief.because.endswith(".")

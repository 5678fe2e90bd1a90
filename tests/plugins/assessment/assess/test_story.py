"""The sheet tells one story. Each check is a contradiction that was once read in some stock's sheet."""

import re

import numpy as np
import pandas as pd
import pytest

import fishkit
from fishkit_plugins.assessment.fitting.status import about
from support import SCENARIOS, SHARED_DATA, shared

PUBLIC = sorted(path.name for path in (SHARED_DATA / "public").glob("*.csv"))
BUNDLED = ["banten_bay_2000_2010.csv", "simulated_stock.csv"]
# Every eighth stock of the surveys.
SURVEYS = list(range(0, 81, 8))


def data_of(case):
    if case in SURVEYS:
        stocks = pd.read_csv(shared("surveys/stocks.csv"))
        return (
            stocks[stocks["stock"] == stocks["stock"].unique()[case]]
            .drop(columns="stock")
            .dropna(axis=1, how="all")
        )
    return SCENARIOS / "data" / case if case in BUNDLED else shared(f"public/{case}")


@pytest.fixture(scope="module", params=[*BUNDLED, *PUBLIC, *SURVEYS])
def result(request):
    return fishkit.assess(data_of(request.param))["assess.main"]


@pytest.fixture
def text(result):
    return " ".join([*result.brief.headline, result.brief.because, *result.brief.remarks])


def test_it_is_short_and_in_whole_sentences_without_jargon(result, text):
    assert not re.search(
        r"cannot support|percentile|buffer|posterior|\bnan\b|\binf\b|None|–%|100% less|\de[-+]\d", text
    )
    assert len(text.split()) <= 220
    for part in (*result.brief.headline, result.brief.because, *result.brief.remarks):
        assert part[0].isupper() and part.endswith(".")


def test_the_first_sentence_is_the_advice_rounded_to_what_is_known(result):
    first, catch = result.brief.headline[0], result.values["catch"]
    if catch == 0:
        assert first.startswith("Close the fishery")
    else:
        figure = re.match(r"Catch no more than ([\d,.]+)", first)[1].replace(",", "")
        assert float(figure) == pytest.approx(catch, rel=0.025)
        assert len(figure.replace(".", "").strip("0")) <= 3


def test_no_word_is_at_odds_with_the_figures(result, text):
    values = result.values
    stock, fishing, change = values["b_bmsy"], values["f_fmsy"], values["change"]
    claims = {
        "stock (may be|seems to be|is probably) overfished|The stock is overfished": stock < 1,
        "too small|rebuilt|small stock": stock < 1,
        "is (probably )?not overfished|larger than usual|seems not to be overfished": stock > 1,
        ", and fishing is (probably )?too heavy|seems to be too heavy|times the sustainable rate": fishing
        > 1,
        "is (probably )?not too heavy|not to be too heavy|have been light": fishing < 1,
        "cut is needed": (change or 0) < 0,
        "can rise": (change or 0) > 0,
        "below MSY": values["catch"] < values["msy"],
        "above MSY": values["catch"] > values["msy"],
        "effort should be [^.]*% less": (values["effort_multiplier"] or 0) < 1,
        "effort should be [^.]*(% more|times as much)": (values["effort_multiplier"] or 0) > 1,
    }
    assert [words for words, true in claims.items() if re.search(words, text) and not true] == []


def test_advice_far_from_msy_or_from_last_year_is_explained(result, text):
    values = result.values
    if values["closed"]:
        assert "collapsed" in text and "reopen" in text
        return
    assert values["catch"] > 0.75 * values["msy"] or "below MSY because" in text
    assert values["catch"] <= values["msy"] or "above MSY because" in text
    assert 0.75 < 1 + values["change"] < 1.33 or re.search("is needed|can rise because|can reopen", text)


def test_catch_and_effort_that_move_apart_are_explained(result, text):
    change, effort = result.values["change"], result.values["effort_multiplier"] - 1
    apart = change * effort < 0 and min(abs(change), abs(effort)) > 0.05
    assert not apart or re.search("when the catch averaged|since the stock has", text)


def test_an_overfished_stock_is_never_told_to_overfish(result):
    values, options = result.values, result.tables["options"].set_index("option")
    most = min(values["msy"], 1.02 * options["catch"]["At Fmsy"]) if values["p_overfished"] > 0.5 else np.inf
    assert values["catch"] <= most


def test_the_outlook_starts_from_the_status_and_rebuilds_when_it_says(result):
    values, outlook = result.values, result.tables["outlook"].set_index("year")
    assert outlook.loc[values["year"], ["b_bmsy", "p_overfished"]].tolist() == pytest.approx(
        [values["b_bmsy"], values["p_overfished"]], abs=0.002
    )
    if values["rebuilt_year"] in outlook.index:
        assert (
            outlook["p_overfished"][values["rebuilt_year"]]
            <= 0.5
            <= outlook["p_overfished"][values["rebuilt_year"] - 1]
        )


@pytest.mark.parametrize(
    ("value", "shown"),
    [(918.3, "920"), (3044, "3,000"), (1437, "1,450"), (0.07312, "0.073"), (9.97, "10"), (0, "0")],
)
def test_amounts_are_rounded_to_about_two_figures(value, shown):
    assert about(value, None) == shown

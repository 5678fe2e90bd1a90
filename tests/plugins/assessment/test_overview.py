import pandas as pd

from fishkit_plugins.assessment.overview import stock_overview

GROUPS = pd.DataFrame(
    [
        ("Cod", "ok", 10.0, 0.5, 1.5, "medium", False, 4.0),
        ("Ling", "ok", 20.0, 1.5, 0.5, "high", False, 25.0),
        ("Scad", "ok", 30.0, 0.4, 0.8, "low", True, 9.0),
        ("Eel", "failed", None, None, None, None, None, None),
    ],
    columns=["stock", "status", "msy", "b_bmsy", "f_fmsy", "confidence", "status_assumed", "catch"],
)


def test_an_assumed_status_is_labelled_and_left_out_of_the_count():
    result = stock_overview(GROUPS, ["stock"])
    assert result.tables["stocks"]["status"].tolist() == [
        "overfished, overfishing",
        "healthy",
        "assumed overfished",
        "no result",
    ]
    assert "2 of 4 stocks: 1 overfished" in result.summary[0]
    assert {"stock", "msy", "status", "confidence", "catch"} <= set(result.brief.tables["stocks"])
    assert result.charts[0].layers[0].text == "stock"


def test_stocks_with_no_status_have_a_table_and_no_kobe_plot():
    result = stock_overview(GROUPS.drop(columns=["b_bmsy", "f_fmsy"]), ["stock"])
    assert (len(result.tables["stocks"]), result.charts) == (4, ())

import logging

import pandas as pd
import pytest

import fishkit
from fishkit import InputError
from support import codes

GIVEN = {"estimator": "given", "parameters": {"r": 0.4, "K": 1000, "B0_K": 1}}
K = "fit.a.parameters.K"


@pytest.fixture
def run(tmp_path):
    """MSY is r × K / 4, which shows what each stock was given."""
    stocks = ["Cod", "Sea bream", "007"]
    rows = [(stock, year, 10.0) for stock in stocks for year in range(2001, 2011)]
    (tmp_path / "catch.csv").write_text(
        pd.DataFrame(rows, columns=["stock", "year", "catch"]).to_csv(index=False)
    )

    def run(table, fit=GIVEN, more=(), **keywords):
        if isinstance(table, str):
            (tmp_path / "settings.csv").write_text(table)
            table = tmp_path / "settings.csv"
        data = {"file": tmp_path / "catch.csv", "by": "stock", "settings": table}
        return fishkit.run({"data": {"main": data}, "fit": {"a": fit}, **dict(more)}, **keywords)

    return run


def groups(run, column="msy"):
    return run["fit.a"].tables["groups"][column].tolist()


@pytest.mark.parametrize(
    "table",
    [
        f"stock,{K},fit.a.parameters.r\nCod,2000,\nSea bream,,0.2\n007,NA,\n",
        f"Settings\n\nStock;# note;{K};fit.a.parameters.r\nSEA  BREAM;slow;;0,2\ncod;;2000,0;\n7;;;\n",
        pd.DataFrame(
            {
                "stock": ["Cod", "Sea bream", "007"],
                K: [2000, None, None],
                "fit.a.parameters.r": [None, 0.2, None],
            }
        ),
    ],
)
def test_a_cell_sets_its_key_and_a_blank_keeps_the_scenarios(run, table):
    assert groups(run(table)) == pytest.approx([200, 50, 100])


def test_a_bad_row_fails_its_stock_alone_and_names_its_place(run):
    done = run(f"stock,{K},fit.a.model\nCod,2000,\nSea bream,,foxx\n007,1,5,9\n")
    assert groups(done, "status") == ["ok", "failed", "failed"]
    reasons = groups(done, "reason")
    assert "settings.csv, line 3, column 'fit.a.model'" in reasons[1]
    assert "Did you mean 'fox'" in reasons[1]
    assert "line 4, column 4: '9' is under no header" in reasons[2]
    assert done.exit_status == 1


def test_a_broken_formula_is_no_blank(run):
    done = run(f"# note,{K},stock\n,#DIV/0!,Cod\n,#N/A,007\n")
    assert groups(done, "status") == ["failed", "ok", "ok"]


def test_a_stock_with_two_rows_fails(run):
    assert "also has a row on line 2" in groups(run(f"stock,{K}\nCod,2000\n007,500\ncod,3000\n"), "reason")[0]


def test_unmatched_stocks_are_listed_both_ways(run):
    done = run(f"stock,{K}\nCod,2000\nSea braem,500\n007,\n")
    said = {warning.code: warning.message for warning in done["data.main"].warnings}
    assert "'Sea braem' (did you mean 'Sea bream'?)" in said["settings-unmatched"]
    assert said["settings-missing"].startswith("Sea bream")
    assert groups(done) == pytest.approx([200, 100, 100])


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("model", "Did you mean 'fit.a.model'"),
        ("fit.b.model", "no step 'fit.b'"),
        ("fit.a.modle", "Did you mean 'model'"),
        ("data.main.sheet", "reads its file once"),
        ("fit.a.level,fit.a.level", "there twice"),
    ],
)
def test_a_wrong_header_stops_the_run(run, header, message):
    with pytest.raises(InputError, match=message):
        run(f"stock,{header}\nCod,fox\n")


def test_the_table_may_give_what_the_scenario_lacks(run):
    quick = {"estimator": "catch-only", "draws": 100, "max_tries": 5000}
    table = "stock,fit.a.resilience,fit.a.final\nCod,,heavy\nSea bream,High,[0.2, 0.6]\n007,low,0.5-0.7\n"
    done = run(table, quick)
    assert groups(done, "final_b_k")[1:] == pytest.approx([0.4, 0.6], abs=0.01)
    assert "line 2, column 'fit.a.resilience'" in groups(done, "reason")[0]
    assert "resilience" not in done.scenario["fit"]["a"]


def test_each_stock_may_have_its_own_years(run):
    done = run("stock,data.main.years\nCod,2004-2008\nSea bream,\n007,1980-1990\n")
    years = done["fit.a"].tables["trajectory"].groupby("stock")["year"].agg(["min", "max"])
    assert years.to_numpy().tolist() == [[2004, 2008], [2001, 2010]]
    assert "line 4, column 'data.main.years'" in groups(done, "reason")[2]


def test_settings_hold_at_every_point_of_a_sweep(run):
    table = f"stock,{K}\nCod,2000\nSea bream,\n007,\n"
    done = run(table, more={"sweep": {"fit.a.parameters.r": [0.2, 0.4]}})
    assert groups(done) == pytest.approx([100, 200, 50, 100, 50, 100])
    assert not codes(done["data.main"])
    with pytest.raises(InputError, match="also swept"):
        run(table, more={"sweep": {K: [500, 600]}})


def test_resuming_recomputes_only_the_rows_that_changed(run, tmp_path, caplog):
    run(f"stock,{K}\nCod,2000\nSea bream,500\n007,\n", out=tmp_path / "out")
    with caplog.at_level(logging.INFO, "fishkit"):
        again = run(f"stock,{K},fit.a.model\n007,,\nSea bream,600,\nCod,2000,\n", out=tmp_path / "out")
    assert "2 of 3 groups were finished already" in caplog.text
    assert groups(again) == pytest.approx([200, 60, 100])

import shutil

import pytest

import fishkit
from support import ROOT, cli

PAIR = ROOT / "tests" / "plugins" / "data" / "ordinary"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("cmsy_catch.csv", "cmsy_id.csv"):
        shutil.copy(PAIR / name, tmp_path)
    return tmp_path


def test_each_stock_runs_with_its_own_settings(folder):
    assert "'Bream_West'" in cli("init", "cmsy_catch.csv", "cmsy_id.csv").out
    run = fishkit.run("cmsy_catch.toml")
    assert run.exit_status == 0
    tables = run["fit.cmsy"].tables
    priors = tables["priors"].set_index(["Stock", "name"])[["prior_lower", "prior_upper"]]
    assert priors.loc["Grouper_South"].drop("K").to_numpy().tolist() == [
        [0.05, 0.2],
        [0.4, 0.8],
        [0.2, 0.6],
        [0.2, 0.5],
    ]
    assert priors.loc["Scad_North"].loc[["r", "B0_K"]].to_numpy().tolist() == [[0.2, 0.8], [0.8, 1]]
    assert tables["trajectory"].groupby("Stock")["year"].min().to_dict() == {
        "Grouper_South": 2003,
        "Scad_North": 2001,
    }


def test_the_order_of_the_files_and_a_spreadsheets_habits_do_not_matter(folder):
    plain = fishkit.command("init", "cmsy_catch.csv", cmsy_id="cmsy_id.csv").files
    header, *rows = (folder / "cmsy_id.csv").read_text("latin-1").splitlines()
    rows = [row.replace(",", ";").replace(".", ",").replace("NA", "") for row in rows]
    (folder / "other.csv").write_text("\n".join([header.replace(",", ";"), *rows, ""]), "utf-16")
    assert fishkit.command("init", "other.csv", cmsy_id="cmsy_catch.csv").files == plain


def test_another_kind_of_file_is_refused_and_nothing_is_overwritten(folder):
    assert "not CMSY's file of settings" in cli("init", "cmsy_catch.csv", "cmsy_catch.csv").err
    (folder / "cmsy_catch_settings.csv").write_text("mine")
    assert cli("init", "cmsy_catch.csv", "cmsy_id.csv").status == 2
    assert (folder / "cmsy_catch_settings.csv").read_text() == "mine"

"""Small invented copies of the kinds of file that strangers have brought, each with its right result."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fishkit
from support import cli, codes, words_of

STRANGERS = Path(__file__).parent / "strangers"
CATCH_ALONE = ["--resilience", "medium", "--final", "moderately-fished"]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    shutil.copytree(STRANGERS, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def offers(finished):
    assert finished.status == 2, finished.out
    return [words_of(line)[1:] for line in finished.err.splitlines() if line.startswith("    fishkit ")]


def rows(*command):
    finished = cli(*command, "--json")
    assert finished.status == 0, finished.err
    return pd.DataFrame(finished.steps["data.main"]["tables"]["rows"])


def drafted(name, **settings):
    finished = cli("init", *name.split())
    assert finished.status == 0, finished.err
    return fishkit.run(f"{Path(name.split()[0]).stem}.toml", settings=settings)


def test_a_count_of_trips_for_each_boat_is_no_index():
    cpue = rows(*offers(cli("assess", "false_cpue.csv"))[0])["cpue"]
    assert cpue.iloc[[0, -1]].round(2).tolist() == [0.70, 0.31]


def test_of_two_tables_side_by_side_one_is_read():
    read = rows(*offers(cli("assess", "two_blocks.xlsx"))[0])
    assert list(read) == ["year", "catch", "index"]
    assert read.iloc[[0, -1]].to_numpy().tolist() == [[2006, 134, 7.78], [2021, 356, 4.47]]


def test_time_fished_comes_before_boats():
    read = fishkit.check("boats_not_days.csv")["data.main"]
    assert read.tables["rows"]["cpue"].iloc[[0, -1]].round(3).tolist() == [0.660, 0.523]
    assert "'boatday' as the effort. Left out the column 'boats'." in read.summary[1]


def test_effort_is_no_species():
    leaders = drafted("not_species.csv")["markov.main"].tables["periods"]["state"]
    assert leaders.value_counts().to_dict() == {"redleg": 8, "greytail": 8}


def test_a_note_beside_the_table_names_nothing():
    read = rows("assess", "side_notes.csv", "--set", "data.main.where.Site=Eastbank", *CATCH_ALONE)
    assert read["year"].tolist() == list(range(2010, 2022))
    assert read["catch"].tolist() == [1427, 1434, 1968, 1545, 2062, 1566, 1692, 1568, 1645, 1439, 1464, 1809]


@pytest.mark.parametrize("header", ["nb_jour_peche", "njp"])
def test_trips_that_caught_nothing_count(header):
    Path("trips.csv").write_text(Path("empty_trips.csv").read_text().replace("nb_jour_peche", header))
    if (finished := cli("init", "trips.csv")).status:
        finished = cli(*offers(finished)[0])
    assert f"'{header}' as the effort" in " ".join(finished.out.split())
    run = fishkit.run("trips.toml", settings={"cpue.main.method": "nominal", "cpue.main.species": "MULET"})
    assert run["cpue.main"].product(fishkit.CatchSeries).cpue().round(2).tolist() == [9.17, 5.90, 4.62, 3.27]


def test_no_offer_drops_the_trips_that_caught_nothing():
    pd.read_csv("empty_trips.csv", sep=";").drop(columns="engin_peche").to_csv("trips.csv", index=False)
    assert offers(cli("assess", "trips.csv")) == [["init", "trips.csv"]]
    chosen = fishkit.check("trips.csv", settings={"data.main.where.espece": "MULET"})
    assert "empty-trips-left-out" in codes(chosen["data.main"])


def test_a_catch_that_has_fallen_is_not_still_rising():
    finished = cli("assess", "not_rising.csv", *CATCH_ALONE, "--detail")
    assert finished.status == 0 and "still rising" not in " ".join(finished.out.split())


@pytest.mark.parametrize("header", ["hook_count", "Haken"])
def test_init_never_says_to_run_init(header):
    Path("sets.csv").write_text(Path("init_loop.csv").read_text().replace("hook_count", header))
    if (finished := cli("init", "sets.csv")).status:
        assert cli(*offers(finished)[0]).status == 0
    series = fishkit.run("sets.toml", settings={"cpue.main.method": "nominal"})["cpue.main"].product(
        fishkit.CatchSeries
    )
    assert series.cpue().round(4).tolist() == [0.0701, 0.0620, 0.0397, 0.0244]


def test_the_sum_of_districts_is_offered_first():
    read = rows(*offers(cli("assess", "sum_parts.csv", *CATCH_ALONE))[0])
    assert read["catch"].tolist() == [113, 337, 534, 660, 885, 743, 850, 674, 527, 397, 361, 375]


def test_a_fused_header_is_the_index():
    read, plain = rows("assess", "fused_header.csv"), pd.read_csv("fused_header.csv")
    assert np.array_equal(read.to_numpy(), plain.to_numpy())


def test_the_stock_is_asked_for_before_another_stocks_rows_are_refused():
    commands = offers(cli("assess", "bad_other_stock.csv"))
    assert rows(*next(c for c in commands if c[-1].endswith("AAA_1")))["catch"].tolist()[:2] == [102, 288]


@pytest.mark.parametrize("flag", ["F", "FALSE"])
def test_cmsys_flag_is_no_creep(flag):
    Path("id.csv").write_text(Path("cmsy_flag_id.csv").read_text().replace(",F,CPUE", f",{flag},CPUE"))
    assert cli("init", "cmsy_flag_catch.csv", "id.csv").status == 0
    assert "creep" not in Path("cmsy_flag_catch_settings.csv").read_text(encoding="utf-8")
    if flag == "F":
        assert fishkit.run("cmsy_flag_catch.toml")["assess.main"].tables["groups"]["msy"].gt(0).tolist() == [
            True,
            True,
        ]


def test_a_mistake_in_cmsys_settings_is_placed_in_the_users_own_file():
    Path("id.csv").write_text(Path("cmsy_flag_id.csv").read_text().replace(",F,CPUE", ",much,CPUE"))
    assert "id.csv, line 2, column 'e.creep'" in cli("init", "cmsy_flag_catch.csv", "id.csv").err


def test_an_index_that_starts_before_the_catch_is_fitted_from_the_first_catch():
    early, plain = fishkit.assess("index_first.csv"), fishkit.assess(pd.read_csv("index_first.csv").dropna())
    assert "early-index" in codes(early["data.main"])
    assert early["assess.main"].values["msy"] == pytest.approx(plain["assess.main"].values["msy"])


def test_a_survey_every_second_year_gives_advice():
    assert fishkit.run("index_gaps.toml")["advice.main"].values["catch"] == pytest.approx(394 * 1.2)


@pytest.mark.parametrize(("header", "key"), [("index", "q"), ("survey", "q_survey")])
def test_a_survey_of_absolute_biomass_sets_the_scale(header, key):
    Path("absolute_survey.csv").write_text(Path("absolute_survey.csv").read_text().replace("index", header))
    Path("absolute_survey.toml").write_text(
        Path("absolute_survey.toml").read_text().replace("q =", f"{key} =")
    )
    assert fishkit.run("absolute_survey.toml")["fit.main"].values["K"] == pytest.approx(4000, rel=0.25)


def test_a_rules_catch_has_a_ceiling():
    assert fishkit.run("catch_ceiling.toml")["advice.main"].values["catch"] == 400

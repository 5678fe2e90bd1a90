import io
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import tomli

from simulation import TRUE_MSY, stock
from support import ORDINARY, SCENARIOS, cli, words_of


def started(file, *flags):
    finished = cli("init", file, *flags)
    assert finished.status == 0, finished.err
    finished = cli("run", finished.out.split()[-1], "--json")
    assert finished.status == 0, finished.err
    return finished.steps


def test_a_series_gets_an_assessment_whatever_its_file_is_called(here):
    stock().to_csv(here / "ikan 'kurisi' #1.csv", index=False)
    steps = started("ikan 'kurisi' #1.csv")
    assert steps["fit.main"]["values"]["msy"] == pytest.approx(TRUE_MSY, rel=0.05)
    assert {"assess.main", "compare.all", "diagnose.main", "project.levels"} <= set(steps)
    assert cli("run", *here.glob("*.toml")).out.splitlines()[2] == steps["assess.main"]["summary"][0]


def test_the_keys_offered_in_comments_are_valid(here):
    stock().rename(columns={"catch": "Landed (t)"}).to_csv(here / "s.csv", index=False)
    cli("init", "s.csv")
    text, count = re.subn(r"(?m)^# (\w+ = |\[)", r"\1", (here / "s.toml").read_text())
    (here / "s.toml").write_text(text)
    assert count > 5 and cli("check", "s.toml").status == 0


def test_a_gap_in_the_catch_gets_the_estimators_that_can_bear_it(here):
    stock().drop(index=10).to_csv(here / "s.csv", index=False)
    steps = started("s.csv")
    assert "fit.ols-schnute" in steps and "fit.main" not in steps
    assert "2005" in (here / "s.toml").read_text()


def test_keys_that_settle_how_to_read_are_written_down(here):
    stock().rename(columns={"catch": "a.b", "effort": "c"}).to_csv(here / "s.csv", index=False)
    assert cli("init", "s.csv").status == 2
    keys = ["data.main.columns.catch=a.b", "data.main.columns.effort=c", "data.main.years=[1995, 2020]"]
    assert len(started("s.csv", *(f"--set={key}" for key in keys))["data.main"]["tables"]["rows"]) == 26


@pytest.mark.parametrize(
    ("file", "step", "table"),
    [("simulated_stocks.csv", "fit.main", "groups"), ("karnataka_dominance.csv", "markov.main", "states")],
)
def test_many_stocks_and_states_get_their_own_steps(here, file, step, table):
    shutil.copy(SCENARIOS / "data" / file, here)
    assert len(started(file)[step]["tables"][table]) > 3


def test_a_logbook_gets_an_index(here):
    trips = pd.MultiIndex.from_product(
        [range(2010, 2016), range(1, 5), list("ABC")], names=["year", "month", "vessel"]
    )
    catch = np.random.default_rng(0).poisson(20, len(trips))
    trips.to_frame().assign(catch=catch, effort=2).to_csv(here / "log.csv", index=False)
    assert len(started("log.csv")["cpue.main"]["tables"]["index"]) == 6


def test_nothing_is_written_over_or_for_unusable_data(here):
    stock().to_csv(here / "s.csv", index=False)
    stock()[["year", "catch"]].to_csv(here / "catch.csv", index=False)
    (here / "s.toml").write_text("mine")
    assert [cli("init", name).status for name in ("s.csv", "catch.csv", "absent.csv")] == [2, 2, 2]
    assert [path.read_text() for path in here.glob("*.toml")] == ["mine"]


def written(here):
    (file,) = here.glob("*.toml")
    return tomli.loads(file.read_text())


def pasted(finished, choice=0):
    assert finished.status == 2
    commands = [line for line in finished.err.splitlines() if line.startswith("    fishkit ")]
    return cli(*words_of(commands[choice])[1:])


YEARS = range(2000, 2008)


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        ("survey_tows", "cpue"),
        ("tows_density_only", "cpue"),
        ("day_as_effort", "cpue"),
        ("months_across_year_last", "markov"),
        ("year,cod,ling,hake,effort\n" + "".join(f"{y},{y % 3},{y % 4},1,90\n" for y in YEARS), "markov"),
        (
            "year,area,catch,effort\n" + "".join(f"{y},{a},5,{y % 3 + 1}\n" for y in YEARS for a in "NS"),
            "cpue",
        ),
    ],
)
def test_a_table_gets_the_analysis_that_it_suits(here, table, kind):
    (here / "t.csv").write_text(table if "\n" in table else (ORDINARY / f"{table}.csv").read_text())
    assert cli("init", "t.csv").status == 0 and list(written(here))[3:] == [kind]


@pytest.mark.parametrize(
    ("name", "words", "keys"),
    [
        ("markov_on_series", "Which column is the catch?", {"columns": {"catch": "land", "index": "ssb"}}),
        ("one_value_split", "Which 'AssYear'", {"by": "AssYear"}),
        ("months_across_no_year", "Which year", {"year": 2020}),
    ],
)
def test_a_doubt_is_a_question_and_its_answer_is_saved(here, name, words, keys):
    shutil.copy(ORDINARY / f"{name}.csv", here / "t.csv")
    asked = cli("init", "t.csv")
    assert words in asked.err and not list(here.glob("*.toml"))
    assert pasted(asked).status == 0 and written(here)["data"]["main"] == {"file": "t.csv", **keys}


def test_two_unknown_columns_may_be_a_series_or_species(here):
    (here / "t.csv").write_text("year,a,b\n" + "".join(f"{y},{y % 3},{y % 4}\n" for y in YEARS))
    assert pasted(cli("init", "t.csv"), choice=-1).status == 0 and "markov" in written(here)


def test_one_species_is_no_chain(here):
    assert "One species has no dominance" in cli("init", ORDINARY / "one_species_countries.csv").err


def test_a_terminal_is_shown_the_rows_and_asked(here, monkeypatch):
    from fishkit.cli.main import main

    class Terminal(io.StringIO):
        def isatty(self):
            return True

    stock().rename(columns={"catch": "a", "effort": "b"}).to_csv(here / "s.csv", index=False)
    monkeypatch.setattr("sys.stdin", Terminal("a', with 'b' as the effort\n"))
    monkeypatch.setattr("sys.stderr", screen := Terminal())
    with pytest.raises(SystemExit) as stop:
        main(["init", "s.csv"])
    assert not stop.value.code and written(here)["data"]["main"]["columns"] == {"catch": "a", "effort": "b"}
    assert re.search(r"year +a +b", screen.getvalue())


def test_catch_alone_asks_what_it_needs_and_saves_that_too(here):
    stock()[["year", "catch"]].to_csv(here / "s.csv", index=False)
    assert pasted(pasted(cli("init", "s.csv"), choice=2), choice=2).status == 0
    assert set(written(here)["assess"]["main"]) == {"resilience", "final"}

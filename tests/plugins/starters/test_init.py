import re
import shutil

import numpy as np
import pandas as pd
import pytest

from simulation import TRUE_MSY, stock
from support import SCENARIOS, cli


def started(file, *flags):
    finished = cli("init", file, *flags)
    assert finished.status == 0, finished.err
    finished = cli("run", finished.out.split()[-1], "--json")
    assert finished.status == 0, finished.err
    return finished.steps


def test_a_series_gets_an_assessment_whatever_its_file_is_called(here):
    stock().to_csv(here / 'ikan "kurisi" #1.csv', index=False)
    steps = started('ikan "kurisi" #1.csv')
    assert steps["fit.main"]["values"]["msy"] == pytest.approx(TRUE_MSY, rel=0.05)
    assert {"compare.all", "diagnose.main", "project.levels", "advice.next_year"} <= set(steps)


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

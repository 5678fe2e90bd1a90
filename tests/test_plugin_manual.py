"""The page on writing plugins, followed to the letter."""

import re
import runpy
import shlex
from unittest import SkipTest

import pandas as pd
import pytest

import fishkit
from fishkit_plugins.starters.samples.growth_model import SampleGrowthModel
from support import ROOT, SCENARIOS, cli

PAGE = (ROOT / "docs/how-to/plugins.md").read_text(encoding="utf-8")
DATA = SCENARIOS / "data/simulated_stock.csv"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for name, text in re.findall(r"Save\s+this\s+as\s+`(.*?)`.*?```\w+\n(.*?)```", PAGE, re.DOTALL):
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path


def test_every_command_runs_and_shows_the_plugins_work(folder):
    lines = [line for block in re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL) for line in block.splitlines()]
    finished = [cli(*shlex.split(line)[1:]) for line in lines]
    assert [each.status for each in finished] == [0] * len(lines)
    shown = "\n".join(each.out for each in finished)
    assert re.search(r"(?m)^ *\d+ +(fit\.)?annealing +usable", shown)
    assert re.search(r"(?m)^ *\d+ +(fit\.)?pairs +usable", shown)
    recent = pd.read_csv(DATA, comment="#")["catch (t)"].tail(3).mean()
    said = int(re.search(r"Recent catches average (\d+)% of MSY", shown)[1])
    assert said == pytest.approx(100 * recent / 1250, rel=0.03)


def test_an_estimators_own_draws_give_its_intervals_and_probabilities(folder):
    fit = fishkit.run(
        {"data": {"a": {"file": DATA}}, "fit": {"a": {"estimator": "pairs"}}}, plugins=["pairs.py"]
    )["fit.a"]
    msy = fit.tables["intervals"].set_index("name").loc["msy"]
    assert 1000 < msy["lower"] < 1250 < msy["upper"] < 1600
    assert 0 < fit.values["p_overfishing"] < 1


def test_the_examples_pass_the_checks(folder):
    tests, skipped = runpy.run_path("test_mine.py"), 0
    plugins = next(mark for mark in tests["test_conformance"].pytestmark if mark.args[0] == "plugin").args[1]
    for plugin in plugins:
        for check in tests["CHECKS"]:
            try:
                tests["test_conformance"](check, plugin)
            except SkipTest:
                skipped += 1
    assert skipped == 1


@pytest.mark.parametrize("compared", [True, False])
def test_a_growth_model_can_stay_out_of_compare(compared):
    model = type("Model", (SampleGrowthModel,), {"compared": compared})()
    registry = fishkit.Registry([model])
    scenario = registry.get(fishkit.Command, "compare").call(registry, DATA)
    assert any(keys.get("model") == model.name for keys in scenario["fit"].values()) == compared

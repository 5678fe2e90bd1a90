"""The bundled scenarios, and the manual's pages on rules and advice, followed to the letter."""

import importlib
import re
import tomllib

import pandas as pd
import pytest

import fishkit
from fishkit.testing import CHECKS
from support import ROOT, SCENARIOS, cli


def block(page, language):
    text = (ROOT / "docs/how-to" / page).read_text(encoding="utf-8")
    return re.search(rf"```{language}\n(.*?)```", text, re.DOTALL)[1]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("examples", "simulated_stock").status == 0
    return tmp_path


def test_the_worked_rule_is_tested_advised_and_passes_the_checks(folder, monkeypatch):
    (folder / "steady.py").write_text(block("harvest-rules.md", "python"))
    added = 'mine = { rule = "steady" }\n[advice.mine]\nrule = "steady"\n'
    (folder / "it.toml").write_text(block("harvest-rules.md", "toml") + added)
    run = fishkit.run("it.toml", plugins=["steady.py"])
    data = pd.read_csv("data/simulated_stock.csv", comment="#")
    catch, cpue = data.iloc[:, 1], data.iloc[:, 1] / data.iloc[:, 2]
    expected = catch.mean() * cpue[-3:].mean() / cpue.mean()
    assert run["advice.mine"].values["catch"] == pytest.approx(expected)
    assert run["mse.test"].tables["ranking"].set_index("rule")["first_limit"]["mine"] == pytest.approx(
        expected
    )
    monkeypatch.syspath_prepend(folder)
    for check in CHECKS:
        check(importlib.import_module("steady").Steady())


def test_the_manual_says_what_the_sardine_shows():
    steps = tomllib.loads((SCENARIOS / "sardine.toml").read_text(encoding="utf-8"))
    del steps["trial"], steps["fit"]
    steps["mse"]["rules"]["rules"].pop("assess-advice", None)
    found = fishkit.run(steps)["mse.rules"].tables["long_run"].set_index(["rule", "case"])
    page = (ROOT / "docs/how-to/harvest-rules.md").read_text(encoding="utf-8")
    rules = [
        "less-effort",
        "constant-effort",
        "ices-rb",
        "itarget",
        "two-over-three",
        "constant-catch",
        "perfect-fmsy",
    ]
    for rule, shown in zip(rules, re.findall(r"\| (\d+)% " * 4, page), strict=True):
        risks = [found["late_risk"][rule, case] for case in ("base", "recruitment", "creep")]
        figures = [risks[0], found["mean_yield"][rule, "base"], *risks[1:]]
        assert [int(each) / 100 for each in shown] == pytest.approx(figures, abs=0.01)


def test_banten_bay_goes_from_an_assessment_to_a_safe_rule():
    result = fishkit.run(SCENARIOS / "banten_bay_rules.toml")["mse.rules"]
    best = result.tables["ranking"].iloc[0]
    assert (
        best["rule"] == result.values["best"]
        and best["risk"] < result.values["risk_limit"] + 3 * best["risk_se"]
    )
    assert best["yield"] > 0.25


def test_tamil_nadus_optimal_effort_yields_what_its_equilibrium_says():
    result = fishkit.run(SCENARIOS / "tamil_nadu_rules.toml")["mse.rules"]
    pressure = 4.028e-6 * 110_020 / (1.268522 / 2)
    paper = result.tables["ranking"].set_index("rule").loc["paper-effort"]
    assert paper["safe"] == "yes" and paper["yield"] == pytest.approx(pressure * (2 - pressure), rel=0.03)

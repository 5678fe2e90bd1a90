import re
import runpy
import tomllib
from unittest import SkipTest

import pytest

import fishkit
from fishkit_plugins.starters.package import KINDS
from support import SCENARIOS, cli


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_passes_its_own_tests_and_works_as_its_readme_says(here, monkeypatch, kind):
    name = f"my-{kind}"
    assert cli("new-plugin", name, "--kind", kind.split("-")[0]).status == 0
    monkeypatch.syspath_prepend(here / name)
    (tests,) = (runpy.run_path(path) for path in (here / name / "tests").iterdir())
    passed = 0
    for check in tests["CHECKS"]:
        try:
            tests["test_conformance"](check)
            passed += 1
        except SkipTest:
            pass
    assert passed >= 3
    steps = tomllib.loads(
        re.search(r"```toml\n(.*?)```", (here / name / "README.md").read_text(), re.DOTALL)[1]
    )
    file = "karnataka_dominance.csv" if "markov" in steps else "simulated_stock.csv"
    data = {"data": {"main": {"file": SCENARIOS / "data" / file}}}
    assert fishkit.run(data | steps, plugins=list((here / name).glob("*.py"))).exit_status == 0


@pytest.mark.parametrize("name", ["mle", "plugins", "../up", "two words", "9lives", "", 'a"b', "a--b"])
def test_a_name_that_is_taken_or_unusable_is_refused(here, name):
    finished = cli("new-plugin", name)
    assert (finished.status, list(here.iterdir())) == (2, [])


def test_an_unknown_kind_is_refused():
    assert "Did you mean 'estimator'?" in cli("new-plugin", "x", "--kind", "estimater").err

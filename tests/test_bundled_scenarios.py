"""Every bundled scenario runs, and prints a report that fits a terminal."""

import tomllib

import pytest

from support import SCENARIOS, cli

# Less of the same work, by kind of step. The tests of each subject hold the figures.
QUICK = {"abm": ["steps_per_year=1000", "replicates=1"], "trial": ["replicates=2"]}


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.toml")), ids=lambda path: path.stem)
def test_a_bundled_scenario_runs(path):
    steps = tomllib.loads(path.read_text(encoding="utf-8"))
    quick = [
        f"--set={kind}.{name}.{key}" for kind in QUICK for name in steps.get(kind, ()) for key in QUICK[kind]
    ]
    finished = cli("run", path, *quick)
    assert finished.status == 0, finished.err
    assert "broke" not in finished.err
    assert 20 < max(map(len, finished.out.splitlines())) <= 80

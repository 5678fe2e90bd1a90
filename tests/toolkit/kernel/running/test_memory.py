import os
import subprocess
import sys
from pathlib import Path

import pytest

import fishkit
from fishkit.kernel.running import memory

TOY = Path(__file__).parents[1] / "toy_plugin.py"
FLEET = {"years": 40, "vessels": 10_000, "steps_per_year": 240}


@pytest.fixture
def free(monkeypatch):
    monkeypatch.setattr(memory, "_SURELY_FREE", 50_000)
    return lambda size: monkeypatch.setattr(memory, "free_bytes", lambda: size)


@pytest.mark.parametrize(
    "scenario",
    [{"abm": {"a": FLEET}, "sweep": {"seed": [1, 2, 3]}}, {"abm": {"a": FLEET, "b": FLEET, "c": FLEET}}],
    ids=["sweep", "steps"],
)
def test_sizes_that_fit_alone_are_refused_together_before_computing(free, scenario):
    free(3e9)
    assert fishkit.check({"abm": {"a": FLEET}}).exit_status == 0
    with pytest.raises(fishkit.InputError, match=r"about 6\.9 GB of memory, and 3\.0 GB is free.*abm\.a"):
        fishkit.check(scenario)


def test_a_sweep_of_any_step_is_refused_once_its_first_points_show_its_size(free, tmp_path):
    log = tmp_path / "log"
    scenario = {"bag": {"x": {}}, "total": {"t": {"draws": 20, "log": log}}, "sweep": {"seed": range(200)}}
    free(500_000)
    with pytest.raises(fishkit.InputError, match=r"sweep: This run's tables.*total\.t"):
        fishkit.run(scenario, plugins=[TOY])
    assert len(log.read_text().split()) == 3 * 20
    free(1_500_000)
    assert len(fishkit.run(scenario, plugins=[TOY])["total.t"].tables["draws"]) == 4000


def test_one_large_point_does_not_condemn_many_small_ones(free):
    free(500_000)
    sweep = {"total.t.draws": [1000, *range(1, 30)]}
    assert fishkit.run({"bag": {"x": {}}, "total": {"t": {}}, "sweep": sweep}, plugins=[TOY]).exit_status == 0


@pytest.mark.skipif(sys.platform != "linux", reason="sets a Linux limit")
def test_a_cap_on_the_process_counts():
    script = (
        "import resource; from fishkit.kernel.running.memory import free_bytes\n"
        "resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9)); print(free_bytes())"
    )
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    assert 3e8 < float(subprocess.check_output([sys.executable, "-c", script], env=environment)) < 9.5e8

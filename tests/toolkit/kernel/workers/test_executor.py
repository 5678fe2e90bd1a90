"""Local cores and a real Dask cluster on loopback give what a serial run gives."""

import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import fishkit
from fishkit.kernel.workers import cluster, pools
from support import cli

TOY = Path(__file__).parents[1] / "toy_plugin.py"
LOOPBACK = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
psutil = pytest.importorskip("psutil")
posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def both_kinds_of_work(**keys):
    """Groups, each with nested work, and a step outside them that maps."""
    bags = {"x": {"parts": {f"p{i}": [i - 1] for i in range(40)}}, "whole": {}}
    return {
        "bag": bags,
        "total": {"each": {"of": "bag.x", **keys}, "once": {"of": "bag.whole", "draws": 300}},
    }


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def pids(log):
    return [int(pid) for pid in log.read_text().split()] if log.exists() else []


def test_cores_give_the_serial_results_for_plugin_files_and_objects():
    class Options(fishkit.Options):
        power: int = 2

    class Powers(fishkit.StepKind):
        name, options = "powers", Options

        def run(self, options, context):
            return fishkit.Result(
                {"sum": sum(context.map(lambda _, n: n**options.power, range(4), "Powers"))}
            )

    scenario = both_kinds_of_work() | {"powers": {"p": {}}, "sweep": {"powers.p.power": [2, 3]}}
    scenario["total"]["wrong"] = {"of": "bag.whole", "draws": 9, "fault": "error"}
    serial, parallel = (fishkit.run(scenario, plugins=[TOY, Powers()], jobs=jobs) for jobs in (1, 2))
    assert parallel.to_json() == serial.to_json()
    assert list(parallel["powers.p"].tables["groups"]["sum"]) == [14, 36]
    assert parallel.steps["total.wrong"].reason == "Draw 1 went wrong."


def test_a_worker_that_dies_fails_its_step_alone():
    scenario = {"bag": {"x": {}}, "total": {"a": {"of": "bag.x", "fault": "crash"}, "b": {"of": "bag.x"}}}
    finished = fishkit.run(scenario, plugins=[TOY], jobs=2)
    assert "A worker process died" in finished.steps["total.a"].reason
    assert finished["total.b"].values["total"] == 3


def test_stopping_just_after_sending_a_batch_prints_no_traceback(monkeypatch):
    monkeypatch.setattr(threading, "excepthook", (broken := []).append)
    for _ in range(3):
        cores = pools.Cores(2, fishkit.Registry(), [])
        cores._submit(pickle.dumps([]))
        # Until the pool's own thread is idle.
        time.sleep(0.05)
        cores._submit(pickle.dumps([]))
        cores.close()
    assert broken == []


@posix
def test_ctrl_c_stops_at_once_and_leaves_nothing_running(tmp_path):
    log, scenario = tmp_path / "log", tmp_path / "s.toml"
    scenario.write_text(f"[bag.x]\n[total.t]\npause = 600\nlog = '{log}'")
    command = [sys.executable, "-m", "fishkit", "run", scenario, "--plugin", TOY, "--jobs", "2", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        command,
        **pipes,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_for(lambda: pids(log))
            os.killpg(process.pid, signal.SIGINT)
            # The pipes close only when every process that inherited them has ended.
            out, err = process.communicate(timeout=20)
        finally:
            process.kill()
    assert (process.returncode, out) == (130, "")
    assert "Stopped." in err
    assert "Traceback" not in err
    assert not any(map(psutil.pid_exists, pids(log)))


@posix
def test_ctrl_c_that_a_plugin_swallows_still_stops_the_run():
    class Deaf(fishkit.StepKind):
        name = "deaf"

        def run(self, options, context):
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                return fishkit.Result({"spoilt": True})

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            fishkit.run({"deaf": {"d": {}}}, plugins=[Deaf()])
    finally:
        signal.signal(signal.SIGINT, before)


IN_A_CALLBACK = """
import ctypes, signal, fishkit

def press():
    signal.raise_signal(signal.SIGINT)

class Finalised:
    __del__ = lambda self: press()

class Unlucky(fishkit.StepKind):
    name = "unlucky"

    def run(self, options, context):
        ctypes.CFUNCTYPE(None)(press)()
        Finalised()
        return fishkit.Result({})

@fishkit.hook
def fishkit_steps():
    return [Unlucky()]
"""
IN_AN_IMPORT = """
import signal
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    raise ImportError("as a compiled library reports it") from None
"""
START = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, given: event == "import" and given[0] == {!r} and signal.raise_signal(signal.SIGINT))
from fishkit.__main__ import main
main()
"""


@pytest.mark.parametrize(
    ("importing", "plugin"),
    [("typer", ""), ("fishkit_plugins.starters.init", ""), (None, IN_AN_IMPORT), (None, IN_A_CALLBACK)],
    ids=["starting", "loading plugins", "turned into another error", "dropped by a callback"],
)
def test_ctrl_c_at_an_awkward_moment_prints_no_traceback(tmp_path, importing, plugin):
    (tmp_path / "p.py").write_text(plugin)
    (tmp_path / "s.toml").write_text("[unlucky.it]")
    words = ["run", "s.toml", "--plugin", "p.py", "--jobs", "2", "--out", "out"]
    command = [sys.executable, "-c", START.format(importing), *words]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (130, "")
    assert done.stderr.strip() in ("", "Stopped.")
    assert not (tmp_path / "out").exists()


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """A scheduler's address, and two workers in processes of their own."""
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("workers")
    quiet = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs=LOOPBACK, **quiet) as scheduler:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        workers = [subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            wait_for(lambda: len(scheduler.scheduler.workers) == 2)
            yield scheduler.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_plugin_that_the_workers_lack_is_named(dask, tmp_path, monkeypatch):
    (tmp_path / "only_here.py").write_text(TOY.read_text())
    package = tmp_path / "only_here-1.5.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Name: only-here\nVersion: 1.5\n")
    (package / "entry_points.txt").write_text("[fishkit]\nonly-here = only_here\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(fishkit.InputError, match=r"lacks the kind of step 'total' from only-here 1\.5"):
        fishkit.run(both_kinds_of_work(), scheduler=dask[0])


def test_another_version_of_fishkit_on_the_workers_is_named(dask, monkeypatch):
    theirs = fishkit.__version__
    monkeypatch.setattr(fishkit, "__version__", "99")
    with pytest.raises(fishkit.InputError, match=f"has fishkit {theirs}. Install fishkit 99"):
        fishkit.run(both_kinds_of_work(), plugins=[TOY], scheduler=dask[0])


def test_a_cluster_gives_the_serial_results_even_if_a_worker_is_killed(dask, tmp_path):
    address, workers = dask
    log, plugin = tmp_path / "log", tmp_path / "gone.py"
    scenario = both_kinds_of_work(log=log, pause=0.01)
    plugin.write_text(TOY.read_text())
    registry = fishkit.Registry([plugin])
    plugin.unlink()
    serial = fishkit.run(scenario, plugins=registry).to_json()
    log.unlink()
    assert fishkit.run(scenario, plugins=registry, scheduler=address).to_json() == serial
    assert set(pids(log)) == {worker.pid for worker in workers}

    def kill_one_midway(label, done, total):
        if label == "Groups" and 5 <= done < total:
            workers[0].kill()

    assert (
        fishkit.run(scenario, plugins=registry, scheduler=address, progress=kill_one_midway).to_json()
        == serial
    )
    assert workers[0].wait(10) != 0


@pytest.fixture
def scenario_file(tmp_path):
    (tmp_path / "s.toml").write_text("[bag.x]")
    return tmp_path / "s.toml"


def test_an_address_with_no_scheduler_is_a_short_message(scenario_file, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        done = cli("run", scenario_file, "--plugin", TOY, "--scheduler", f"127.0.0.1:{ours.getsockname()[1]}")
    assert done.status == 2
    assert "No Dask scheduler answers there" in done.err


def test_a_cluster_without_the_extra_says_what_to_install(scenario_file, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = cli("run", scenario_file, "--plugin", TOY, "--scheduler", "unused")
    assert done.status == 2
    assert '"cluster"' in done.err


@pytest.mark.parametrize(
    "start", [["-m", "fishkit"], ["-P", "-c", "from fishkit.cli.main import main; main()"]]
)
def test_no_process_imports_a_file_from_the_current_folder(tmp_path, start):
    for name in ("random", "ast", "signal", "threading", "pickle", "numexpr", "pyarrow", "numpy", "joblib"):
        (tmp_path / f"{name}.py").write_text(f"open('{name}.ran', 'w').close()")
    (tmp_path / "s.toml").write_text("[bag.x]\n[total.t]\ndraws = 4\nlog = 'pids'")
    command = [sys.executable, *start, "run", "s.toml", "--jobs", "2", "--json", "--plugin", TOY]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as process:
        errors = process.communicate()[1]
    assert (process.returncode, list(tmp_path.glob("*.ran"))) == (0, []), errors
    assert process.pid not in pids(tmp_path / "pids")

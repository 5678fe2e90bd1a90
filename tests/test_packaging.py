"""Installs work away from the checkout. They borrow this environment's libraries, so no network is needed."""

import inspect
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.version import Version

import fishkit
from simulation import TRUE_MSY
from support import ROOT, SCENARIOS, cli


def call(*arguments, **keywords):
    done = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, **keywords)
    assert done.returncode == 0, done.stderr
    return done.stdout


def pip(command, *arguments):
    call(sys.executable, "-m", "pip", command, "--no-deps", "--no-index", "--no-build-isolation", *arguments)


@pytest.fixture
def git_url(tmp_path):
    """The working tree as a repository, so that what git ignores is left out."""
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    git = ["git", f"--git-dir={tmp_path / 'repository'}", f"--work-tree={ROOT}"]
    call("git", "init", "--quiet", "--bare", tmp_path / "repository")
    call(*git, "add", "--all", cwd=ROOT)
    call(
        *git,
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "commit",
        "--no-gpg-sign",
        "-m",
        "Test",
    )
    return f"git+{(tmp_path / 'repository').as_uri()}"


def test_a_wheel_built_from_a_git_url_runs_a_bundled_example_and_assess(git_url, tmp_path):
    pip("wheel", "--wheel-dir", tmp_path, git_url)
    pip("install", "--no-compile", "--target", tmp_path / "site", *tmp_path.glob("*.whl"))
    elsewhere = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    places = call(
        sys.executable, "-c", "import fishkit, fishkit_plugins as p; print(fishkit, p)", **elsewhere
    )
    assert places.count("site") >= 2 and str(ROOT) not in places
    call(sys.executable, "-m", "fishkit", "examples", "karnataka", **elsewhere)
    steps = json.loads(call(sys.executable, "-m", "fishkit", "run", "karnataka.toml", "--json", **elsewhere))[
        "steps"
    ]
    assert steps["markov.table1"]["tables"]["states"][0]["limiting"] == pytest.approx(0.5062, abs=5e-5)

    data = shutil.copy(SCENARIOS / "data" / "simulated_stock.csv", tmp_path / "stock.csv")
    here = cli("assess", data, "--json").steps["assess.main"]["values"]
    # Compiled code is keyed on its content, so the checkout's serves the copy and saves compiling it again.
    for path in (*ROOT.glob("toolkit/**/*.compiled"), *ROOT.glob("plugins/**/*.compiled")):
        copy = tmp_path.joinpath("site", *path.relative_to(ROOT).parts[1:])
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)
    there = json.loads(call(sys.executable, "-m", "fishkit", "assess", data, "--json", **elsewhere))
    assert there["steps"]["assess.main"]["values"] == pytest.approx(here)
    assert here["msy"] == pytest.approx(TRUE_MSY, rel=0.2)


def test_an_installed_estimator_and_growth_model_join_a_comparison(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("new-plugin", "robust")
    cli("new-plugin", "curved", "--kind", "growth-model")
    pip("install", "--target", "site", "./robust", "./curved")
    monkeypatch.syspath_prepend(tmp_path / "site")
    run = fishkit.command("compare", SCENARIOS / "data" / "simulated_stock.csv")
    theirs = run["compare.all"].tables["ranking"].set_index("fit").loc[["fit.robust", "fit.mle-curved"]]
    assert theirs["rank"].notna().all()
    assert list(theirs["msy"]) == pytest.approx([TRUE_MSY] * 2, rel=0.1)
    assert run.versions["fishkit-robust"] == "0.1.0"


def test_the_lowest_versions_tested_are_the_lowest_allowed():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needs = map(Requirement, project["dependencies"] + project["optional-dependencies"]["cluster"])
    bounds = {need.name: Version(s.version) for need in needs for s in need.specifier if s.operator == ">="}
    lines = (ROOT / ".ci" / "lowest.txt").read_text().split("\n\n")[0].splitlines()[1:]
    assert {name: Version(pin) for name, pin in (line.split("==") for line in lines)} == bounds


@pytest.mark.parametrize(
    ("system", "machine", "held_back"),
    [
        ("darwin", "x86_64", True),
        ("darwin", "arm64", False),
        ("win32", "AMD64", False),
        ("linux", "x86_64", False),
    ],
)
def test_only_intel_macs_keep_to_the_last_llvmlite_with_wheels_for_them(system, machine, held_back):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    here = {"sys_platform": system, "platform_machine": machine}
    needs = [n for n in map(Requirement, project["dependencies"]) if not n.marker or n.marker.evaluate(here)]

    def allowed(name, version):
        return all(version in need.specifier for need in needs if need.name == name)

    assert allowed("llvmlite", "0.45.1") and allowed("numba", "0.62.1")
    assert [allowed("llvmlite", "0.46"), allowed("numba", "0.63")] == [not held_back] * 2


# A plugin's compiled function, which reaches `production` through another of fishkit's files.
HARVEST = """
import fishkit
from fishkit import fish_at_rate

@fishkit.compiled
def next_year(curve):
    return fish_at_rate(curve, 500.0, 0.0, False)[0]

print(fishkit.__version__, next_year((0.4, 1000.0, 1.0, 0, (0.0,) * 8)))
"""
AS_FIRST_RELEASED = """
import numba, fishkit.modelling.compiled as module
module.compiled = numba.njit(cache=True, error_model="numpy")
import harvest
"""
CORRECTION = """
_uncorrected = production

@compiled
def production(curve, biomass):
    return _uncorrected(curve, biomass) / 2
"""


def test_an_upgrade_runs_the_new_model_in_spite_of_the_caches_left_behind(tmp_path):
    source, work = tmp_path / "source", tmp_path / "work"
    for name in ("toolkit", "plugins", "scenarios"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    venv.create(tmp_path / "venv")
    paths = sysconfig.get_paths("venv", {"base": tmp_path / "venv"})
    site = Path(paths["purelib"])
    (site / "libraries.pth").write_text("\n".join(path for path in sys.path if path.endswith("-packages")))
    work.mkdir()
    (work / "harvest.py").write_text(HARVEST)
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}

    def python(*arguments):
        return call(shutil.which("python", path=paths["scripts"]), *arguments, cwd=work, env=environment)

    def upgrade(version):
        for name in ("pyproject.toml", "toolkit/fishkit/__init__.py"):
            text = (ROOT / name).read_bytes()
            (source / name).write_bytes(text.replace(f'"{fishkit.__version__}"'.encode(), b'"%d"' % version))
        wheel = next(WheelBuilder(str(source)).build(directory=str(tmp_path), versions=["standard"]))
        python("-m", "pip", "install", "--upgrade", "--no-deps", "--no-index", "--no-compile", wheel)

    upgrade(98)
    assert python("-c", AS_FIRST_RELEASED).split() == ["98", "600.0"]
    assert python("-c", "import harvest").split() == ["98", "600.0"]
    model = source / Path(inspect.getfile(fishkit.production.py_func)).relative_to(ROOT)
    model.write_bytes(model.read_bytes() + CORRECTION.encode())
    upgrade(99)
    assert list(site.rglob("*.nbi")) and list(site.rglob("*.compiled"))
    assert python("-c", "import harvest").split() == ["99", "550.0"]

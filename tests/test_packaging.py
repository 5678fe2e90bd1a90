"""Installs work away from the checkout. They borrow this environment's libraries, so no network is needed."""

import json
import os
import shutil
import subprocess
import sys

import pytest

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


def test_a_wheel_built_from_a_git_url_runs_a_bundled_example(git_url, tmp_path):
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

"""Installs work away from the checkout. They borrow this environment's libraries, so no network is needed."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT


def call(*arguments, **keywords):
    done = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, **keywords)
    assert done.returncode == 0, done.stderr
    return done.stdout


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
    pip, offline = [sys.executable, "-m", "pip"], ["--no-deps", "--no-index", "--no-build-isolation"]
    call(*pip, "wheel", *offline, "--wheel-dir", tmp_path, git_url)
    call(*pip, "install", *offline, "--no-compile", "--target", tmp_path / "site", *tmp_path.glob("*.whl"))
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

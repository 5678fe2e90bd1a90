"""What many tests share."""

import contextlib
import io
import json
import os
import shlex
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SCENARIOS = ROOT / "scenarios"
ORDINARY = ROOT / "tests" / "plugins" / "data" / "ordinary"
SHARED_DATA = ROOT.parent / "shared" / "data"


def shared(name):
    """A file that other people's licences keep out of this repository."""
    path = SHARED_DATA / name
    if not path.exists():
        pytest.skip(f"../shared/data/{name} is absent; it cannot be distributed with fishkit")
    return path


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def steps(self):
        return json.loads(self.out, parse_constant=pytest.fail)["steps"]


def cli(*arguments):
    """Runs the command line in this process, which is far quicker than starting another."""
    from fishkit.cli.main import main

    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return Finished(stop.value.code or 0, out.getvalue(), err.getvalue())


def words_of(line):
    """A printed command, as this system's shell would split it."""
    return shlex.split(line.replace("\\", "\\\\") if os.name == "nt" else line)


def codes(result):
    return {warning.code for warning in result.warnings}


def run_on(data, *, plugins=(), **steps):
    """Runs steps, given as kind={name: keys}, on one frame or file."""
    import fishkit

    return fishkit.run({"data": {"main": {"file": data}}, **steps}, plugins=plugins)


def fit_to(data, *, plugins=(), **keys):
    return run_on(data, plugins=plugins, fit={"it": keys})["fit.it"]

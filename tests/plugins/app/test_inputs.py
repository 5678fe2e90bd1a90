"""What the controls do to a scenario's keys, and the parts of the app that need no browser."""

import os
import random
import shlex
import subprocess
import sys
import zipfile
from typing import Annotated, Literal

import pytest
from pydantic import Field

import fishkit
from fishkit_plugins.app.jobs import forms, opening, tools
from fishkit_plugins.app.jobs.bench import Bench
from fishkit_plugins.app.jobs.files import plain_name
from fishkit_plugins.app.jobs.tables import listed
from fishkit_plugins.app.shortcut import launcher
from fishkit_plugins.app.tabs.actions import parsed_value
from fishkit_plugins.app.tabs.roles import ADDED, ROLES, with_only, with_role
from support import SCENARIOS, cli


class Inner(fishkit.Options):
    depth: int = 3


class Keys(fishkit.Options):
    data: Annotated[str | None, fishkit.Ref(fishkit.CatchSeries)] = None
    model: Annotated[str, fishkit.Named(fishkit.GrowthModel)] = "fox"
    sides: list[Literal["port", "starboard"]] = Field(default_factory=list)
    inner: Inner | None = None
    resilience: fishkit.Resilience | None = None
    weights: dict[str, float] | None = None
    rate: Annotated[float, Field(gt=0)]


class Odd(fishkit.StepKind):
    """A stranger's step."""

    name, options = "odd", Keys


@pytest.fixture
def bench(tmp_path, monkeypatch):
    (folder := tmp_path / "work").mkdir()
    monkeypatch.chdir(folder)
    return Bench(fishkit.Registry([Odd()]), print)


def test_a_form_follows_the_types_of_the_keys(bench):
    fields = {".".join(field.path): field for field in forms.step_form(bench, "odd", {})}
    assert {name: field.kind for name, field in fields.items()} == {
        "model": "choice",
        "sides": "several",
        "inner.depth": "number",
        "resilience": "choice",
        "weights": "toml",
        "rate": "number",
    }
    assert "schaefer" in fields["model"].choices and fields["model"].default == "fox"
    assert fields["rate"].required and fields["rate"].leading and not fields["weights"].leading


def test_every_step_has_a_form_with_each_plugin_that_it_can_choose(bench):
    for tool in tools.tools(bench):
        kind = tool.name in bench.registry.names(fishkit.StepKind) and bench.registry.get(
            fishkit.StepKind, tool.name
        )
        for plugin in bench.registry.all(kind.selector.point) if kind and kind.selector else ():
            shown = {
                field.path[0] for field in tools.form(bench, tool.name, {kind.selector.key: plugin.name})
            }
            keys = plugin.options.model_fields
            own = {info.alias or n for n, info in keys.items() if fishkit.Ref not in map(type, info.metadata)}
            assert shown == own, (tool.name, plugin.name)


def test_a_new_effort_replaces_the_guess_and_a_new_index_joins_it():
    guessed = {"boats": "effort", "survey": "index", "days": "unused"}
    assert with_role({}, guessed, "days", "effort") == {"columns": {"effort": "days"}}
    assert with_role({}, guessed, "days", "+effort") == {"columns": {"effort": ["boats", "days"]}}
    assert with_role({}, guessed, "days", "index") == {"columns": {"index": ["survey", "days"]}}
    assert with_only({"by": "stock", "settings": "s.csv"}, "stock", "a") == {"where": {"stock": "a"}}


def test_a_column_never_has_two_roles():
    chance, keys = random.Random(1), {}
    for _ in range(500):
        header, role = chance.choice("abcd"), chance.choice([*ROLES, *ADDED])
        keys = with_role(keys, {}, header, role)
        given = keys.get("columns", {}) | {name: keys.get(name) for name in ("by", "add")}
        holding = [name for name, headers in given.items() if header in listed(headers)]
        assert holding == ["ignore" if role == "unused" else role.lstrip("+")]


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("7", "percent", 0.07),
        ("20", "number", 20),
        (" ", "number", None),
        ("2005, 2012", "years", [2005, 2012]),
        ("0.5, 1", "toml", [0.5, 1]),
        ("r = 0.4, K = 900", "toml", {"r": 0.4, "K": 900}),
        ("Landings 2020", "toml", "Landings 2020"),
        ("27.10", "text", "27.10"),
    ],
)
def test_what_is_typed(text, kind, value):
    assert parsed_value(text, kind) == value


def test_no_name_leads_out_of_its_folder(bench, tmp_path):
    with zipfile.ZipFile("work.zip", "w") as packed:
        for name in ("../a.csv", f"{tmp_path}/b.csv", "..\\c.csv"):
            packed.writestr(name, "year,catch\n")
    assert opening.uploaded(bench).inputs.files == ["a.csv", "b.csv", "c.csv"]
    assert [path.name for path in tmp_path.iterdir()] == ["work"]
    names = ["..", "C:x.csv", "NUL.csv", "año.csv "]
    assert list(map(plain_name, names)) == ["data", "C_x.csv", "_NUL.csv", "año.csv"]


def test_a_scenario_on_the_command_line_brings_its_data(bench):
    opened = opening.local_file(bench, str(SCENARIOS / "banten_bay.toml"))
    assert opened.inputs.files == ["banten_bay_2000_2010.csv"]
    assert 'file = "banten_bay_2000_2010.csv"' in opened.inputs.script


def test_other_commands_load_none_of_the_apps_libraries():
    code = "import sys, fishkit; fishkit.Registry().all(fishkit.Command); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "fishkit_plugins.app.command" in loaded
    assert not {"shiny", "uvicorn", "starlette", "jinja2"} & set(loaded)


def test_a_missing_file_is_refused_before_the_server_starts():
    ended = cli("app", "absent.csv", "--no-browser")
    assert ended.status == 2 and "absent.csv: There is no such file" in ended.err


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the desktop cannot be moved")
def test_the_shortcut_runs_the_app_and_overwrites_nothing(tmp_path, monkeypatch):
    for name in ("HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.delenv("XDG_DESKTOP_DIR", raising=False)
    (desktop := tmp_path / "Desktop").mkdir()
    (desktop / "fishkit.desktop").write_text("mine")
    assert cli("app", "--shortcut").status == cli("app", "--shortcut").status == 0
    assert (desktop / "fishkit.desktop").read_text() == "mine"
    [made] = desktop.glob("fishkit *.desktop")
    words = shlex.split(made.read_text().partition("Exec=")[2].splitlines()[0])
    assert os.access(made, os.X_OK)
    assert "--no-browser" in subprocess.run([*words, "--help"], capture_output=True, text=True).stdout


def test_launchers_quote_an_awkward_path():
    words = ["/José 100%/$py", "-m"]
    assert '"/José 100%%/$py" "-m" || pause\r\n' in launcher("win32", words)[1]
    assert shlex.split(launcher("darwin", words)[1].splitlines()[1]) == ["exec", *words]
    assert r'Exec="/José 100%%/\\$py" "-m"' in launcher("linux", words)[1]

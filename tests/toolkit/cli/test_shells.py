"""Printed commands, run by every shell that this machine has."""

import io
import json
import os
import random
import shutil
import subprocess
import sys

import pytest

from fishkit.cli import launcher, terminal
from fishkit.cli.settings import read_setting, setting_text
from fishkit.contracts.shell import command_line, unescaped
from fishkit.kernel.scenario.toml_text import split_key
from support import SCENARIOS, cli, words_of

NAMES = [
    *("Catch", "Fishing area", "Año", "ผลจับ (ตัน)", "2019", "true", "a,b", "a+b", "a=b", "No. of boats", "x:"),
    *(
        "Share (%)",
        "%PATH%",
        "US$ $HOME",
        "R&D",
        "a|b>c<d^",
        "it's",
        'mesh 2"',
        'it\'s "so"',
        "“curly” ‘too’",
    ),
    *("`date`", "wow!!", "a;b #c", "@home", "~", "*", "[a]", "{dollar}", "-x.y", " padded ", "two\nlines"),
    *("C:\\data\\catch.csv", "my folder\\", "\\\\server\\share", "no\xa0break"),
]
# Windows PowerShell 5.1 passes arguments in the way that later versions call Legacy.
SHELLS = ["sh", "bash", "zsh", "cmd", "powershell", "pwsh", "pwsh Legacy"]


def paste(shell, lines, folder):
    name, _, passing = shell.partition(" ")
    if not (program := shutil.which(name)) or (os.name == "nt" and name in ("sh", "bash", "zsh")):
        pytest.skip(f"{name} is not among this system's shells")
    if (
        name == "powershell"
        and b"1" not in subprocess.run([program, "-NoProfile", "1"], capture_output=True).stdout
    ):
        pytest.skip("Wine's powershell is an empty stand-in")
    if name == "cmd":
        commands = [f'"{program}" /d /s /c "{line}"' for line in lines]
    elif name in ("powershell", "pwsh"):
        script = [f"$PSNativeCommandArgumentPassing = '{passing}'"] * bool(passing) + lines
        (folder / "pasted.ps1").write_text("\n".join(script), encoding="utf-8-sig")
        commands = [[program, "-NoProfile", "-ExecutionPolicy", "Bypass", "-File", "pasted.ps1"]]
    else:
        commands = [[program, "-c", "\n".join(lines)]]
    pipes = {"stdin": subprocess.DEVNULL, "capture_output": True}
    done = [subprocess.run(command, cwd=folder, timeout=120, **pipes) for command in commands]
    assert not any(each.returncode for each in done), [each.stderr for each in done]
    return b"".join(each.stdout for each in done).decode()


def python():
    return launcher.program_text(sys.executable)


@pytest.mark.parametrize("shell", SHELLS)
def test_every_shell_passes_on_the_same_names(shell, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "echo.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    lines = []
    for name in NAMES:
        settings = [setting_text(f"where.{json.dumps(name)}", value) for value in (name, [name, "b"], [])]
        lines.append(command_line(name, *settings).replace("fishkit", f"{python()} -S echo.py", 1))
    for name, printed in zip(NAMES, paste(shell, lines, tmp_path).splitlines(), strict=True):
        file, *settings = unescaped(json.loads(printed))
        keys, values = zip(*map(read_setting, settings), strict=True)
        assert (file, values) == (name, (name, [name, "b"], []))
        assert set(map(split_key, keys)) == {("where", name)}


@pytest.mark.parametrize("shell", ["sh", "cmd", "powershell", "pwsh"])
def test_an_offered_command_picks_the_right_stock(shell, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (SCENARIOS / "data" / "simulated_stock.csv").read_text(encoding="utf-8")
    header, *rows = (line for line in text.splitlines() if not line.startswith("#"))
    table = [f"Fishing area,{header}", *(f"South,{row}" for row in rows)]
    table += [f'"Bob\'s ""A"" & 5% $bay",{row}' for row in rows[:12]]
    (tmp_path / "catch & 100%.csv").write_text("\n".join(table), encoding="utf-8")
    (tmp_path / "my $tock.toml").write_text(
        "[data.d]\nfile = 'catch & 100%.csv'\n[fit.f]\nestimator = 'ols-cyp'"
    )
    refusal = cli("run", "my $tock.toml", "--json").err
    [line] = [
        line.strip() for line in refusal.splitlines() if line.startswith("    fishkit") and "Bob" in line
    ]
    steps = json.loads(paste(shell, [f"{python()} -m {line}"], tmp_path))["steps"]
    assert len(steps["data.d"]["tables"]["rows"]) == 12


@pytest.mark.parametrize("shell", ["sh", "cmd", "powershell", "pwsh"])
def test_a_program_in_a_folder_with_spaces_starts(shell, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program = tmp_path / "Ana Maria" / "R&D" / ("hello.bat" if os.name == "nt" else "hello")
    program.parent.mkdir(parents=True)
    program.write_text("@echo started" if os.name == "nt" else "#!/bin/sh\necho started")
    program.chmod(0o755)
    assert paste(shell, [launcher.program_text(str(program))], tmp_path).strip() == "started"


def test_a_terminal_is_offered_the_program_that_it_can_start(monkeypatch, tmp_path):
    screen, log = type("Terminal", (io.StringIO,), {"isatty": lambda _: True})(), io.StringIO()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    for stream in (screen, log):
        terminal.say("fishkit is ready. Next:\n  fishkit examples", stream)
    assert log.getvalue().endswith("\n  fishkit examples\n")
    said, line = screen.getvalue().splitlines()
    assert said == "fishkit is ready. Next:"
    assert b"karnataka" in subprocess.run(line, shell=True, capture_output=True).stdout


@pytest.mark.parametrize(
    ("key", "value", "written"),
    [
        ("data.main.add", ["District", "Quarter"], "data.main.add:=District+Quarter"),
        ('data.main.where."Año"', 2019, "data.main.where.Año=2019"),
        ('data.main.where."Fishing area"', "North bay", '"data.main.where.Fishing area=North bay"'),
        ("data.main.years", [1990, 2020], '"data.main.years=[1990,2020]"'),
        ("data.main.columns.index", "Share (%)", '"data.main.columns.index=Share ({percent})" --escaped'),
    ],
)
def test_ordinary_settings_are_easy_to_read(key, value, written):
    assert command_line("--set", setting_text(key, value)) == f"fishkit --set {written}"


def test_any_text_survives_even_a_narrow_code_page():
    rng = random.Random(1)
    pieces = [*" \t\n\x7f.,:=+'\"\\$%{}[]#é漁🐟1a-", "{quote}", "{u0041}", "{u110000}", "true"]
    for _ in range(1000):
        name, *names = ("".join(rng.choices(pieces, k=rng.randrange(5))) for _ in range(3))
        value = rng.choice([names[0], names, dict.fromkeys(names, 0.5), [names], False])
        key = json.dumps(name, ensure_ascii=False).replace("\x7f", "\\u007f")
        line = command_line(setting_text(f"a.{key}.{key}", value), encoding="cp1252")
        _, setting = unescaped(words_of(line.encode("cp1252").decode("cp1252")))
        key, read = read_setting(setting)
        assert (split_key(key), read) == (("a", name, name), value), line

"""Turns files into a tab's inputs: data, a scenario with its data, or work that the app saved."""

from __future__ import annotations

import contextlib
import json
import re
import shutil
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli

import fishkit
from fishkit import Command, InputError, Mistake, TableReader, list_text
from fishkit_plugins.app.jobs.bench import Bench
from fishkit_plugins.app.jobs.files import MOST_FILES, plain_name, too_large
from fishkit_plugins.app.jobs.messages import DATA, UPLOAD_LIMIT, Inputs, Opened, Tables
from fishkit_plugins.app.jobs.purposes import CONTROL_STEPS, PURPOSES
from fishkit_plugins.app.jobs.tables import listed, step_ids, texts_in, value_at, with_value


def examples(bench: Bench) -> dict[str, str]:
    """The bundled scenarios' titles, by name."""
    package = Path(fishkit.__file__).parent
    folder = next(path for path in (package / "scenarios", package.parents[1] / "scenarios") if path.is_dir())
    return {path.stem: parsed(path.read_text("utf-8"))["title"] for path in sorted(folder.glob("*.toml"))}


def example(bench: Bench, name: str, data_only: bool) -> Opened:
    files = bench.registry.get(Command, "examples").call(bench.registry, name).files  # type: ignore[union-attr]
    for file, content in files.items():
        if not (data_only and file.endswith(".toml")):
            Path(plain_name(file)).write_bytes(content)
    return uploaded(bench)


def local_file(bench: Bench, path: str) -> Opened:
    """The file of the command line, with the files that go with it. The app works on copies."""
    first = Path(path)
    try:
        if first.suffix.lower() == ".toml":
            named = (first.parent / text for text in texts_in(parsed(_text_of(first), first.name)))
            others = [file for file in named if _is_file(file)]
        else:
            with first.open("rb") as file:
                start = file.read(65_536)
            readers = [each for each in bench.registry.all(TableReader) if each.recognises(first.name, start)]
            others = [other for reader in readers[-1:] for other in reader.companions(first)]
        for each in [first, *others]:
            shutil.copyfile(each, plain_name(each.name))
    except OSError as error:
        cause, remedy = f"It cannot be read ({error.strerror}).", "Close it in other programs, and try again."
        raise InputError(Mistake(cause, first.name, code="unreadable", remedy=remedy)) from None
    return uploaded(bench)


def uploaded(bench: Bench, beside: dict[str, Any] | None = None) -> Opened:
    """The files that have arrived in the folder. With `beside`, they are added to those earlier inputs."""
    for archive in _with_suffix(".zip"):
        _unpack(archive)
    scenarios, results = _with_suffix(".toml"), _with_suffix(".json")
    if len(scenarios) > 1:
        cause = f"{list_text([path.name for path in scenarios])} are all scenarios."
        raise InputError(Mistake(cause, code="several-scenarios", remedy="Open one of them, with its data."))
    data = [path.name for path in sorted(Path().iterdir()) if path not in (*scenarios, *results)]
    earlier = Inputs(**beside or {})
    for path in Path(earlier.folder).iterdir() if earlier.folder else ():
        if not Path(path.name).exists() and path.suffix.lower() != ".toml":
            shutil.copyfile(path, path.name)
    here = replace(earlier, folder=str(Path.cwd()))
    if scenarios:
        return _from_scenario(here, _text_of(scenarios[0]), scenarios[0].name)
    if earlier.script and not earlier.files:
        return _from_scenario(here, earlier.script, None)
    if set(data) & set(earlier.files):
        # A newer copy of a file has other lines.
        for key in ("corrections", "skip"):
            here = replace(here, settings=with_value(here.settings, ["data", "main", key], None))
    here = replace(here, files=list(dict.fromkeys([*earlier.files, *data])))
    if not here.files:
        remedy = "Open a table of catches, such as a .csv or .xlsx file."
        raise InputError(Mistake("There is no data file here.", code="no-data", remedy=remedy))
    if results:
        here = replace(
            here, settings=with_value(here.settings, ["assess", "main", "previous"], results[0].name)
        )
    return _from_pair(bench, here) or Opened(here, "knowledge" if results and not data else "data")


def parsed(text: str, file: str | None = None) -> Tables:
    try:
        return tomli.loads(text)
    except (ValueError, RecursionError) as error:
        cause, remedy = f"This is not a valid scenario: {error}.", "Correct that line."
        raise InputError(Mistake(cause, file, code="bad-toml", remedy=remedy)) from None


def _from_scenario(inputs: Inputs, text: str, file: str | None) -> Opened:
    """A scenario that the main screens could have made goes back into them."""
    present = {path.name for path in Path().iterdir()}
    for name in set(texts_in(parsed(text, file))) - present:
        if re.search(r"[/\\]", name) and (plain := plain_name(name)) in present:
            for written in (json.dumps(name, ensure_ascii=False), f"'{name}'"):
                text = text.replace(written, json.dumps(plain, ensure_ascii=False))
    scenario = parsed(text, file)
    sources = scenario.get("data")
    keys = next(iter(sources.values())) if isinstance(sources, dict) and len(sources) == 1 else {}
    files = listed(value_at(keys, ["file"]))
    if not files or not all(isinstance(name, str) and name in present for name in files):
        return Opened(Inputs(inputs.folder, script=text), "scenario")
    reading = {"data": {"main": with_value(keys, ["file"], None)}}
    steps = set(step_ids(scenario)) - {*CONTROL_STEPS}
    purpose = next((name for name, each in PURPOSES.items() if steps == {DATA, *step_ids(each.steps)}), None)
    if purpose and "sweep" not in scenario:
        return Opened(Inputs(inputs.folder, files, purpose, scenario | reading), "answer")
    reading = with_value(reading, ["data", "main", "settings"], None)
    return Opened(Inputs(inputs.folder, files, settings=reading, script=text), "scenario")


def _from_pair(bench: Bench, inputs: Inputs) -> Opened | None:
    """Two files may be data and their settings, as CMSY's are. `init` translates those."""
    if len(inputs.files) != 2:
        return None
    with contextlib.suppress(InputError):
        init: Any = bench.registry.get(Command, "init")
        files = init.call(bench.registry, Path(inputs.files[0]), cmsy_id=Path(inputs.files[1])).files
        if len(files) > 1:
            for name, content in files.items():
                Path(name).write_bytes(content)
            [path] = _with_suffix(".toml")
            return _from_scenario(inputs, _text_of(path), path.name)
    return None


def _unpack(archive: Path) -> None:
    """Members lose their folders, so that none can land outside this one."""
    try:
        with zipfile.ZipFile(archive) as packed:
            members = [m for m in packed.infolist() if not m.is_dir() and "__MACOSX" not in m.filename]
            used = sum(path.stat().st_size for path in Path().iterdir() if path != archive)
            # zipfile reads no more than a member's stated size.
            if used + sum(member.file_size for member in members) > UPLOAD_LIMIT or members[MOST_FILES:]:
                raise InputError(too_large(archive.name))
            for member in members:
                with packed.open(member) as source, Path(plain_name(member.filename)).open("xb") as target:
                    shutil.copyfileobj(source, target)
    except FileExistsError as error:
        cause, remedy = (
            f"Two files are called {error.filename}.",
            "Unpack it, and open the files that you need.",
        )
        raise InputError(Mistake(cause, archive.name, code="same-name", remedy=remedy)) from None
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        cause, remedy = "This zip file is damaged or has a password.", "Unpack it, and open its files."
        raise InputError(Mistake(cause, archive.name, code="bad-zip", remedy=remedy)) from None
    archive.unlink()


def _with_suffix(suffix: str) -> list[Path]:
    return [path for path in sorted(Path().iterdir()) if path.suffix.lower() == suffix]


def _text_of(path: Path) -> str:
    """Notepad may save UTF-16, or the code page of Windows."""
    content = path.read_bytes()
    with contextlib.suppress(UnicodeError):
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    return content.decode("cp1252", errors="replace")


def _is_file(path: Path) -> bool:
    """Any text of a scenario is tried, and some are too long to be a path."""
    with contextlib.suppress(OSError, ValueError):
        return path.is_file()
    return False

"""What a user can do. A control names one of these in its `data-act`, and the page sends that with its value."""

from __future__ import annotations

import contextlib
import csv
import json
import re
import tempfile
import tomllib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fishkit_plugins.app.jobs.files import too_large
from fishkit_plugins.app.jobs.messages import Failure, Tables
from fishkit_plugins.app.jobs.tables import listed, path_of, value_at, with_value
from fishkit_plugins.app.tabs import roles
from fishkit_plugins.app.tabs.tab import Tab

_TYPED = "typed.tsv"
_ACTIONS: dict[str, Callable[..., None]] = {}


def perform(tab: Tab, do: str, **arguments: Any) -> None:
    tab.notice, tab.start_asked = None, False
    _ACTIONS[do](tab, **arguments)
    tab.changed.set()


def action(function: Callable[..., None]) -> Callable[..., None]:
    _ACTIONS[function.__name__] = function
    return function


@action
def go(tab: Tab, screen: str, tool: str = "") -> None:
    tab.place.screen, tab.place.tool = screen, tool or tab.place.tool


@action
def show(tab: Tab, first_row: int | None = None, value: str | None = None) -> None:
    """Other rows of the table, or with a `value` another file."""
    tab.place.first_row, tab.place.file = first_row, value or tab.place.file


@action
def undo(tab: Tab) -> None:
    if tab.history:
        tab.inputs, tab.history = tab.history[-1], tab.history[:-1]
        tab.agenda.abandon()


@action
def cancel(tab: Tab) -> None:
    tab.agenda.cancel()


@action
def retry(tab: Tab) -> None:
    tab.agenda.forget_failures()


@action
def dismiss(tab: Tab) -> None:
    """Any action clears the notice."""


@action
def start(tab: Tab) -> None:
    """Runs the analysis on the screen, with the inputs as they now stand."""
    tab.start_asked = True
    tab.agenda.forget_failures()


@action
def uploaded(tab: Tab, batch: str, add: bool) -> None:
    tab.open("uploaded", str(batch_folder(tab.root, batch)), add=add)


@action
def refused(tab: Tab, file: str, status: int) -> None:
    lost = Failure.of(
        "not-sent", "It could not be opened.", "Close it in other programs, and try again.", file
    )
    tab.notice = Failure([too_large(file)]) if status == 413 else lost


@action
def example(tab: Tab, name: str, data_only: bool = False) -> None:
    tab.open("example", name=name, data_only=data_only)


@action
def draft(tab: Tab, value: str) -> None:
    tab.place.pasted = value


@action
def type_cells(tab: Tab, row: int, column: int, value: str) -> None:
    """A block from a spreadsheet fills the cells to the right and below."""
    rows = tab.place.typed
    for down, line in enumerate(value.rstrip("\r\n").splitlines() or [""], row):
        rows += [[] for _ in range(down + 1 - len(rows))]
        cells = line.split("\t")
        rows[down] += [""] * (column + len(cells) - len(rows[down]))
        rows[down][column : column + len(cells)] = cells


@action
def use_typed(tab: Tab) -> None:
    rows = tab.place.typed
    filled = sorted({place for row in rows[1:] for place, cell in enumerate(row) if cell.strip()})
    if not filled:
        tab.notice = Failure.of("no-data", "The table is empty.", "Type a year and its catch in each row.")
        return
    folder = Path(tempfile.mkdtemp(dir=tab.root))
    with (folder / _TYPED).open("w", encoding="utf-8", newline="") as file:
        kept = ([row[place] if place < len(row) else "" for place in filled] for row in rows)
        csv.writer(file, delimiter="\t").writerows(kept)
    tab.open("uploaded", str(folder), add=list(tab.inputs.files) == [_TYPED])


@action
def remove_file(tab: Tab, file: str) -> None:
    """The choices of how to read may name it, so they go too."""
    files = [name for name in tab.inputs.files if name != file]
    tab.change(replace(tab.inputs, files=files, settings=with_value(tab.inputs.settings, ["data"], None)))


@action
def purpose(tab: Tab, value: str) -> None:
    tab.change(replace(tab.inputs, purpose=value or None))


@action
def script(tab: Tab, value: str) -> None:
    tab.change(replace(tab.inputs, script=value))


@action
def put(tab: Tab, path: Sequence[str], value: Any = None, kind: str = "", clears: Sequence[str] = ()) -> None:
    """Sets one key. Its `path` begins with "settings" or "tools". `clears` is a table to empty first."""
    store, value = getattr(tab.inputs, path[0]), parsed_value(value, kind)
    store = with_value(store, clears[1:], None) if clears else store
    tab.change(replace(tab.inputs, **{path[0]: with_value(store, path[1:], value)}))  # type: ignore[arg-type]


@action
def tick(tab: Tab, path: Sequence[str], item: Any, default: Any, value: bool) -> None:
    ticked = [each for each in listed(value_at(vars(tab.inputs), path, default)) if each != item]
    put(tab, path, [*ticked, *[item] * value] or None)


@action
def answer(tab: Tab, keys: dict[str, Any], value: str | None = None) -> None:
    """A question's choice. With a `value`, the user has typed the one key."""
    settings = tab.inputs.settings
    for key, chosen in keys.items():
        settings = with_value(
            settings, path_of(key), chosen if value is None else parsed_value(value, "toml")
        )
    tab.change(replace(tab.inputs, settings=settings))


@action
def role(tab: Tab, header: str, value: str) -> None:
    _read_with(tab, roles.with_role(tab.data_keys, tab.place.roles, header, value))


@action
def only(tab: Tab, header: str, value: str) -> None:
    _read_with(tab, roles.with_only(tab.data_keys, header, value or None))


@action
def sheet(tab: Tab, value: str) -> None:
    """What was chosen for one sheet does not hold for another."""
    tab.place.first_row = None
    _read_with(tab, {"sheet": value})


@action
def correct(tab: Tab, file: str, line: int, column: int, value: str) -> None:
    cell = {"file": file, "line": line, "column": column}
    earlier = [{"file": tab.inputs.files[0], **each} for each in tab.data_keys.get("corrections", [])]
    others = [each for each in earlier if not cell.items() <= each.items()]
    _read_with(tab, tab.data_keys | {"corrections": [*others, cell | {"value": value.strip()}]})


@action
def skip(tab: Tab, line: int) -> None:
    given = tab.data_keys.get("skip", [])
    lines = range(1, given + 1) if isinstance(given, int) else given
    _read_with(tab, tab.data_keys | {"skip": sorted({*lines, line})})


def _read_with(tab: Tab, keys: Tables) -> None:
    put(tab, ["settings", "data", "main"], keys or None)


def parsed_value(given: Any, kind: str) -> Any:
    """What a control's text means. Whatever makes no sense is passed on, for the step to refuse in its own words."""
    if not kind:
        return given
    if not (text := given.strip()):
        return None
    if kind == "text":
        return text
    if kind == "json":
        return json.loads(text)
    if kind in ("number", "percent"):
        number = float(text)
        return (
            round(number / 100, 12) if kind == "percent" else int(number) if number.is_integer() else number
        )
    if kind == "years":
        return [int(word) if word.isdecimal() else word for word in re.split(r"[\s,;]+", text) if word]
    for form in ("{}", "[{}]", "{{{}}}"):
        with contextlib.suppress(ValueError):
            return tomllib.loads(f"value = {form.format(text)}")["value"]
    return text


def batch_folder(root: Path, batch: str) -> Path:
    """Where the files that were chosen together arrive."""
    if not re.fullmatch(r"[0-9a-f-]{36}", batch):
        raise ValueError("not the name of a batch")
    return root / batch

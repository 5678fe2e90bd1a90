"""Opens the files that a step names, and hands each to the reader that recognises it."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from fishkit import Caveat, Context, InputError, RawTable, TableReader, did_you_mean, list_text
from fishkit_plugins.data import limits
from fishkit_plugins.data.cells.grid import text_of
from fishkit_plugins.data.cells.times import is_calendar_time
from fishkit_plugins.data.notes import EMPTY, quoted, refusal
from fishkit_plugins.data.options import DataOptions, listed


@dataclass(frozen=True, eq=False)
class Opened:
    """`digest` is None for a frame from Python. `companions` are named as the scenario would name them.

    `stack` has the tables by name, where several of one sheet are to be read as one.
    """

    name: str
    raw: RawTable
    digest: str | None = None
    companions: tuple[str, ...] = ()
    stack: Mapping[str, RawTable] = field(default_factory=dict)


@contextmanager
def blaming(file: str) -> Iterator[None]:
    """Puts the file's name on mistakes, except those about a key, which the kernel places in the scenario."""
    try:
        yield
    except InputError as error:
        placed = (m if m.file or (m.key and not m.line) else replace(m, file=file) for m in error.mistakes)
        raise InputError(*placed) from None


def open_file(name: str, options: DataOptions, context: Context) -> Opened:
    source = context.locate(name)
    with blaming(name):
        if isinstance(source, pd.DataFrame):
            return Opened(name, _corrected(_frame_table(source), name, options))
        content = _content(source, name)
        reader = _reader(name, content, options, context)
        raw = reader.read(name, content, options)
    if not isinstance(raw, RawTable):
        raise TypeError(f"the reader '{reader.name}' returned {type(raw).__name__}, not a fishkit.RawTable")
    companions = tuple(str(Path(name).with_name(path.name)) for path in reader.companions(source))
    return Opened(name, _corrected(raw, name, options), hashlib.sha256(content).hexdigest(), companions)


def _corrected(raw: RawTable, name: str, options: DataOptions) -> RawTable:
    changes = [c for c in options.corrections if name == (c.file or listed(options.file)[0])]
    if not changes:
        return raw
    rows, said = list(raw.rows), []
    bulk = None if raw.bulk is None else raw.bulk.copy()
    places = {line: i for i, line in enumerate(raw.lines or range(1, len(rows) + 1))}
    for change in changes:
        at, value = change.column - 1, change.value
        if change.line in places:
            row = [*rows[places[change.line]], *[""] * (at + 1 - len(rows[places[change.line]]))]
            old, rows[places[change.line]] = row[at], [*row[:at], value, *row[at + 1 :]]
        elif bulk is not None and change.line in bulk.index and at < bulk.shape[1]:
            cells: Any = bulk.iloc[:, at].astype(object)
            old, cells.loc[change.line] = cells.loc[change.line], value
            bulk[bulk.columns[at]] = cells
        else:
            cause = f"{name} has no cell on line {change.line}, in column {change.column}."
            raise refusal("no-such-cell", cause, "Check the numbers.", key="corrections")
        said.append(f"{quoted(text_of(old))} on line {change.line} as {quoted(text_of(value))}")
    notice = Caveat("cells-corrected", f"As `corrections` asks, read {list_text(said)}.")
    return replace(raw, rows=rows, bulk=bulk, warnings=[*raw.warnings, notice])


def _reader(name: str, content: bytes, options: DataOptions, context: Context) -> TableReader:
    if options.reader:
        return context.registry.get(TableReader, options.reader)
    return next(each for each in context.registry.all(TableReader)[::-1] if each.recognises(name, content))


def _content(path: Path, name: str) -> bytes:
    try:
        if path.is_dir():
            raise refusal("no-such-file", "This is a folder.", "Name the data file inside it.")
        if not path.exists():
            raise refusal("no-such-file", f"There is no file '{name}'.", _where_else(path, name), key="file")
        limits.check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            content = file.read() if path.is_file() else file.read(limits.MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = f"Cannot read this file ({getattr(error, 'strerror', None) or error})."
        raise refusal("unreadable-file", cause, "Close it in other programs, and check the path.") from None
    limits.check_bytes(len(content))
    if not content:
        raise InputError(EMPTY.about())
    return content


def _where_else(path: Path, name: str) -> str:
    if "\\" in name:
        return "Write the path with forward slashes, not backslashes."
    if "://" in name:
        return "Download the file, and give its path."
    folder = path.parent.resolve()
    near = did_you_mean(path.name, (file.name for file in path.parent.glob("*.*") if file.suffix != ".toml"))
    return near if near.startswith("Did") else f"Check the path; it was looked for in {folder}."


def _frame_table(frame: pd.DataFrame) -> RawTable:
    limits.check_shape(*frame.shape)
    headers = [" ".join(map(text_of, h if isinstance(h, tuple) else [h])).strip() for h in frame.columns]
    bulk = frame.set_axis(range(len(headers)), axis="columns")
    for level in reversed(range(frame.index.nlevels)):
        labels, header = frame.index.get_level_values(level), text_of(frame.index.names[level])
        telling = labels.dtype.kind not in "iu" or all(map(is_calendar_time, map(text_of, labels[:5])))
        if header not in headers and (header or (telling and "year" not in map(str.lower, headers))):
            bulk.insert(0, len(headers), labels)
            headers.insert(0, header)
    return RawTable([headers], "a pandas frame", bulk=bulk.set_axis(pd.RangeIndex(2, len(frame) + 2)))

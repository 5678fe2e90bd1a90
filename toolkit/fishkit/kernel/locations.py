"""The line of each key in a TOML text, which tomli does not keep."""

from __future__ import annotations

import re
from typing import Any

import tomli

KeyPath = tuple[str, ...]

_PART = r"""(?:[A-Za-z0-9_-]+|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')"""
_KEY = rf"{_PART}(?:[ \t]*\.[ \t]*{_PART})*"
_HEADER = re.compile(rf"\[(\[?)[ \t]*({_KEY})[ \t]*\]\]?")
_TOKEN = re.compile(
    r'''"""(?:[^\\]|\\.)*?"{3,5}|\'\'\'.*?'{3,5}|#[^\n]*'''
    rf"|(?P<key>{_KEY})(?P<assigned>[ \t]*=)?|(?P<mark>[\[\]{{}},\n])",
    re.DOTALL,
)


def split_key(key: str) -> KeyPath:
    """The parts of a dotted TOML key. Raises ValueError if it is not one."""
    if not re.fullmatch(_KEY, key.strip()):
        raise ValueError(key)
    node: Any = tomli.loads(f"{key} = 0")
    parts = []
    while isinstance(node, dict):
        ((part, node),) = node.items()
        parts.append(part)
    return tuple(parts)


def key_lines(text: str) -> dict[KeyPath, int]:
    """The first line of every table and key of a valid TOML text. List items are keyed "0", "1", ..."""
    lines: dict[KeyPath, int] = {}
    repeats: dict[KeyPath, int] = {}
    table: KeyPath = ()
    value: KeyPath | None = None
    # For each open bracket: its path, and the item reached if it is a list.
    nesting: list[tuple[KeyPath, int | None]] = []
    line, position = 1, 0

    def note(path: KeyPath) -> None:
        for length in range(1, len(path) + 1):
            lines.setdefault(path[:length], line)

    while token := _TOKEN.search(text, position):
        position, mark = token.end(), token["mark"]
        if token["assigned"]:
            value = (nesting[-1][0] if nesting else table) + split_key(token["key"])
            note(value)
        elif mark == "[" and value is None and (header := _HEADER.match(text, token.start())):
            position, table = header.end(), split_key(header[2])
            if header[1]:
                repeats[table] = repeats.get(table, -1) + 1
                table = (*table, str(repeats[table]))
            note(table)
        elif mark in ("[", "{") and value is not None:
            parent, item = nesting[-1] if nesting else (value, None)
            path = value if item is None else (*parent, str(item))
            note(path)
            nesting.append((path, 0 if mark == "[" else None))
        elif mark in ("]", "}") and nesting:
            nesting.pop()
        elif mark == "," and nesting and (item := nesting[-1][1]) is not None:
            nesting[-1] = (nesting[-1][0], item + 1)
        elif mark == "\n" and not nesting:
            value = None
        line += token[0].count("\n")
    return lines

"""A scenario's text: read as editors really save it, with TOML's errors explained and each key's line kept."""

from __future__ import annotations

import codecs
import logging
import re
from pathlib import Path
from typing import Any

import tomli

from fishkit.contracts.errors import InputError, Mistake, mistake

MAX_BYTES = 2_000_000
_BACKSLASH = "A backslash in double quotes starts an escape."
_SLASHES = "Write the path with forward slashes (data/catch.csv), or put it in single quotes."
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_STRING_OR_COMMENT = re.compile(r""" "(?:[^"\\\n]|\\.)*+" | '[^'\n]*+' | \#.* """, re.VERBOSE)

KeyPath = tuple[str, ...]

_PART = r"""(?:[A-Za-z0-9_-]+|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')"""
_KEY = rf"{_PART}(?:[ \t]*\.[ \t]*{_PART})*"
_HEADER = re.compile(rf"\[(\[?)[ \t]*({_KEY})[ \t]*\]\]?")
_TOKEN = re.compile(
    r'''"""(?:[^\\]|\\.)*?"{3,5}|\'\'\'.*?'{3,5}|#[^\n]*'''
    rf"|(?P<key>{_KEY})(?P<assigned>[ \t]*=)?|(?P<mark>[\[\]{{}},\n])",
    re.DOTALL,
)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        cause = f"Cannot read this file ({error.strerror})."
        raise InputError(mistake("cannot-read", cause, "Check the path.", path)) from None
    if len(raw) > MAX_BYTES:
        cause = f"A scenario may be {MAX_BYTES // 10**6} MB at most."
        raise InputError(mistake("too-large", cause, "Keep data in a file of its own.", path))
    text = _decoded(raw, path).lstrip("\ufeff").removesuffix("\x1a")
    if "\0" in text:
        raise InputError(
            mistake("not-toml", "This is not a text file.", "Save the scenario as UTF-8 text.", path)
        )
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decoded(raw: bytes, path: Path) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return raw.decode("utf-32", "replace")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace")
    if raw[:2].count(0) == 1 and raw.count(0) > len(raw) // 4:
        return raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le", "replace")
    # Whatever is not UTF-8, be it one pasted letter or the whole file, is taken as Windows-1252.
    text = raw.decode("utf-8", "surrogateescape")
    if stray := _STRAY_BYTE.search(text):
        problem = (
            "This is not UTF-8, so it is read as Western European. If letters look wrong, save it as UTF-8."
        )
        line = text.count("\n", 0, stray.start()) + 1
        logging.getLogger("fishkit").warning("%s", Mistake(problem, str(path), line))
    return _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)


def parse(text: str, file: str) -> dict[str, Any]:
    try:
        document = tomli.loads(text)
    except tomli.TOMLDecodeError as error:
        remedy = _remedy(error.msg, text.split("\n")[error.lineno - 1], file)
        raise InputError(mistake("not-toml", f"{error.msg}.", remedy, file, error.lineno)) from None
    except (RecursionError, ValueError):
        cause = "A value is nested too deeply or is too long."
        raise InputError(mistake("too-large", cause, "Simplify it.", file)) from None
    # "data\new.csv" is valid TOML, but holds a line break.
    for string in _STRING_OR_COMMENT.finditer(text):
        is_path = re.fullmatch(r'".*\.[A-Za-z]{2,4}"', string[0])
        if is_path and re.search(r"\\[btnfrex]", string[0].replace("\\\\", "")):
            line = text.count("\n", 0, string.start()) + 1
            raise InputError(mistake("not-toml", _BACKSLASH, _SLASHES, file, line))
    return document


def _remedy(problem: str, line: str, file: str) -> str:
    bare = _STRING_OR_COMMENT.sub('""', line)
    if not file.lower().endswith(".toml") and "=" not in line and "[" not in line:
        return "A scenario is a TOML file. For a data file, try `fishkit assess`, `fishkit compare` or `fishkit init`."
    if re.search("[“”‘’„«»]", bare):
        return 'This line has curly quotes, as word processors write. Use straight ones: ".'
    if "\\" in line:
        return f"{_BACKSLASH} {_SLASHES}"
    if re.search("[\xa0\u2000-\u200f\u202f\u3000\ufeff–—−]", bare):
        return "This line has a special space or dash, as text copied from a page does. Type it again."
    if line.startswith("```"):
        return "This line marks code on a page, and is no part of the scenario. Remove it."
    if "twice" in problem or "overwrite" in problem or "Duplicate" in problem:
        return "Give each step and key once."
    if re.search(r"=\s*-?\d+,\d", bare):
        return "Write numbers with a decimal point and no thousands mark: 1234.5."
    if re.search(r"=\s*-?\.\d", bare):
        return "Write a zero before the decimal point: 0.5."
    if re.search(r"=\s*(True|False|TRUE|FALSE)\b", bare):
        return "Write true and false in small letters."
    if re.search(r"=\s*[^\s\d\"'\[{]", bare):
        return 'Put text in quotes: key = "text".'
    if re.search("[\"']", bare.replace('""', "")):
        return "Close the quotation mark on this line."
    return "Each line is a [KIND.NAME] heading, a key = value, or a # comment."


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

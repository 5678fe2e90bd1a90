"""Reads a scenario file as editors really save it, and explains TOML's errors."""

from __future__ import annotations

import codecs
import re
from pathlib import Path
from typing import Any

import tomli

from fishkit.contracts.errors import InputError, Mistake

MAX_BYTES = 2_000_000
_BACKSLASH = "Write the path with forward slashes (data/catch.csv), or put it in single quotes."
_QUOTED_PATH = re.compile(r'^[^#\n]*?=[ \t]*"[^"\n]*(?<!\\)\\[btnfre][^"\n]*\.[A-Za-z]{2,4}"', re.MULTILINE)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(
            Mistake(f"Cannot read this file ({error.strerror}). Check the path.", str(path))
        ) from None
    if len(raw) > MAX_BYTES:
        problem = f"A scenario may be {MAX_BYTES // 10**6} MB at most. Keep data in a file of its own."
        raise InputError(Mistake(problem, str(path)))
    try:
        text = raw.decode(_encoding(raw))
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(Mistake("This is not a text file. Save the scenario as UTF-8 text.", str(path)))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def parse(text: str, file: str) -> dict[str, Any]:
    try:
        document = tomli.loads(text)
    except tomli.TOMLDecodeError as error:
        line = text.split("\n")[error.lineno - 1]
        raise InputError(
            Mistake(f"{error.msg}. {_remedy(error.msg, line, file)}", file, error.lineno)
        ) from None
    except (RecursionError, ValueError):
        raise InputError(Mistake("A value is nested too deeply or is too long. Simplify it.", file)) from None
    # "data\new.csv" is valid TOML, but holds a line break.
    if path := _QUOTED_PATH.search(text):
        number = text.count("\n", 0, path.start()) + 1
        raise InputError(
            Mistake(f"A backslash in double quotes starts an escape. {_BACKSLASH}", file, number)
        )
    return document


def _remedy(problem: str, line: str, file: str) -> str:
    if not file.lower().endswith(".toml") and "=" not in line and "[" not in line:
        return "A scenario is a TOML file. For a data file, try `fishkit compare` or `fishkit init`."
    if re.search("[“”‘’„«»]", line):
        return 'This line has curly quotes, as word processors write. Use straight ones: ".'
    if "\\" in line:
        return f"A backslash in double quotes starts an escape. {_BACKSLASH}"
    if "twice" in problem or "overwrite" in problem:
        return "Give each step and key once."
    if re.search(r"=\s*-?\d+,\d", line):
        return "Write numbers with a decimal point and no thousands mark: 1234.5."
    if re.search(r"=\s*[^\s\d\"'\[{]", line):
        return 'Put text in quotes: key = "text".'
    return "Each line is a [KIND.NAME] heading, a key = value, or a # comment."

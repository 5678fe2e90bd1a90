"""Reads and writes the text after `--set`, with forms that need few quotes in any shell."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any

import tomli

from fishkit.contracts.errors import InputError, Mistake
from fishkit.kernel.scenario.toml_text import split_key

_PART = r"""\s*(?:"(?:[^"\\]|\\.)*"|'[^']*')\s*|[^.=]+?"""
_SETTING = re.compile(rf"(?P<key>(?:{_PART})(?:\.(?:{_PART}))*)(?P<list>:?)=(?P<text>.*)", re.DOTALL)
_PARTS = re.compile(rf"({_PART})(?:\.|\Z)")
_TOML_PART = re.compile(r"""[A-Za-z0-9_-]+|".*"|'.*'""")


def read_setting(setting: str) -> tuple[str, Any]:
    """The TOML key and the value of KEY=VALUE, or of KEY:=A+B, which is a list of names.

    A value that is not TOML is text, so it needs no quotes.
    """
    if not (found := _SETTING.fullmatch(setting)):
        remedy = (
            "Write it as KEY=VALUE, such as seed=2. If it has a space, put double quotes around all of it."
        )
        cause = "This is not a key and a value."
        raise InputError(Mistake(cause, key=f"--set {setting}", code="bad-setting", remedy=remedy))
    parts = (part.strip() for part in _PARTS.findall(found["key"]))
    key = ".".join(part if _TOML_PART.fullmatch(part) else _json(part) for part in parts)
    if found["list"]:
        return key, [name.strip() for name in found["text"].split("+") if name.strip()]
    try:
        return key, tomli.loads(f"value = {found['text']}")["value"]
    except (ValueError, RecursionError):
        return key, found["text"].strip()


def same_key(setting: str, key: str) -> bool:
    return split_key(read_setting(setting)[0]) == split_key(key)


def setting_text(key: str, value: Any) -> str:
    """The plainest text that `read_setting` turns into this key and value."""
    name = ".".join(
        part if re.fullmatch(r"""(?!\s)[^.='"]+(?<![\s:])""", part) else _toml(part)
        for part in split_key(key)
    )
    plain = f"{name}:={'+'.join(map(str, value))}" if isinstance(value, list | tuple) else f"{name}={value}"
    wanted = list(value) if isinstance(value, tuple) else value
    if (
        value
        and isinstance(value, str | list | tuple)
        and plain.isprintable()
        and read_setting(plain)[1] == wanted
    ):
        return plain
    return f"{name}={_toml(value)}"


def _toml(value: Any) -> str:
    """Text is in single quotes where it can be, since those pass through every shell's double quotes."""
    if isinstance(value, Mapping):
        return f"{{{','.join(f'{_toml(str(k))}={_toml(v)}' for k, v in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_toml, value))}]"
    if isinstance(value, str) and value.isprintable() and "'" not in value:
        return f"'{value}'"
    return _json(value)


def _json(value: Any) -> str:
    """For text and numbers, JSON is also TOML."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

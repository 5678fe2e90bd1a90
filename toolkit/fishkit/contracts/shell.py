"""Commands to paste, spelt so that PowerShell, cmd and Unix shells all read the same words.

The shells agree on bare words, and on most text in double quotes. They have no common way to write the
other characters, so those are given by name, and the flag `--escaped` tells fishkit to put them back.
"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

ESCAPED = "--escaped"
_NAMES = {"$": "dollar", "%": "percent", '"': "quote", "`": "backtick", "!": "exclamation", "\\": "backslash"}
_CHARACTERS = {name: character for character, name in _NAMES.items()}
_ESCAPE = re.compile(rf"\{{(?:({'|'.join(_CHARACTERS)})|u((?:10|[0-9a-f])?[0-9a-f]{{4}}))\}}")
# PowerShell takes curly quotes for straight ones. Unix shells read two backslashes as one.
_DISPUTED = re.compile(r'[$%"`!“”„]|\\\Z' + ("" if os.name == "nt" else r"|\\(?=\\)"))
# PowerShell splits -a.b in two, and zsh expands a leading =.
_BARE = re.compile(rf"(?!=|-.*[.:])[\w./:=+{re.escape(os.sep)}-]+")


def command_line(*words: str | os.PathLike[str], encoding: str = "utf-8") -> str:
    """`fishkit` and these words, as a line that works in PowerShell, cmd and Unix shells.

    Show it indented, on a line of its own. It uses only characters that `encoding` has.
    """
    given = [os.fspath(word) for word in words]
    if any(_disputed(word, encoding) for word in given):
        given = [_escaped(word, encoding) for word in given]
        given.insert(_flags_end(given), ESCAPED)
    return " ".join(["fishkit", *map(quoted, given)])


def quoted(word: str) -> str:
    return word if _BARE.fullmatch(word) else f'"{word}"'


def unescaped(words: Sequence[str]) -> list[str]:
    """The words that `command_line` was given, from those that the shell passed on."""
    words = list(words)
    if ESCAPED not in words[: _flags_end(words)]:
        return words
    words.remove(ESCAPED)
    return [
        _ESCAPE.sub(lambda found: _CHARACTERS[found[1]] if found[1] else chr(int(found[2], 16)), word)
        for word in words
    ]


def _flags_end(words: list[str]) -> int:
    return words.index("--") if "--" in words else len(words)


def _disputed(word: str, encoding: str) -> set[int]:
    unprintable = (
        i for i, each in enumerate(word) if not (each.isprintable() and each.encode(encoding, "ignore"))
    )
    return {*unprintable, *(found.start() for found in _DISPUTED.finditer(word))}


def _escaped(word: str, encoding: str) -> str:
    places = _disputed(word, encoding) | {found.start() for found in _ESCAPE.finditer(word)}
    return "".join(
        f"{{{_NAMES.get(each, f'u{ord(each):04x}')}}}" if i in places else each for i, each in enumerate(word)
    )

"""What the user should know about how a file was read."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from fishkit import Caveat, Question, years_text


@dataclass
class Notes:
    """`how` and `left_out` are phrases for the summary. `guessed` is whether any role rests on a guess."""

    how: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    warnings: list[Caveat] = field(default_factory=list)
    guessed: bool = False

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Caveat(code, message))

    def leave_out(self, code: str, what: str, detail: str) -> None:
        self.left_out.append(what)
        self.warn(code, f"Left out {what}: {detail}")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: str) -> str:
    """A user's text, short enough for a message."""
    text = " ".join(text.split())
    return f"'{text if len(text) <= 50 else text[:49] + '…'}'"


def joined(items: Sequence[str], most: int = 6) -> str:
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most + 1 else list(items)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def names_text(names: Iterable[str], most: int = 6) -> str:
    return joined([quoted(name) for name in names], most)


def which_column(role: str, headers: Iterable[str]) -> Question:
    return Question(f"Which column is the {role}?", {quoted(h): {f"columns.{role}": h} for h in headers})


def toml_key(name: str) -> str:
    return name if name.isidentifier() and name.isascii() else json.dumps(name, ensure_ascii=False)


def lines_text(lines: Iterable[int]) -> str:
    distinct = set(lines)
    return f"line{'s' if len(distinct) > 1 else ''} {years_text(distinct)}"

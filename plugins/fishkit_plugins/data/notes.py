"""What the user should know about how a file was read."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from fishkit import Caveat, InputError, Mistake, Question, list_text, years_text

# Each answer to a question, with the keys that it sets.
Choices = dict[str, dict[str, object]]


class Complaint(NamedTuple):
    """What may be wrong with any number of cells. In the `cause`, {cell} stands for each."""

    code: str
    cause: str
    remedy: str

    def about(self, cell: str = "", **place: Any) -> Mistake:
        return Mistake(self.cause.replace("{cell}", cell), code=self.code, remedy=self.remedy, **place)


EMPTY = Complaint("no-data", "This file is empty.", "It needs a header row, and data under it.")


def mistake(code: str, cause: str, remedy: str, file: str | None = None, **place: Any) -> Mistake:
    """A mistake and its question have the same code and columns."""
    if question := place.get("question"):
        columns = place.setdefault("columns", question.columns)
        place["question"] = replace(question, code=code, columns=columns)
    return Mistake(cause, file, code=code, remedy=remedy, **place)


def refusal(code: str, cause: str, remedy: str, file: str | None = None, **place: Any) -> InputError:
    return InputError(mistake(code, cause, remedy, file, **place))


@dataclass
class Notes:
    """`how` and `left_out` are phrases for the summary. `guessed` is whether any role rests on a guess."""

    how: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    warnings: list[Caveat] = field(default_factory=list)
    guessed: bool = False

    def warn(
        self,
        code: str,
        cause: str,
        remedy: str = "",
        columns: Sequence[str] = (),
        question: Question | None = None,
    ) -> None:
        self.warnings.append(Caveat(code, cause, remedy, columns, question))

    def leave_out(
        self, code: str, what: str, detail: str, remedy: str = "", columns: Sequence[str] = ()
    ) -> None:
        if code != "columns-left-out":  # The summary names those.
            self.left_out.append(what)
        self.warn(code, f"Left out {what}: {detail}", remedy, columns)


def quoted(text: str) -> str:
    """A user's text, short enough for a message."""
    text = " ".join(text.split())
    return f"'{text if len(text) <= 50 else text[:49] + '…'}'"


def names_text(names: Iterable[str], most: int = 6) -> str:
    return list_text([quoted(name) for name in names], most)


def in_column(header: str) -> dict[str, Any]:
    """The place of a mistake that is under this header."""
    return {"key": f"column {quoted(header)}", "columns": [header]}


def which_column(role: str, headers: Sequence[str]) -> Question:
    choices = {quoted(header): {f"columns.{role}": header} for header in headers}
    return Question(f"Which column is the {role}?", choices, code=f"which-{role}", columns=headers)


def toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def toml_key(name: str) -> str:
    return name if name.isidentifier() and name.isascii() else toml(name)


def lines_text(lines: Iterable[int]) -> str:
    distinct = set(lines)
    return f"line{'s' if len(distinct) > 1 else ''} {years_text(distinct)}"

"""The two ways to refuse: wrong input, and a step that cannot be computed."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

# Dotted keys of a scenario, with their values.
Settings = Mapping[str, Any]
# A scenario or a saved result, as TOML or JSON holds it.
Document = dict[str, Any]


class Explained:
    """A message in parts, so that no code has to cut up prose.

    `code` is stable and kebab-case. Give the cause as the `message`, and what to do about it as the `remedy`: the
    message then holds both. `columns` are those concerned, in the user's spelling.
    """

    code: str
    message: str
    remedy: str
    columns: Sequence[str]

    def __post_init__(self) -> None:
        if not all(isinstance(text, str) for text in (self.code, self.message, self.remedy)):
            raise TypeError("a message, its code and its remedy must be text")
        # A copy, or a message read back from JSON, holds its remedy already.
        if self.remedy not in self.message:
            object.__setattr__(self, "message", f"{self.message} {self.remedy}")
        names = (self.columns,) if isinstance(self.columns, str) else self.columns
        object.__setattr__(self, "columns", tuple(map(str, names)))

    @property
    def cause(self) -> str:
        return self.message.replace(f" {self.remedy}", "", 1) if self.remedy else self.message

    def to_data(self) -> Document:
        """Every part, as `--json` gives it."""
        return asdict(self) | {"cause": self.cause}  # type: ignore[call-overload]


@dataclass(frozen=True)
class Question:
    """What would settle a mistake. The command line asks it, or prints a command for each answer.

    `choices` maps each answer to the keys that it sets. They are keys of the step that asks, or of the
    scenario if they begin with a dot or a command asks. With `key`, the user types that key's value, and the
    choices are only examples. `shown` comes before the question, as a file's first rows might.
    """

    text: str
    choices: Mapping[str, Settings]
    shown: str = ""
    key: str | None = None
    code: str = "question"
    columns: Sequence[str] = ()
    # The step that asked, once the keys are the scenario's.
    step: str | None = None

    def within(self, step_id: str) -> Question:
        """The same question, with a step's keys as the scenario's."""

        def whole(key: str) -> str:
            return key[1:] if key.startswith(".") else key if self.step else f"{step_id}.{key}"

        choices = {label: {whole(k): v for k, v in keys.items()} for label, keys in self.choices.items()}
        return replace(
            self, choices=choices, key=self.key and whole(self.key), step=self.step or step_id.lstrip(".")
        )


@dataclass(frozen=True)
class Mistake(Explained):
    """One thing wrong with the input, and where it is. Its `question` has the answers on offer.

    In a step that ran for several stocks or points of a sweep, `group` names the one that had it.
    """

    message: str
    file: str | None = None
    line: int | None = None
    key: str | None = None
    question: Question | None = field(default=None, compare=False)
    code: str = "bad-input"
    remedy: str = ""
    columns: Sequence[str] = ()
    group: str | None = None

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.file, self.line and f"line {self.line}", self.key) if part)
        return f"{place}: {self.message}" if place else self.message


def mistake(code: str, cause: str, remedy: str = "", file: object = None, line: int | None = None) -> Mistake:
    """A mistake, with its parts in the order of a warning's."""
    return Mistake(cause, None if file is None else str(file), line, code=code, remedy=remedy)


class InputError(Exception):
    """The scenario, a data file or the command is wrong (exit status 2)."""

    def __init__(self, *mistakes: Mistake | str) -> None:
        self.mistakes = tuple(Mistake(m) if isinstance(m, str) else m for m in mistakes)
        super().__init__(*self.mistakes)

    def __str__(self) -> str:
        return "\n".join(map(str, self.mistakes))


class StepError(Explained, Exception):
    """A step cannot be computed from valid input (exit status 1). Say why, and what to try."""

    # A subclass need not call this class's constructor.
    code, message, remedy = "failed", "", ""
    columns: Sequence[str] = ()

    def __init__(
        self, *args: object, code: str = "failed", remedy: str = "", columns: Sequence[str] = ()
    ) -> None:
        super().__init__(*args)
        self.code, self.message, self.remedy, self.columns = code, str(self), remedy, columns
        self.__post_init__()
        if remedy:
            self.args = (self.message,)


def mistakes_of(error: InputError | StepError) -> tuple[Mistake, ...]:
    if isinstance(error, InputError):
        return error.mistakes
    return (Mistake(str(error), code=error.code, remedy=error.remedy, columns=error.columns),)


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that names the nearest choice, or lists them all when none is near."""
    known = sorted(set(choices))
    folded = {choice.casefold(): choice for choice in known}
    near = difflib.get_close_matches(word.casefold(), folded, n=1, cutoff=0.6)
    if near:
        return f"Did you mean '{folded[near[0]]}'?"
    if not known:
        return "There are none to choose from."
    return f"Choose from: {', '.join(known[:30])}{', …' if len(known) > 30 else ''}."


def describe(error: BaseException) -> str:
    """An unexpected exception as one line."""
    return f"{type(error).__name__}: {' '.join(str(error).split())}"

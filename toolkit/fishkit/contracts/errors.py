"""The two ways to refuse: wrong input, and a step that cannot be computed."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Question:
    """What would settle a mistake. The command line asks it, or prints a command for each answer.

    `choices` maps each answer to the keys that it sets. They are keys of the step that asks, or of the
    scenario if they begin with a dot or a command asks. With `key`, the user types that key's value, and the
    choices are only examples. `shown` comes before the question, as a file's first rows might.
    """

    text: str
    choices: Mapping[str, Mapping[str, Any]]
    shown: str = ""
    key: str | None = None

    def within(self, step_id: str) -> Question:
        """The same question, with a step's keys as the scenario's."""

        def whole(key: str) -> str:
            return key[1:] if key.startswith(".") else f"{step_id}.{key}"

        choices = {label: {whole(k): v for k, v in keys.items()} for label, keys in self.choices.items()}
        return replace(self, choices=choices, key=self.key and whole(self.key))


@dataclass(frozen=True)
class Mistake:
    """One thing wrong with the input. The message gives the cause and the remedy."""

    message: str
    file: str | None = None
    line: int | None = None
    key: str | None = None
    question: Question | None = field(default=None, compare=False)

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.file, self.line and f"line {self.line}", self.key) if part)
        return f"{place}: {self.message}" if place else self.message


class InputError(Exception):
    """The scenario, a data file or the command is wrong (exit status 2)."""

    def __init__(self, *mistakes: Mistake | str) -> None:
        self.mistakes = tuple(Mistake(m) if isinstance(m, str) else m for m in mistakes)
        super().__init__(*self.mistakes)

    def __str__(self) -> str:
        return "\n".join(map(str, self.mistakes))


class StepError(Exception):
    """A step cannot be computed from valid input (exit status 1). Say why, and what to try."""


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

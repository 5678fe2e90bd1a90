"""Puts a refusal's question to a user at a terminal, or else turns its answers into commands to paste."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from fishkit.cli.settings import read_setting, same_key, setting_text
from fishkit.cli.terminal import say
from fishkit.contracts.errors import InputError, Mistake, Question, Settings
from fishkit.contracts.shell import command_line
from fishkit.contracts.wording import list_text

if TYPE_CHECKING:
    from fishkit.contracts.run import Run

_MOST_COMMANDS = 6
# Messages mark a key as Markdown does.
_KEY_MARK = re.compile(r"`[a-z_.]+`|\b[a-z_.]+ = ")
_HOW_TO_SET = "With no scenario, give a key as --set data.main.KEY=VALUE, such as --set data.main.sheet=2."


def run_asking(run: Callable[[list[str]], object], words: Sequence[str], may_ask: bool) -> None:
    """Runs a command line, and again with each answer as a further `--set`."""
    words = list(words)
    while True:
        try:
            run(words)
        except InputError as error:
            asked = [(mistake, mistake.question) for mistake in error.mistakes if mistake.question]
            if not asked:
                if may_ask and "--set" not in words and any(map(_KEY_MARK.search, map(str, error.mistakes))):
                    error.add_note(_HOW_TO_SET)
                raise
            mistake, question = asked[0]
            if not (may_ask and sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
                error.add_note(_commands(words, [question for _, question in asked]))
                raise
            say("\n\n".join(filter(None, [question.shown, str(mistake)])))
            if (answer := _ask(question)) is None:
                raise InputError(
                    Mistake("Stopped, with no answer. Nothing was done.", code="no-answer")
                ) from None
            words = _with(words, answer)
            say(f"\nWithout the question, this is:\n  {_line(words)}\n")
        else:
            return


def raise_unanswered(run: Run) -> None:
    """A step that failed for every group is refused as it would be for one, if an answer would let it go on."""
    for outcome in run.steps.values():
        if outcome.status == "failed" and (first := next((e for e in outcome.errors if e.question), None)):
            raise InputError(*(error for error in outcome.errors if error.group == first.group))


def _ask(question: Question) -> Settings | None:
    labels = [] if question.key else list(question.choices)
    say("\n".join(["", question.text, *(f"  {n}. {label}" for n, label in enumerate(labels, 1))]))
    while True:
        sys.stderr.write(f"Type {f'1 to {len(labels)}' if labels else 'it'}, or just Enter to stop: ")
        sys.stderr.flush()
        if not (typed := sys.stdin.readline().strip()):
            return None
        if question.key:
            return dict([read_setting(f"{question.key.lstrip('.')}={typed}")])
        named = [label for label in labels if typed.casefold() in _names(label)]
        numbered = [label for n, label in enumerate(labels, 1) if typed == str(n)]
        if len(chosen := numbered or named) == 1:
            return question.choices[chosen[0]]


def _names(label: str) -> list[str]:
    return [text.strip("'").casefold() for text in (label, label.partition(":")[0])]


def _commands(words: list[str], questions: list[Question]) -> str:
    """A command for each answer to the first question. Each settles the questions bound up with it, and says how."""
    first, *rest_asked = questions
    # A question with answers of its own must not be answered for the user. It comes up next.
    others = [other for other in rest_asked if _answers(other) & _answers(first)]
    lines = ["", f"{first.text} Run the command that fits."]
    for label, keys in list(first.choices.items())[:_MOST_COMMANDS]:
        for other in others:
            if any(answer.keys() & keys.keys() for answer in other.choices.values()):
                continue
            # One column cannot be the answer to two questions.
            free = (
                c for c in other.choices.items() if not any(v and v in keys.values() for v in c[1].values())
            )
            if choice := next(free, None):
                label, keys = f"{label}, with {choice[0]}", {**keys, **choice[1]}
        lines += [f"  {label}", f"    {_line(_with(words, keys))}"]
    if rest := list(first.choices)[_MOST_COMMANDS:]:
        lines.append(f"  Likewise for {list_text(rest, 20)}.")
    lines += [f"You will then be asked: {other.text}" for other in rest_asked if other not in others]
    return "\n".join(lines)


def _answers(question: Question) -> set[str]:
    return {repr(value) for keys in question.choices.values() for value in keys.values()}


def _with(words: list[str], keys: Settings) -> list[str]:
    """The command with these keys set, in place of any values that it gave them."""
    end = words.index("--") if "--" in words else len(words)
    flags = words[:end]
    for dotted, value in keys.items():
        key = dotted.lstrip(".")
        for i in reversed(range(len(flags) - 1)):
            if flags[i] == "--set" and same_key(flags[i + 1], key):
                del flags[i : i + 2]
        flags += ["--set", setting_text(key, value)]
    return [*flags, *words[end:]]


def _line(words: list[str]) -> str:
    return command_line(*words, encoding=getattr(sys.stderr, "encoding", None) or "utf-8")

"""Puts a refusal's question to a user at a terminal, or else turns its answers into commands to paste."""

from __future__ import annotations

import json
import os
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fishkit.cli.terminal import say
from fishkit.contracts.errors import InputError, Question

_MOST_COMMANDS = 6
Keys = Mapping[str, Any]


def run_asking(run: Callable[[list[str]], object], words: Sequence[str], may_ask: bool) -> None:
    """Runs a command line, and again with each answer as a further `--set`."""
    words = list(words)
    while True:
        try:
            run(words)
        except InputError as error:
            asked = [(mistake, mistake.question) for mistake in error.mistakes if mistake.question]
            if not asked:
                raise
            mistake, question = asked[0]
            if not (may_ask and sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
                raise InputError(*error.mistakes, _commands(words, [q for _, q in asked])) from None
            say("\n\n".join(filter(None, [question.shown, str(mistake)])))
            if (answer := _ask(question)) is None:
                raise InputError("Stopped, with no answer. Nothing was done.") from None
            words = _with(words, answer)
            say(f"\nWithout the question, this is:\n  {_line(['fishkit', *words])}\n")
        else:
            return


def _ask(question: Question) -> Keys | None:
    labels = [] if question.key else list(question.choices)
    say("\n".join(["", question.text, *(f"  {n}. {label}" for n, label in enumerate(labels, 1))]))
    while True:
        sys.stderr.write(f"Type {f'1 to {len(labels)}' if labels else 'it'}, or just Enter to stop: ")
        sys.stderr.flush()
        if not (typed := sys.stdin.readline().strip()):
            return None
        if question.key:
            from fishkit.kernel.scenario.document import parse_setting

            return dict([parse_setting(f"{question.key}={typed}")])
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
        lines += [f"  {label}", f"    {_line(['fishkit', *_with(words, keys)])}"]
    if rest := list(first.choices)[_MOST_COMMANDS:]:
        lines.append(f"  Likewise for {', '.join(rest[:20])}{', …' if rest[20:] else ''}.")
    lines += [f"You will then be asked: {other.text}" for other in rest_asked if other not in others]
    return "\n".join(lines)


def _answers(question: Question) -> set[str]:
    return {repr(value) for keys in question.choices.values() for value in keys.values()}


def _with(words: list[str], keys: Keys) -> list[str]:
    end = words.index("--") if "--" in words else len(words)
    flags = [word for key, value in keys.items() for word in ("--set", _setting(key.lstrip("."), value))]
    return [*words[:end], *flags, *words[end:]]


def _setting(key: str, value: Any) -> str:
    from fishkit.kernel.scenario.document import parse_setting

    plain = f"{key}={value}"
    if isinstance(value, str) and value.isprintable() and parse_setting(plain) == (key, value):
        return plain
    # For text, numbers and lists of them, JSON is also TOML.
    return f"{key}={json.dumps(value, ensure_ascii=False, separators=(',', ':'))}"


def _line(words: list[str]) -> str:
    if os.name == "nt":
        import subprocess

        return subprocess.list2cmdline(words)
    return shlex.join(words)

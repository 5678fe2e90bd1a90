import io

import pytest

from fishkit import InputError, Mistake, Question
from fishkit.cli.questions import run_asking
from fishkit.cli.settings import read_setting
from fishkit.contracts.shell import unescaped
from support import cli, words_of

AWKWARD = ["plain", "2019", 'it\'s "so" $HOME', "a=b", " padded", "two\nlines", "año", ["a", "b"], [], 0.5]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def needing(question, given):
    """A command that records its settings, and asks if it has none."""

    def run(words):
        given.update(read_setting(words[i + 1]) for i, word in enumerate(words) if word == "--set")
        if not given:
            raise InputError(Mistake("It is unclear.", question=question))

    return run


@pytest.mark.parametrize("value", AWKWARD)
def test_a_pasted_command_gives_exactly_the_answer(value):
    given = {}
    run = needing(Question("Which?", {"this": {"a.b.c": value}}), given)
    with pytest.raises(InputError) as refused:
        run_asking(run, ["go", "my file.csv"], may_ask=True)
    words = unescaped(words_of(refused.value.__notes__[0].splitlines()[-1]))
    run(words)
    assert words[:3] == ["fishkit", "go", "my file.csv"] and given == {"a.b.c": value}


@pytest.mark.parametrize(
    ("typed", "key", "expected"),
    [("2\n", None, "high"), ("9\nwhat\nLOW\n", None, "low"), ("2019\n", "k", 2019), ("\n", None, None)],
)
def test_a_terminal_is_asked_until_it_answers_or_stops(monkeypatch, typed, key, expected):
    monkeypatch.setattr("sys.stdin", Terminal(typed))
    monkeypatch.setattr("sys.stderr", screen := Terminal())
    given = {}
    choices = {"low: slow": {"k": "low"}, "high: quick": {"k": "high"}}
    run = needing(Question("Which?", choices, "first \x1b[2Jrows", key), given)
    if expected is None:
        with pytest.raises(InputError, match="Nothing was done"):
            run_asking(run, ["go"], may_ask=True)
    else:
        run_asking(run, ["go"], may_ask=True)
    assert given.get("k") == expected
    assert "rows" in screen.getvalue() and "\x1b" not in screen.getvalue()


PLUGIN = """
import fishkit

class Keys(fishkit.Options):
    size: int | None = None

class Asks(fishkit.StepKind):
    name, options = "asks", Keys

    def check(self, options, context):
        if options.size is None:
            question = fishkit.Question("How big?", {"small": {"size": 1, ".seed": 3}})
            raise fishkit.InputError(fishkit.Mistake("No size.", key="size", question=question))

@fishkit.hook
def fishkit_steps():
    return [Asks()]
"""


def test_a_steps_question_is_about_its_own_keys(tmp_path):
    (tmp_path / "asks.py").write_text(PLUGIN)
    (tmp_path / "s.toml").write_text("[asks.it]\n")
    refused = cli("check", tmp_path / "s.toml", "--plugin", tmp_path / "asks.py")
    assert refused.status == 2 and refused.err.endswith("--set asks.it.size=1 --set seed=3\n")
    assert cli(*words_of(refused.err.splitlines()[-1])[1:]).status == 0

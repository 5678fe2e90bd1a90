"""However a step is stopped, the parts of the message reach Python and JSON."""

import json
from pathlib import Path
from typing import Annotated

import pytest

import fishkit
from fishkit import Caveat, InputError, Mistake, Question, Ref, Result, StepError
from support import cli

TOY = Path(__file__).parent.parent / "toy_plugin.py"
CAUSE, REMEDY = "'Avg. CPUE' is odd.", "Check it. Then run again."
PARTS = {"code": "odd", "remedy": REMEDY, "columns": ["Avg. CPUE"]}
QUESTION = Question("Is it right?", {"Yes": {"when": "never"}})
WHOLE, SPLIT = {"a": {}}, {"a": {"parts": {"x": [1.0], "y": [2.0]}}}


class OddOptions(fishkit.Options):
    of: Annotated[str | None, Ref(object)] = None
    when: str


class Odd(fishkit.StepKind):
    name, options = "odd", OddOptions

    def mistakes(self, options, registry):
        return [Mistake(CAUSE, question=QUESTION, **PARTS)] * (options.when == "keys")

    def check(self, options, context):
        if options.when == "check":
            raise InputError(Mistake(CAUSE, question=QUESTION, **PARTS))

    def run(self, options, context):
        if options.when == "input":
            raise InputError(Mistake(CAUSE, question=QUESTION, **PARTS))
        if options.when == "run" and context.part != "x":
            raise StepError(CAUSE, **PARTS)
        return Result(warnings=[Caveat(message=CAUSE, question=QUESTION, **PARTS)])


def run(when, bag=WHOLE, **keywords):
    return fishkit.run({"bag": bag, "odd": {"a": {"when": when}}}, plugins=[TOY, Odd()], **keywords)


def parts(message):
    return message.code, message.cause, message.remedy, list(message.columns)


def reloaded(finished, folder):
    (folder / "results.json").write_text(finished.to_json(), encoding="utf-8")
    return fishkit.load(folder)


EXPECTED = ("odd", CAUSE, REMEDY, ["Avg. CPUE"])
ANSWERS = {"Yes": {"odd.a.when": "never"}}


@pytest.mark.parametrize("when", ["keys", "check"])
def test_a_refusal_keeps_its_parts(when):
    with pytest.raises(InputError) as refusal:
        run(when)
    (mistake,) = refusal.value.mistakes
    assert (parts(mistake), mistake.key, mistake.question.choices) == (EXPECTED, "odd.a", ANSWERS)


@pytest.mark.parametrize("when", ["run", "input"])
def test_a_failed_step_keeps_its_parts(when, tmp_path):
    for each in (finished := run(when), reloaded(finished, tmp_path)):
        (error,) = each.steps["odd.a"].errors
        assert parts(error) == EXPECTED
        assert when == "run" or error.question.choices == ANSWERS
        with pytest.raises(StepError) as stop:
            each["odd.a"]
        assert (stop.value.code, stop.value.remedy, str(stop.value).count(REMEDY)) == ("odd", REMEDY, 1)


def test_groups_keep_the_parts_of_errors_and_warnings(tmp_path):
    outcome = reloaded(run("run", SPLIT), tmp_path).steps["odd.a"]
    assert [(error.group, parts(error)) for error in outcome.errors] == [("y", EXPECTED)]
    (row,) = outcome.result.tables["warnings"].to_dict("records")
    assert [row[name] for name in ("name", "cause", "remedy", "columns")] == ["x", CAUSE, REMEDY, "Avg. CPUE"]
    merged = next(warning for warning in outcome.result.warnings if warning.code == "odd")
    assert (merged.remedy, merged.question.choices) == (REMEDY, ANSWERS)


def test_a_questions_keys_are_placed_once():
    assert QUESTION.within("odd.a").within("later.b").choices == ANSWERS


def test_wrong_input_reaches_json(tmp_path):
    (path := tmp_path / "s.toml").write_text("[bag.a]\nnumbres = [1.0]\n")
    finished = cli("run", path, "--json", "--plugin", TOY)
    (error,) = json.loads(finished.out)["errors"]
    assert (finished.status, error["code"], error["line"]) == (2, "unknown-key", 2)
    assert (error["cause"], error["remedy"]) == ("Unknown key 'numbres'.", "Did you mean 'numbers'?")
    assert error["message"] in finished.err

import pickle
from dataclasses import replace

import pytest

import fishkit
from fishkit import Caveat, Mistake, Outcome, Question, Result, Run, StepError

CAUSE, REMEDY = "'Avg. CPUE' jumps in 1999.", "Check that cell."
PARTS = {"code": "outlier", "remedy": REMEDY, "columns": ["Avg. CPUE"]}


@pytest.mark.parametrize(
    "made", [Caveat(message=CAUSE, **PARTS), Mistake(CAUSE, **PARTS), StepError(CAUSE, **PARTS)]
)
def test_a_message_keeps_its_parts_even_on_a_worker(made):
    for each in (made, pickle.loads(pickle.dumps(made))):
        assert (each.code, each.cause, each.remedy, each.columns) == (
            "outlier",
            CAUSE,
            REMEDY,
            ("Avg. CPUE",),
        )
        assert each.message == f"{CAUSE} {REMEDY}"


def test_released_constructors_give_the_whole_message_as_the_cause():
    whole = f"{CAUSE} {REMEDY}"
    for made in (Caveat("outlier", whole), Mistake(whole, "a.csv", 3), StepError(whole)):
        assert (made.message, made.cause, made.remedy) == (whole, whole, "")
    assert str(StepError(CAUSE, remedy=REMEDY)) == whole


def test_a_copy_does_not_repeat_the_remedy():
    first = Mistake(CAUSE, **PARTS)
    longer = replace(first, message=f"For hake: {first.message} (at 2 points)")
    assert longer.message.count(REMEDY) == 1
    assert longer.cause == f"For hake: {CAUSE} (at 2 points)"


def test_the_parts_are_saved_and_read_back(tmp_path):
    question = Question("Is it right?", {"No": {"exclude": [1999]}}, code="outlier")
    warning = Caveat(message=CAUSE, question=question, **PARTS)
    text = Run("t", 1, {"a.b": Outcome("ok", Result(warnings=[warning]))}).to_json()
    (tmp_path / "results.json").write_text(text, encoding="utf-8")
    (loaded,) = fishkit.load(tmp_path)["a.b"].warnings
    assert f'"cause": "{CAUSE}"' in text
    assert (loaded, loaded.question.choices) == (warning, question.choices)

"""The kernel, with a kind of step that knows nothing of fisheries."""

import random
from typing import Annotated, Literal

import numpy as np
import pandas as pd
import pytest
import tomli

import fishkit
from fishkit.kernel.scenario.toml_text import key_lines
from support import cli


class Token:
    pass


class ToyOptions(fishkit.Options):
    after: Annotated[str | None, fishkit.Ref(Token)] = None
    needs: Literal["required", "optional", "unused"] = "unused"
    does: str = "work"
    limits: dict[str, float | fishkit.Bounds] = {}  # noqa: RUF012

    def need(self, key):
        return self.needs


def fail(error):
    raise error


BEHAVIOURS = {
    "refuse": lambda: fail(fishkit.StepError("No fish.")),
    "raise": lambda: 1 / 0,
    "exit": lambda: fail(SystemExit(3)),
    "return-none": lambda: None,
    "array-value": lambda: fishkit.Result({"a": np.ones(3)}),
    "list-table": lambda: fishkit.Result(tables={"a": [1]}),
    "object-cell": lambda: fishkit.Result(tables={"a": pd.DataFrame({"x": [object()]})}),
    "text-warning": lambda: fishkit.Result(warnings=["careful"]),
    "blind-chart": lambda: fishkit.Result(
        charts=[fishkit.Chart("c", "", "", "", [fishkit.Layer("line", "t", "x", "y")])]
    ),
}


class Toy(fishkit.StepKind):
    name = "toy"
    options = ToyOptions
    provides = (Token,)

    def run(self, options, context):
        if options.does in BEHAVIOURS:
            return BEHAVIOURS[options.does]()
        return fishkit.Result({"draw": context.rng.random(), "after": options.after}, products=[Token()])


def run(**steps):
    return fishkit.run({"toy": steps}, plugins=[Toy()])


def mistakes(tmp_path, text, **settings):
    path = tmp_path / "s.toml"
    path.write_text(text)
    with pytest.raises(fishkit.InputError) as caught:
        fishkit.run(path, plugins=[Toy()], settings=settings)
    assert {mistake.file for mistake in caught.value.mistakes} == {str(path)}
    return {(m.line, m.key): m.message for m in caught.value.mistakes}


def test_all_mistakes_are_reported_together_at_their_lines(tmp_path):
    found = mistakes(
        tmp_path,
        """titel = "x"
[toy.a]
afterr = "toy.b"
needs = "requird"
[toy.b]
after = "toy.aa"
limits.r = { mn = 1 }
limits.K = "big"
[fit.c]
estimator = "mlee"
model = "shaefer"
[tooy.d]
""",
    )
    expected = {
        (1, "titel"): "Did you mean 'title'?",
        (3, "toy.a.afterr"): "Did you mean 'after'?",
        (4, "toy.a.needs"): "Did you mean 'required'?",
        (6, "toy.b.after"): "Did you mean 'toy.a'?",
        (7, "toy.b.limits.r.mn"): "Did you mean 'min'?",
        (8, "toy.b.limits.K"): "a number or a table",
        (10, "fit.c.estimator"): "Did you mean 'mle'?",
        (11, "fit.c.model"): "Did you mean 'schaefer'?",
        (12, "tooy"): "Did you mean 'toy'?",
    }
    assert found.keys() == expected.keys()
    assert all(text in found[place] for place, text in expected.items())


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('[toy.a]\nafter = "toy.b"\n[toy.b]\nafter = "toy.a"', "cycle: toy.a → toy.b → toy.a"),
        ('[toy.a]\nafter = "toy.a"', "refers to itself"),
        ('[toy.a]\n[toy.b]\n[toy.c]\nneeds = "required"', "ambiguous: toy.a, toy.b"),
        ('[toy.a]\nneeds = "required"', "needs a step"),
        ('[toy.a]\n[fit.b]\ndata = "toy.a"', "does not give"),
        ('[toy]\ndoes = "work"', "needs a name"),
        ("format = 2\n[toy.a]", "Upgrade fishkit"),
        ("seed = -1\n[toy.a]", "greater than or equal to 0"),
        ("[toy.a]\nlimits.r = nan", "finite number"),
        ("", "no steps"),
    ],
)
def test_a_wrong_scenario_is_explained(tmp_path, text, said):
    assert said in " ".join(mistakes(tmp_path, text).values())


def test_a_mistake_in_a_setting_is_not_blamed_on_the_file(tmp_path):
    assert list(mistakes(tmp_path, '[toy.a]\ndoes = "work"', **{"toy.a.does": 1})) == [
        (None, "--set toy.a.does")
    ]


def test_steps_follow_their_references_and_otherwise_keep_their_order():
    finished = run(c={"after": "toy.a"}, b={}, a={}, d={})
    assert list(finished.steps) == ["toy.b", "toy.a", "toy.c", "toy.d"]


def test_the_only_step_that_fits_is_filled_in():
    finished = run(a={}, b={"needs": "required"})
    assert finished["toy.b"].values["after"] == finished.scenario["toy"]["b"]["after"] == "toy.a"


def test_a_random_stream_depends_on_the_seed_and_the_id_alone():
    alone, together = run(a={}), run(z={}, a={})
    reseeded = fishkit.run({"seed": 1, "toy": {"a": {}}}, plugins=[Toy()])
    draw = alone["toy.a"].values["draw"]
    assert together["toy.a"].values["draw"] == draw
    assert draw not in (together["toy.z"].values["draw"], reseeded["toy.a"].values["draw"])


@pytest.mark.parametrize("behaviour", BEHAVIOURS)
def test_a_misbehaving_plugin_fails_its_step_and_skips_only_dependants(behaviour):
    finished = run(bad={"does": behaviour}, child={"after": "toy.bad"}, other={})
    assert [outcome.status for outcome in finished.steps.values()] == ["failed", "skipped", "ok"]
    assert finished.exit_status == 1
    with pytest.raises(
        fishkit.StepError, match="No fish" if behaviour == "refuse" else "'toy' from Python broke"
    ):
        finished["toy.bad"]


def test_a_scenario_cannot_name_code_to_run(tmp_path):
    (tmp_path / "evil.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    (tmp_path / "s.toml").write_text('plugins = ["evil.py"]\n[fit.a]\nestimator = "evil.py"')
    assert cli("run", tmp_path / "s.toml").status == 2
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("seed", range(20))
def test_keys_are_placed_on_their_lines_whatever_surrounds_them(seed):
    rng = random.Random(seed)
    values = [
        '"""\n[fake.table]\nk = 1\n"""',
        "'a = [#'",
        "[\n[1, 2],\n[3], # ]\n]",
        '{ x = "}" }',
        "1e-3",
        "1979-05-27",
    ]
    text, expected = "", {}
    for table in ("a.b", 'a."c.d"', "e"):
        text += f"{rng.choice(['', '# [x]', ' '])}\n[{table}]\n"
        path = tuple(part.strip('"') for part in table.split(".", 1))
        for key in "pqr":
            expected[*path, key] = text.count("\n") + 1
            text += f"{key} = {rng.choice(values)}\n"
    tomli.loads(text)
    lines = key_lines(text)
    assert {path: lines[path] for path in expected} == expected
    assert ("fake",) not in lines

"""`[sweep]`: a scenario over a grid of values."""

from pathlib import Path

import pytest

import fishkit

TOY = Path(__file__).parents[1] / "toy_plugin.py"
BASE = {"bag": {"x": {}}, "total": {"first": {"of": "bag.x"}, "second": {"of": "total.first"}}}


def run(sweep, base=BASE, **keywords):
    return fishkit.run(base | {"sweep": sweep}, plugins=[TOY], **keywords)


def test_each_point_gives_what_setting_its_keys_gives():
    sweep = {"bag.x.numbers": [[1], [2, 3]], "total": {"first": {"extra.k": [0, 0.5]}}, "seed": [1, 2]}
    groups = run(sweep)["total.second"].tables["groups"]
    assert list(groups.total) == [1, 1, 1.5, 1.5, 5, 5, 5.5, 5.5]
    last = {"bag.x.numbers": [2, 3], "total.first.extra.k": 0.5, "seed": 2}
    alone = fishkit.run(BASE, settings=last, plugins=[TOY])["total.second"]
    assert groups.iloc[-1, :-1].to_dict() == {
        **last,
        "bag.x.numbers": "[2, 3]",
        "status": "ok",
        **alone.values,
    }
    assert groups.noise.nunique() == 2


def test_a_step_is_tabulated_only_by_the_keys_that_reach_it():
    finished = run({"total.first.times": [1, 2], "total.second.times": [1, 10, 100]})
    assert finished["bag.x"].values == {"count": 2}
    assert list(finished["total.first"].tables["groups"].total) == [3, 6]
    assert list(finished["total.second"].tables["groups"].total) == [3, 30, 300, 6, 60, 600]


def test_a_swept_reference_brings_in_what_each_target_depends_on():
    sweep = {"total.second.of": ["bag.x", "total.first"], "total.first.times": [2, 3]}
    assert list(run(sweep)["total.second"].tables["groups"].total) == [3, 3, 6, 9]


def test_a_sweep_of_a_template_reaches_the_step_that_reruns_it():
    finished = run({"total.t.times": [1, 2]}, {"total": {"t": {}}, "twice": {"t": {}}})
    assert list(finished["twice.t"].tables["groups"].total) == [4, 8]


def test_a_sweep_runs_for_every_part():
    base = BASE | {"bag": {"x": {"parts": {"a": [1], "b": [2]}}}}
    finished = run({"total.first.times": [1, -1, 10]}, base)
    groups = finished["total.first"].tables["groups"].set_index(["name", "total.first.times"])
    assert list(groups.total.dropna().items()) == [
        (("a", 1), 1),
        (("a", 10), 10),
        (("b", 1), 2),
        (("b", 10), 20),
    ]
    assert "a at total.first.times = -1" in finished["total.first"].warnings[0].message
    assert len(finished["bag.x"].tables["groups"]) == 2


def test_the_resolved_scenario_repeats_the_run():
    finished = run({"total": {"first": {"times": [1, 2]}}, "seed": [3, 4]})
    assert finished.scenario["sweep"] == {"total.first.times": [1, 2], "seed": [3, 4]}
    assert fishkit.run(finished.scenario, plugins=[TOY]).to_json() == finished.to_json()


def test_set_holds_a_swept_key_at_one_value():
    finished = run({"total.first.times": [1, 2]}, settings={"total.first.times": 5})
    assert finished["total.first"].values["total"] == 15


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('"total.t.times" = [1, "two"]', "should be a number, not 'two'"),
        ('total.t.times = [1, "two"]', "should be a number, not 'two'"),
        ('"total.t.tims" = [1]', "Did you mean 'times'"),
        ('"total.u.times" = [1]', "Did you mean 'total.t'"),
        ('"total.t.times" = 2', "needs a list"),
        ('"total.t.times" = []', "needs a list"),
        ('"total.t.times" = [1, 1.0]', "listed twice"),
        ('"total.t.extra.k" = [1]', "overlaps total.t.extra"),
        ('title = ["a", "b"]', "`seed` or a key of a step"),
        ("seed = [1, -1]", "greater than or equal to 0"),
    ],
)
def test_a_mistake_is_placed_at_its_line_before_anything_runs(line, words, tmp_path):
    log, path = tmp_path / "log", tmp_path / "s.toml"
    path.write_text(
        f"[bag.x]\n[total.t]\ntimes = 1\nlog = '{log}'\n[sweep]\n'total.t.extra' = [{{}}]\n{line}\n"
    )
    with pytest.raises(fishkit.InputError) as refused:
        fishkit.run(path, plugins=[TOY])
    (mistake,) = refused.value.mistakes
    assert mistake.line == 7
    assert words in mistake.message
    assert not log.exists()


def test_data_that_suit_only_some_points_are_refused_with_the_point():
    with pytest.raises(fishkit.InputError, match=r"unlucky.*bag\.x\.numbers = \[13\]"):
        run({"bag.x.numbers": [[1], [13]]})


def test_a_huge_grid_is_refused():
    with pytest.raises(fishkit.InputError, match="1,000,000 points"):
        run({"seed": range(1000), "total.first.times": range(1000)})

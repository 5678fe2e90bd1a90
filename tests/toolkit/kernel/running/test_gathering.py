"""A step that gathers runs once for all the parts of a source."""

from pathlib import Path

import fishkit

TOY = Path(__file__).parents[1] / "toy_plugin.py"
SCENARIO = {
    "bag": {"x": {"parts": {"a": [1, 2], "empty": [], "negative": [-5], "b": [10]}}},
    "total": {"each": {"of": "bag.x", "times": 2}},
    "grand": {"all": {"of": "total.each"}},
}


def run(settings=None, **keywords):
    return fishkit.run(SCENARIO, settings=settings, plugins=[TOY], **keywords)


def test_it_gets_each_parts_product_or_the_reason_that_there_is_none():
    finished = run()
    assert finished["grand.all"].values == {
        "total": 26,
        "empty": "empty is empty.",
        "negative": "The total is negative.",
    }
    assert finished.exit_status == 0


def test_it_can_gather_a_source_or_a_step_that_was_not_split():
    assert run({"grand.all.of": "bag.x"})["grand.all"].values["total"] == 8
    assert run({"bag.x": {"numbers": [4]}})["grand.all"].values == {"total": 8}


def test_it_is_skipped_if_every_part_failed():
    finished = run({"bag.x.parts": {"a": [-1], "b": [-2]}})
    assert (finished.steps["grand.all"].status, finished.exit_status) == ("skipped", 1)


def test_later_steps_run_once_or_for_each_part_again():
    finished = run({"total.once.of": "grand.all", "total.again": {"of": "total.each", "also": "grand.all"}})
    assert finished["total.once"].values["total"] == 26
    assert finished["total.again"].tables["groups"].total.dropna().tolist() == [32, 46]


def test_each_point_of_a_sweep_gathers_its_own_parts_on_any_workers_and_when_resumed(tmp_path):
    swept = {"sweep": {"total.each.times": [1, 3], "grand.all.times": [1, 100]}}
    serial = run(swept)
    assert serial["grand.all"].tables["groups"].total.tolist() == [13, 1300, 39, 3900]
    assert run(swept, jobs=2, out=tmp_path).to_json() == serial.to_json()
    assert run(swept, out=tmp_path).to_json() == serial.to_json()

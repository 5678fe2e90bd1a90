"""`by`: every later step runs once for each part of a source."""

from pathlib import Path

import pandas as pd
import pytest

import fishkit
from support import SCENARIOS, codes

TOY = Path(__file__).parents[1] / "toy_plugin.py"
PARTS = {"a": [1, 2], "empty": [], "negative": [-5], "big": [200], "bigger": [300], "unlucky": [13]}
CHAIN = {"first": {"of": "bag.x"}, "second": {"of": "total.first", "times": 2}}


def run(scenario, **keywords):
    return fishkit.run(scenario, plugins=[TOY], **keywords)


@pytest.fixture(scope="module")
def mixed():
    return run({"bag": {"x": {"parts": PARTS}}, "total": CHAIN})


def test_a_part_gets_the_numbers_that_it_gets_alone(mixed):
    alone = run({"bag": {"x": {"numbers": PARTS["big"]}}, "total": CHAIN})["total.second"]
    tables = mixed["total.second"].tables
    assert tables["groups"].set_index("name").loc["big", ["total", "noise"]].to_dict() == alone.values
    draws = tables["draws"].query("name == 'big'").drop(columns="name").reset_index(drop=True)
    pd.testing.assert_frame_equal(draws, alone.tables["draws"])


def test_a_part_fails_alone_with_its_reason(mixed):
    first, second = (mixed[i].tables["groups"].set_index("name") for i in ("total.first", "total.second"))
    assert list(first.index) == list(PARTS)
    assert list(first.status) == ["ok", "failed", "failed", "ok", "ok", "failed"]
    assert list(second.status) == ["ok", "skipped", "skipped", "ok", "ok", "skipped"]
    for name, cause in {"empty": "is empty", "negative": "is negative", "unlucky": "Thirteen"}.items():
        assert cause in first.reason[name]
        assert cause in second.reason[name]
    assert first.total.isna().tolist() == first.reason.notna().tolist()


def test_the_exit_status_tells_whether_every_part_ran(mixed):
    assert {outcome.status for outcome in mixed.steps.values()} == {"ok"}
    assert mixed.exit_status == 1
    assert run({"bag": {"x": {"parts": {"a": [1], "b": [2]}}}, "total": CHAIN}).exit_status == 0


def test_warnings_are_merged_by_code_and_kept_whole_in_a_table(mixed):
    result = mixed["total.first"]
    assert codes(result) == {"failed", "large"}
    assert result.warnings[1].message == "big; bigger. For big: 200 is large."
    assert list(result.tables["warnings"].message) == ["200 is large.", "300 is large."]


def test_the_report_gives_each_failed_part_its_own_reason(mixed):
    reasons = mixed["total.first"].tables["groups"].set_index("name").reason.dropna()
    assert len(reasons) == 3
    for name, reason in reasons.items():
        assert f"For {name}: {reason}" in mixed["total.first"].warnings[0].message


def test_a_step_fails_when_every_part_does():
    finished = run({"bag": {"x": {"parts": {"a": [-1], "b": [-2]}}}, "total": CHAIN})
    assert [outcome.status for outcome in finished.steps.values()] == ["ok", "failed", "skipped"]
    assert finished.steps["total.first"].reason == "All 2 groups failed: The total is negative."
    assert finished.exit_status == 1


def test_a_source_with_no_good_part_is_wrong_input():
    with pytest.raises(fishkit.InputError, match="b is empty"):
        run({"bag": {"x": {"parts": {"a": [], "b": []}}}})


def test_check_lists_the_parts_and_computes_nothing():
    checked = fishkit.check({"bag": {"x": {"parts": PARTS}}, "total": CHAIN}, plugins=[TOY])
    assert list(checked.steps) == ["bag.x"]
    assert checked["bag.x"].tables["groups"]["count"].tolist() == [2, pd.NA, 1, 1, 1, 1]


def test_a_step_that_no_split_reaches_runs_once_and_serves_every_part():
    bags = {"x": {"parts": {"a": [1], "b": [2]}}, "whole": {"numbers": [10]}}
    totals = {"once": {"of": "bag.whole"}, "each": {"of": "bag.x", "also": "total.once"}}
    finished = run({"bag": bags, "total": totals})
    assert finished["total.once"].values["total"] == 10
    assert list(finished["total.each"].tables["groups"].total) == [11, 12]


def test_two_split_sources_are_matched_by_name():
    bags = {"x": {"parts": {"a": [1], "b": [2], "c": [3]}}, "y": {"parts": {"b": [20], "a": [10]}}}
    scenario = {"bag": bags, "total": {"t": {"of": "bag.x", "also": "bag.y"}}}
    groups = run(scenario)["total.t"].tables["groups"]
    assert list(groups.total[:2]) == [11, 22]
    assert groups.reason[2] == "bag.y has no name 'c'."
    with pytest.raises(fishkit.InputError, match="Split both alike"):
        run(scenario, settings={"bag.y.by": "region"})


def test_a_column_named_like_the_by_column_is_not_lost():
    scenario = {"bag": {"x": {"parts": {"a": [1], "b": [2]}, "by": "kind"}}, "total": {"t": {}}}
    draws = run(scenario)["total.t"].tables["draws"]
    assert (list(draws.kind), set(draws.own_kind)) == (["a", "a", "b", "b"], {"uniform"})
    with pytest.raises(fishkit.InputError, match="Rename that column"):
        run(scenario, settings={"bag.x.by": "status"})


def test_grouped_results_survive_saving(mixed, tmp_path):
    (tmp_path / "results.json").write_text(mixed.to_json())
    assert fishkit.load(tmp_path).to_json() == mixed.to_json()


def test_a_template_needs_no_inputs_of_its_own():
    scenario = {"total": {"t": {"times": 3}}, "twice": {"t": {}}}
    finished = run(scenario)
    assert list(finished.steps) == ["twice.t"]
    assert finished["twice.t"].values["total"] == 12
    with pytest.raises(fishkit.InputError, match=r"total\.t needs a step"):
        run({"total": scenario["total"]})


def test_a_template_that_fails_by_itself_can_still_be_rerun():
    finished = run(
        {"bag": {"x": {"numbers": [-1]}}, "total": {"t": {}}, "twice": {"t": {"template": "total.t"}}}
    )
    assert finished.steps["total.t"].status == "failed"
    assert finished["twice.t"].values["total"] == 4


def test_each_stock_of_a_file_gets_what_where_gives_it():
    bay = pd.read_csv(SCENARIOS / "data" / "banten_bay_2000_2010.csv", comment="#")
    stocks = pd.concat(
        [bay.assign(stock="whole"), bay[:2].assign(stock="short"), bay[1:].assign(stock="late")]
    )
    steps = {"fit": {"a": {"bootstrap": 10}}, "trial": {"t": {"replicates": 2}}}
    together = fishkit.run({"data": {"d": {"file": stocks, "by": "stock"}}, **steps})
    alone = fishkit.run({"data": {"d": {"file": stocks, "where": {"stock": "late"}}}, **steps})
    assert list(together["fit.a"].tables["groups"].status) == ["ok", "failed", "ok"]
    assert [chart.name for chart in together["fit.a"].charts] == ["kobe"]
    for step_id, table in (("fit.a", "intervals"), ("trial.t", "estimates")):
        rows = together[step_id].tables[table].query("stock == 'late'").drop(columns="stock")
        pd.testing.assert_frame_equal(
            rows.reset_index(drop=True), alone[step_id].tables[table], check_exact=True
        )

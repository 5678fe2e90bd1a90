import copy
import pickle
from collections.abc import Mapping
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import fishkit
from fishkit import Outcome, Result, Run
from support import ROOT


@pytest.fixture(scope="module")
def saved():
    return fishkit.load(ROOT / "tests/plugins/reports/format_1.json")


@pytest.fixture
def run():
    return Run(
        "A run", 0, {"fit.a": Outcome("ok", Result({"msy": 5})), "fit.b": Outcome.stopped("failed", "No.")}
    )


def test_a_run_is_a_mapping_of_step_ids(run):
    assert isinstance(run, Mapping)
    assert (list(run), list(run.keys()), len(run)) == (["fit.a", "fit.b"], ["fit.a", "fit.b"], 2)
    assert ("fit.a" in run, "fit.b" in run, "fit.c" in run, 0 in run) == (True, True, False, False)
    assert run.get("fit.a").values == {"msy": 5}
    with pytest.raises(KeyError, match="no step"):
        run[0]


def test_a_failed_step_raises_only_when_asked_for_by_name(run):
    with pytest.raises(fishkit.StepError, match="No"):
        run["fit.b"]
    assert (run.get("fit.b"), run.get("fit.c", 1)) == (None, 1)
    assert {step_id: result.values for step_id, result in run.items()} == {"fit.a": {"msy": 5}, "fit.b": {}}
    assert [warning.message for result in run.values() for warning in result.warnings] == ["No."]


def test_a_run_is_hashable_true_and_equal_only_to_itself(run):
    twin = replace(run)
    assert (run == run, run == twin, run != twin, len({run, twin, run})) == (True, False, True, 2)
    assert Run("Empty", 0, {})


def test_a_repr_is_a_few_lines(saved, run):
    many = Run("t" * 1000, 0, dict.fromkeys(map(str, range(1000)), run.steps["fit.a"]))
    assert all(len(repr(thing)) < 900 for thing in (saved, many, saved["fit.mle"], saved.steps["fit.mle"]))
    assert repr(run) == "<Run 'A run'\n  steps: fit.a, fit.b (failed)>"
    assert "kobe" in repr(saved["fit.mle"])


def test_plot_gives_a_figure_of_the_results_own_numbers(saved):
    fit = saved["fit.mle"]
    figure, path = fit.plot("kobe"), fit.tables["trajectory"][["b_bmsy", "f_fmsy"]]
    [axes] = figure.axes
    assert isinstance(figure, Figure)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("B/Bmsy", "F/Fmsy")
    assert path.to_numpy().tolist() in [line.get_xydata().tolist() for line in axes.lines]
    with pytest.raises(KeyError, match=r"'cobe'.*kobe"):
        fit.plot("cobe")


def test_plot_draws_on_the_axes_given_and_no_others(saved):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert saved["fit.mle"].plot("biomass", ax=right) is figure
    assert (left.has_data(), right.has_data(), figure.get_size_inches().tolist()) == (False, True, [6.4, 4.8])


def test_a_chart_shows_itself_in_a_notebook_and_is_otherwise_unchanged(saved):
    chart, plain = saved["fit.mle"].charts[0], saved.steps["fit.mle"].result.charts[0]
    assert chart._repr_png_().startswith(b"\x89PNG")
    assert plain._repr_png_() is None
    assert chart == plain == copy.deepcopy(chart)
    assert pickle.dumps(chart) == pickle.dumps(plain)


def test_a_command_takes_the_keywords_of_run_and_ignores_none(tmp_path):
    class Demo(fishkit.Command):
        name, runs_scenario = "demo", True

        def call(self, registry, settings=None):
            return {
                "title": str(settings),
                "fit": {"a": {"estimator": "given", "parameters": {"r": 1.0, "K": 8.0}}},
            }

    run = fishkit.command("demo", plugins=[Demo()], settings={"fit.a.parameters.K": 40.0}, out=tmp_path)
    assert run["fit.a"].values["msy"] == pytest.approx(10)
    assert "40" in run.title and (tmp_path / "results.json").exists()
    for name, keyword in (("demo", "setings"), ("examples", "jobs")):
        with pytest.raises(TypeError, match=keyword):
            fishkit.command(name, plugins=[Demo()], **{keyword: 1})

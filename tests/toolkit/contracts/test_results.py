import pickle

import numpy as np
import pandas as pd
import pytest

import fishkit
from simulation import stock
from support import run_on


def test_a_saved_run_reads_back_the_same(tmp_path):
    run = run_on(stock(), fit={"a": {}, "b": {"estimator": "equilibrium"}}, compare={"all": {}})
    (tmp_path / "results.json").write_text(run.to_json())
    assert fishkit.load(tmp_path).to_json() == run.to_json()


def test_results_and_their_products_pickle():
    result = run_on(stock(), fit={"a": {}}).steps["fit.a"].result
    fit = pickle.loads(pickle.dumps(result)).product(fishkit.Fit)
    assert fit.estimate.problem.cost(fit.estimate.point) == result.values["nll"]


def test_what_is_not_finite_is_null():
    table = pd.DataFrame({"x": [np.inf, np.nan, 1.0]})
    result = fishkit.Result({"a": np.float64("inf"), "b": np.int64(2)}, {"t": table})
    assert result.values == {"a": None, "b": 2}
    assert (
        '"t": [{"x": null}, {"x": null}, {"x": 1.0}]'
        in fishkit.Run("", 0, {"s": fishkit.Outcome("ok", result)}).to_json()
    )


@pytest.mark.parametrize("text", ["", "{", "[]", '{"format": 2}', '{"format": 1, "steps": 3}'])
def test_damaged_results_are_refused(tmp_path, text):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(fishkit.InputError, match=r"r\.json"):
        fishkit.load(tmp_path / "r.json")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (150321.4, "150,321"),
        (19.751, "19.8"),
        (0.9996, "1.00"),
        (-0.01234, "-0.0123"),
        (4.028e-6, "4.03e-06"),
        (None, "–"),
    ],
)
def test_numbers_are_rounded_for_reading(value, text):
    assert fishkit.number_text(value) == text


def test_saved_results_keep_the_first_screen_and_every_part_of_a_chart(tmp_path):
    table = pd.DataFrame({"b": [0.5, 1.5], "f": [2.0, 0.5], "stock": ["a", "b"]})
    layers = [fishkit.Layer("cloud", "t", "b", "f"), fishkit.Layer("points", "t", "b", "f", text="stock")]
    guides = [fishkit.Guide("y", 1, band=np.array([0.5, 2])), fishkit.Guide("x", 1, band=(0, np.inf))]
    chart = fishkit.Chart("kobe", "", "", "", layers, guides, shares={"red": np.float32(0.5), "green": 0.5})
    first_screen = {
        "headline": "Cut the catch.",
        "figures": [("Catch", "5 t", "half of last year's", "bad")],
        "confidence": "low",
        "because": "The index is short.",
        "caveats": ["few-years"],
        "panels": ["kobe", "t"],
        "remarks": ["Survey it."],
        "labels": {"b": "Biomass"},
        "units": {"b": "t"},
    }
    result = fishkit.Result({}, {"t": table}, charts=[chart], brief=fishkit.Brief(**first_screen))
    (tmp_path / "results.json").write_text(fishkit.Run("", 0, {"s": fishkit.Outcome("ok", result)}).to_json())
    loaded = fishkit.load(tmp_path)["s"]
    assert loaded.charts == (chart,)
    assert [guide.band for guide in chart.guides] == [(0.5, 2), None]
    assert all(getattr(loaded.brief, name) == getattr(result.brief, name) for name in first_screen)
    assert (loaded.brief.headline, loaded.brief.figures[0].tone) == (("Cut the catch.",), "bad")


def test_a_panel_must_be_one_of_the_results_charts_or_tables():
    with pytest.raises(ValueError, match="kobe"):
        fishkit.Result(brief=fishkit.Brief(panels=["kobe"]))

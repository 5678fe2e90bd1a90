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

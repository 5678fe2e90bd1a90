"""The absorbing solver, against statsmodels' dense one."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

import fishkit
from fishkit_plugins.cpue.models import design
from support import codes


def fleet(rng, trips, vessels, years=6):
    """Unbalanced: each vessel fishes for part of the time, and the later ones are the better."""
    vessel = rng.integers(vessels, size=trips)
    year = np.clip(np.round(vessel / vessels * years + rng.normal(0, 1.5, trips)), 0, years - 1).astype(int)
    month, area, effort = rng.integers(1, 5, trips), rng.integers(3, size=trips), rng.uniform(1, 9, trips)
    mean = effort * 0.8**year * np.exp(2 * vessel / vessels) * (1 + month / 4) * (1 + area)
    return pd.DataFrame(
        {
            "year": 2001 + year,
            "month": month,
            "vessel": [f"v{number}" for number in vessel],
            "area": np.array(["a", "b", "c"], object)[area],
            "effort": effort,
            "catch": mean * rng.gamma(2, 0.5, trips) * (rng.random(trips) < 0.9),
        }
    )


def relative(values):
    return np.asarray(values) / np.asarray(values)[0]


@pytest.mark.parametrize("seed", range(4))
def test_the_index_and_its_errors_are_those_of_a_dense_fit(cpue, seed, monkeypatch):
    monkeypatch.setattr(design, "_AT_ONCE", 50)
    trips = fleet(np.random.default_rng(seed), 400, [2, 7, 20, 40][seed])
    formula = "catch ~ 0 + C(year) + vessel + area + C(month)"
    peer = GLM.from_formula(formula, trips, family=Poisson(), exposure=trips["effort"]).fit(tol=1e-13)
    table = cpue(trips).tables["index"]
    np.testing.assert_allclose(relative(table["index"]), relative(np.exp(peer.params.iloc[:6])), rtol=1e-8)

    x, fitted = peer.model.exog, peer.fittedvalues.to_numpy()
    bread = np.linalg.inv(x.T * fitted @ x)
    spare, squares = 1 - fitted * (x @ bread * x).sum(axis=1), (trips["catch"].to_numpy() - fitted) ** 2
    borrowed = 3 / trips.groupby("year")["year"].transform("size").to_numpy()
    variance = (squares + borrowed * fitted * (squares / fitted).sum() / spare.sum()) / (spare + borrowed)
    influence = (np.eye(6) - 1 / 6) @ bread[:6] @ x.T
    np.testing.assert_allclose(table["se"], np.sqrt(influence**2 @ variance), rtol=1e-6)


def test_five_thousand_vessels_give_the_true_trend(cpue):
    table = cpue(fleet(np.random.default_rng(0), 60_000, 5000)).tables["index"]
    error = np.log(table["index"] / 0.8 ** np.arange(6))
    assert (abs(error - error.mean()) < 4 * table["se"]).all()
    assert table["se"].max() < 0.02


@pytest.mark.parametrize("blank", [None, np.nan, pd.NA])
def test_a_blank_is_a_level_like_any_other_and_is_reported(cpue, blank):
    trips = fleet(np.random.default_rng(0), 400, 7)
    gappy = trips.assign(area=pd.Series([blank if a == "c" else a for a in trips["area"]], dtype=object))
    named, result = cpue(trips), cpue(gappy)
    pd.testing.assert_frame_equal(result.tables["index"], named.tables["index"])
    assert "(blank)" in result.tables["effects"]["level"].tolist()
    assert codes(result) - codes(named) == {"blank-levels"}


def test_effects_that_run_to_infinity_leave_the_index_right(cpue, logbook):
    """Vessel e catches only in its own area, and nothing elsewhere, so neither effect has a finite best value."""
    own = logbook.query("vessel == 'a'").assign(vessel="e")
    trips = pd.concat([logbook.assign(area="x"), own.assign(area="y"), own.assign(area="x", catch=0.0)])
    np.testing.assert_allclose(relative(cpue(trips).tables["index"]["index"]), 0.85 ** np.arange(8))


def test_two_very_large_factors_are_refused_with_a_remedy(cpue):
    trips = fleet(np.random.default_rng(0), 20_000, 5000)
    with pytest.raises(fishkit.StepError, match=r"too large.* List fewer `factors`"):
        cpue(trips.assign(skipper=np.arange(len(trips)) % 4000), factors=["vessel", "skipper"])

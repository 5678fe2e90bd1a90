"""The outlook, against the arithmetic of a known stock and the status of a real one."""

import numpy as np
import pytest

import fishkit
from simulation import TRUTH, stock
from support import run_on, shared

KNOWN = {"estimator": "given", "dynamics": "discrete", "parameters": TRUTH}
DEPLETED = stock(noise=0, discrete=True, f_fmsy=np.full(20, 1.6))


def ahead(**keys):
    return run_on(DEPLETED, fit={"it": KNOWN}, outlook={"it": keys})["outlook.it"]


def by_hand(f, years):
    path = [DEPLETED.attrs["end_biomass"]]
    for _ in range(years - 1):
        path.append(path[-1] * (1 + TRUTH["r"] * (1 - path[-1] / TRUTH["K"]) - f))
    return np.array(path)


@pytest.mark.parametrize("effort", [0, 0.3, 0.6])
def test_a_known_stock_rebuilds_in_the_year_that_arithmetic_gives(effort):
    f = effort * 1.6 * TRUTH["r"] / 2
    result, path = ahead(effort=effort), by_hand(f, 50)
    table = result.tables["outlook"]
    assert table["b_bmsy"].to_numpy() == pytest.approx(path[:10] / (TRUTH["K"] / 2))
    assert table["catch"].to_numpy() == pytest.approx(f * path[:10])
    assert result.values["rebuilt_year"] == table["year"][0] + np.argmax(path >= TRUTH["K"] / 2)


def test_a_catch_and_the_effort_that_takes_it_give_one_outlook():
    by_effort = ahead(effort=0.4)
    by_catch = ahead(catch=by_effort.values["catch"])
    assert by_catch.values == pytest.approx(by_effort.values)
    assert by_catch.tables["outlook"]["b_bmsy"].tolist() == pytest.approx(
        by_effort.tables["outlook"]["b_bmsy"].tolist()
    )


def test_overfishing_that_goes_on_never_rebuilds():
    result = ahead()
    assert result.values["rebuilt_year"] is None
    assert "not expected to be rebuilt" in result.summary[-1]


def test_two_levels_are_refused():
    with pytest.raises(fishkit.InputError, match="not both"):
        ahead(catch=1, effort=1)


def test_the_outlook_begins_at_the_status():
    run = run_on(str(shared("public/lobster_polacheck.csv")), assess={"it": {}}, outlook={"it": {}})
    now, status = run["outlook.it"].tables["outlook"].iloc[0], run["assess.it"].values
    assert (now["p_overfished"], now["b_bmsy"]) == pytest.approx(
        (status["p_overfished"], status["b_bmsy"]), 1e-3
    )

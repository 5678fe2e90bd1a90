"""The measures, on paths small enough to work by hand, and their errors against repeated samples."""

import numpy as np
import pytest

from fishkit_plugins.mse.loop import LoopRun
from fishkit_plugins.mse.measures import score

POINTS = np.array([[100.0], [1], [1]])


def measures(status=None, catch=None, f=None, wanted=None):
    shape = np.shape(catch if status is None else status)
    status, catch, f = (
        np.ones(shape).T if each is None else np.array(each, float).T for each in (status, catch, f)
    )
    # The first biomass is far below the limit, and must not count.
    biomass = np.vstack([np.zeros(shape[0]), status])
    return score(
        LoopRun(biomass, f, catch, catch if wanted is None else np.transpose(wanted), POINTS)
    ).periods


def test_the_worked_risks():
    found = measures([(1.2, 1.1, 0.9, 1.0), (0.5, 0.25, 0.2, 0.4), (0.6, 0.7, 0.8, 0.28)])["all"]
    assert [found[name] for name in ("risk1", "risk2", "risk3", "green")] == pytest.approx(
        [1 / 4, 2 / 3, 1 / 3, 1 / 4]
    )


def test_the_worked_variation():
    found = measures(catch=[(100, 80, 0, 60)])["all"]
    assert [found[name] for name in ("variation", "yield", "closures")] == pytest.approx(
        [160 / 140, 0.6, 0.25]
    )


def test_a_closure_by_the_rule_is_told_from_an_empty_sea():
    found = measures(catch=[(0, 0.1, 0.1, 50)], f=[(0, 4, 4, 1)], wanted=[(0, 50, 0.1, 50)])["all"]
    assert (found["closures"], found["closed_by_rule"], found["shortfall"]) == (0.75, 0.25, 0.25)


def test_periods_divide_the_years():
    found = measures([[0.1] * 10 + [1] * 20])
    assert {name: each["risk1"] for name, each in found.items()} == {"all": 1 / 3, "1-10": 1, "11-30": 0}


def test_each_error_matches_the_scatter_of_repeated_runs():
    rng, runs = np.random.default_rng(0), []
    for _ in range(300):
        status = np.exp(rng.normal(0, 0.3, (200, 8)).cumsum(axis=1) - 0.3)
        runs.append(measures(status, catch=4 * status**2)["all"])
        assert runs[-1]["risk1"] <= runs[-1]["risk3"] <= runs[-1]["risk2"]
    for name in ("risk1", "risk2", "risk3", "green", "yield", "b_bmsy", "variation", "closures"):
        stated = np.mean([run[f"{name}_se"] for run in runs])
        assert stated == pytest.approx(np.std([run[name] for run in runs]), rel=0.2), name

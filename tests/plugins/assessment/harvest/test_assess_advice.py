"""The rule `assess-advice`: its promises on any stock, and that `mse` gives the advice that `assess` would."""

import numpy as np
import pandas as pd
import pytest

import fishkit
from fishkit_plugins.assessment.harvest.control import Tuning, control
from fishkit_plugins.assessment.harvest.indicators import DataIndicators, ModelIndicators
from simulation import stock

COUNT = 5000


def any_stocks(seed=0):
    rng = np.random.default_rng(seed)
    msy, status, latest = rng.lognormal(0, [[0.4], [0.9], [0.8]], (3, COUNT))
    model = ModelIndicators(msy, status, msy * status, rng.uniform(0.45, 1.2, COUNT))
    data = DataIndicators(
        np.ones(COUNT),
        rng.uniform(1, 4, COUNT),
        rng.uniform(0.2, 1, COUNT),
        rng.integers(3, 60, COUNT),
        latest,
        latest * rng.lognormal(0, 0.3, COUNT),
        *rng.lognormal(0, 0.5, (2, COUNT)),
        rng.uniform(0, 1, COUNT),
    )
    return model, data


def advised(model, data, limited=False, caution=1.0):
    found = control(model, data, limited, Tuning(), caution)
    return np.minimum(found.catch, found.ceiling)


@pytest.mark.parametrize("caution", [0.75, 1, 1.15])
def test_msy_is_passed_only_in_plenty_and_an_overfished_stock_gets_less_than_its_catch_at_fmsy(caution):
    model, data = any_stocks()
    catch, low = advised(model, data, True, caution), model.b_bmsy < 1
    assert (catch < model.catch_at_fmsy)[low].all()
    assert (catch < model.msy)[low | (np.maximum(data.latest, data.earlier) < 0.7)].all()
    assert (catch > model.msy).any()


def test_the_catch_rises_smoothly_with_the_stock():
    model, data = any_stocks()
    better = model._replace(b_bmsy=1.01 * model.b_bmsy, catch_at_fmsy=1.01 * model.catch_at_fmsy)
    before, after = advised(model, data), advised(better, data._replace(latest=1.01 * data.latest))
    steps = after[before > 0] / before[before > 0]
    assert 1 <= steps.min() <= steps.max() < 1.04


def test_more_caution_never_gives_more_and_a_stated_limit_never_less():
    model, data = any_stocks()
    usual = advised(model, data)
    assert advised(model, data, caution=0.75) == pytest.approx(0.75 * usual)
    assert (advised(model, data, caution=1.15) >= usual).all()
    assert (advised(model, data, limited=True) >= usual).all()


def assess(rows, **keys):
    return fishkit.run({"data": {"it": {"file": rows}}, "assess": {"it": keys}})["assess.it"].values


def test_a_catch_held_down_by_a_limit_is_not_taken_for_a_poor_stock():
    rows = pd.DataFrame({"year": range(2000, 2024), "catch": [100.0] * 21 + [40.0] * 3, "index": 1.0})
    assert 1.2 * assess(rows)["catch"] < assess(rows, last_limit=40)["catch"] < 110


def test_a_collapsed_fishery_closes_and_reopens_as_the_index_recovers():
    index = np.r_[np.geomspace(1, 0.02, 20), 0.05, 0.12, 0.25, 0.4]
    catch = np.r_[100 * np.linspace(1, 3, 20) * index[:20], np.zeros(4)]
    rows = pd.DataFrame({"year": range(2000, 2024), "catch": catch, "index": index})
    catches = [assess(rows[:years], last_limit=0)["catch"] for years in (20, 21, 23, 24)]
    assert catches[0] == catches[1] == 0 < catches[2] < catches[3]


class Spy(fishkit.HarvestRule):
    """Follows `assess-advice`, and keeps what it saw and said."""

    name, needs, assesses = "spy", (), True

    def __init__(self):
        self.decisions = []

    def limit(self, seen, options):
        rule = seen.context.registry.get(fishkit.HarvestRule, "assess-advice")
        limits = rule.limit(seen, rule.options(resilience="medium"))
        self.decisions.append((seen.series(0), seen.last_limit[0] if seen.limited else None, limits[0]))
        return limits


def test_the_closed_loop_gives_the_advice_that_assess_would():
    spy, mse = Spy(), {"truth": "population.it", "rules": ["spy"], "years": 6, "interval": 2, "replicates": 2}
    fishkit.run(
        {"population": {"it": {"life_history": ["sardine", "grouper"]}}, "mse": {"it": mse}}, plugins=[spy]
    )
    assert len(spy.decisions) == 6
    for series, last_limit, limit in spy.decisions:
        rows = pd.DataFrame({"year": series.years, "catch": series.catch, "cpue": series.index().values})
        keys = {} if last_limit is None else {"last_limit": float(last_limit)}
        assert assess(rows, resilience="medium", **keys)["catch"] == pytest.approx(limit, rel=1e-6)


def test_the_advice_step_follows_the_rule_from_a_fit_or_from_data():
    steps = {
        "data": {"it": {"file": stock()}},
        "assess": {"it": {}},
        "advice": {
            "fitted": {"rule": "assess-advice", "fit": "assess.it"},
            "bare": {"rule": "assess-advice", "data": "data.it"},
            "capped": {"rule": "assess-advice", "fit": "assess.it", "max_catch": 500},
            "later": {"rule": "assess-advice", "fit": "assess.it", "intermediate_catch": 3000},
        },
    }
    run = fishkit.run(steps)
    own, (fitted, bare, capped, later) = (
        run["assess.it"].values,
        (run[f"advice.{n}"].values for n in steps["advice"]),
    )
    assert [fitted["catch"], bare["catch"], capped["catch"]] == pytest.approx(
        [own["catch"], own["catch"], 500]
    )
    assert later["year"] == own["year"] + 1
    assert later["catch"] < own["catch"]

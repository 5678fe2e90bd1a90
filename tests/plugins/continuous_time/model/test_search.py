"""Other starts, added priors and refits."""

import pickle

import numpy as np
import pandas as pd

from fishkit import CatchSeries, Index
from fishkit_plugins.continuous_time.model import solution
from fishkit_plugins.continuous_time.model.objective import Objective
from support import codes, shared


def assessed(name):
    rows = pd.read_csv(shared("assessed/stocks.csv")).query("stock == @name")
    return CatchSeries(rows["year"], rows["catch"], None, [Index("index", rows["index"])])


def test_a_rival_minimum_is_reported_and_a_clearly_better_one_is_taken(estimate):
    rival = estimate(assessed("SILVERFISHSE"))
    assert [doubt.code for doubt in rival.doubts] == ["rival-optimum"]
    better = estimate(assessed("CHAKESA")).report
    assert (
        better.values["nll"] == better.tables["starts"]["nll"].min() < better.tables["starts"]["nll"][0] - 2
    )


def test_a_pit_is_never_an_answer_and_the_priors_that_avoid_it_are_named(estimate, monkeypatch):
    series = assessed("NZLINGLIN72")
    aided = estimate(series)
    assert aided.converged and "priors-added" in codes(aided.report)
    assert set(aided.report.tables["priors"].query("source == 'added'")["name"]) == {"r", "n", "B0_K"}
    monkeypatch.setattr(solution, "_FALLBACK_PRIORS", ({},))
    failed = estimate(series)
    assert not failed.converged and failed.draws is None and not failed.intervals
    assert "extreme shape" in failed.doubts[0].message and "schaefer" in failed.doubts[0].message


def test_values_that_suit_no_history_make_the_fit_invalid(stock, estimate):
    assert estimate(stock()[0], parameters={"r": 500}).faults[0].code == "no-fit"


def test_a_refit_finds_a_full_fit_s_minimum_in_far_fewer_steps(stock, estimate, monkeypatch):
    series, calls, call = stock()[0], [], Objective.__call__
    previous = pickle.loads(pickle.dumps(estimate(series.until(2021))))
    monkeypatch.setattr(Objective, "__call__", lambda *arguments: calls.append(1) or call(*arguments))
    warm, steps = estimate(series, previous), len(calls)
    cold = estimate(series)
    assert 3 * steps < len(calls) - steps
    # This stock has two minima, and a refit keeps to the one that it was in.
    minima = cold.report.tables["starts"][["msy", "b_bmsy"]]
    assert np.allclose(minima.iloc[0], [warm.intervals[name][0] for name in minima], rtol=1e-3)

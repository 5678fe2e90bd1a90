"""How each index relates to the true stock: its catchability in each draw, and its error."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from fishkit import Fit, History, Index, Stocks
from fishkit_plugins.mse.options import OBSERVATION_ERROR

# Less scatter than this means that biomass was read off the index, or that the data have no noise.
_LEAST_SCATTER = 0.01
# A fit's q is taken as an index's if it is within this factor of what the index itself implies.
_SAME_Q = 1.25
# An index with no value in this many last years is no longer collected.
_LAPSED_YEARS = 5


@dataclass(frozen=True, eq=False)
class Gauge:
    """`q` has an element for each version of the stock. An index that has `lapsed` goes on only if a rule names it."""

    like: Index
    q: Any
    sd: float
    lapsed: bool


def gauges_of(fit: Fit, stocks: Stocks, observation_error: float | None) -> tuple[list[Gauge], Gauge | None]:
    """For the indices, and for catch over effort, which may be one of them. It is None without effort."""
    series = fit.series
    assert series is not None
    past = _past(fit, stocks)

    def gauge(index: Index) -> Gauge:
        stated = {name: _drawn(fit, stocks, name) for name in (f"q_{index.name.removeprefix('index_')}", "q")}
        q, scatter = _catchability_and_scatter(
            index, past, fit, [q for q in stated.values() if q is not None]
        )
        lapsed = index is not series.index() and not index.observed[-_LAPSED_YEARS:].any()
        return Gauge(index, q, scatter if observation_error is None else observation_error, lapsed)

    gauges = [gauge(index) for index in series.indices]
    if series.effort is None:
        return gauges, None
    same = [each for each in gauges if np.allclose(each.like.values, series.cpue(), 1e-9, 0, equal_nan=True)]
    return gauges, same[0] if same else gauge(Index("effort", series.cpue()))


def _past(fit: Fit, stocks: Stocks) -> History:
    """With the versions along a second axis."""
    if stocks.method is None or fit.draws is None:
        assert fit.history is not None
        return History(fit.history.biomass[:, None], fit.history.f[:, None], fit.history.exposed[:, None])
    biomass = fit.draws.biomass[stocks.draw].T
    # Draws hold only the start of each year, so a year's mean is taken as midway between two.
    exposed = (biomass[:-1] + biomass[1:]) / 2 if stocks.continuous else biomass[:-1]
    return History(biomass, fit.draws.f[stocks.draw].T, exposed)


def _drawn(fit: Fit, stocks: Stocks, name: str) -> Any:
    if stocks.method is None or fit.draws is None:
        return np.array([fit.parameters[name]]) if name in fit.parameters else None
    return fit.draws.parameters[name][stocks.draw] if name in fit.draws.parameters else None


def _catchability_and_scatter(index: Index, past: History, fit: Fit, stated: list[Any]) -> tuple[Any, float]:
    seen = past.seen_by(index)
    rows = index.observed & (seen > 0).all(axis=1)
    given = fit.options.estimator == "given"
    if not rows.any() or (given and stated and fit.series and len(fit.series.indices) == 1):
        return stated[0] if stated else np.ones(seen.shape[1]), OBSERVATION_ERROR
    gaps = np.log(index.values[rows, None] / seen[rows])
    implied = np.exp(gaps.mean(axis=0))
    q = next((q for q in stated if abs(np.log(np.median(q / implied))) < np.log(_SAME_Q)), implied)
    # A best fit hugs its data, so allow for its parameters. Draws stray from it by as much already.
    spent = 1 if seen.shape[1] > 1 else len(fit.model.parameters) + 2
    scatter = float(np.median(gaps.std(axis=0, ddof=spent))) if rows.sum() > spent and not given else 0.0
    return q, scatter if scatter > _LEAST_SCATTER else OBSERVATION_ERROR

"""From the posterior and the model discrepancy to an estimate, with the model's own answer beside it."""

from __future__ import annotations

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from fishkit import Brief, Estimate, GrowthModel, History, Result, process_errors
from fishkit_plugins.calibrated.contradictions import contradictions
from fishkit_plugins.calibrated.discrepancy import Signs, calibrated_answer, errors
from fishkit_plugins.calibrated.draws import Versions
from fishkit_plugins.calibrated.learnt import Learnt
from fishkit_plugins.calibrated.model.kalman import LANES, LEAST_LEFT
from fishkit_plugins.calibrated.model.posterior import Answer, Normal, Posterior, own_answer
from fishkit_plugins.calibrated.model.smoother import smooth
from fishkit_plugins.calibrated.model.stock import Stock, time_of_year

_LABELS = {
    "model_intervals": "The model alone, before calibration",
    "model_p_overfished": "Chance of being overfished, by the model alone",
    "model_p_overfishing": "Chance of overfishing, by the model alone",
    "p_hidden_depletion": "Chance that the stock is under half as large as the model alone finds",
    "contrast": "Contrast in fishing (sd of ln F)",
}


def estimate(
    stock: Stock,
    model: GrowthModel,
    learnt: Learnt,
    count: int | None,
    level: float,
    rng: np.random.Generator,
) -> Estimate:
    """With no `count`, it is a refit: the same answer, with few draws and no report."""
    posterior = Posterior.of(stock, learnt.priors)
    own = own_answer(posterior.sets, posterior.weights)
    answer = calibrated_answer(own, Signs.of(posterior), learnt.discrepancy)
    central = Versions.central(posterior, own)
    best = central.with_errors(
        answer.status.mean - own.status.mean, answer.msy.mean - own.msy.mean, stock
    ).as_draws(stock)
    sets = posterior.resampled(count or LANES)
    drawn = Versions.of(sets, smooth(sets.parameters, stock.record, rng))
    draws = drawn.with_errors(
        *errors(drawn.status[-2], drawn.status[-1], drawn.msy, answer, rng), stock
    ).as_draws(stock)
    fitted = {
        index.name: np.exp(
            scale + central.status[:-1, 0] + time_of_year(index) * np.diff(central.status[:, 0])
        )
        for index, scale in zip(stock.indices, central.scales[:, 0] + stock.levels, strict=True)
    }
    found = Estimate(
        {name: values[0] for name, values in best.parameters.items()},
        history=History(best.biomass[0], best.f[0], best.biomass[0, :-1]),
        fitted=fitted,
        residuals={
            i.name: np.log(np.where(i.observed, i.values, np.nan) / fitted[i.name]) for i in stock.indices
        },
        draws=draws,
        converged=posterior.converged,
    )
    values, spread = best.quantities(model), draws.quantities(model)
    names = [name for name in values if np.isfinite(values[name]).all()]
    ends = np.quantile([spread[name] for name in names], [(1 - level) / 2, (1 + level) / 2], axis=1)
    intervals = {name: (values[name][0], *limits) for name, limits in zip(names, ends.T, strict=True)}
    found = replace(found, intervals=intervals | _intervals(answer, stock, level))
    if count is None:
        return found
    alone = Versions(*(values[..., :: max(count // (2 * LANES), 1)] for values in drawn)).as_draws(stock)
    rows = [(name, *row) for name, row in _intervals(own, stock, level).items()]
    tables = {
        "model_intervals": pd.DataFrame(rows, columns=["name", "estimate", "lower", "upper"]),
        "process_errors": process_errors(
            stock.series, model, alone, LEAST_LEFT * alone.biomass[:, :-1], level
        ),
    }
    shares = {
        "model_p_overfished": _below(own.status, 0.0),
        "model_p_overfishing": _below(own.catch_at_fmsy, np.log(stock.record.catch[-1] + 1e-300)),
        "p_hidden_depletion": _below(answer.status, own.status.mean - np.log(2)),
    }
    fishing = best.f[0, np.any([index.observed for index in stock.indices], axis=0)]
    contrast = np.log(fishing + 0.01 * best.f.max()).std()
    brief = Brief(labels=_LABELS, units=dict.fromkeys(shares, "share"))
    report = Result(shares | {"contrast": contrast}, tables, stock.notes, brief=brief)
    return replace(found, doubts=list(contradictions(stock, learnt)), report=report)


def _intervals(answer: Answer, stock: Stock, level: float) -> dict[str, tuple[float, float, float]]:
    z = NormalDist().inv_cdf((1 + level) / 2) * np.array([0, -1, 1])
    status, msy, at_fmsy = answer
    return {
        "msy": tuple(np.exp(msy.mean + z * msy.sd) * stock.unit),
        "b_bmsy": tuple(np.exp(status.mean + z * status.sd)),
        "f_fmsy": tuple(stock.record.catch[-1] / np.exp(at_fmsy.mean - z * at_fmsy.sd)),
    }


def _below(normal: Normal, value: float) -> float:
    return NormalDist(normal.mean, normal.sd).cdf(value)

"""From the posterior and the miss to an estimate, with the model's own answer beside it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Brief, Caveat, Draws, Estimate, GrowthModel, History, Result
from fishkit_plugins.calibrated import miss
from fishkit_plugins.calibrated.kalman import LEAST_LEFT, NOISE, PROCESS, STEADY_RATE
from fishkit_plugins.calibrated.learnt import Learnt
from fishkit_plugins.calibrated.posterior import Posterior
from fishkit_plugins.calibrated.priors import Belief
from fishkit_plugins.calibrated.stock import Stock

_ANSWERS = ("msy", "b_bmsy", "f_fmsy")
_CHECK_DRAWS = 500
_LABELS = {
    "model_intervals": "The model alone, without its usual miss",
    "model_p_overfished": "Chance of being overfished, by the model alone",
    "model_p_overfishing": "Chance of overfishing, by the model alone",
    "p_hidden_depletion": "Chance that the index hides a long depletion",
    "contrast": "Contrast in fishing (sd of ln F)",
}


def estimate(
    stock: Stock, model: GrowthModel, learnt: Learnt, count: int, level: float, rng: np.random.Generator
) -> Estimate:
    posterior = Posterior.of(stock, Belief.of(stock, learnt.centres), count, rng)
    signs = miss.signs(posterior)
    chance = float(miss.hidden_chance(signs, learnt.miss))
    own = _draws(posterior, 0.0, 0.0)
    draws = _draws(posterior, *miss.errors(posterior.status[:, -1], chance, learnt.miss, rng))
    drawn, own_drawn = draws.quantities(model), own.quantities(model)
    parameters, history = _central(draws, drawn, model)
    central = model.quantities(parameters, history.biomass[-1], history.f[-1])
    fitted = _fitted(posterior)
    values = {
        "model_p_overfished": np.mean(own_drawn["b_bmsy"] < 1),
        "model_p_overfishing": np.mean(own_drawn["f_fmsy"] > 1),
        "p_hidden_depletion": chance,
        "contrast": signs.contrast,
    }
    own_rows = [(name, np.median(own_drawn[name]), *_shortest(own_drawn[name], level)) for name in _ANSWERS]
    tables = {
        "model_intervals": pd.DataFrame(own_rows, columns=["name", "estimate", "lower", "upper"]),
        "process_errors": _process_errors(stock, own, model, level),
    }
    shares = {name: "share" for name in values if name != "contrast"}
    return Estimate(
        parameters,
        history=history,
        fitted=fitted,
        residuals={
            i.name: np.log(np.where(i.observed, i.values, np.nan) / fitted[i.name]) for i in stock.indices
        },
        draws=draws,
        doubts=list(_contradictions(stock, learnt, rng)),
        report=Result(values, tables, stock.notes, brief=Brief(labels=_LABELS, units=shares)),
        converged=posterior.converged,
        intervals={
            name: (value, *(_shortest if name in _ANSWERS else _central_limits)(drawn[name], level))
            for name, value in central.items()
            if np.isfinite(value)
        },
    )


def _draws(posterior: Posterior, status_error: Any, msy_error: Any) -> Draws:
    """The errors change the stock's size and its rate of growth. The catches and the fit to each index stay."""
    stock, alpha, series = posterior.stock, posterior.alpha, posterior.stock.series
    own_unfished = posterior.msy - posterior.fmsy + np.log1p(alpha) / alpha
    own_rate = posterior.fmsy + np.log1p(alpha)
    rate = np.minimum(own_rate + msy_error, np.log(STEADY_RATE))
    unfished = own_unfished + msy_error - (rate - own_rate)
    size = unfished + status_error
    biomass = np.exp(posterior.depletion + size[:, None])
    named = {"r": np.exp(rate), "K": np.exp(unfished), "alpha": alpha}
    named |= {"B0": biomass[:, 0], "B0_K": biomass[:, 0] / named["K"]}
    process_sd = np.exp(posterior.points[:, PROCESS])
    named["process_variance"] = process_sd**2
    for position, index in enumerate(stock.indices):
        own = {
            "q": np.exp(posterior.scales[:, position] - size),
            "observation_variance": np.exp(2 * posterior.points[:, NOISE + position]),
        }
        suffixes = [""] * (position == 0) + [f"_{index.name.removeprefix('index_')}"] * (
            len(series.indices) > 1
        )
        named |= {stem + suffix: values for suffix in suffixes for stem, values in own.items()}
    f = stock.catch[: len(series)] * stock.unit / biomass[:, :-1]
    effort = series.fishing_effort()
    if (fished := (effort > 0) & (series.catch > 0)).any():
        named["q_effort"] = np.exp(np.log(f[:, fished] / effort[fished]).mean(axis=1))
    return Draws("posterior", named, biomass, f, process_sd, posterior=True)


def _central(draws: Draws, drawn: Mapping[str, Any], model: GrowthModel) -> tuple[dict[str, float], History]:
    """One stock with the median MSY, Fmsy and status. The medians of r and K together would give others."""
    parameters = {name: float(np.median(values)) for name, values in draws.parameters.items()}
    msy, fmsy, alpha = np.median(drawn["msy"]), np.median(drawn["fmsy"]), parameters["alpha"]
    parameters |= {"r": fmsy * (1 + alpha), "K": msy / fmsy * (1 + alpha) ** (1 / alpha)}
    biomass = np.median(draws.biomass / drawn["bmsy"][:, None], axis=0) * msy / fmsy
    f = np.median(draws.f / drawn["fmsy"][:, None], axis=0) * fmsy
    for name in (name for name in parameters if name.startswith("q")):
        parameters[name] = float(np.median(draws.parameters[name] * draws.biomass[:, -1]) / biomass[-1])
    return parameters | {"B0": biomass[0], "B0_K": biomass[0] / parameters["K"]}, History(
        biomass, f, biomass[:-1]
    )


def _contradictions(stock: Stock, learnt: Learnt, rng: np.random.Generator) -> Iterator[Caveat]:
    """A fit bends to a stated end, so only a fit without it can show that the data disagree."""
    if stock.final is None:
        return
    unstated = Stock.of(stock.series, stock.resilience, stock.start)
    ends = Posterior.of(unstated, Belief.of(unstated, learnt.centres), _CHECK_DRAWS, rng).depletion[:, -1]
    lower, middle, upper = np.exp(np.quantile(ends, [0.01, 0.5, 0.99]))
    if upper < stock.final[0] or lower > stock.final[1]:
        yield Caveat(
            "final-contradicted",
            f"The data alone put the stock at {middle:.0%} of unfished, far from what you stated. "
            "Check `final`, `start`, and whether the index follows the stock.",
        )


def _fitted(posterior: Posterior) -> dict[str, Any]:
    stock, depletion = posterior.stock, posterior.depletion.mean(axis=0)
    return {
        index.name: np.exp(scale + depletion[:-1] + (index.fraction or 0) * np.diff(depletion))
        for index, scale in zip(stock.indices, posterior.scales.mean(axis=0), strict=True)
    }


def _process_errors(stock: Stock, own: Draws, model: GrowthModel, level: float) -> pd.DataFrame:
    start, rows = own.biomass[:, :-1], model.rows(own.parameters)
    expected = start * (1 - own.f) + model.production(start, *rows.T[:, :, None])
    errors = np.log(own.biomass[:, 1:] / np.maximum(expected, LEAST_LEFT * start))
    lower, estimate, upper = np.quantile(errors, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
    return pd.DataFrame({"year": stock.series.years, "estimate": estimate, "lower": lower, "upper": upper})


def _central_limits(values: Any, level: float) -> tuple[float, float]:
    lower, upper = np.quantile(values, [(1 - level) / 2, (1 + level) / 2])
    return lower, upper


def _shortest(values: Any, level: float) -> tuple[float, float]:
    """The interval that spans the least factor. The draws are skewed, so equal tails would be needlessly wide."""
    ordered, inside = np.sort(values), int(level * len(values))
    first = int(np.argmin(np.nan_to_num(ordered[inside:] / ordered[:-inside], nan=1.0)))
    return ordered[first], ordered[first + inside]

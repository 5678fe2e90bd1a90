"""The table of catch options: what each would leave in the sea a year later."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from fishkit import LIMIT_B_BMSY, Evidence, Fit, RandomNumbers, RuleOptions, Stocks
from fishkit_plugins.assessment.management.next_catch import NextCatch

_FUTURES = 4000
_OUTCOMES = ("f_fmsy", "biomass", "b_bmsy", "p_below_bmsy", "p_below_limit")


def catch_options(
    fit: Fit | None, advised: NextCatch, rng: np.random.Generator | None = None
) -> pd.DataFrame:
    """Outcomes are NaN without a fit that supports the advice, and risks are NaN without its draws."""
    trusted = (
        fit if fit and fit.dynamic and fit.history and fit.series and advised.catch is not None else None
    )
    catches = {"No catch": 0.0}
    if advised.last_year is not None:
        catches[f"As in {advised.last_year}"] = advised.last_catch
    if trusted and trusted.series:
        options = RuleOptions(intermediate_catch=advised.intermediate_catch)
        catches["At Fmsy"] = Evidence.of(trusted.series, options, trusted).catch_at(1.0).item()
    catches[f"Rule: {advised.rule}"] = np.nan if advised.catch is None else advised.catch
    table = pd.DataFrame({"option": list(catches), "catch": list(catches.values())})
    table["change"] = table["catch"] / advised.last_catch - 1 if advised.last_catch > 0 else np.nan
    outcomes = dict.fromkeys(_OUTCOMES, np.nan)
    if trusted:
        before = [] if advised.intermediate_catch is None else [advised.intermediate_catch]
        rows = [[*before, catch] for catch in catches.values()]
        outcomes |= _outcomes(trusted, np.array(rows), rng or np.random.default_rng(0))
    return table.assign(**outcomes)


def option_labels(year: int | None) -> dict[str, str]:
    after = "a year later" if year is None else f"in {year + 1}"
    return {
        "options": "Catch options" if year is None else f"Catch options for {year}",
        "options.option": "Option",
        "options.change": "Change",
        "options.biomass": f"Biomass {after}",
        "options.b_bmsy": f"B/Bmsy {after}",
        "options.p_below_bmsy": "Risk of being below Bmsy",
        "options.p_below_limit": f"Risk of being below {LIMIT_B_BMSY:g} Bmsy",
    }


def _outcomes(fit: Fit, catches: Any, rng: np.random.Generator) -> dict[str, Any]:
    """`catches` has shape (options, years). Every option meets the same futures."""
    drawn = Stocks.sample(fit, "", rng)[0]
    futures = drawn.in_turn(range(len(drawn) * -(-_FUTURES // len(drawn))))
    shocks, rows = futures.shocks(RandomNumbers.of(rng, len(futures)), catches.shape[1]), []
    # A posterior's estimate is its median; a likelihood's is its optimum.
    central = futures if fit.estimate.bayesian else Stocks.of(fit)
    for taken in catches:
        ran = futures.project(catch=taken, shocks=shocks)
        best = ran if central is futures else central.project(catch=taken)
        end = best.end.biomass
        row = [np.median(each) for each in (best.f[-1] / central.fmsy, end, end / central.bmsy)]
        if drawn.method is not None and not fit.status_assumed:
            row += [np.mean(ran.end.biomass < limit * futures.bmsy) for limit in (1, LIMIT_B_BMSY)]
        rows.append(row if np.isfinite(central.biomass).all() else [np.nan] * len(row))
    return dict(zip(_OUTCOMES, np.transpose(rows), strict=False))

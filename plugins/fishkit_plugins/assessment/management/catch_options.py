"""The table of catch options: what each would leave in the sea a year later."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from fishkit import Evidence, Fit, RuleOptions, Stocks
from fishkit_plugins.assessment.management.next_catch import NextCatch

# As a share of Bmsy.
_LIMIT = 0.3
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
        "options.p_below_limit": f"Risk of being below {_LIMIT:g} Bmsy",
    }


def _outcomes(fit: Fit, catches: Any, rng: np.random.Generator) -> dict[str, Any]:
    """`catches` has shape (options, years). Every option meets the same futures."""
    drawn = Stocks.sample(fit, "", rng)[0]
    central = drawn if fit.estimate.bayesian else Stocks.of(fit)
    futures = drawn[np.arange(max(_FUTURES, len(drawn))) % len(drawn)]
    shocks = np.exp(futures.process_sd * rng.standard_normal((catches.shape[1], len(futures))))
    rows = []
    for taken in catches:
        ran = central.run(catch=np.tile(taken[:, None], len(central)))
        row = [np.median(each) for each in (ran.f[-1] / central.fmsy, ran.biomass[-1])]
        row.append(np.median(ran.biomass[-1] / central.bmsy))
        if drawn.method is not None and not fit.status_assumed:
            status = (
                futures.run(catch=np.tile(taken[:, None], len(futures)), shocks=shocks).biomass[-1]
                / futures.bmsy
            )
            row += [np.mean(status < 1), np.mean(status < _LIMIT)]
        rows.append(row if np.isfinite(central.biomass).all() else [np.nan] * len(row))
    return dict(zip(_OUTCOMES, np.transpose(rows), strict=False))

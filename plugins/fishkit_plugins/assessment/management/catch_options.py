"""The table of catch options: what each would leave in the sea a year later."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishkit import LIMIT_B_BMSY, Evidence, Fit, RuleOptions
from fishkit_plugins.assessment.management.futures import Futures
from fishkit_plugins.assessment.management.next_catch import NextCatch

_OUTCOMES = ("f_fmsy", "biomass", "b_bmsy", "p_below_bmsy", "p_below_limit")


def catch_options(fit: Fit | None, advised: NextCatch, seed: int = 0) -> pd.DataFrame:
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
    rows = []
    if trusted:
        futures = Futures.of(trusted, seed)
        before = [] if advised.intermediate_catch is None else [advised.intermediate_catch]
        rows = [_outcomes(futures, [*before, catch]) for catch in catches.values()]
    return table.join(pd.DataFrame(rows, columns=_OUTCOMES, dtype=float))


def option_labels(year: int | None, table: str = "options") -> dict[str, str]:
    after = "a year later" if year is None else f"in {year + 1}"
    return {
        table: "Catch options" if year is None else f"Catch options for {year}",
        f"{table}.option": "Option",
        f"{table}.change": "Change",
        f"{table}.biomass": f"Biomass {after}",
        f"{table}.b_bmsy": f"B/Bmsy {after}",
        f"{table}.p_below_bmsy": "Risk of being below Bmsy",
        f"{table}.p_below_limit": f"Risk of being below {LIMIT_B_BMSY:g} Bmsy",
    }


def _outcomes(futures: Futures, catches: list[float]) -> dict[str, float]:
    """After these catches, one a year."""
    ran, central = futures.project(len(catches), catch=catches), futures.central
    best = ran if central is futures else central.project(len(catches), catch=catches)
    if not np.isfinite(central.stocks.biomass).all():
        return {}
    end, stocks = best.end.biomass, central.stocks
    found = [np.median(each) for each in (best.f[-1] / stocks.fmsy, end, end / stocks.bmsy)]
    if futures.have_risks:
        found += [np.mean(ran.end.biomass < limit * futures.stocks.bmsy) for limit in (1, LIMIT_B_BMSY)]
    return dict(zip(_OUTCOMES, map(float, found), strict=False))

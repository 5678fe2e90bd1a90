"""Each fit's record over the replicates, with Monte Carlo standard errors."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishkit_plugins.trial.refits import NO_ANSWER, FittedDataSet

# An MSY that is out by more than this share is counted in `usable_misses`.
LARGE_ERROR = 0.25
VERDICTS = ("usable", "doubtful", "invalid", "failed")
_Z = 1.96


def estimates_table(replicates: Sequence[FittedDataSet], quantities: Sequence[str]) -> pd.DataFrame:
    rows = []
    for number, fitted in enumerate(replicates, 1):
        for name in quantities:
            true = fitted.sample.true[name] if fitted.sample else math.nan
            for fit, refit in fitted.refits.items():
                rows.append((number, fit, name, refit.verdict, true, *refit.answers.get(name, NO_ANSWER)))
    columns = ["replicate", "fit", "quantity", "verdict", "truth", "estimate", "lower", "upper"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[4:], float))


def performance_table(estimates: pd.DataFrame) -> pd.DataFrame:
    groups = estimates.groupby(["fit", "quantity"], sort=False)
    return pd.DataFrame(
        [{"fit": fit, "quantity": name, **_performance(rows)} for (fit, name), rows in groups]
    )


def _performance(rows: pd.DataFrame) -> dict[str, Any]:
    answered = np.isfinite(rows["estimate"])
    # A method that never gives this quantity has not failed at it.
    failed = ~answered if answered.any() else rows["verdict"].isin(["invalid", "failed"])
    # A stock that died out leaves no relative error.
    scored = rows[answered & (rows["truth"] > 0)]
    errors = (scored["estimate"] / scored["truth"] - 1).to_numpy()
    bounded = rows[answered].dropna(subset=["truth", "lower", "upper"])
    return {
        **_median("bias", errors),
        **_median("error", abs(errors)),
        **_share("coverage", bounded["truth"].between(bounded["lower"], bounded["upper"])),
        **_share("failed", failed),
        "lower_quartile": _quantile(errors, 0.25),
        "upper_quartile": _quantile(errors, 0.75),
        "replicates": len(rows),
        "scored": len(scored),
        "with_interval": len(bounded),
    }


def calls_table(replicates: Sequence[FittedDataSet]) -> pd.DataFrame:
    """What each fit said of itself and of the stock, against the truth."""
    rows = []
    for fit in replicates[0].refits:
        verdicts = [fitted.refits[fit].verdict for fitted in replicates]
        row: dict[str, Any] = {"fit": fit} | {verdict: verdicts.count(verdict) for verdict in VERDICTS}
        pairs = [(fitted.refits[fit], fitted.sample) for fitted in replicates if fitted.sample]
        if "msy" in pairs[0][1].true:
            usable = [r.answers["msy"][0] / s.true["msy"] - 1 for r, s in pairs if r.verdict == "usable"]
            stock = _known([(r.answers.get("b_bmsy", NO_ANSWER)[0], s.true["b_bmsy"]) for r, s in pairs]) < 1
            fishing = _known([(r.f_fmsy, s.f_fmsy) for r, s in pairs]) > 1
            row |= _share("usable_misses", np.abs(usable) > LARGE_ERROR)
            row |= _share("wrong_status", stock[:, 0] != stock[:, 1])
            row |= _share("falsely_healthy", ~stock[:, 0] & stock[:, 1])
            row |= _share("wrong_overfishing", fishing[:, 0] != fishing[:, 1])
        rows.append(row)
    return pd.DataFrame(rows)


def doubts_table(replicates: Sequence[FittedDataSet]) -> pd.DataFrame:
    """Why each fit was called doubtful or invalid, commonest reason first."""
    rows = []
    for fit in replicates[0].refits:
        codes = Counter(code for fitted in replicates for code in fitted.refits[fit].codes)
        rows += [(fit, code, count) for code, count in codes.most_common()]
    return pd.DataFrame(rows, columns=["fit", "code", "replicates"])


def _known(pairs: Sequence[tuple[float, float]]) -> Any:
    both = np.array(pairs, dtype=float)
    return both[np.isfinite(both).all(axis=1)]


def _quantile(values: Any, share: float) -> float:
    return float(np.quantile(values, share)) if len(values) else math.nan


def _median(name: str, values: Any) -> dict[str, float]:
    """The standard error comes from the order statistics that bound the median, whatever the distribution."""
    error = math.nan
    if len(values) > _Z**2:
        reach = _Z / (2 * math.sqrt(len(values)))
        error = (_quantile(values, 0.5 + reach) - _quantile(values, 0.5 - reach)) / (2 * _Z)
    return {name: _quantile(values, 0.5), f"{name}_se": error}


def _share(name: str, events: Any) -> dict[str, float]:
    """Agresti and Coull's standard error, which does not claim certainty at 0 or 1."""
    if not len(events):
        return {name: math.nan, f"{name}_se": math.nan}
    padded = (np.sum(events) + 2) / (len(events) + 4)
    return {name: float(np.mean(events)), f"{name}_se": math.sqrt(padded * (1 - padded) / (len(events) + 4))}

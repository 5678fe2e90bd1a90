"""A trial as tables, charts and sentences."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fishkit import Brief, Caveat, Chart, Guide, Layer, Result, StepError, count_text
from fishkit_plugins.trial.refits import DataSet, FittedDataSet
from fishkit_plugins.trial.scores import (
    LARGE_ERROR,
    VERDICTS,
    calls_table,
    doubts_table,
    estimates_table,
    performance_table,
)

_LABELS = {"msy": "MSY", "fmsy": "Fmsy", "b_bmsy": "B/Bmsy", "depletion": "depletion"}
_WORDS = {
    "performance": "How far each fit was from the truth",
    "life_histories": "The same, by life history",
    "error": "Typical error",
    "coverage": "Intervals that held the truth",
    "usable_misses": f"Usable, but MSY out by over {LARGE_ERROR:.0%}",
    "wrong_status": "Wrong status",
}
_FEW_REPLICATES = 30
_OFTEN = 0.1


def trial_result(replicates: Sequence[FittedDataSet], setting: Result) -> Result:
    """`setting` has the values, sentences and warnings that describe the truth."""
    example = next((fitted.sample for fitted in replicates if fitted.sample and fitted.sample.series), None)
    if example is None:
        raise StepError(f"No replicate gave data to fit. {next(iter(replicates[0].refits.values())).reason}")
    quantities = list(example.true)
    estimates = estimates_table(replicates, quantities)
    performance, calls = performance_table(estimates), calls_table(replicates)
    leading = performance[performance["quantity"] == quantities[0]]
    charts = [*map(_error_chart, quantities), _example_chart()]
    shown = {
        "performance": ["fit", "quantity", "bias", "bias_se", "error", "coverage", "failed"],
        "calls": [name for name in ("fit", *VERDICTS, "usable_misses", "wrong_status") if name in calls],
    }
    findings = list(_findings(leading, calls, _LABELS[quantities[0]]))
    shares = (
        "bias",
        "error",
        "coverage",
        "performance.failed",
        "life_histories.failed",
        "usable_misses",
        "wrong_status",
    )
    brief = Brief(
        tables=shown,
        charts=[charts[0].name, "example"],
        conclusion=True,
        headline=findings or ["Every fit failed often, so none can be recommended here."],
        labels=_WORDS,
        units=dict.fromkeys((*shares, "lower_quartile", "upper_quartile"), "share"),
    )
    return Result(
        {"replicates": len(replicates), **setting.values},
        {
            "performance": performance,
            "calls": calls,
            "doubts": doubts_table(replicates),
            "estimates": estimates,
            "example": _example(example),
        }
        | _by_life_history(replicates, quantities),
        [*setting.warnings, *_warnings(replicates, calls), *_missing_intervals(performance)],
        charts,
        [*setting.summary, *findings, *_method(leading, _LABELS[quantities[0]])],
        brief,
    )


def _by_life_history(
    replicates: Sequence[FittedDataSet], quantities: Sequence[str]
) -> dict[str, pd.DataFrame]:
    kinds: dict[str, list[FittedDataSet]] = {}
    for fitted in replicates:
        if fitted.sample and fitted.sample.kind:
            kinds.setdefault(fitted.sample.kind, []).append(fitted)
    if len(kinds) < 2:
        return {}
    tables = {kind: performance_table(estimates_table(own, quantities)) for kind, own in kinds.items()}
    return {"life_histories": pd.concat(tables, names=["life_history"]).reset_index(0).reset_index(drop=True)}


def _findings(leading: pd.DataFrame, calls: pd.DataFrame, label: str) -> Iterator[str]:
    steady = leading[leading["failed"] <= _OFTEN].dropna(subset="error").sort_values("error")
    if len(steady):
        best, others = steady.iloc[0], steady.iloc[1:]
        noise = f" (± {best['error_se']:.1%})" if np.isfinite(best["error_se"]) else ""
        rank = ", the least among the fits that seldom failed" if len(others) else ""
        yield f"{best['fit']} typically missed {label} by {best['error']:.1%}{noise}{rank}."
        apart = others["error"] - best["error"] > 2 * np.hypot(others["error_se"], best["error_se"])
        if not apart.all():
            yield f"These replicates cannot tell it from {', '.join(others['fit'][~apart])}."
    if "usable_misses" in calls and (usable := calls["usable"].sum()):
        misses = round((calls["usable"] * calls["usable_misses"]).sum())
        yield f"Of {usable:,} refits called usable, {misses:,} missed MSY by more than {LARGE_ERROR:.0%}."


def _method(leading: pd.DataFrame, label: str) -> Iterator[str]:
    yield "Bias and error are medians, as shares of the true value. Standard errors are of the simulation."
    if leading["coverage_se"].notna().any():
        yield f"For the coverage of {label}, that error is at most {leading['coverage_se'].max():.2f}."


def _warnings(replicates: Sequence[FittedDataSet], calls: pd.DataFrame) -> Iterator[Caveat]:
    if len(replicates) < _FEW_REPLICATES:
        cause = f"With {count_text(len(replicates), 'replicate')} these figures are rough."
        yield Caveat("few-replicates", cause, "Use 100 or more to choose between fits.")
    for fit in calls["fit"]:
        refits = [fitted.refits[fit] for fitted in replicates]
        if reasons := Counter(refit.reason for refit in refits if refit.verdict == "failed"):
            message = f"{fit} gave no result in {reasons.total()} of {len(replicates)} replicates."
            yield Caveat("refits-failed", f"{message} {reasons.most_common(1)[0][0]}")
    if often := ", ".join(calls["fit"][calls["invalid"] > _OFTEN * len(replicates)]):
        message = f"Often invalid: {often}. Bias and error describe only the valid refits."
        yield Caveat("refits-invalid", message, "See also how many failed.")
    if gone := sum(1 for fitted in replicates if fitted.sample and not fitted.sample.biomass[-1] > 0):
        cause = f"The true stock died out in {gone} of {len(replicates)} replicates."
        yield Caveat("stock-died-out", cause, "Lower the effort or the noise.")


def _missing_intervals(performance: pd.DataFrame) -> Iterator[Caveat]:
    """The hardest data sets are the likeliest to give no interval, so leaving them out can flatter a fit."""
    bounded = performance[performance["with_interval"] > 0]
    patchy = bounded[bounded["with_interval"] < (1 - _OFTEN) * bounded["scored"]]
    if often := ", ".join(patchy["fit"].unique()):
        message = f"Often without an interval: {often}. Coverage describes only the refits that gave one."
        yield Caveat("intervals-missing", message)


def _example(sample: DataSet) -> pd.DataFrame:
    series = sample.series
    assert series is not None
    index = series.index()
    both = index.observed & (sample.biomass > 0)
    scale = np.exp(np.log(sample.biomass[both] / index.values[both]).mean()) if both.any() else np.nan
    columns = {"year": series.years, "catch": series.catch, "effort": series.fishing_effort()}
    return pd.DataFrame(
        columns
        | {"index": index.values, "true_biomass": sample.biomass, "scaled_index": scale * index.values}
    )


def _example_chart() -> Chart:
    layers = [
        Layer("line", "example", "year", "true_biomass", label="True stock"),
        Layer("points", "example", "year", "scaled_index", label="Index, scaled"),
    ]
    return Chart("example", "One simulated data set", "Year", "Stock", layers, from_zero=True)


def _error_chart(quantity: str) -> Chart:
    rows = {"quantity": quantity}
    layers = [
        Layer(
            "range", "performance", "lower_quartile", "fit", "upper_quartile", where=rows, label="Middle half"
        ),
        Layer("points", "performance", "bias", "fit", where=rows, label="Median"),
    ]
    title, axis = f"Error in {_LABELS[quantity]}", "Estimate / truth − 1"
    return Chart(f"error_{quantity}", title, axis, "", layers, [Guide("x", 0)])

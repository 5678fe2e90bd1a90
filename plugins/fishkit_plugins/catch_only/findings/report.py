"""The estimator's own values, tables and charts: each assumption against its result."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Brief, Caveat, Chart, Layer, Result, number_text, percent_text
from fishkit_plugins.catch_only.assumptions import COLLAPSED, Assumptions, rate_name
from fishkit_plugins.catch_only.findings.sensitivity import Method, range_text
from fishkit_plugins.catch_only.methods.survivors import BINS, Simulation, final_bins

_PRIOR_DRAWS, _CLOUD, _CLASSES = 20_000, 500, 30
_PANELS = ("assumptions", "prior_final_b_k", "prior_msy")
_LABELS = {
    "assumptions": "MSY under other assumptions",
    "assumption": "If",
    "final_b_k": "Share of unfished left, assumed",
    "tried": "Draws tried",
    "survivors": "Draws that fit",
    "effective_draws": "Effective draws",
    "window_share": "Share of the status that the window set",
    "unwindowed_b_k": "Share of unfished left, with no final window",
    "cmsy_b_bmsy": "B/Bmsy as CMSY prints it, assumed",
    "cmsy_f_fmsy": "F/Fmsy as CMSY prints it, assumed",
}


def report(
    assumptions: Assumptions,
    simulation: Simulation,
    sensitivity: pd.DataFrame,
    warnings: Sequence[Caveat],
    level: float,
    rng: np.random.Generator,
) -> Result:
    before, after = (
        _quantities(assumptions, drawn)
        for drawn in (assumptions.draw(_PRIOR_DRAWS, rng), simulation.sample.drawn)
    )
    curves = [_curves(name, before[name], after[name]) for name in after if np.ptp(before[name]) > 0]
    tables = {
        "assumptions": sensitivity,
        "priors": _priors(assumptions),
        "densities": pd.concat([*curves, _final_curves(assumptions, simulation)], ignore_index=True),
        "draws": pd.DataFrame({**after, "final_b_k": simulation.sample.final}).head(_CLOUD),
    }
    values = {
        "tried": simulation.tried,
        "survivors": simulation.counts.sum(),
        "effective_draws": round(simulation.effective),
    }
    charts = list(_charts(assumptions, tables, level))
    brief = Brief(
        tables={"assumptions": ["assumption", "msy", "lower", "upper"]},
        headline=[_headline(assumptions, sensitivity), "The stock's status is assumed, not estimated."],
        because="It rests on assumptions that catch cannot test.",
        panels=[chart.name for name in _PANELS for chart in charts if chart.name == name],
        labels=_LABELS,
        units={"final_b_k": "share", "window_share": "share", "unwindowed_b_k": "share"}
        | dict.fromkeys(
            ("assumptions.lower", "assumptions.upper"), assumptions.series.units.get("catch", "")
        ),
    )
    return Result(values, tables, warnings, charts, _spread(sensitivity), brief)


def window_report(own: Result, assumptions: Assumptions, simulation: Simulation, method: Method) -> Result:
    """Adds how much of CMSY's status came from its final window, and the status as its program prints it."""
    low, centre, high = np.quantile(simulation.sample.final, [0.025, 0.5, 0.975])
    # Knowing nothing, B/K is between 0 and 1. The window rules out some of that, and the catches a little more.
    share = min(1.0, (1 - np.ptp(assumptions.final)) / (1 - (high - low)))
    sentences = [
        f"The final window accounts for {percent_text(share)} of the status: it allows {range_text(assumptions.final)} "
        f"of unfished, and the result spans {100 * low:.0f} to {100 * high:.0f}%."
    ]
    # The range of K depends on the window, and is kept, so that only the filter differs.
    free = method(replace(assumptions, final=(COLLAPSED, 2.0), sized_for=assumptions.final)).sample.final
    unwindowed = np.median(free) if len(free) else np.nan
    if len(free):
        sentences.append(
            f"Without that window, {percent_text(unwindowed)} would be left, not {percent_text(centre)}."
        )
    r, size = simulation.picked["r"][0], simulation.picked["K"][0]
    values = {
        "window_share": share,
        "unwindowed_b_k": unwindowed,
        "cmsy_b_bmsy": 2 * centre,
        "cmsy_f_fmsy": assumptions.series.catch[-1] / (centre * size) / (min(1, 4 * centre) * r / 2),
    }
    brief = own.brief and replace(own.brief, headline=[*own.brief.headline, sentences[0]])
    return replace(own, values={**own.values, **values}, summary=[*sentences, *own.summary], brief=brief)


def _quantities(assumptions: Assumptions, drawn: Any) -> dict[str, Any]:
    names = filter(None, (rate_name(assumptions.model), assumptions.size_name))
    free = [name for name, prior in assumptions.priors.items() if prior.free and name in drawn]
    return {name: drawn[name] for name in (*names, *free)} | {
        "msy": assumptions.model.reference_points(drawn).msy
    }


def _curves(name: str, prior: Any, result: Any) -> pd.DataFrame:
    """Densities of the logarithm, in which the usual priors are flat, with the higher peak at 1."""
    low, high = np.nanquantile(prior, [0.001, 0.999])
    reach = np.quantile(result, 0.999)
    # As much of the prior as leaves the result visible.
    high = max(reach, min(high, 3 * abs(reach)))
    edges = (np.geomspace if low > 0 and name != "B0_K" else np.linspace)(
        min(low, result.min()), high, _CLASSES + 1
    )
    heights = np.array([np.histogram(sample, edges)[0] / len(sample) for sample in (prior, result)])
    curves = dict(zip(("prior", "result"), heights / heights.max(), strict=True))
    return pd.DataFrame({"name": name, "value": (edges[1:] + edges[:-1]) / 2, **curves})


def _final_curves(assumptions: Assumptions, simulation: Simulation) -> pd.DataFrame:
    edges = np.linspace(*assumptions.final, BINS + 1)
    result = np.bincount(final_bins(simulation.sample.final, assumptions.final), minlength=BINS)
    heights = np.array([counts / counts.sum() for counts in (np.ones(BINS), result, simulation.counts)])
    curves = dict(zip(("prior", "result", "unweighted"), heights / heights.max(), strict=True))
    return pd.DataFrame({"name": "final_b_k", "value": (edges[1:] + edges[:-1]) / 2, **curves})


def _priors(assumptions: Assumptions) -> pd.DataFrame:
    def source(key: str, stated: bool) -> str:
        return "CMSY's rule" if key in assumptions.guessed else "given" if stated else "default"

    rows = []
    for name, prior in assumptions.priors.items():
        stated = (
            not prior.default
            or name == rate_name(assumptions.model)
            or (name == "B0_K" and assumptions.start_stated)
        )
        rows.append(
            (
                name,
                prior.text(),
                source("start" if name == "B0_K" else name, stated),
                *assumptions.limits(name),
            )
        )
    if assumptions.middle:
        year, shares = assumptions.middle
        rows.append(("middle_b_k", f"{range_text(shares)} in {year}", source("middle", True), *shares))
    last = f"{range_text(assumptions.final)} in {assumptions.series.years[-1]}"
    rows.append(("final_b_k", last, source("final", True), *assumptions.final))
    return pd.DataFrame(rows, columns=["name", "prior", "source", "prior_lower", "prior_upper"])


def _headline(assumptions: Assumptions, sensitivity: pd.DataFrame) -> str:
    msy = f"{number_text(sensitivity['msy'][0])} {assumptions.series.units.get('catch', '')}".strip()
    return f"MSY may be {msy}, if {range_text(assumptions.final)} of the stock is left."


def _spread(sensitivity: pd.DataFrame) -> list[str]:
    rows = sensitivity[sensitivity["varied"] == "final"].dropna(subset="msy")
    if len(rows) < 2:
        return []
    first, last = rows.iloc[0], rows.iloc[-1]
    return [
        f"MSY would be {number_text(first['msy'])} if {first['assumption']}, "
        f"and {number_text(last['msy'])} if {last['assumption']}."
    ]


def _charts(assumptions: Assumptions, tables: dict[str, pd.DataFrame], level: float) -> Iterator[Chart]:
    series = assumptions.series
    ranges = [
        Layer(
            "range", "assumptions", "lower", "assumption", upper="upper", label=f"{100 * level:g}% interval"
        ),
        Layer("points", "assumptions", "msy", "assumption", label="MSY"),
    ]
    yield Chart("assumptions", "MSY under other assumptions", series.label("MSY"), "", ranges)
    words = {"msy": "MSY", "final_b_k": "final B/K", "B0_K": "starting B/K"}
    axes = {"msy": series.label("MSY"), assumptions.size_name: series.label(assumptions.size_name)}
    axes |= {"final_b_k": "Share of unfished left", "B0_K": "Share of unfished at the start"}
    for name in tables["densities"]["name"].unique():
        curves = {"prior": "Prior", "result": "Result"} | (
            {"unweighted": "All survivors"} if name == "final_b_k" else {}
        )
        layers = [
            Layer(
                "points" if curve == "prior" and name == "final_b_k" else "line",
                "densities",
                "value",
                curve,
                where={"name": name},
                label=label,
            )
            for curve, label in curves.items()
        ]
        title = f"Prior and result for {words.get(name, name)}"
        yield Chart(
            f"prior_{name}", title, axes.get(name, name), "Relative probability", layers, from_zero=True
        )
    if rate := rate_name(assumptions.model):
        cloud = [Layer("cloud", "draws", rate, assumptions.size_name)]
        yield Chart(
            "survivors", "Stocks that fit the catches", f"{rate} (a year)", axes[assumptions.size_name], cloud
        )

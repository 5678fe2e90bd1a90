"""The `diagnose` step."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from fishkit import (
    Brief,
    Caveat,
    Chart,
    Context,
    Fit,
    Guide,
    Layer,
    Options,
    Ref,
    Result,
    StepError,
    StepKind,
    years_text,
)
from fishkit_plugins.assessment.intervals.correlation import has_process_error
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.observations import residual_table
from fishkit_plugins.assessment.validation import checklist
from fishkit_plugins.assessment.validation.checklist import Check
from fishkit_plugins.assessment.validation.hindcast import (
    TOO_SHORT,
    Hindcast,
    hindcast,
    predictable_years,
    why_no_hindcast,
)
from fishkit_plugins.assessment.validation.retrospective import retrospective

_RHO_VALUES = {
    "mohn_rho_b": "b_bmsy",
    "mohn_rho_f": "f_fmsy",
    "mohn_rho_biomass": "biomass",
    "mohn_rho_rate": "f",
}
_RETROSPECTIVES = {"b": ("b_bmsy", "B/Bmsy"), "f": ("f_fmsy", "F/Fmsy")}
# By the start of a check's name, gravest first.
_FAULTS = {
    "evidence": "its status is assumed, and nothing in the data can test it",
    "convergence": "its search did not settle on one answer",
    "other-starts": "its search did not settle on one answer",
    "retrospective": "its status is revised the same way as each year is added",
    "hindcast": 'it predicts no better than "same as last year"',
    "finite-variances": "the data leave its answer wide open",
    "interval-width": "the data leave its answer wide open",
    "residual": "it misses the index in a pattern, not by chance",
    "bounds": "a limit, not the data, set a parameter",
    "curve-shape": "its growth curve has an extreme shape",
}


class DiagnoseOptions(Options):
    fit: Annotated[str | None, Ref(Fit)] = Field(None, description="The fit to examine.")
    peels: int = Field(
        5, ge=1, le=50, description="How many last years the retrospective removes, one by one."
    )
    hindcast_years: int = Field(10, ge=3, le=200, description="Predict at most this many years.")


class DiagnoseStep(StepKind):
    """Puts a fit through the accepted checklist, with a retrospective analysis and a hindcast."""

    name = "diagnose"
    options = DiagnoseOptions

    def run(self, options: DiagnoseOptions, context: Context) -> Result:
        fit, name = context.take(options.fit, Fit), str(options.fit)
        if fit.series is None:
            raise StepError(
                f"{name} has no data to be checked against.", code="no-data", remedy="Give it a data step."
            )
        values: dict[str, Any] = dict.fromkeys([*_RHO_VALUES, "mase"], math.nan)
        warnings: list[Caveat] = []
        tables, predictions = {}, None
        with np.errstate(all="ignore"):
            if why := why_no_hindcast(fit, context):
                refits = [
                    Check(check, None, why) for check in ("retrospective-b", "retrospective-f", "hindcast")
                ]
            else:
                past = retrospective(fit, options.peels, context)
                tables["retrospective"] = past.table
                values |= {key: past.rho[quantity] for key, quantity in _RHO_VALUES.items()}
                refits = [
                    checklist.rho_check(f"retrospective-{k}", text, past.rho[q])
                    for k, (q, text) in _RETROSPECTIVES.items()
                ]
                if years := predictable_years(fit.series, options.hindcast_years):
                    predictions = hindcast(fit, years, Context(context.registry, context.seed, name))
                    tables["hindcast"], values["mase"] = predictions.table, predictions.mase
                refits.append(
                    checklist.hindcast_check(predictions)
                    if predictions
                    else Check("hindcast", None, TOO_SHORT)
                )
                warnings += _failures(past.failed_years, predictions)
            checks = [
                *[Check("evidence", False, "The status is assumed, not estimated.")] * fit.status_assumed,
                *checklist.estimation_checks(fit, context.take(name, Uncertainty), context),
                *checklist.residual_checks(fit, predictions),
                *refits,
            ]
            if (residuals := residual_table(fit)) is not None:
                tables["residuals"] = residuals
        made = [check for check in checks if check.passed is not None]
        failed = [check.check for check in made if not check.passed]
        summary = f"{name} ({fit.verdict}) passes {len(made) - len(failed)} of {len(made)} checks."
        charts = list(_charts(fit, tables))
        return Result(
            values | {"checks_failed": len(failed), "verdict": fit.verdict},
            {"checks": pd.DataFrame(made, columns=Check._fields), **tables},
            [*_failed_checks(failed, fit), *warnings, *_not_checked(checks)],
            charts,
            [summary],
            Brief(
                tables={"checks": ()},
                headline=[summary, *_meaning(failed)],
                caveats=["doubtful-fit", "peel-failures", "hindcast-failures"],
                panels=[chart.name for chart in charts][:4],
                units=fit.series.units,
            ),
        )


def _meaning(failed: list[str]) -> Iterator[str]:
    """The gravest failures in plain words."""
    if faults := [
        text for start, text in _FAULTS.items() if any(check.startswith(start) for check in failed)
    ]:
        said = ", and ".join(list(dict.fromkeys(faults))[:2])
        yield f"{said[0].upper()}{said[1:]}."


def _failed_checks(failed: list[str], fit: Fit) -> Iterator[Caveat]:
    if failed:
        remedy = "Look in the residuals for a change in the fishery or the data"
        remedy += "." if has_process_error(fit) else ", and trust a fit with process error more."
        yield Caveat("checks-failed", f"It fails {', '.join(failed)}.", remedy)


def _failures(peels: list[int], predictions: Hindcast | None) -> Iterator[Caveat]:
    if peels:
        message = (
            f"Refits ending in {years_text(peels)} failed or were invalid, and Mohn's ρ leaves them out."
        )
        yield Caveat("peel-failures", message)
    if predictions and (years := predictions.failed_years):
        message = (
            f"Refits to predict {years_text(years)} failed or were invalid, and score as the naive forecast."
        )
        yield Caveat("hindcast-failures", message)


def _not_checked(checks: list[Check]) -> Iterator[Caveat]:
    reasons: dict[str, list[str]] = {}
    for check in checks:
        if check.passed is None:
            reasons.setdefault(check.detail, []).append(check.check)
    if reasons:
        listed = "; ".join(f"{', '.join(names)} ({why})" for why, names in reasons.items())
        yield Caveat("not-checked", f"Not checked: {listed}.")


def _charts(fit: Fit, tables: dict[str, pd.DataFrame]) -> Iterator[Chart]:
    if "retrospective" in tables:
        for key, (column, label) in _RETROSPECTIVES.items():
            layer = Layer("line", "retrospective", "year", column, by="last_year")
            title = f"Retrospective: {label}, by the last year of data"
            yield Chart(
                f"retrospective_{key}", title, "Year", label, [layer], [Guide("y", 1)], from_zero=True
            )
    for number, name in enumerate(tables["hindcast"]["series"].unique() if "hindcast" in tables else (), 1):
        marks: Any = {"observed": "line", "predicted": "points", "naive": "points"}
        layers = [
            Layer(mark, "hindcast", "year", y, where={"series": name}, label=y.title())
            for y, mark in marks.items()
        ]
        label = fit.series.label(name, name) if fit.series else name
        yield Chart(f"hindcast_{number}", f"One-year predictions of {name}", "Year", label, layers)

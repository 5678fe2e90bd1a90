"""Further analyses of the same data. Each adds steps to the main scenario; any kind of step can be one."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from fishkit import Brief, Command, HarvestRule, Outcome, Ref, Result, Run, StepKind
from fishkit_plugins.app.jobs.bench import Bench
from fishkit_plugins.app.jobs.forms import step_form
from fishkit_plugins.app.jobs.messages import DATA, Field, Tables, Tool
from fishkit_plugins.app.jobs.tables import listed, merged

_FEATURED = [
    Tool("compare", "Compare estimators", "Fit every method that suits the data, and see them side by side."),
    Tool(
        "sofish",
        "SOFish's ten methods",
        "Its six growth models and four regressions, with their coefficients.",
    ),
    Tool("fit", "Fit one model", "Choose the estimator, the growth model and their settings."),
    Tool("diagnose", "Check the assessment", "Residuals, a retrospective analysis and a hindcast."),
    Tool("mse", "Test harvest rules", "See which rules keep the stock safe and the catch steady."),
    Tool("advice", "Apply a harvest rule", "Next year's catch under a rule of your choice."),
    Tool("markov", "Species dominance", "Which species leads the landings, and how that changes."),
]
# The main screens run these.
_MAIN_KINDS = ("assess", "outlook", "mixed")
_SOFISH = {
    "ols-schaefer": ("schaefer", "alpha-verhulst", "richards"),
    "ols-schnute": ("alpha-verhulst", "richards"),
    "ols-fox": ("fox", "alpha-gompertz", "generalized-gompertz"),
    "ols-cyp": ("alpha-gompertz", "generalized-gompertz"),
}
_PARAMETERS = ("r", "K", "q", "alpha", "r_squared")
_SLOW = Field(
    ("slow",), "Include slow estimators", "Such as the Bayesian state-space model.", "choice", False
)
_ALPHA = Field(
    ("alpha",), "Shape, α", "For the models that have one. Leave it blank for each method's own.", "number"
)


def tools(bench: Bench) -> list[Tool]:
    taken = [*_MAIN_KINDS, *(tool.name for tool in _FEATURED)]
    kinds = [kind for kind in bench.registry.all(StepKind) if not kind.source and kind.name not in taken]
    return [*_FEATURED, *(Tool(kind.name, kind.name, kind.description, featured=False) for kind in kinds)]


def form(bench: Bench, tool: str, chosen: Tables) -> list[Field]:
    if tool == "compare":
        return [replace(_SLOW, choices={"yes": True, "no": False}, leading=True)]
    if tool == "sofish":
        return [replace(_ALPHA, leading=True)]
    fields = step_form(bench, tool, chosen)
    return [_of_rules(bench, field) if (tool, *field.path) == ("mse", "rules") else field for field in fields]


def _of_rules(bench: Bench, field: Field) -> Field:
    """The key's type does not say that its texts name rules."""
    notes = {rule.name: rule.description for rule in bench.registry.all(HarvestRule)}
    choices = {name: name for name in notes}
    return replace(field, kind="several", choices=choices, notes=notes, help="Tick none for the usual set.")


def with_tool(bench: Bench, main: Tables, tool: str, keys: Tables) -> Tables:
    """The tool's steps, after those of the main scenario that they need."""
    registry = bench.registry
    titles = {each.name: each.title for each in tools(bench)}
    title = f"{titles[tool]}: {', '.join(listed(main['data']['main']['file']))}"
    start: Tables = {"title": title, **{key: main[key] for key in ("seed", "data") if key in main}}
    series = {"cpue": main["cpue"]} if "cpue" in main and tool not in ("cpue", "markov") else {}
    source = {"data": "cpue.main"} if series else {}
    if tool == "compare":
        file, settings = main["data"]["main"]["file"], {DATA: main["data"]["main"]}
        made: Any = registry.get(Command, tool).call(
            registry, Path(listed(file)[0]), settings=settings, **keys
        )
        return made | start
    if tool == "sofish":
        fits = {
            f"{estimator}_{model}": {"estimator": estimator, "model": model, **source}
            | ({"parameters": keys} if keys and model not in ("schaefer", "fox") else {})
            for estimator, models in _SOFISH.items()
            for model in models
        }
        return start | series | {"fit": fits, "compare": {"all": {}}}
    fields = registry.get(StepKind, tool).options.model_fields
    wanted = {
        kind
        for info in fields.values()
        for ref in info.metadata
        if isinstance(ref, Ref)
        for kind in ref.types
    }
    if wanted & set(registry.get(StepKind, "assess").provides):
        assessed = {"assess": main.get("assess", {"main": source})}
        return merged(start | series | assessed, {tool: {"main": keys}})
    return start | series | {tool: {"main": (source if "data" in fields else {}) | keys}}


def coefficients(run: Run) -> Run | None:
    """Every regression's parameters and coefficients, as a run for the reporters to show."""
    fits = {step_id: result for step_id, result in run.items() if "coefficients" in result.tables}
    if not fits or any("r" not in fit.values for fit in fits.values()):
        return None
    tables = {
        "parameters": pd.DataFrame(
            [{"fit": i} | {n: f.values.get(n) for n in _PARAMETERS} for i, f in fits.items()]
        ),
        "coefficients": pd.concat({i: fit.tables["coefficients"] for i, fit in fits.items()}, names=["fit"])
        .reset_index("fit")
        .reset_index(drop=True),
    }
    result = Result(tables=tables, brief=Brief(tables=dict.fromkeys(tables, ())))
    return replace(run, steps={"regressions.all": Outcome("ok", result)})

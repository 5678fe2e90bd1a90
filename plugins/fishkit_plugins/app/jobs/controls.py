"""The controls under an answer: catch or effort for one stock, and each gear's effort for a mixed fishery."""

from __future__ import annotations

import math
from dataclasses import replace

from fishkit import Brief, Chart, Fit, InputError, Layer, Result, Run
from fishkit_plugins.app.jobs.bench import Bench
from fishkit_plugins.app.jobs.messages import Controls, Outlook, Slider, Tables
from fishkit_plugins.app.jobs.purposes import OUTLOOK, STATED

_MOST_EFFORT = 2.0


def controls_of(run: Run) -> Controls | None:
    """They start at the advice."""
    if mixed := run.get("mixed.main"):
        gears = mixed.tables["gears"]
        option = "advised" if "advised" in set(gears["option"]) else "current"
        advised = gears[(gears["option"] == option) & gears["adjustable"]]
        sliders = [
            Slider(gear, gear, "%", multiplier, max(_MOST_EFFORT, multiplier))
            for gear, multiplier in zip(advised["gear"], advised["multiplier"], strict=True)
        ]
        return Controls(STATED, sliders, list(mixed.tables["species"]["species"].unique()))
    assessed = run.get("assess.main")
    if not assessed or not (fit := assessed.product(Fit)) or not fit.series:
        return None
    last = assessed.values.get("last_catch") or 0.0
    catch = last if assessed.values.get("catch") is None else assessed.values["catch"]
    most = _round_up(1.5 * max(catch, last, assessed.values.get("msy") or 0.0))
    sliders = [
        Slider("catch", "Catch next year", fit.series.units.get("catch", ""), catch, most),
        Slider(
            "effort", "Fishing effort", "%", assessed.values.get("effort_multiplier") or 1.0, _MOST_EFFORT
        ),
    ]
    return Controls(OUTLOOK, sliders)


def outlook(bench: Bench, scenario: Tables, step: str) -> Outlook:
    """The bench has kept the assessment, so only this step is computed."""
    run = bench.run(scenario)
    outcome = run.steps[step]
    if outcome.status != "ok":
        raise InputError(*outcome.errors)
    values = outcome.result.values
    levels = (
        {"catch": values.get("catch"), "effort": values.get("effort_multiplier")} if step == OUTLOOK else {}
    )
    shown = _by_species(outcome.result) if step == STATED else _as_sure_as(run["assess.main"], outcome.result)
    sheet = bench.fragment(replace(run, steps={step: replace(outcome, result=shown)}), "sheet")
    return Outlook(sheet, {name: level for name, level in levels.items() if level is not None})


def _as_sure_as(assessed: Result, result: Result) -> Result:
    """The assessment's own confidence says more plainly what a warning of a doubtful fit would."""
    sure = assessed.brief or Brief()
    brief = replace(result.brief or Brief(), confidence=sure.confidence, because=sure.because)
    return replace(result, brief=brief, warnings=[w for w in result.warnings if w.code != "doubtful-fit"])


def _by_species(result: Result) -> Result:
    """The same headline, with what the sliders do to each species in place of the charts of today."""
    table = result.tables["species"]
    table = table[table["option"] == "stated"]
    points = Layer("points", "species", "b_bmsy", "f_fmsy", where={"assessed": True}, text="species")
    title = "Every species in the long run"
    chart = Chart("long_run", title, "B/Bmsy", "F/Fmsy", [points], from_zero=True, quadrants=True)
    shown = {"species": ["species", "next_catch", "catch", "b_bmsy", "p_depleted"]}
    brief = replace(
        result.brief or Brief(),
        tables=shown,
        charts=(),
        panels=["species", chart.name],
        remarks=(),
        caveats=(),
    )
    return replace(result, tables={"species": table}, charts=[chart], brief=brief)


def _round_up(amount: float) -> float:
    unit = 10.0 ** math.floor(math.log10(amount or 1))
    return max(1, math.ceil(amount / unit)) * unit

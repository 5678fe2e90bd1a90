"""The screens that show results: the answer with its controls, further analyses, scenarios and downloads."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from typing import Any

from fishkit_plugins.app.jobs.messages import BUNDLE, Controls, Failure, Outlook, Report, Slider, Tables
from fishkit_plugins.app.jobs.purposes import OUTLOOK
from fishkit_plugins.app.jobs.tables import value_at, with_value
from fishkit_plugins.app.tabs.tab import Tab

_DOWNLOADS = {
    "advice.docx": ("Word sheet", "The advice on one page, to edit, print or sign."),
    "report.html": ("Page", "The advice with every figure and table. It opens in any browser."),
    "tables.xlsx": ("Workbook", "Every number, for Excel or LibreOffice."),
    BUNDLE: ("Scenario and data", "Open this in the app to go on later, or run it with `fishkit run`."),
    "results.json": ("Results", "Add this to next year's data, to see why the advice has changed."),
}
_SLIDER_STEPS = 100


@dataclass(frozen=True)
class Download:
    name: str
    title: str
    about: str
    address: str


@dataclass(frozen=True)
class Knob:
    """A slider as it is shown, in its own unit. `value` is None while it waits for another slider's result."""

    slider: Slider
    path: list[str]
    value: float | None
    most: float
    step: float


def answer(tab: Tab) -> dict[str, Any]:
    tab.place.keeps_script = False
    main, report = _main(tab)
    shown = {"report": report, "controls": None}
    if not isinstance(report, Report) or not (controls := report.controls):
        return shown
    scenario = _controlled(tab, main, controls)
    outlook = tab.ask("Redrawing the outlook", "controls.outlook", scenario=scenario, step=controls.step)
    step = controls.step.split(".")
    table = step if controls.step == OUTLOOK else [*step, "multipliers"]
    levels = {**(outlook.levels if isinstance(outlook, Outlook) else {}), **value_at(scenario, table)}
    moved = value_at(tab.inputs.settings, table, {})
    knobs = [
        _knob(each, ["settings", *table, each.name], levels.get(each.name), exact=each.name in moved)
        for each in controls.sliders
    ]
    return shown | {"controls": controls, "outlook": outlook, "knobs": knobs, "table": ["settings", *table]}


def keep(tab: Tab) -> dict[str, Any]:
    """The files of the answer or of the scenario, whichever the user saw last."""
    if not tab.inputs.files or (tab.inputs.script and tab.place.keeps_script):
        analysis = {"script": tab.inputs.script}
        report = _report(tab, "Running the scenario", analysis) if tab.inputs.script else None
        return {"report": report, "downloads": _downloads(tab, analysis), "saveable": True}
    main, report = _main(tab)
    if isinstance(report, Report) and report.controls and _moved(tab, report.controls):
        main = _controlled(tab, main, report.controls)
    return {"report": report, "downloads": _downloads(tab, {"main": main}), "saveable": bool(main)}


def more(tab: Tab) -> dict[str, Any]:
    return {"tools": tab.ask("", "tools.tools"), "examples": tab.ask("", "opening.examples")}


def tool(tab: Tab) -> dict[str, Any]:
    name, tools, reading = tab.place.tool, tab.ask("", "tools.tools"), tab.reading()
    keys = tab.inputs.tools.get(name, {})
    shown = {
        "tool": next((each for each in tools if each.name == name), None)
        if isinstance(tools, list)
        else None,
        "fields": tab.ask("", "tools.form", tool=name, chosen=keys),
        "reading": reading,
    }
    if reading is None or reading.mistakes:
        return shown | {"started": False}
    analysis = {"main": tab.scenario(reading), "tool": name, "keys": keys}
    return shown | _on_request(tab, "Running the analysis", analysis)


def scenario(tab: Tab) -> dict[str, Any]:
    tab.place.keeps_script = True
    return _on_request(tab, "Running the scenario", {"script": tab.inputs.script})


def _on_request(tab: Tab, label: str, analysis: dict[str, Any]) -> dict[str, Any]:
    """What may take long starts only when the user says so, and again after each change."""
    task = tab.task(label, "running.report", analysis=analysis)
    if tab.start_asked:
        tab.started.add(task)
        tab.start_asked = False
    if task not in tab.started:
        return {"started": False}
    return {"started": True, "report": _report(tab, label, analysis), "downloads": _downloads(tab, analysis)}


def _main(tab: Tab) -> tuple[Tables, Report | Failure | None]:
    reading = tab.reading()
    if reading is None or reading.mistakes:
        return {}, Failure(reading.mistakes) if reading else None
    main = tab.scenario(reading)
    return main, _report(tab, "Working out the answer", {"main": main})


def _report(tab: Tab, label: str, analysis: dict[str, Any]) -> Report | Failure | None:
    report: Report | Failure | None = tab.ask(label, "running.report", analysis=analysis)
    return report


def _moved(tab: Tab, controls: Controls) -> Tables:
    keys: Tables = value_at(tab.inputs.settings, controls.step.split("."), {})
    return keys


def _controlled(tab: Tab, main: Tables, controls: Controls) -> Tables:
    """The main scenario, with a step for the sliders as they stand."""
    moved = _moved(tab, controls)
    if controls.step == OUTLOOK:
        keys = moved or {controls.sliders[0].name: controls.sliders[0].start}
    else:
        given = moved.get("multipliers", {})
        multipliers = {each.name: given.get(each.name, each.start) for each in controls.sliders}
        keys = main["mixed"]["main"] | {"multipliers": multipliers, "options": ["current", "stated"]}
    kind, name = controls.step.split(".")
    return with_value(main, [kind], main.get(kind, {}) | {name: keys})


def _knob(slider: Slider, path: list[str], level: float | None, exact: bool) -> Knob:
    scale = 100 if slider.unit == "%" else 1
    step = 10.0 ** math.floor(math.log10(slider.most * scale / _SLIDER_STEPS))
    value = None if level is None else float(f"{level * scale:.{10 if exact else 3}g}")
    return Knob(slider, path, value, slider.most * scale, step)


def _downloads(tab: Tab, analysis: dict[str, Any]) -> list[Download]:
    """An address names its inputs, so an old link cannot give new results."""
    downloads = []
    for name, (title, about) in _DOWNLOADS.items():
        task = tab.task(f"Preparing {name}", "running.file", analysis=analysis, name=name)
        offer = hashlib.sha256(repr(task).encode()).hexdigest()[:16]
        tab.offered[offer] = task
        downloads.append(Download(name, title, about, f"download/{tab.id}/{offer}/{name}"))
    return downloads

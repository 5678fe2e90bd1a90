"""Runs a scenario, and gives its report or one of its files."""

from __future__ import annotations

import io
import zipfile
from pathlib import Path
from typing import NotRequired, TypedDict

import tomli_w

from fishkit import InputError, Reporter, Run, StepError
from fishkit_plugins.app.jobs.bench import Bench, as_mistake
from fishkit_plugins.app.jobs.controls import controls_of
from fishkit_plugins.app.jobs.messages import BUNDLE, DATA, Progress, Report, Tables
from fishkit_plugins.app.jobs.opening import parsed
from fishkit_plugins.app.jobs.tables import texts_in
from fishkit_plugins.app.jobs.tools import coefficients, with_tool


class Analysis(TypedDict):
    """A scenario's text; or the main scenario, with perhaps a tool and its keys."""

    script: NotRequired[str]
    main: NotRequired[Tables]
    tool: NotRequired[str]
    keys: NotRequired[Tables]


def report(bench: Bench, analysis: Analysis) -> Report:
    run = bench.run(_scenario(bench, analysis))
    bench.tell(Progress("Drawing the figures"))
    answered = any(o.status == "ok" and not o.result.files for o in run.steps.values())
    failed = [mistake for o in run.steps.values() if o.status == "failed" for mistake in o.errors]
    if failed and not answered:
        raise InputError(*failed)
    sheet = bench.fragment(run, "sheet")
    if analysis.get("tool") == "sofish" and (table := coefficients(run)):
        sheet += bench.fragment(table, "details")
    own = [as_mistake(w) for i, result in run.items() if i != DATA for w in result.warnings if w.question]
    is_main = set(analysis) == {"main"}
    return Report(
        sheet, bench.fragment(run, "details"), own if is_main else (), controls_of(run) if is_main else None
    )


def file(bench: Bench, analysis: Analysis, name: str) -> bytes:
    """A file that `--out` writes, or the scenario with its data."""
    scenario = _scenario(bench, analysis)
    if name == BUNDLE:
        return _bundle(analysis.get("script") or tomli_w.dumps(scenario), scenario)
    run = bench.run(scenario)
    bench.tell(Progress(f"Writing {name}"))
    return _written(bench, run, name)


def _scenario(bench: Bench, analysis: Analysis) -> Tables:
    if "script" in analysis:
        return parsed(analysis["script"])
    if "tool" in analysis:
        return with_tool(bench, analysis["main"], analysis["tool"], analysis["keys"])
    return analysis["main"]


def _written(bench: Bench, run: Run, name: str) -> bytes:
    # The page comes early, and its figures take longest to draw.
    for reporter in reversed(bench.registry.all(Reporter)):
        if (content := reporter.files(run).get(name)) is not None:
            return content if isinstance(content, bytes) else b"".join(content)
    raise StepError(
        f"These results have no {name}.", code="no-such-report", remedy="Download the page instead."
    )


def _bundle(text: str, scenario: Tables) -> bytes:
    present = {path.name for path in Path().iterdir()}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("scenario.toml", text)
        for name in sorted(present & set(texts_in(scenario)) - {"scenario.toml"}):
            archive.write(name)
    return packed.getvalue()

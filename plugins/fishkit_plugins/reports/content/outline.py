"""What a report says first, and what its short form leaves out."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fishkit import Chart, Result, Run


@dataclass(frozen=True, eq=False)
class Parts:
    """Some of a result's values, tables and charts."""

    values: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    charts: list[Chart]


def all_parts(result: Result) -> Parts:
    return Parts(dict(result.values), dict(result.tables), list(result.charts))


def brief_parts(result: Result) -> Parts:
    """What the result's brief names, less what does not apply."""
    brief = result.brief
    if brief is None:
        return all_parts(result)
    charts = {chart.name: chart for chart in result.charts}
    tables = {
        name: result.tables[name][list(columns) or slice(None)] for name, columns in brief.tables.items()
    }
    return Parts(
        {name: result.values[name] for name in brief.values if result.values[name] is not None},
        {name: table for name, table in tables.items() if len(table)},
        [charts[name] for name in brief.charts],
    )


def conclusions(run: Run) -> list[str]:
    """The steps that lead the report, in the order run."""
    briefs = {step_id: outcome.result.brief for step_id, outcome in run.steps.items()}
    return [step_id for step_id, brief in briefs.items() if brief and brief.conclusion]


def latest_kind_first(step_ids: list[str]) -> list[str]:
    """A later kind of step builds on the earlier, as advice does on a comparison."""
    kinds = [step_id.partition(".")[0] for step_id in step_ids]
    return sorted(step_ids, key=lambda step_id: -kinds.index(step_id.partition(".")[0]))


def covered(run: Run) -> list[str]:
    """The steps that another step tabulates."""
    briefs = [outcome.result.brief for outcome in run.steps.values() if outcome.result.brief]
    named = {step_id for brief in briefs for step_id in brief.covers} - set(conclusions(run))
    return [step_id for step_id in run.steps if step_id in named]


def grounds(run: Run) -> list[str]:
    """The steps that a conclusion singles out, in a value or an option: the best fit, for instance."""
    named = []
    for step_id in conclusions(run):
        kind, _, name = step_id.partition(".")
        options = run.scenario.get(kind, {}).get(name, {})
        named += [*run.steps[step_id].result.values.values(), *options.values()]
    return [step_id for step_id in run.steps if step_id in named]


def merged_warnings(run: Run, step_ids: Iterable[str]) -> dict[str, list[str]]:
    """Each distinct warning of these steps, and the steps that gave it."""
    merged: dict[str, list[str]] = {}
    for step_id in step_ids:
        if run.steps[step_id].status == "ok":
            for message in dict.fromkeys(warning.message for warning in run.steps[step_id].result.warnings):
                merged.setdefault(message, []).append(step_id)
    return merged

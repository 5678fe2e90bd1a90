"""How a run's steps depend on one another, and what the short form of each leaves out."""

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
    briefs = {step_id: outcome.result.brief for step_id, outcome in run.steps.items()}
    return [step_id for step_id, brief in briefs.items() if brief and brief.conclusion]


def covered(run: Run) -> list[str]:
    """The steps that another step tabulates."""
    briefs = [outcome.result.brief for outcome in run.steps.values() if outcome.result.brief]
    named = {step_id for brief in briefs for step_id in brief.covers} - set(conclusions(run))
    return [step_id for step_id in run.steps if step_id in named]


def ends(run: Run) -> list[str]:
    """The steps that were run for their own sake, not only for a later step to use."""
    finished = [step_id for step_id, outcome in run.steps.items() if outcome.status == "ok"]
    used = {other for step_id in finished for other in _mentioned(run, step_id, in_lists=True)}
    used = (used | set(covered(run))) - set(conclusions(run))
    return [step_id for step_id in finished if step_id not in used]


def grounds(run: Run, step_ids: Iterable[str]) -> list[str]:
    """The steps that these rest on, nearest first: a comparison's leading fit, and then its data."""
    found = list(step_ids)
    start = len(found)
    for step_id in found:
        found += [other for other in _mentioned(run, step_id, in_lists=False) if other not in found]
    return [step_id for step_id in found[start:] if run.steps[step_id].status == "ok"]


def _mentioned(run: Run, step_id: str, in_lists: bool) -> list[str]:
    """The steps that this one names in a value or an option. A list singles out none of its members."""
    kind, _, name = step_id.partition(".")
    values = [value for value in run.steps[step_id].result.values.values() if value in run.steps]
    # Of several values, such as a comparison's leader and its best predictor, the first is what it rests on.
    named = [*values[: None if in_lists else 1], *run.scenario.get(kind, {}).get(name, {}).values()]
    if in_lists:
        named += [item for items in named if isinstance(items, list) for item in items]
    steps = dict.fromkeys(item for item in named if isinstance(item, str) and item in run.steps)
    return [other for other in steps if other != step_id]


def messages(result: Result) -> list[str]:
    return list(dict.fromkeys(warning.message for warning in result.warnings))

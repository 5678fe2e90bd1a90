"""Opens a saved run."""

from __future__ import annotations

import json
from typing import Any, get_args

import pandas as pd

from fishkit.contracts.chart import Chart, Guide, Layer
from fishkit.contracts.errors import InputError, Mistake, describe
from fishkit.contracts.result import Brief, Caveat, Result
from fishkit.contracts.run import Outcome, Run, Status
from fishkit.contracts.saved import FORMAT


def loads(text: str | bytes, file: str) -> Run:
    try:
        document = json.loads(text)
        if document["format"] != FORMAT:
            problem = (
                f"These results have format {document['format']!r}, and this fishkit reads format {FORMAT}."
            )
            raise InputError(Mistake(f"{problem} Upgrade fishkit.", file))
        steps = {step_id: _load_step(step) for step_id, step in document["steps"].items()}
        versions = {name: str(version) for name, version in document["versions"].items()}
        scenario = dict(document.get("scenario", {}))
        return Run(str(document["title"]), int(document["seed"]), steps, versions, scenario)
    except json.JSONDecodeError as error:
        problem = (
            f"This is not whole JSON ({error.msg}). Give the results.json that `fishkit run --out` wrote."
        )
        raise InputError(Mistake(problem, file, error.lineno)) from None
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError, OverflowError) as error:
        problem = (
            f"These are not fishkit's results ({describe(error)}). Give a results.json as it was written."
        )
        raise InputError(Mistake(problem, file)) from None


def _load_step(step: dict[str, Any]) -> Outcome:
    if step["status"] not in get_args(Status):
        raise ValueError(f"unknown status {step['status']!r}")
    columns = step.get("columns", {})
    result = Result(
        values=step["values"],
        tables={name: _load_table(rows, columns.get(name)) for name, rows in step["tables"].items()},
        warnings=[Caveat(warning["code"], warning["message"]) for warning in step["warnings"]],
        charts=[_load_chart(chart) for chart in step.get("charts", ())],
        summary=step.get("summary", ()),
        brief=Brief(**step["brief"]) if step.get("brief") else None,
        files=step.get("files", {}),
    )
    return Outcome(step["status"], result)


def _load_table(rows: list[dict[str, Any]], names: list[str] | None) -> pd.DataFrame:
    if names is None:
        names = list(dict.fromkeys(name for row in rows for name in row))
    return pd.DataFrame({name: column_of([row.get(name) for row in rows]) for name in names})


def column_of(cells: list[Any]) -> pd.Series:
    kinds = set(map(type, cells))
    if kinds == {type(None)}:
        return pd.Series(cells, dtype=float)
    # pandas would turn whole numbers with a gap into floats.
    return pd.Series(cells, dtype="Int64" if kinds == {int, type(None)} else None)


def _load_chart(chart: dict[str, Any]) -> Chart:
    parts: dict[str, Any] = {
        "layers": [Layer(**layer) for layer in chart["layers"]],
        "guides": [Guide(**guide) for guide in chart["guides"]],
    }
    return Chart(**(chart | parts))

"""Opens a saved run."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar, get_args

import pandas as pd

from fishkit.contracts.chart import Chart, Guide, Layer
from fishkit.contracts.errors import InputError, Mistake, Question, describe, mistake
from fishkit.contracts.result import Brief, Caveat, Result, scalar
from fishkit.contracts.run import Outcome, Run, Status
from fishkit.contracts.saved import FORMAT
from fishkit.kernel.output.json_stream import JsonStream

E = TypeVar("E", Caveat, Mistake)
# Larger files are read in pieces: as Python's objects, JSON takes several times its size.
_WHOLE_BYTES = 50_000_000
_ROWS_A_BATCH = 50_000
_REMEDY = "Give the results.json that --out wrote, as it was written."
_TABLES = ("steps", "*", "tables", "*")


def load_run(path: Path) -> Run:
    try:
        document = _document(path)
        if document["format"] != FORMAT:
            cause = (
                f"These results have format {document['format']!r}, and this fishkit reads format {FORMAT}."
            )
            raise InputError(mistake("newer-format", cause, "Upgrade fishkit.", path))
        steps = {step_id: _load_step(step) for step_id, step in document["steps"].items()}
        versions = {name: str(version) for name, version in document["versions"].items()}
        scenario, date = dict(document.get("scenario", {})), str(document.get("date", ""))
        return Run(str(document["title"]), int(document["seed"]), steps, versions, scenario, date=date)
    except OSError as error:
        problem = mistake(
            "cannot-read", f"Cannot read this file ({error.strerror}).", "Check the path.", path
        )
    except json.JSONDecodeError as error:
        problem = mistake(
            "not-results", f"This is not whole JSON ({error.msg}).", _REMEDY, path, error.lineno
        )
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError, OverflowError) as error:
        problem = mistake(
            "not-results", f"These are not fishkit's results ({describe(error)}).", _REMEDY, path
        )
    raise InputError(problem)


def _document(path: Path) -> Any:
    if path.stat().st_size <= _WHOLE_BYTES:
        return json.loads(path.read_bytes())
    with path.open("rb") as file:
        encoding = json.detect_encoding(file.read(4))
    with path.open(encoding=encoding) as text:
        return JsonStream(text).document(_TABLES, _table_in_batches)


def _table_in_batches(rows: Iterator[dict[str, Any]]) -> pd.DataFrame | list[Any]:
    batches = []
    words: dict[str, str] = {}
    while batch := list(itertools.islice(rows, _ROWS_A_BATCH)):
        cells = {name: [row[name] for row in batch] for name in batch[0]}
        batches.append({name: column_of(_shared(column, words)) for name, column in cells.items()})
    if not batches:
        return []
    columns = {}
    for name in list(batches[0]):
        parts = [batch.pop(name) for batch in batches]
        if len({part.dtype for part in parts}) == 1:
            columns[name] = pd.concat(parts, ignore_index=True)
        else:
            columns[name] = column_of([scalar(cell) for part in parts for cell in part.tolist()])
    return pd.DataFrame(columns, copy=False)


def _shared(cells: list[Any], words: dict[str, str]) -> list[Any]:
    """A word that fills a column is kept once."""
    return list(map(words.setdefault, cells, cells)) if set(map(type, cells)) <= {str, type(None)} else cells


def _load_step(step: dict[str, Any]) -> Outcome:
    if step["status"] not in get_args(Status):
        raise ValueError(f"unknown status {step['status']!r}")
    columns = step.get("columns", {})
    result = Result(
        values=step["values"],
        tables={name: _load_table(rows, columns.get(name)) for name, rows in step["tables"].items()},
        warnings=[explained(Caveat, warning) for warning in step["warnings"]],
        charts=[_load_chart(chart) for chart in step.get("charts", ())],
        summary=step.get("summary", ()),
        brief=Brief(**step["brief"]) if step.get("brief") else None,
        files=step.get("files", {}),
    )
    return Outcome(step["status"], result, errors=[explained(Mistake, e) for e in step.get("errors", ())])


def explained(kind: type[E], saved: Mapping[str, Any]) -> E:
    """A warning or an error from its `to_data`."""
    parts = {field.name: saved[field.name] for field in fields(kind) if field.name in saved}
    parts["question"] = saved.get("question") and Question(**saved["question"])
    return kind(**parts)


def _load_table(rows: list[dict[str, Any]] | pd.DataFrame, names: list[str] | None) -> pd.DataFrame:
    if isinstance(rows, pd.DataFrame):
        return rows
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

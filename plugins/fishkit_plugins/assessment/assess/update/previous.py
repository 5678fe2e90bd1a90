"""An earlier assessment, read back from its saved results: its advice, its assumptions and its data."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

import fishkit
from fishkit import Context, InputError, Mistake, Registry, Result, Run, list_text
from fishkit_plugins.assessment.assess.options import AssessOptions

_NOT_ASSUMPTIONS = {"data", "previous"}


@dataclass(frozen=True)
class Previous:
    """`rows` are the data as fitted and `recorded` as they were before any correction, both indexed by year.

    `catch` is None if no catch was advised, and `options` if this version cannot take the same keys.
    """

    year: int
    catch: float | None
    options: AssessOptions | None
    rows: pd.DataFrame
    recorded: pd.DataFrame
    incomplete: list[int]


def stated_table(options: AssessOptions) -> pd.DataFrame:
    """Each stock may have keys of its own, which the scenario does not show. Values are JSON."""
    stated = options.model_dump(mode="json", exclude_defaults=True, exclude=_NOT_ASSUMPTIONS, warnings=False)
    return pd.DataFrame([(key, json.dumps(value)) for key, value in stated.items()], columns=["key", "value"])


def data_tables(
    data: Result, by: str | None = None, part: str | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A data step's series as it was fitted, and as it was recorded."""
    rows, recorded = (_rows_of(data, name, by, part) for name in ("rows", "recorded"))
    if "year" not in rows or "catch" not in rows:
        return pd.DataFrame(), pd.DataFrame()
    return _by_year(rows), _by_year(recorded if len(recorded) else rows)


def read_previous(path: str, context: Context) -> Previous | None:
    """None if those results have other stocks, but not this one. Raises InputError if they are no assessment."""
    run = _load(path, context)
    steps = [i for i, outcome in run.steps.items() if i.startswith("assess.") and outcome.status == "ok"]
    if context.step_id not in steps and len(steps) != 1:
        cause = f"{path} holds {f'several assessments ({list_text(steps)})' if steps else 'no assessment'}."
        remedy = (
            "Give this step the name of one of them." if steps else "Give the results of `fishkit assess`."
        )
        raise _refusal(cause, remedy)
    step_id = context.step_id if context.step_id in steps else steps[0]
    result, keys = run[step_id], dict(run.scenario.get("assess", {}).get(step_id.partition(".")[2], {}))
    values, by = dict(result.values), None
    if (groups := result.tables.get("groups")) is not None:
        if context.part is None or groups.columns[1] != "status":
            raise _refusal(f"{path} holds many assessments.", "Give results that are divided as this run is.")
        found = _rows_of(result, "groups", by := str(groups.columns[0]), context.part).query("status == 'ok'")
        if found.empty:
            return None
        values = dict(found.iloc[0])
    elif context.part is not None:
        raise _refusal(
            f"{path} holds one stock, and this run has several.", "Give results with the same `by`."
        )
    rows, recorded = data_tables(run.get(keys.get("data", ""), Result()), by, context.part)
    if rows.empty or "year" not in values:
        raise _refusal(f"{path} does not hold the data that were assessed.", "Remove `previous`.")
    if "stated" in result.tables:
        stated = _rows_of(result, "stated", by, context.part)
        keys = {key: json.loads(value) for key, value in zip(stated["key"], stated["value"], strict=True)}
    years = _rows_of(result, "trajectory", by, context.part)
    incomplete = years["year"][years["incomplete"].isin([True])].tolist() if "incomplete" in years else []
    catch = None if pd.isna(values["catch"]) else float(values["catch"])
    return Previous(int(values["year"]), catch, _options(keys), rows, recorded, incomplete)


def _load(path: str, context: Context) -> Run:
    found = Path(str(context.locate(path)))
    file = found / "results.json" if found.is_dir() else found
    if not file.is_file():
        raise _refusal(
            f"There are no saved results at {path}.", "Give the folder that `--out` wrote last time."
        )
    status = file.stat()
    return _loaded(file.resolve(), status.st_mtime_ns, status.st_size, context.registry)


@lru_cache(maxsize=1)
def _loaded(file: Path, modified: int, size: int, registry: Registry) -> Run:
    """Every stock of a run asks for the same file."""
    return fishkit.load(file, plugins=registry)


def _rows_of(result: Result, name: str, by: str | None, part: str | None) -> pd.DataFrame:
    table = result.tables.get(name, pd.DataFrame())
    return table[table[by].astype(str) == part] if by in table else table


def _by_year(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.set_index("year").select_dtypes("number").astype(float).dropna(axis=1, how="all")


def _options(keys: dict[str, Any]) -> AssessOptions | None:
    try:
        return AssessOptions(**{k: v for k, v in keys.items() if v is not None and k not in _NOT_ASSUMPTIONS})
    except ValueError:
        return None


def _refusal(cause: str, remedy: str) -> InputError:
    return InputError(Mistake(cause, key="previous", code="bad-previous", remedy=remedy))

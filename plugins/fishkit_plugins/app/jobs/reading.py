"""Reads the data, and shows how they were understood."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from fishkit import Chart, Command, InputError, Layer, Mistake, Result, list_text
from fishkit_plugins.app.jobs.bench import Bench, as_mistake
from fishkit_plugins.app.jobs.messages import DATA, PAGE_ROWS, Column, Grid, Progress, Reading, Tables
from fishkit_plugins.app.jobs.opening import parsed
from fishkit_plugins.app.jobs.purposes import PURPOSES
from fishkit_plugins.app.jobs.tables import listed, merged, with_value

_MOST_COLUMNS = 80
_MOST_LABELS = 1000
_MOST_FIGURES = 4
_EVERY_ROW = 10**8
_LABELLING = ("by", "where", "add", "species", "gear", "other", "unused")
# A fit makes the data step read a series, and asks nothing about the stock.
_SERIES: Tables = {"fit": {"any": {}}}


def reading(bench: Bench, files: list[str], purpose: str | None, settings: Tables) -> Reading:
    bench.forget()
    keys = {"file": files if files[1:] else files[0], **settings.get("data", {}).get("main", {})}
    scenario: Tables = {"data": {"main": keys}}
    try:
        purpose, scenario = _scenario(bench, files, purpose, keys)
        early = {kind: steps for kind, steps in scenario.items() if kind not in ("assess", "mixed")}
        early = merged(early, {kind: settings[kind] for kind in early if kind in settings})
        # A table of settings is for steps that are not checked here.
        early = with_value(early, ["data", "main", "settings"], None)
        bench.tell(Progress("Checking every row"))
        result = bench.check(early if PURPOSES[purpose].form else early | _SERIES)[DATA]
    except InputError as error:
        return Reading(purpose, scenario, error.mistakes)
    return Reading(
        purpose,
        scenario,
        listed(result.product(Mistake)),
        result.summary,
        [as_mistake(warning) for warning in result.warnings],
        [figure for shown, chart in _charts(result) if (figure := bench.figure(shown, chart))],
        _columns(result.tables.get("columns", pd.DataFrame())),
    )


def _scenario(bench: Bench, files: list[str], purpose: str | None, keys: Tables) -> tuple[str, Tables]:
    """The scenario of `fishkit assess`, unless the user or `fishkit init` says that the data are for something else."""
    if purpose is None and not files[1:]:
        purpose, keys = _guess(bench, files, keys)
    if purpose not in (None, "stock", "mixed"):
        return purpose, {"title": list_text(files), "data": {"main": keys}, **PURPOSES[purpose].steps}
    assessed = _call(bench, "assess", files, keys)
    if purpose is None:
        purpose = "mixed" if "mixed" in assessed else "stock"
    split = assessed["data"]["main"] if purpose == "mixed" else {}
    return purpose, {"title": assessed["title"], "data": {"main": split | keys}, **PURPOSES[purpose].steps}


def _guess(bench: Bench, files: list[str], keys: Tables) -> tuple[str | None, Tables]:
    """None leaves it to `assess`."""
    try:
        drafted = parsed(next(iter(_call(bench, "init", files, keys).files.values())).decode())
    except InputError as error:
        # What is known of the stock is asked on the next screen.
        if all(_is_about_the_stock(mistake) for mistake in error.mistakes):
            return None, keys
        raise
    purpose = next((name for name, each in PURPOSES.items() if each.form in drafted), None)
    return purpose, merged(drafted["data"]["main"], keys)


def _is_about_the_stock(mistake: Mistake) -> bool:
    return not mistake.file and (mistake.key or "").startswith(("assess.", "fit."))


def _call(bench: Bench, name: str, files: list[str], keys: Tables) -> Any:
    """A command, with the data's keys as `--set` would give them."""
    settings = {f"{DATA}.{key}": value for key, value in _dotted(keys) if key not in ("file", "settings")}
    paths = [Path(file) for file in files]
    command = bench.registry.get(Command, name)
    return command.call(bench.registry, paths if paths[1:] else paths[0], settings=settings)


def _dotted(keys: Tables) -> Iterator[tuple[str, Any]]:
    for key, value in keys.items():
        quoted = tomli_w.dumps({key: 0}).removesuffix(" = 0\n")
        inner = _dotted(value) if isinstance(value, dict) else [("", value)]
        yield from ((f"{quoted}.{rest}" if rest else quoted, item) for rest, item in inner)


def _charts(result: Result) -> list[tuple[Result, Chart]]:
    """Each amount of a series by year. Of trips or many stocks, the total catch, or else the number of rows."""
    rows = result.tables.get("rows", pd.DataFrame())
    if "year" not in rows or rows.empty:
        return []
    own = {chart.name: chart for chart in result.charts}
    titles = {str(name): f"{_heading(str(name))} by year" for name in rows.select_dtypes("number")}
    if not rows["year"].is_unique:
        years = rows.groupby("year")
        name = "catch" if "catch" in titles else "rows"
        rows = (years["catch"].sum() if name == "catch" else years.size()).rename(name).reset_index()
        own, titles = (
            {},
            {name: "Catch of all rows, by year" if name == "catch" else "Number of rows by year"},
        )
    charts = []
    for name, title in titles.items():
        layers = [Layer("line", "rows", "year", name), Layer("points", "rows", "year", name)]
        label = own[name].y_label if name in own else _heading(name)
        charts += [Chart(name, title, "Year", label, layers, from_zero=True)] * (name != "year")
    return [(Result(tables={"rows": rows}), chart) for chart in charts[:_MOST_FIGURES]]


def _heading(name: str) -> str:
    return "Catch per effort" if name == "cpue" else name[:1].upper() + name[1:]


def _columns(table: pd.DataFrame) -> list[Column]:
    def whole(number: Any) -> int | None:
        return None if pd.isna(number) else int(number)

    return [
        Column(row["file"], row["column"], row["role"], whole(row["position"]), whole(row["line"]))
        for row in table.to_dict("records")
    ]


def grid(
    bench: Bench, files: list[str], keys: Tables, file: str, start: int | None, line: int | None
) -> Grid:
    """A page of one file's cells, as they stand after any corrections: from row `start`, or else around `line`."""
    # Every stock is shown, so that another can be chosen.
    preview = {key: value for key, value in keys.items() if key != "settings"}
    read = bench.check({"data": {"main": preview | {"file": files, "preview": _EVERY_ROW}}})[DATA].tables
    place = files.index(file)
    cells = read[f"cells_{place + 1}" if place else "cells"].set_index("line")
    if start is None:
        start = int(np.searchsorted(cells.index, line or 0))
        start = 0 if start < PAGE_ROWS - 5 else start - 5
    page = cells.iloc[start : start + PAGE_ROWS, :_MOST_COLUMNS]
    columns = [_with_labels(column, cells) for column in _columns(read["columns"]) if column.file == file]
    sheets = {row["sheet"]: row["shown"] for row in read["sheets"].to_dict("records") if row["file"] == file}
    rows = {int(number): list(map(str, row)) for number, row in zip(page.index, page.to_numpy(), strict=True)}
    return Grid(file, rows, start, len(cells), columns, sheets)


def _with_labels(column: Column, cells: pd.DataFrame) -> Column:
    if column.role not in _LABELLING or column.position is None or column.position >= cells.shape[1]:
        return column
    below = cells.iloc[:, column.position][cells.index > (column.line or 0)]
    labels: Sequence[str] = [label for label in below.unique() if label.strip()]
    names = any(letter.isalpha() for label in labels[:20] for letter in label)
    # Numbers name stocks only if each comes often.
    repeated = len(labels) <= len(below) / (2 if names else 8)
    if column.role in ("by", "where") or (repeated and len(labels) > 1):
        return replace(column, labels=sorted(labels)[:_MOST_LABELS])
    return column

"""The key `preview`: a file's cells, sheets and roles, as far as they can be read, for a program to show."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishkit import Context, InputError, Records, Result
from fishkit_plugins.data.cells.headers import handles
from fishkit_plugins.data.columns.usage import UNUSED, columns_table, usage_table
from fishkit_plugins.data.notes import Notes
from fishkit_plugins.data.options import DataOptions, listed
from fishkit_plugins.data.readers.files import Opened, open_file
from fishkit_plugins.data.sheets import Wanted, read_sheets
from fishkit_plugins.data.tables.header_row import bare_table, find_table, without_lines


def preview(options: DataOptions, context: Context) -> Result:
    """Refuses only a file that cannot be opened."""
    opened = [_open(name, options, context) for name in listed(options.file)]
    tables = {f"cells_{n}" if n > 1 else "cells": _cells(f, options) for n, f in enumerate(opened, 1)}
    wanted = Wanted(not context.wanted(Records), context.wanted(Records))
    try:
        sheets = read_sheets(opened, options, wanted, Notes())[0]
        tables["columns"] = columns_table(sheets, options, as_series=wanted.series)
    except InputError:
        tables["columns"] = usage_table([row for file in opened for row in _as_named(file, options)])
    listing = [(file.name, name, name == file.raw.sheet) for file in opened for name in file.raw.sheets]
    tables["sheets"] = pd.DataFrame(listing, columns=["file", "sheet", "shown"])
    return Result(tables=tables, summary=["This is a preview, so no later step can use it."])


def _open(name: str, options: DataOptions, context: Context) -> Opened:
    try:
        return open_file(name, options, context)
    except InputError as error:
        if not (question := error.mistakes[0].question):
            raise
        return open_file(name, options.model_copy(update=next(iter(question.choices.values()))), context)


def _as_named(file: Opened, options: DataOptions) -> list[tuple[object, ...]]:
    """The headers, with only the roles that the scenario gives them."""
    given = options.columns.model_dump(exclude={"ignore"})
    roles = {header: role for role in given for header in listed(given[role])}
    try:
        table = find_table(without_lines(file.raw, options.skip), options.columns.headers(), Notes())[0]
    except InputError:
        return []
    named = zip(handles(table.headers), table.places, strict=True)
    return [(file.name, header, roles.get(header, UNUSED), place, table.line) for header, place in named]


def _cells(file: Opened, options: DataOptions) -> pd.DataFrame:
    table = bare_table(file.raw)
    table = table.take(np.arange(min(len(table), options.preview or 0)))
    labels = {str(n): column.labels for n, column in enumerate(table.columns, 1)}
    return pd.DataFrame({"line": table.lines} | {n: np.take(c.texts, c.codes) for n, c in labels.items()})

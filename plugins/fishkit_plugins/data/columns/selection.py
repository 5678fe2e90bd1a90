"""The keys `where` and `by`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from fishkit import InputError, Mistake, did_you_mean
from fishkit_plugins.data import limits
from fishkit_plugins.data.cells.grid import Column, Mask, Table, group_codes, text_of
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.columns.roles import Roles, locate
from fishkit_plugins.data.notes import Notes, counted, lines_text, names_text, quoted
from fishkit_plugins.data.options import listed


def rows_where(table: Table, roles: Roles, where: Mapping[str, object], notes: Notes) -> Mask:
    kept = np.ones(len(table), bool)
    for name, values in where.items():
        position = locate(name, table, f"where.{name}", roles)
        labels, wanted = table.columns[position].labels, set()
        for value in map(text_of, listed(values)):
            if not (found := _same(value, labels.texts)):
                problem = f"No row has {quoted(value)} under {quoted(table.headers[position])}."
                raise InputError(
                    Mistake(
                        f"{problem} {did_you_mean(value, filter(None, labels.texts))}", key=f"where.{name}"
                    )
                )
            wanted |= found
        if "" not in wanted and labels.blank.any():
            what = f"{counted(int(labels.blank.sum()), 'row')} with no {quoted(table.headers[position])}"
            notes.leave_out("rows-left-out", what, f"{lines_text(table.lines[labels.blank].tolist())}.")
        kept &= labels.matches(wanted.__contains__)
    if not kept.any():
        raise InputError(Mistake("No row has all of these values together. Ask for fewer.", key="where"))
    return kept


def _plain(text: str) -> str:
    try:
        return text_of(float(text))
    except ValueError:
        return " ".join(text.casefold().split())


def _same(value: str, labels: Sequence[str]) -> set[str]:
    """Labels equal to a value but for case and spacing or, failing that, accents and punctuation too."""
    if found := {label for label in labels if _plain(label) == _plain(value)}:
        return found
    return {label for label in labels if fold(label) == fold(value) and any(map(str.isalpha, value))}


def stocks_of(table: Table, positions: Sequence[int], notes: Notes) -> Column:
    """Each row's stock, named by its labels in these columns."""
    for position in positions:
        if (blank := table.columns[position].blank).any():
            problem = "This row names no stock, and `by` needs one on every row. Fill it in."
            line = int(table.lines[np.argmax(blank)])
            raise InputError(Mistake(problem, line=line, key=f"column {quoted(table.headers[position])}"))
    columns = [table.columns[position].labels for position in positions]
    codes = group_codes(columns, len(table))
    if (count := int(codes.max()) + 1) > limits.MAX_STOCKS:
        problem = (
            f"This gives {count:,} stocks, and the limit is {limits.MAX_STOCKS:,}. Select some with `where`."
        )
        raise InputError(Mistake(problem, key="by"))
    names = [
        " / ".join(column.text(row) for column in columns) for row in np.unique(codes, return_index=True)[1]
    ]
    first: dict[str, str] = {}
    if twin := next((name for name in names if first.setdefault(_plain(name), name) != name), None):
        pair = names_text([first[_plain(twin)], twin])
        notes.warn("similar-names", f"{pair} were taken as two stocks. If they are one, spell them alike.")
    return Column(codes, names).labels

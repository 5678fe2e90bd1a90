"""The keys `where` and `by`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from fishkit import InputError, Mistake, Question, count_text, did_you_mean
from fishkit_plugins.data import limits
from fishkit_plugins.data.cells.grid import Column, Mask, Table, group_codes, text_of
from fishkit_plugins.data.cells.labels import spelling
from fishkit_plugins.data.cells.numbers import is_broken, marks_of
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.meaning.roles import Roles, locate
from fishkit_plugins.data.notes import (
    Notes,
    in_column,
    lines_text,
    mistake,
    names_text,
    quoted,
    refusal,
    toml_key,
)
from fishkit_plugins.data.options import listed


def rows_where(table: Table, roles: Roles, where: Mapping[str, object], troubled: Mask, notes: Notes) -> Mask:
    """A row whose label may itself be damaged stays, to be reported."""
    kept = np.ones(len(table), bool)
    for name, values in where.items():
        position = locate(name, table, f"where.{name}", roles)
        column, wanted = table.columns[position], set()
        labels = column.labels
        for value in listed(values):
            if not (found := _same(value, labels.texts, column.numbers is not None)):
                header = table.headers[position]
                remedy = did_you_mean(text_of(value), filter(None, labels.texts))
                cause = f"No row has {quoted(text_of(value))} under {quoted(header)}."
                raise refusal("no-rows", cause, remedy, key=f"where.{name}", columns=[header])
            if isinstance(value, float) and len({label.rstrip("0") for label in found}) < len(found):
                raise InputError(_two_codes(name, found, several=isinstance(values, list)))
            wanted |= found
        if "" not in wanted and labels.blank.any():
            what = f"{count_text(int(labels.blank.sum()), 'row')} with no {quoted(table.headers[position])}"
            notes.leave_out("rows-left-out", what, f"{lines_text(table.lines[labels.blank].tolist())}.")
        unsure = labels.matches(is_broken) | _damaged(labels, wanted, troubled)
        kept &= labels.matches(wanted.__contains__) | unsure
    if not kept.any():
        raise refusal("no-rows", "No row has all of these values together.", "Ask for fewer.", key="where")
    return kept


def _damaged(labels: Column, wanted: set[str], troubled: Mask) -> Mask:
    """Troubled rows whose label is cut short, or is a number that has shifted into a column of names."""
    if not troubled.any():
        return troubled
    sound = set(labels.take(~troubled).labels.texts)
    return troubled & labels.matches(
        lambda text: text not in sound and (marks_of(text) or any(name.startswith(text) for name in wanted))
    )


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _same(value: object, labels: Sequence[str], stored: bool) -> set[str]:
    """Labels equal to a value but for case and spacing or, failing that, accents and punctuation too.

    A number in the scenario, or one `stored` as such in the file, has lost its zeros, and so matches with any.
    """
    text, number = text_of(value), _number(text_of(value))
    found = {label for label in labels if spelling(label) == spelling(text)}
    if number is not None and number.is_integer():
        found |= {f"{text}.0"} & set(labels)
        return found or {label for label in labels if _number(label) == number and (stored or text[0] != "0")}
    if number is not None:
        lost_zeros = stored or isinstance(value, float)
        return found | {label for label in labels if lost_zeros and _number(label) == number}
    return found or {label for label in labels if fold(label) == fold(text) and any(map(str.isalpha, text))}


def _two_codes(name: str, labels: set[str], several: bool) -> Mistake:
    choices = {quoted(label): {f"where.{toml_key(name)}": label} for label in sorted(labels)}
    cause = f"As a number, this could be {names_text(sorted(labels))}."
    remedy = f'Put it in quotes: "{max(labels)}".'
    question = None if several else Question("Which is meant?", choices)
    return mistake("which-code", cause, remedy, key=f"where.{name}", question=question, columns=[name])


def stocks_of(table: Table, positions: Sequence[int]) -> Column:
    """Each row's stock, named by its labels in these columns."""
    for position in positions:
        if (blank := table.columns[position].blank).any():
            place = {"line": int(table.lines[np.argmax(blank)]), **in_column(table.headers[position])}
            raise refusal("no-stock", "This row names no stock, as `by` needs.", "Fill it in.", **place)
    columns = [table.columns[position].labels for position in positions]
    codes = group_codes(columns, len(table))
    if (count := int(codes.max()) + 1) > limits.MAX_STOCKS:
        cause = f"This gives {count:,} stocks, and the limit is {limits.MAX_STOCKS:,}."
        raise refusal("too-large", cause, "Select some with `where`.", key="by")
    firsts = np.unique(codes, return_index=True)[1]
    names = [" / ".join(column.text(row) for column in columns) for row in firsts]
    return Column(codes, names).labels

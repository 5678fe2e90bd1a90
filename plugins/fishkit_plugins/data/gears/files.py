"""Finds the gears in one file, whether they are in its rows or across its columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fishkit import InputError, Mistake
from fishkit_plugins.data.cells.grid import Column
from fishkit_plugins.data.cells.headers import TIMES, find, parse_header
from fishkit_plugins.data.cells.labels import spelling
from fishkit_plugins.data.cells.numbers import is_numeric
from fishkit_plugins.data.cells.vocabulary import TOTAL, fold
from fishkit_plugins.data.columns.fields import typed_sheet
from fishkit_plugins.data.columns.rows import Rows, data_rows
from fishkit_plugins.data.columns.selection import rows_where
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.gears.headers import (
    MONEY_AND_BOATS,
    Across,
    amount_in_name,
    amount_of,
    gears_across,
    names_gears,
    names_species,
    whole_catches,
)
from fishkit_plugins.data.meaning.roles import locate
from fishkit_plugins.data.notes import Notes, mistake, names_text, which_column
from fishkit_plugins.data.options import DataOptions, listed
from fishkit_plugins.data.readers.files import Opened, blaming
from fishkit_plugins.data.tables.header_row import top_rows, without_lines

# Across columns, the gear that takes whatever a column of total catch has beyond the named gears.
REST = "unlisted gears"
_OWN_ROLES = ("price", "cost", "boats")


@dataclass(frozen=True, eq=False)
class GearFile:
    """`amounts` has each gear's columns by what they hold. With gears in rows, its one gear is called ""."""

    rows: Rows
    amounts: Across

    @property
    def is_across(self) -> bool:
        return "" not in self.amounts

    def gears_with(self, amount: str) -> set[str]:
        return {gear for gear, own in self.amounts.items() if amount in own and gear != REST}

    def position(self, name: str, key: str) -> int | None:
        """The column that a key names, if this file has it."""
        try:
            return locate(name, self.rows.table, key, self.rows.roles)
        except InputError:
            return None

    def species_wanted(self, options: DataOptions) -> set[str] | None:
        """The spellings of the species that `where` selects, if it selects any."""
        table, roles, species = self.rows.table, self.rows.roles, self.rows.roles.columns("species")
        if not (where := {k: v for k, v in options.where.items() if self.position(k, "where") in species}):
            return None
        kept = rows_where(table, roles, where, np.zeros(len(table), bool), Notes())
        return set(map(spelling, table.columns[species[0]].take(kept).labels.texts))

    def typed(self, options: DataOptions, notes: Notes) -> TypedFile:
        # Every amount is read as a catch is: as a number that cannot be negative.
        numbers = {i: "catch" for own in self.amounts.values() for i in own.values()}
        labels = {i: role for i, role in self.rows.roles.of.items() if role not in ("catch", "effort")}
        rows = replace(self.rows, roles=replace(self.rows.roles, of=labels | numbers))
        # Other species' rows stay for now, since they may hold the gear's effort.
        passed = (None, *rows.roles.columns("species"))
        where = {k: v for k, v in options.where.items() if self.position(k, "where") not in passed}
        with blaming(rows.file):
            selected = options.model_copy(update={"by": None, "add": None, "where": where})
            sheet = typed_sheet(rows, selected, notes, for_records=False, one_of_several=False)[0]
        sheet.refuse_bad_cells([field for field in sheet.fields if field.role])
        fields = {field.position: field for field in sheet.fields if field.role not in TIMES}
        amounts = {
            gear: {amount: fields[i] for amount, i in own.items()} for gear, own in self.amounts.items()
        }
        return TypedFile(self, sheet, fields, amounts)


@dataclass(frozen=True, eq=False)
class TypedFile:
    """The rows that the scenario selects, as numbers. `fields` is by position."""

    file: GearFile
    sheet: Sheet
    fields: Mapping[int, Field]
    amounts: Mapping[str, Mapping[str, Field]]

    def named(self, names: Sequence[str], key: str) -> dict[str, Field]:
        positions = {name: self.file.position(name, key) for name in names}
        return {name: self.fields[i] for name, i in positions.items() if i is not None and i in self.fields}


def may_have_gears(file: Opened, options: DataOptions, several: bool) -> bool:
    """A quick look, which spares most tables a second reading."""
    if options.columns.gear is not None:
        return bool(options.columns.gear)
    top = top_rows(without_lines(file.raw, options.skip))
    cells = [cell for row in top for cell in row if cell and not cell[0].isdecimal()]
    efforts = sum(amount_of(cell) == "effort" or parse_header(cell).role == "effort" for cell in cells)
    across = efforts > 1 or (efforts == 1 and sum(amount_of(cell) == "catch" for cell in cells) > 1)
    return any(map(names_gears, cells)) or across or (several and amount_in_name(file.name) == "effort")


def gear_file(file: Opened, options: DataOptions, notes: Notes, several: bool) -> GearFile | None:
    def read(told: Notes, **columns: object) -> Rows:
        given = options.columns.model_copy(update=dict.fromkeys(_OWN_ROLES) | columns)
        keys = options.model_copy(update={"columns": given})
        with blaming(file.name):
            return data_rows(file.name, file.raw, keys, told, as_records=False, one_of_several=several)

    told = Notes()
    rows = read(told, catch=[], effort=[])
    table, said = rows.table, amount_in_name(file.name) if several else None
    gears = rows.roles.columns("gear") or [i for i in rows.roles.free(table) if names_gears(table.headers[i])]
    if gears and options.columns.gear != []:
        kinds = [table.headers[i] for i in rows.roles.free(table) if names_species(table.headers[i])]
        unnamed = len(kinds) == 1 and not rows.roles.columns("species") and options.columns.species is None
        rows = read(notes, gear=table.headers[gears[0]], **({"species": kinds[0]} if unnamed else {}))
        return GearFile(rows, {"": _amounts_in_rows(rows, options, said)})
    ignored = {i for name in listed(options.columns.ignore) for i in find(name, table.headers)}
    taken = {*ignored, *rows.roles.columns(*TIMES, "species")}
    numeric = [i for i, column in enumerate(table.columns) if i not in taken and is_numeric(column)]
    across = gears_across(table.headers, numeric, said)
    if len(across) < 2:
        return None
    notes.how += [*told.how, "gears across the columns"]
    notes.left_out += told.left_out
    notes.warnings += [warning for warning in told.warnings if warning.code != "guessed-column"]
    across = {gear: own for gear, own in across.items() if not TOTAL.fullmatch(fold(gear))}
    whole = whole_catches(table.headers, numeric)
    return GearFile(rows, across | ({REST: {"catch": whole[0]}} if len(whole) == 1 else {}))


def _amounts_in_rows(rows: Rows, options: DataOptions, said: str | None) -> dict[str, int]:
    table, roles = rows.table, rows.roles
    found = {role: roles.columns(role)[0] for role in ("catch", "effort") if roles.columns(role)}
    made = "catch" in found and table.headers[found["catch"]] not in (rows.found or table).headers
    if made and said == "effort" and "effort" not in found:
        found["effort"] = found.pop("catch")  # With years across the top, only the file's name tells.
    ignored = {i for name in listed(options.columns.ignore) for i in find(name, table.headers)}
    for amount in MONEY_AND_BOATS:
        named = getattr(options.columns, "price" if amount == "value" else amount)
        if named is not None:
            columns = [i for name in listed(named) for i in find(name, table.headers) if amount != "value"]
        else:
            columns = [
                i
                for i, header in enumerate(table.headers)
                if amount_of(header) == amount
                and i not in ignored
                and (is_numeric(table.columns[i]) or _is_plain(header, table.columns[i]))
            ]
        if len(columns) > 1:
            raise InputError(_rivals(amount, [table.headers[i] for i in columns], rows.file))
        found |= dict.fromkeys([amount], columns[0]) if columns else {}
    return found


def _is_plain(header: str, column: Column) -> bool:
    """Under "price" alone, cells such as "400 USD" are refused, and not passed over."""
    return len(parse_header(header).words) == 1 and any(
        c.isdecimal() for cell in column.sample() for c in cell
    )


def _rivals(amount: str, headers: Sequence[str], file: str) -> Mistake:
    role = "price" if amount == "value" else amount
    question = which_column(role, headers if role == amount else [])
    question = replace(question, choices={**question.choices, "none": {f"columns.{role}": []}})
    cause = f"{names_text(headers)} could each be the {amount}."
    remedy = f"Name one in `columns.{role}`, or leave out the others with `columns.ignore`."
    return mistake("rival-columns", cause, remedy, file, question=question)

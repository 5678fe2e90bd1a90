"""The role of each column of a table, and how a key names a column."""

from __future__ import annotations

from dataclasses import dataclass, field

from fishkit import Mistake, did_you_mean
from fishkit_plugins.data.cells.grid import Column, Table
from fishkit_plugins.data.cells.headers import find
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.notes import Notes, names_text, quoted, refusal


@dataclass
class Roles:
    """`aside` are columns known to have no role, and `settled` the roles that the scenario gave or switched off.

    `doubts` are questions that matter only to a yearly series.
    """

    of: dict[int, str] = field(default_factory=dict)
    aside: set[int] = field(default_factory=set)
    settled: set[str] = field(default_factory=set)
    doubts: list[Mistake] = field(default_factory=list)

    def columns(self, *roles: str) -> list[int]:
        return [position for position, role in self.of.items() if role in roles]

    def first(self, *roles: str) -> int | None:
        """The column of the first of these roles that has one."""
        return next((position for role in roles for position in self.columns(role)), None)

    def free(self, table: Table) -> list[int]:
        return [i for i in range(len(table.headers)) if i not in self.of and i not in self.aside]

    def guess(self, position: int, role: str, table: Table, notes: Notes) -> None:
        """Gives a role with a warning."""
        self.of[position], header, notes.guessed = role, table.headers[position], True
        remedy = f'Confirm or change it with columns = {{ {role} = "{header}" }}.' if header else ""
        which = quoted(header) if header else "The first column, which has no header,"
        notes.warn("guessed-column", f"{which} was taken as the {role}.", remedy, [header])


def locate(name: str, table: Table, key: str, roles: Roles | None = None) -> int:
    """The one column that a key names, by header or, given `roles`, also by role or by a word of its header."""
    found = find(name, table.headers)
    if not found and roles:
        worded = [i for i, header in enumerate(table.headers) if f" {fold(name)} " in f" {fold(header)} "]
        found = roles.columns(fold(name)) or worded
    if len(found) == 1:
        return found[0]
    if found:
        names = [table.headers[i] for i in found]
        cause = f"{quoted(name)} could be {names_text(names)}."
        raise refusal("unclear-column", cause, "Give one whole, distinct header.", key=key, columns=names)
    remedy = did_you_mean(name, filter(None, table.headers))
    raise refusal("no-such-column", f"There is no column {quoted(name)}.", remedy, key=key, columns=[name])


def is_row_numbers(column: Column) -> bool:
    if len(column.codes) < 3 or column.text(0) not in ("0", "1"):
        return False
    start = int(column.text(0))
    return all(column.text(row) == str(start + row) for row in range(min(len(column.codes) - 1, 51)))

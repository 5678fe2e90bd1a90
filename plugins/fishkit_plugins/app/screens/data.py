"""The screens that take data in, and the one that shows how they were read."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from fishkit import Mistake
from fishkit_plugins.app.jobs.messages import PAGE_ROWS, Column, Failure, Grid, Reading
from fishkit_plugins.app.jobs.purposes import PURPOSES
from fishkit_plugins.app.jobs.tables import value_at
from fishkit_plugins.app.tabs.agenda import CANCELLED
from fishkit_plugins.app.tabs.roles import ADDED, ROLES
from fishkit_plugins.app.tabs.tab import Tab

# The data of bundled scenarios that make a good first try.
_EXAMPLES = {
    "banten_bay": ("Threadfin bream, Banten Bay", "Eleven real years of catch and trips."),
    "simulated_stock": ("A simulated stock", "Thirty years that tell a clear story."),
    "mixed_fishery": ("A mixed fishery", "Several gears and species, simulated."),
    "karnataka": ("Pelagic fish, Karnataka", "Which species led the landings."),
}
_TYPED_ROWS, _SPARE_ROWS = 12, 2
_MOST_FILTERS = 6
# The table itself has controls for these keys, and the next screen for the last three.
_POINTED_AT = ["file", "sheet", "columns", "where", "by", "add", "corrections", "preview", "settings"]
_POINTED_AT += ["breaks", "unreported", "effort_creep"]

# The reader's own remedies name keys, which a user of the app does not type.
_REMEDIES = {
    "guessed-column": "If that is wrong, change its role below.",
    "columns-left-out": "To use a column, choose its role below.",
    "guessed-sheet": "You can choose another below.",
}


@dataclass(frozen=True)
class Cell:
    file: str
    line: int
    column: int
    text: str
    header: str


def start(tab: Tab) -> dict[str, Any]:
    # This has a worker load its libraries while the user looks for a file.
    tab.ask("", "tools.tools")
    return {"examples": _EXAMPLES}


def typed(tab: Tab) -> dict[str, Any]:
    rows = tab.place.typed
    width = max(map(len, rows))
    rows = rows + [[]] * max(_SPARE_ROWS, _TYPED_ROWS - len(rows))
    return {"rows": [row + [""] * (width - len(row)) for row in rows]}


def table(tab: Tab) -> dict[str, Any]:
    inputs, place, reading = tab.inputs, tab.place, tab.reading()
    wrong = next(
        (m for m in (reading.mistakes if reading else ()) if m.line and m.file in inputs.files), None
    )
    file = place.file if place.file in inputs.files else (wrong and wrong.file) or inputs.files[0]
    line = wrong.line if wrong and wrong.file == file else None
    keys = {
        "files": inputs.files,
        "keys": reading and value_at(reading.scenario, ["data", "main"], tab.data_keys),
        "file": file,
        "start": place.first_row,
        "line": line,
    }
    cancelled = reading and reading.mistakes == CANCELLED.mistakes
    grid = CANCELLED if cancelled else reading and tab.ask("Laying out the table", "reading.grid", **keys)
    form = grid and tab.ask("", "forms.step_form", kind="data", chosen={})
    shown = {
        "reading": reading,
        "grid": grid,
        "file": file,
        "purposes": PURPOSES,
        "fields": [replace(f, leading=False) for f in _listed(form) if f.path[0] not in _POINTED_AT],
        "bad": {},
    }
    # Any other key of `columns` is a role too.
    roles = ROLES | {
        field.path[1]: _role_name(field.path[1])
        for field in _listed(form)
        if field.path[0] == "columns" and field.path[1] not in (*ROLES, "ignore")
    }
    shown["warnings"] = [_for_pointing(warning) for warning in reading.warnings] if reading else []
    return shown | (_table_parts(tab, reading, grid, roles) if reading and isinstance(grid, Grid) else {})


def _table_parts(tab: Tab, reading: Reading, grid: Grid, roles: dict[str, str]) -> dict[str, Any]:
    """The preview knows each column's labels, and a finished reading the roles that were really used."""
    others = set(tab.inputs.files) - {grid.file}
    used = {column.name: column.role for column in reading.columns if column.file not in others}
    columns = [replace(column, role=used.get(column.name, column.role)) for column in grid.columns]
    tab.place.roles = {column.name: column.role for column in (*reading.columns, *columns)}
    tab.place.labels = {column.role: column.labels for column in columns if column.labels}
    width = max(map(len, grid.cells.values()), default=0)
    placed = {c.position: c for c in columns if c.position is not None and c.position < width}
    corrections = tab.data_keys.get("corrections", [])
    return {
        "width": width,
        "placed": placed,
        "unplaced": [column for column in columns if column not in placed.values()],
        "header_line": max((column.line or 0 for column in placed.values()), default=0),
        "filters": sorted(
            (c for c in columns if c.labels and c.role != "year"), key=lambda c: c.role not in ("by", "where")
        )[:_MOST_FILTERS],
        "roles": lambda column: _roles_for(column, columns, roles),
        "bad": {m: cell for m in reading.mistakes if (cell := _cell_of(m, grid))},
        "corrected": {(c["line"], c["column"]) for c in corrections if c.get("file", grid.file) == grid.file},
        "page_rows": PAGE_ROWS,
    }


def _roles_for(column: Column, columns: list[Column], roles: dict[str, str]) -> dict[str, str]:
    taken = {other.role for other in columns if other is not column}
    added = {role: label for role, label in ADDED.items() if role[1:] in taken and role[1:] != column.role}
    return ({} if column.role in roles else {column.role: _role_name(column.role)}) | roles | added


def _role_name(role: str) -> str:
    return {"where": "Stock", "other": "Used as it is"}.get(role, role.replace("_", " ").capitalize())


def _for_pointing(warning: Mistake) -> Mistake:
    remedy = _REMEDIES.get(warning.code) if warning.remedy else None
    return replace(warning, message=warning.cause, remedy=remedy) if remedy else warning


def _cell_of(mistake: Mistake, grid: Grid) -> Cell | None:
    if mistake.file != grid.file or not mistake.line or len(mistake.columns) != 1:
        return None
    row = grid.cells.get(mistake.line, ())
    for column in grid.columns:
        if column.name == mistake.columns[0] and column.position is not None and column.position < len(row):
            return Cell(grid.file, mistake.line, column.position + 1, row[column.position], column.name)
    return None


def _listed(form: Any) -> list[Any]:
    return [] if form is None or isinstance(form, Failure) else form

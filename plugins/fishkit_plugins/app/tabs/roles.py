"""The keys that give a column the role that the user points at."""

from __future__ import annotations

from collections.abc import Mapping

from fishkit_plugins.app.jobs.messages import Tables
from fishkit_plugins.app.jobs.tables import listed, value_at, with_value

ROLES = {
    "unused": "Not used",
    "year": "Year",
    "catch": "Catch",
    "effort": "Effort",
    "index": "Index or survey",
    "cpue": "Catch per effort",
    "by": "Stock",
    "add": "Parts to add up",
    "species": "Species",
    "gear": "Gear",
    "vessel": "Vessel",
    "date": "Date",
    "quarter": "Quarter",
    "month": "Month",
    "day": "Day",
    "se": "Standard error",
    "cv": "CV",
    "timing": "Time of the index",
    "state": "State",
}
# Choosing one of these adds the column to those that have the role already.
ADDED = {"+catch": "More catch, to add", "+effort": "More effort, to add"}
_SEVERAL = ("index", "cpue", "se", "cv", "timing", "by", "add", "unused")
_OF_ROWS = ("by", "add")


def with_role(keys: Tables, columns: Mapping[str, str], header: str, role: str) -> Tables:
    """`columns` has the roles now in force, which the reader may have guessed."""
    joins, role = role in (*ADDED, *_SEVERAL), role.lstrip("+")
    keys = with_value(keys, ["where", header], None)
    for path in [*(["columns", name] for name in keys.get("columns", {})), *([name] for name in _OF_ROWS)]:
        given = listed(value_at(keys, path))
        if header in given:
            keys = with_value(keys, path, _one_or_list([name for name in given if name != header]))
    path = [role] if role in _OF_ROWS else ["columns", "ignore" if role == "unused" else role]
    guessed = [name for name, held in columns.items() if held == role != "unused"]
    others = listed(value_at(keys, path) or guessed) if joins else []
    return with_value(keys, path, _one_or_list(list(dict.fromkeys([*others, header]))))


def with_only(keys: Tables, header: str, label: str | None) -> Tables:
    """Keeps the rows with this label, or with None all of them."""
    for name in _OF_ROWS if label is not None else ():
        keys = with_value(
            keys, [name], _one_or_list([each for each in listed(keys.get(name)) if each != header])
        )
    keys = with_value(keys, ["where", header], label)
    return keys if "by" in keys else with_value(keys, ["settings"], None)


def _one_or_list(names: list[str]) -> str | list[str] | None:
    return names[0] if len(names) == 1 else names or None

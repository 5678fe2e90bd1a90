"""Reads and changes nested tables of keys, leaving the originals as they are."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fishkit_plugins.app.jobs.messages import Tables


def value_at(tables: Any, path: Sequence[str], default: Any = None) -> Any:
    for name in path:
        if not isinstance(tables, Mapping) or name not in tables:
            return default
        tables = tables[name]
    return tables


def with_value(tables: Any, path: Sequence[str], value: Any) -> Tables:
    """None removes the key, and any table that this leaves empty."""
    changed = dict(tables) if isinstance(tables, Mapping) else {}
    name, *rest = path
    changed[name] = (with_value(changed.get(name), rest, value) or None) if rest else value
    return {key: item for key, item in changed.items() if item is not None}


def merged(first: Tables, second: Tables) -> Tables:
    both = dict(first)
    for key, value in second.items():
        tables = isinstance(value, dict) and isinstance(both.get(key), dict)
        both[key] = merged(both[key], value) if tables else value
    return both


def path_of(dotted: str) -> list[str]:
    """A dotted key's parts. One that holds a dot is quoted, as in TOML."""
    table, path = tomllib.loads(f"{dotted.lstrip('.')} = 0"), []
    while isinstance(table, dict):
        path.append(next(iter(table)))
        table = table[path[-1]]
    return path


def step_ids(scenario: Tables) -> list[str]:
    kinds = {kind: steps for kind, steps in scenario.items() if isinstance(steps, dict) and kind != "sweep"}
    return [f"{kind}.{name}" for kind, steps in kinds.items() for name in steps]


def texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)


def listed(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, list) else [value]

"""The keys of an options model, as people write them."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from fishkit.contracts.options import Ref
from fishkit.contracts.plugin import Named
from fishkit.contracts.registry import Registry
from fishkit.contracts.step import StepKind

_WORDS = {int: "integer", float: "number", str: "text", bool: "true or false"}
_LIMITS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


@dataclass(frozen=True)
class Key:
    """`default` is TOML, "required", or empty if the key can be left out and has no fixed default."""

    name: str
    takes: str
    default: str
    description: str


def keys_of(
    model: type[BaseModel], prefix: str = "", defaults: BaseModel | None = None, within: tuple[type, ...] = ()
) -> Iterator[Key]:
    """Every key, followed by those of the tables inside it under dotted names."""
    for name, field in model.model_fields.items():
        default = getattr(defaults, name) if defaults else _default(field)
        key = prefix + (field.alias or name)
        shown = "required" if field.is_required() and not defaults else _toml(default)
        yield Key(key, _takes(field), shown, field.description or "")
        for path, table in _tables_in(field.annotation):
            if table not in within:
                own = default if isinstance(default, table) else None
                yield from keys_of(table, f"{key}{path}.", own, (*within, table))


def keys_with_any_plugin(kind: StepKind, registry: Registry) -> list[str]:
    """The keys that a step of this kind could have, whichever plugin it selects."""
    plugins = [kind, *(registry.all(kind.selector.point) if kind.selector else ())]
    return [f.alias or name for p in plugins if p.options for name, f in p.options.model_fields.items()]


def _default(field: FieldInfo) -> Any:
    try:
        return field.get_default(call_default_factory=True)
    except ValueError:
        return None  # It depends on other keys.


def _toml(value: Any) -> str:
    if value is None or isinstance(value, BaseModel | dict):
        return ""
    return json.dumps(to_jsonable_python(value, fallback=str), ensure_ascii=False)


def _takes(field: FieldInfo) -> str:
    limits = []
    for note in field.metadata:
        if isinstance(note, Ref):
            return "list of steps" if note.many else "step"
        if isinstance(note, Named):
            return note.point.noun
        limits += [
            f"{sign} {getattr(note, name):,.15g}"
            for name, sign in _LIMITS.items()
            if isinstance(getattr(note, name, None), int | float)
        ]
    return f"{_type_text(field.annotation)} {', '.join(limits)}".strip()


def _type_text(annotation: Any) -> str:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _type_text(parts[0])
    if origin is Literal:
        return ", ".join(map(_toml, parts))
    if origin in (list, tuple):
        return "list"
    if origin is dict or is_table(annotation):
        return "table"
    if parts:
        return " or ".join(dict.fromkeys(_type_text(part) for part in parts if part is not type(None)))
    return _WORDS.get(annotation) or getattr(annotation, "takes", "value")


def _tables_in(annotation: Any) -> Iterator[tuple[str, type[BaseModel]]]:
    if is_table(annotation):
        yield "", annotation
    step = {dict: ".NAME", list: "[]"}.get(get_origin(annotation), "")
    for part in get_args(annotation):
        yield from ((step + path, table) for path, table in _tables_in(part))


def is_table(annotation: Any) -> bool:
    return (
        get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel)
    )

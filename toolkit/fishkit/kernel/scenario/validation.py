"""Validates a table against a pydantic model, and words the errors for people."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from fishkit.contracts.errors import Mistake, did_you_mean, mistake
from fishkit.kernel.plugins.keys import is_table
from fishkit.kernel.scenario.toml_text import KeyPath

M = TypeVar("M", bound=BaseModel)
# Mistakes that are yet to be placed in a file, each with its key.
Faults = list[tuple[KeyPath, Mistake]]

_EXPECTED = {
    "int_type": "a whole number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "list_type": "a list in [square brackets]",
    "dict_type": "a table in {braces}",
    "model_type": "a table in {braces}",
}


def validate(model: type[M], table: Mapping[str, Any]) -> tuple[M | None, Faults]:
    try:
        return model.model_validate(table), []
    except ValidationError as failure:
        by_key: dict[KeyPath, list[ErrorDetails]] = {}
        for error in failure.errors(include_url=False):
            by_key.setdefault(_key_of(error, table), []).append(error)
    # A union fails once for each alternative: keep the one that got furthest.
    parents = {key[:length] for key in by_key for length in range(len(key))}
    return None, [
        (key, _message(model, key, errors))
        for key, errors in by_key.items()
        if key not in parents or any(error["type"] == "value_error" for error in errors)
    ]


def _key_of(error: ErrorDetails, table: Any) -> KeyPath:
    """The error's place without the labels that pydantic adds for a union's alternatives."""
    path, node = [], table
    for part in error["loc"]:
        in_list = isinstance(node, list) and isinstance(part, int) and part < len(node)
        if in_list or (isinstance(node, Mapping) and part in node):
            path.append(str(part))
            node = node[part]
    if error["type"] == "missing":
        path.append(str(error["loc"][-1]))
    return tuple(path)


def _message(model: type[BaseModel], key: KeyPath, errors: Sequence[ErrorDetails]) -> Mistake:
    error = next((e for e in errors if e["type"] not in _EXPECTED), errors[0])
    given = _shown(error["input"])
    if error["type"] in _EXPECTED:
        expected = " or ".join(dict.fromkeys(_EXPECTED[e["type"]] for e in errors))
        return mistake("bad-value", f"This should be {expected}, not {given}.")
    if error["type"] == "extra_forbidden":
        known = [name for table in _annotations_at(model, key[:-1]) for name in _fields(table)]
        return mistake("unknown-key", f"Unknown key '{key[-1]}'.", did_you_mean(key[-1], known))
    if error["type"] == "missing":
        return mistake("missing-key", f"The key '{key[-1]}' is needed.", "Add it.")
    if error["type"] == "literal_error":
        literals = [a for a in _annotations_at(model, key) if get_origin(a) is Literal]
        choices = [str(choice) for literal in literals for choice in get_args(literal)]
        remedy = did_you_mean(str(error["input"]), choices) if choices else f"{error['msg']}."
        return mistake("bad-value", f"{given} is not a choice here.", remedy)
    if error["type"] == "value_error":
        return mistake("bad-value", str(error["ctx"]["error"]))
    return mistake("bad-value", f"{error['msg'].replace('Input should', 'This should')}; it is {given}.")


def _shown(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else f"{text[:59]}…"


def _fields(annotation: Any) -> dict[str, Any]:
    if is_table(annotation):
        return {field.alias or name: field.annotation for name, field in annotation.model_fields.items()}
    return {}


def _annotations_at(annotation: Any, path: KeyPath) -> Iterator[Any]:
    """Every type that the value at `path` may have."""
    if get_origin(annotation) in (list, dict):
        if path:
            yield from _annotations_at(get_args(annotation)[-1], path[1:])
    elif get_origin(annotation) not in (None, Literal):
        for alternative in get_args(annotation):
            yield from _annotations_at(alternative, path)
    elif not path:
        yield annotation
    elif path[0] in _fields(annotation):
        yield from _annotations_at(_fields(annotation)[path[0]], path[1:])

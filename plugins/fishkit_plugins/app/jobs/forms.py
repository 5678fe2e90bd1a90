"""Forms from plugins' pydantic options, so that anyone's estimator or rule gets one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from fishkit import Named, Ref, Registry, StepKind
from fishkit_plugins.app.jobs.bench import Bench
from fishkit_plugins.app.jobs.messages import Field, Tables

_LEADING = 3


def step_form(bench: Bench, kind: str, chosen: Tables) -> list[Field]:
    """The keys of a kind of step. They follow the plugin that is `chosen`, such as a fit's estimator."""
    registry = bench.registry
    step = registry.get(StepKind, kind)
    fields = list(_fields(step.options, registry))
    if selector := step.selector:
        names = {plugin.name: plugin.name for plugin in registry.all(selector.point)}
        first = next(field for field in fields if field.path == (selector.key,))
        name = chosen.get(selector.key, first.default)
        if name in registry.names(selector.point):
            plugin = registry.get(selector.point, name)
            fields = list(_fields(plugin.options or step.options, registry))
            first = replace(first, help=plugin.description)
        own = [field for field in fields if field.path[0] not in step.options.model_fields]
        shared = [field for field in fields if field not in own and field.path != first.path]
        fields = [replace(first, kind="choice", choices=names), *shared[:1], *own, *shared[1:]]
    return [replace(field, leading=field.required or n < _LEADING) for n, field in enumerate(fields)]


def _fields(model: type[BaseModel], registry: Registry, within: Sequence[str] = ()) -> Iterator[Field]:
    """References are left out, since the kernel fills them."""
    for name, info in model.model_fields.items():
        if any(isinstance(note, Ref) for note in info.metadata):
            continue
        path, types = (*within, info.alias or name), _alternatives(info.annotation)
        if len(types) == 1 and _is_table(types[0]) and not within:
            yield from _fields(types[0], registry, path)
            continue
        label = ": ".join(path).replace("_", " ").capitalize()
        required = info.is_required() and not within
        field = Field(path, label, info.description or "", "toml", _default(info), required=required)
        points = [note.point for note in info.metadata if isinstance(note, Named)]
        names = {plugin.name: plugin.name for point in points for plugin in registry.all(point)}
        yield _typed(field, types, names)


def _typed(field: Field, types: list[Any], names: Mapping[str, str]) -> Field:
    items = [item for each in types if get_origin(each) is list for item in _alternatives(get_args(each)[0])]
    if items and (choices := names or _choices(items)):
        return replace(field, kind="several", choices=choices)
    if choices := names or _choices(types):
        return replace(field, kind="choice", choices=choices)
    if all(each in (int, float) for each in types):
        return replace(field, kind="number")
    return replace(field, kind="text") if types == [str] else field


def _choices(types: list[Any]) -> dict[str, Any]:
    """Empty unless every value that the types allow can be listed. A type may explain its own `choices`."""
    choices: dict[str, Any] = {}
    for each in types:
        if each is bool:
            choices |= {"yes": True, "no": False}
        elif get_origin(each) is Literal:
            choices |= {str(value): value for value in get_args(each)}
        elif isinstance(own := getattr(each, "choices", None), Mapping):
            choices |= {word: word for word in own}
        else:
            return {}
    return choices


def _alternatives(annotation: Any) -> list[Any]:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _alternatives(parts[0])
    if origin in (Union, UnionType):
        return [each for part in parts for each in _alternatives(part)]
    return [] if annotation is NoneType else [annotation]


def _is_table(annotation: Any) -> bool:
    return (
        get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel)
    )


def _default(info: FieldInfo) -> Any:
    if info.is_required() or info.default_factory:
        return None
    default = to_jsonable_python(info.default, fallback=str)
    return None if default in ([], {}) else default

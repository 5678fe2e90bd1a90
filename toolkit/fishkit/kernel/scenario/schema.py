"""The JSON Schema of scenario files. It is draft 7 with no conditions, which editors complete best."""

from __future__ import annotations

import json
import logging
from collections.abc import Iterator
from typing import Any

from fishkit.contracts.errors import describe
from fishkit.contracts.options import Options
from fishkit.contracts.plugin import Named, Plugin
from fishkit.contracts.registry import Registry
from fishkit.contracts.step import StepKind
from fishkit.kernel.scenario.plan import Header
from fishkit.kernel.scenario.step import annotated

Schema = dict[str, Any]


def schema_text(registry: Registry) -> str:
    schema = _of(Header, registry)
    schema |= {"title": "fishkit scenario", "description": "Steps, each a table [KIND.NAME]."}
    for kind in registry.all(StepKind):
        schema["properties"][kind.name] = {
            "type": "object",
            "description": kind.description,
            "additionalProperties": {"anyOf": list(_variants(kind, registry))},
        }
    return json.dumps({"$schema": "http://json-schema.org/draft-07/schema#", **schema}, indent=1)


def _variants(kind: StepKind, registry: Registry) -> Iterator[Schema]:
    """One for each plugin that the kind can select."""
    plugins: list[Plugin] = registry.all(kind.selector.point) if kind.selector else [kind]
    for plugin in plugins:
        try:
            schema = _of(plugin.options or Options, registry)
        except Exception as error:
            message = "The keys of '%s' from %s have no schema (%s), so any are allowed."
            logging.getLogger("fishkit").warning(
                message, plugin.name, registry.provider(plugin).name, describe(error)
            )
            schema = {"type": "object", "properties": {}}
        if kind.selector:
            key = kind.selector.key
            schema["properties"][key] = {
                "enum": [plugin.name, *plugin.aliases],
                "description": plugin.description,
            }
            if kind.options.model_fields[key].default != plugin.name:
                schema["required"] = sorted({*schema.get("required", ()), key})
        yield schema | {"title": plugin.name, "description": plugin.description}


def _of(model: type[Options], registry: Registry) -> Schema:
    schema = model.model_json_schema()
    schema = _for_toml(schema, schema.pop("$defs", {}), ())
    for key, named in annotated(model, Named):
        schema["properties"][key]["enum"] = registry.names(named.point)
    return schema


def _for_toml(node: Any, definitions: Schema, within: tuple[str, ...]) -> Any:
    """Without null, which TOML lacks, and with references written out, so that plugins' names cannot clash."""
    if isinstance(node, list):
        return [_for_toml(item, definitions, within) for item in node if item != {"type": "null"}]
    if not isinstance(node, dict):
        return node
    if isinstance(reference := node.get("$ref"), str):
        table = {} if reference in within else definitions[reference.rpartition("/")[2]]
        own = {key: value for key, value in node.items() if key != "$ref"}
        return _for_toml(table | own, definitions, (*within, reference))
    made = {key: _for_toml(value, definitions, within) for key, value in node.items() if value is not None}
    if len(made.get("anyOf", ())) == 1:
        return made.pop("anyOf")[0] | made
    return made

"""Describes everything that a program, plugin or scenario can rely on, using only public names.

At a release, record it beside the results of a scenario that uses every kind of step:

    python surface.py > VERSION/surface.json
    fishkit run VERSION/every_step.toml --json | gzip -9n > VERSION/results.json.gz
"""

import dataclasses
import inspect
import json
import re
import subprocess
import sys

import fishkit

# What fishkit's classes inherit from these is not fishkit's to keep.
FOREIGN = ("builtins", "pydantic", "typing", "abc", "collections")


def arguments(function):
    """Written as in a signature: `name=` is optional, and those after `*` cannot be given by position."""
    found = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in found:
            found.append("*")
        if parameter.kind is parameter.VAR_POSITIONAL:
            found.append("*")
        elif parameter.kind is not parameter.VAR_KEYWORD and not parameter.name.startswith("_"):
            found.append(parameter.name + ("" if parameter.default is parameter.empty else "="))
    return " ".join(found)


def members(kind):
    own = [base for base in kind.__mro__ if base.__module__.partition(".")[0] not in FOREIGN]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    names |= set(getattr(kind, "model_fields", ()))
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def python_names():
    """Each name with its arguments, or None if it takes none."""
    found = {}
    for prefix, module in (("", fishkit), ("testing.", fishkit.testing)):
        for name in module.__all__:
            thing = getattr(module, name)
            thing = getattr(thing, "py_func", thing)
            made = dataclasses.is_dataclass(thing) or inspect.isfunction(getattr(thing, "__init__", None))
            plain = inspect.isfunction(thing) or (inspect.isclass(thing) and made)
            found[prefix + name] = arguments(thing) if plain and not hasattr(thing, "model_fields") else None
            for member in members(thing) if inspect.isclass(thing) else ():
                value = getattr(thing, member, None)
                found[f"{name}.{member}"] = (
                    arguments(value) if inspect.isroutine(value) and callable(value) else None
                )
    for command in fishkit.Registry().all(fishkit.Command):
        found[f"command {command.name}"] = arguments(command.call)
    return found


def plugins():
    registry = fishkit.Registry()
    things = (getattr(fishkit, name) for name in fishkit.__all__)
    points = [thing for thing in things if inspect.isclass(thing) and "hook_name" in vars(thing)]
    return sorted(f"{point.hook_name} {name}" for point in points for name in registry.names(point))


def keys(schema):
    """For each key, what it takes: types, choices and limits, and whether it is required."""
    found = {}

    def visit(node, path):
        facts = found.setdefault(path, {})
        if "enum" in node or "const" in node:
            facts["choices"] = [*facts.get("choices", ()), *node.get("enum", [node.get("const")])]
        elif "type" in node:
            facts["types"] = sorted({*facts.get("types", ()), node["type"]})
        facts |= {name: node[name] for name in node if name.lower().endswith(("minimum", "maximum"))}
        for variant in node.get("anyOf", ()):
            named = path.count(".") == 1 and path.endswith(".*") and "title" in variant
            visit(variant, f"{path[:-1]}{variant['title']}" if named else path)
        for name, inner in node.get("properties", {}).items():
            visit(inner, f"{path}.{name}".lstrip("."))
        if "required" in node:
            facts["required"] = sorted(node["required"])
        for word in ("additionalProperties", "items"):
            if isinstance(node.get(word), dict):
                visit(node[word], f"{path}.*")

    visit(schema, "")
    return {path: facts for path, facts in found.items() if facts}


def flags(output_of):
    commands = re.findall(r"(?m)^  ([a-z][\w-]*) ", output_of("--help").partition("Commands:")[2])
    helps = {name: output_of(*name.split(), "--help") for name in ("", *commands)}
    return sorted(
        f"{name} {flag}".strip()
        for name, text in helps.items()
        for flag in re.findall(r"(?m)^  (--[\w-]+)", text)
    )


def describe(output_of):
    """`output_of(*arguments)` gives what the command line prints."""
    return {
        "python": python_names(),
        "plugins": plugins(),
        "keys": keys(json.loads(output_of("schema"))),
        "flags": flags(output_of),
    }


if __name__ == "__main__":
    surface = describe(
        lambda *words: subprocess.check_output([sys.executable, "-m", "fishkit", *words], text=True)
    )
    parts = []
    for name, part in surface.items():
        if isinstance(part, dict):
            lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
            parts.append(f'"{name}": {{\n' + ",\n".join(lines) + "\n}")
        else:
            parts.append(f'"{name}": {json.dumps(part, indent=0)}')
    sys.stdout.write("{\n" + ",\n".join(parts) + "\n}\n")

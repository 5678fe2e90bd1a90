"""What `fishkit plugins` prints."""

from __future__ import annotations

import textwrap
from functools import partial

from fishkit.contracts.errors import InputError, did_you_mean, mistake
from fishkit.contracts.plugin import Plugin
from fishkit.contracts.registry import Registry
from fishkit.contracts.step import StepKind
from fishkit.kernel.plugins.keys import keys_of
from fishkit.kernel.plugins.points import extension_points

_NAME_WIDTH = 22
_fill = partial(textwrap.fill, width=80, break_on_hyphens=False)


def list_plugins(registry: Registry) -> str:
    lines = []
    for point in extension_points():
        groups: dict[str, list[Plugin]] = {}
        for plugin in registry.all(point):
            groups.setdefault(_provider(plugin, registry), []).append(plugin)
        for provider, plugins in groups.items():
            lines.append(f"{point.noun[0].upper()}{point.noun[1:]}, from {provider}")
            lines += [*(_entry(plugin.name, plugin.description) for plugin in plugins), ""]
    return "\n".join([*lines, "`fishkit plugins NAME` shows one plugin's options."])


def describe_plugin(registry: Registry, name: str) -> str:
    """Every plugin of this name: one kind of plugin may share a name with another."""
    points = extension_points()
    found = [registry.get(point, name) for point in points if name in registry.names(point)]
    if not found:
        names = [known for point in points for known in registry.names(point)]
        raise InputError(
            mistake("unknown-plugin", f"No plugin called '{name}' is installed.", did_you_mean(name, names))
        )
    return "\n\n".join(_described(plugin, registry) for plugin in found)


def _described(plugin: Plugin, registry: Registry) -> str:
    lines = [f"{plugin.name}: {plugin.noun}, from {_provider(plugin, registry)}", plugin.description]
    if plugin.aliases:
        lines.append(f"Also called {', '.join(plugin.aliases)}.")
    selectors = [kind.selector for kind in registry.all(StepKind) if kind.selector]
    if isinstance(plugin, StepKind) and (selector := plugin.selector):
        choices = ", ".join(choice.name for choice in registry.all(selector.point))
        lines.append(f"Each {selector.point.noun} may add keys, or change defaults: {choices}.")
    lines = [_fill(line) for line in lines if line]
    chosen_by = {selector.key for selector in selectors if isinstance(plugin, selector.point)}
    for key in keys_of(plugin.options) if plugin.options else ():
        if key.name in chosen_by:
            facts = f'"{plugin.name}"'
        else:
            facts = "; ".join(filter(None, [key.takes, _default_text(key.default)]))
        lines.append(_entry(key.name, f"{key.description} [{facts}]".strip()))
    return "\n".join(lines)


def _default_text(default: str) -> str:
    return default if default in ("", "required") else f"default {default}"


def _provider(plugin: Plugin, registry: Registry) -> str:
    provider = registry.provider(plugin)
    return f"{provider.name} {provider.version}".strip()


def _entry(name: str, text: str) -> str:
    indent = " " * (_NAME_WIDTH + 2)
    wrapped = _fill(text, initial_indent=indent, subsequent_indent=indent)
    if len(name) >= _NAME_WIDTH:
        return f"  {name}\n{wrapped}".rstrip()
    return f"  {name:{_NAME_WIDTH}}{wrapped.lstrip()}".rstrip()

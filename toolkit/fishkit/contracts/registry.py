"""Finds plugins. A broken one is reported with its package, and the rest keep working."""

from __future__ import annotations

import hashlib
import logging
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any, TypeVar

import pluggy

from fishkit.contracts.errors import InputError, describe, did_you_mean, mistake
from fishkit.contracts.plugin import HOOKS, Plugin

P = TypeVar("P", bound=Plugin)
_log = logging.getLogger("fishkit")


@dataclass(frozen=True)
class Provider:
    """The package or file that a plugin came from."""

    name: str
    version: str


@dataclass(frozen=True)
class PluginFile:
    """A plugin file's text, so that a worker can load it without the file."""

    name: str
    source: bytes

    @classmethod
    def read(cls, path: str | Path) -> PluginFile:
        try:
            return cls(str(path), Path(path).read_bytes())
        except OSError as error:
            cause = f"Cannot read this plugin file ({error.strerror})."
            raise InputError(mistake("cannot-read", cause, "Check the path.", path)) from None

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.source).hexdigest()[:12]

    def load(self) -> ModuleType:
        name = f"fishkit_file_{self.digest}"
        if name not in sys.modules:
            module = sys.modules[name] = ModuleType(name)
            module.__file__ = self.name
            try:
                exec(compile(self.source, self.name, "exec", dont_inherit=True), module.__dict__)
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]


class Registry:
    """The installed plugins, and any extra ones: paths of Python files, plugin objects, or modules with hooks.

    `problems` lists the plugins that could not be used so far.
    """

    def __init__(self, plugins: Iterable[object] = ()) -> None:
        self.problems: list[str] = []
        self.extras = tuple(PluginFile.read(p) if isinstance(p, str | Path) else p for p in plugins)
        self._manager = _new_manager()
        self._sources: dict[str, Provider] = {}
        self._providers: dict[int, Provider] = {}
        self._tables: dict[str, dict[str, Any]] = {}
        # pluggy's own loader would silently skip a second entry point of the same name.
        found = [(_provider_of(entry), entry) for entry in metadata.entry_points(group="fishkit")]
        for provider, entry in sorted(found, key=lambda pair: (pair[0].name != "fishkit", pair[0].name)):
            self._register(provider, entry.load)
        for extra in self.extras:
            if isinstance(extra, PluginFile):
                self._register(Provider(extra.name, extra.digest), extra.load)
            elif not isinstance(extra, Plugin):
                self._register(
                    Provider(getattr(extra, "__name__", "Python"), ""), partial(lambda module: module, extra)
                )

    def __reduce__(self) -> tuple[Any, ...]:
        return Registry, (self.extras,)

    def all(self, point: type[P]) -> list[P]:
        """Every plugin of an extension point: built-ins first."""
        return [plugin for name, plugin in self._table(point).items() if name == plugin.name]

    def names(self, point: type[Plugin]) -> list[str]:
        """Every name and alias."""
        return list(self._table(point))

    def get(self, point: type[P], name: str) -> P:
        table = self._table(point)
        if name not in table:
            cause = f"No {point.noun} called '{name}' is installed."
            raise InputError(mistake("unknown-plugin", cause, did_you_mean(name, table)))
        plugin: P = table[name]
        return plugin

    def provider(self, plugin: Plugin) -> Provider:
        return self._providers[id(plugin)]

    def _report(self, provider: Provider, problem: str) -> None:
        self.problems.append(f"The plugin '{provider.name}' {problem}")
        _log.warning("%s", self.problems[-1])

    def _register(self, provider: Provider, load: Callable[[], object]) -> None:
        key = str(len(self._sources))
        self._sources[key] = provider
        try:
            module = load()
            if self._manager.is_registered(module):
                return
            self._manager.register(module, key)
        except (Exception, SystemExit) as error:
            self._manager.unregister(name=key)
            self._report(provider, f"failed to load ({describe(error)}). Repair or remove it.")
            return
        hooks = [caller.name for caller in self._manager.get_hookcallers(module) or ()]
        if not hooks and provider.name != "fishkit":
            self._report(provider, "registers nothing. Mark its hook functions with @fishkit.hook.")
        for name in hooks:
            if name not in HOOKS:
                self._report(provider, f"has the unknown hook '{name}'. {did_you_mean(name, HOOKS)}")

    def _table(self, point: type[Plugin]) -> dict[str, Any]:
        if point.hook_name not in self._tables:
            table: dict[str, Any] = {}
            # One at a time, so that a hook that raises takes no other with it.
            for hook in getattr(self._manager.hook, point.hook_name).get_hookimpls():
                self._collect(point, table, self._sources[hook.plugin_name], hook.function)
            given = [extra for extra in self.extras if isinstance(extra, point)]
            self._collect(point, table, Provider("Python", ""), lambda: given)
            self._tables[point.hook_name] = table
        return self._tables[point.hook_name]

    def _collect(
        self, point: type[Plugin], table: dict[str, Any], provider: Provider, hook: Callable[[], Any]
    ) -> None:
        try:
            plugins = [_checked(plugin, point) for plugin in hook() or ()]
        except (Exception, SystemExit) as error:
            self._report(provider, f"failed in {point.hook_name} ({describe(error)}). Repair or remove it.")
            return
        for plugin in plugins:
            names = (plugin.name, *plugin.aliases)
            taken = next((name for name in names if name in table), None)
            if taken:
                owner = self.provider(table[taken]).name
                self._report(
                    provider, f"names its {point.noun} '{taken}', which '{owner}' has taken. Rename it."
                )
                continue
            self._providers[id(plugin)] = provider
            table.update(dict.fromkeys(names, plugin))


def _new_manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("fishkit")
    spec = pluggy.HookspecMarker("fishkit")
    manager.add_hookspecs(SimpleNamespace(**{name: spec(lambda: None) for name in HOOKS}))  # type: ignore[arg-type]
    return manager


def _checked(plugin: object, point: type[P]) -> P:
    if not isinstance(plugin, point):
        raise TypeError(f"it returned {plugin!r}, not an instance of fishkit.{point.__name__}")
    names = (getattr(plugin, "name", None), *plugin.aliases)
    if not all(isinstance(name, str) and name for name in names):
        raise TypeError(f"{type(plugin).__name__} needs a name")
    expected = point.options
    if expected and not (isinstance(plugin.options, type) and issubclass(plugin.options, expected)):
        raise TypeError(f"the options of '{plugin.name}' must be a subclass of fishkit.{expected.__name__}")
    return plugin


def _provider_of(entry: metadata.EntryPoint) -> Provider:
    # Parsing a package's metadata is slow enough to show in `fishkit --help`.
    if entry.module.partition(".")[0] == "fishkit_plugins":
        from fishkit import __version__

        return Provider("fishkit", __version__)
    return Provider(entry.dist.name, entry.dist.version) if entry.dist else Provider(entry.module, "")

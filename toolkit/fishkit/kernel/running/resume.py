"""Keeps finished groups in the output folder, under a hash of everything that determines them."""

from __future__ import annotations

import contextlib
import hashlib
import json
import logging
import pickle
import re
import sys
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import fishkit
from fishkit.contracts.registry import PluginFile, Registry
from fishkit.contracts.run import Outcome
from fishkit.kernel.plugins.points import extension_points
from fishkit.kernel.running.group_outcome import GroupOutcome, plain_column
from fishkit.kernel.running.groups import Group
from fishkit.kernel.scenario.step import Step

FOLDER = ".resume"
_NAME = re.compile(r"[0-9a-f]{64}")
_LIBRARIES = ("numba", "numpy", "pandas", "scipy")
# As JSON, a larger group would take many times the memory of its tables.
_MOST_CELLS = 5_000_000
_log = logging.getLogger("fishkit")


class Store:
    """Each file is JSON, never a pickle, so a folder from someone else cannot run code."""

    def __init__(self, folder: Path, code: str) -> None:
        self._folder, self._code = folder, code
        self._writable = True
        self._used: set[str] = set()
        # Many groups share a plan or an input, which is hashed once.
        self._plans: dict[int, str] = {}
        self._inputs: dict[Outcome, str] = {}

    @classmethod
    def open(cls, out: Path, registry: Registry) -> Store | None:
        """None with a plugin that was given as a Python object, since a change to it would go unnoticed."""
        if not all(isinstance(extra, PluginFile) for extra in registry.extras):
            return None
        return cls(out / FOLDER, _code(registry))

    def key(self, group: Group) -> str | None:
        """None if the group's inputs cannot be hashed, or its products are needed, which JSON cannot hold."""
        if group.handed_on:
            return None
        if id(group.steps) not in self._plans:
            self._plans[id(group.steps)] = _plan_hash(group.steps)
        try:
            for outcome in group.given.values():
                if outcome not in self._inputs:
                    self._inputs[outcome] = _outcome_hash(outcome)
        except Exception:
            return None
        given = {step_id: self._inputs[outcome] for step_id, outcome in group.given.items()}
        self._used.add(
            key := _hash((self._code, self._plans[id(group.steps)], group.seed, group.keys, given))
        )
        return key

    def load(self, key: str) -> dict[str, GroupOutcome] | None:
        """None unless the group is there and whole."""
        try:
            digest, _, text = (self._folder / key).read_bytes().partition(b"\n")
            if digest != _digest(key, text):
                return None
            return {step_id: GroupOutcome.from_data(data) for step_id, data in json.loads(text).items()}
        except Exception:
            return None

    def save(self, key: str, rows: Mapping[str, GroupOutcome]) -> None:
        """A failure may not happen again, so a group with one is not kept."""
        if not self._writable or any(row.status != "ok" for row in rows.values()):
            return
        if sum(row.cells() for row in rows.values()) > _MOST_CELLS:
            return
        text = json.dumps({step_id: row.to_data() for step_id, row in rows.items()}).encode()
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            (self._folder / key).unlink(missing_ok=True)
            with (self._folder / key).open("xb") as file:
                file.write(_digest(key, text) + b"\n" + text)
        except OSError as error:
            self._writable = False
            _log.warning(
                "Cannot write in %s (%s), so this run cannot be resumed.", self._folder, error.strerror
            )

    def remove_unused(self) -> None:
        with contextlib.suppress(OSError):
            for path in self._folder.iterdir():
                if _NAME.fullmatch(path.name) and path.name not in self._used:
                    path.unlink()


def _digest(key: str, text: bytes) -> bytes:
    return hashlib.sha256(key.encode() + text).hexdigest().encode()


def _plan_hash(steps: Mapping[str, Step]) -> str:
    return _hash(repr([(step_id, step.options.model_dump()) for step_id, step in steps.items()]))


def _outcome_hash(outcome: Outcome) -> str:
    result = outcome.result
    # A column at a time, since a table may fill half the memory.
    tables = {
        name: {column: _hash(plain_column(cells)) for column, cells in table.items()}
        for name, table in result.tables.items()
    }
    parts = {name: (part.status, _outcome_hash(part)) for name, part in outcome.parts.items()}
    return _hash((result.values, tables, result.warnings, result.brief, result.products, parts))


def _hash(value: object) -> str:
    hashed = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=hashed.update))
    # Without its memo, a pickle depends only on values, and not on which of them are one object.
    pickler.fast = True
    pickler.dump(value)
    return hashed.hexdigest()


def _code(registry: Registry) -> str:
    """Versions, and the source of every plugin: an author may edit one without changing its version."""
    digest = hashlib.sha256(repr([sys.version, *map(metadata.version, _LIBRARIES)]).encode())
    plugins = [plugin for point in extension_points() for plugin in registry.all(point)]
    digest.update(repr(sorted({(p.name, p.version) for p in map(registry.provider, plugins)})).encode())
    packages = {fishkit.__name__, *(type(plugin).__module__.partition(".")[0] for plugin in plugins)}
    for module in (sys.modules[name] for name in sorted(packages)):
        files = [path for folder in getattr(module, "__path__", ()) for path in Path(folder).rglob("*.py")]
        for path in sorted(files) or [Path(str(getattr(module, "__file__", "")))]:
            with contextlib.suppress(OSError):
                digest.update(path.read_bytes())
    return digest.hexdigest()

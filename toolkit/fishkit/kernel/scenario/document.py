"""A scenario before validation: its tables, and where each came from."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishkit.contracts.errors import InputError, Mistake, Settings, mistake
from fishkit.kernel.scenario import toml_text
from fishkit.kernel.scenario.toml_text import KeyPath, key_lines, split_key

MAX_NESTING = 20


@dataclass(frozen=True)
class Scenario:
    """`frames` holds tables given from Python, under the names that stand for them in `document`."""

    document: dict[str, Any]
    file: str | None = None
    folder: Path = Path()
    lines: Mapping[KeyPath, int] = field(default_factory=dict)
    frames: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    overridden: frozenset[KeyPath] = frozenset()

    @classmethod
    def of(cls, source: str | os.PathLike[str] | Mapping[str, Any]) -> Scenario:
        frames: dict[str, pd.DataFrame] = {}
        if isinstance(source, Mapping):
            return cls(_plain(source, (), frames, None), frames=frames)
        path = Path(source)
        text = toml_text.read_text(path)
        document = _plain(toml_text.parse(text, str(path)), (), frames, str(path))
        return cls(document, str(path), path.parent, key_lines(text))

    def mistake(self, path: KeyPath, problem: Mistake) -> Mistake:
        """A mistake at a key, placed on the nearest line known."""
        key = ".".join(path) or None
        prefixes = [path[:length] for length in range(len(path), 0, -1)]
        created = path not in self.lines and any(done[: len(path)] == path for done in self.overridden)
        if created or any(prefix in self.overridden for prefix in prefixes):
            return replace(problem, file=self.file, line=None, key=f"--set {key}")
        line = next((self.lines[prefix] for prefix in prefixes if prefix in self.lines), None)
        return replace(problem, file=self.file, line=line, key=key)

    def overriding(self, settings: Settings) -> Scenario:
        """A copy with dotted keys set to new values."""
        document, frames, overridden = dict(self.document), dict(self.frames), set(self.overridden)
        for key, value in settings.items():
            try:
                path = split_key(key)
            except ValueError:
                cause, remedy = f"--set: '{key}' is not a key.", "Write it like KIND.NAME.KEY=VALUE."
                raise InputError(mistake("bad-setting", cause, remedy)) from None
            table = document
            for part in path[:-1]:
                table[part] = dict(table[part]) if isinstance(table.get(part), dict) else {}
                table = table[part]
            table[path[-1]] = _plain(value, path, frames, self.file)
            overridden.add(path)
        return replace(self, document=document, frames=frames, overridden=frozenset(overridden))


def _plain(value: Any, path: KeyPath, frames: dict[str, pd.DataFrame], file: str | None) -> Any:
    """A copy made only of what TOML could have given."""
    if len(path) > MAX_NESTING:
        cause, remedy = f"Tables and lists may be nested {MAX_NESTING} deep at most.", "Simplify this one."
        raise InputError(Mistake(cause, file, key=".".join(path[:3]), code="too-large", remedy=remedy))
    if isinstance(value, pd.DataFrame):
        name = f"<frame {'.'.join(path)}>"
        frames[name] = value
        return name
    if isinstance(value, Mapping):
        return {str(k): _plain(v, (*path, str(k)), frames, file) for k, v in value.items() if v is not None}
    if isinstance(value, list | tuple | range | np.ndarray | pd.Series):
        if isinstance(value, list) and set(map(type, value)) <= {str, int, float, bool}:
            return list(value)  # Quick, for a list of a million.
        return [_plain(item, (*path, str(i)), frames, file) for i, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.item() if isinstance(value, np.generic) else value

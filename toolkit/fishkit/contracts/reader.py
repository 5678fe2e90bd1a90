"""The extension point for a file format."""

from __future__ import annotations

from dataclasses import dataclass

from fishkit.contracts.plugin import Plugin


@dataclass(frozen=True, eq=False)
class RawTable:
    """A table as a reader found it."""


class TableReader(Plugin):
    """Reads one file format."""

    hook_name = "fishkit_readers"
    noun = "table reader"

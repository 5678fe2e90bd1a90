"""The extension point for showing a run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from fishkit.contracts.plugin import Plugin

if TYPE_CHECKING:
    from rich.console import RenderableType

    from fishkit.contracts.run import Run


class Reporter(Plugin):
    """Turns a run into something to read. Override the methods that apply; the kernel prints and writes."""

    hook_name = "fishkit_reporters"
    noun = "reporter"

    def console(self, run: Run, detail: bool) -> RenderableType | None:
        """What to print on standard output."""
        return None

    def files(self, run: Run) -> Mapping[str, bytes]:
        """What to write under `--out`, by relative path with forward slashes."""
        return {}

    def notebook(self, run: Run) -> str | None:
        """An HTML fragment for a notebook cell."""
        return None

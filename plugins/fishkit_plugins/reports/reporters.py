"""The built-in reporters. Each imports its libraries only when asked for output."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fishkit import Reporter, Run

if TYPE_CHECKING:
    from rich.console import RenderableType


class Console(Reporter):
    """The report in the terminal: short, or everything with --detail."""

    name = "console"

    def console(self, run: Run, detail: bool) -> RenderableType:
        from fishkit_plugins.reports.console import ConsoleReport

        return ConsoleReport(run, detail)


REPORTERS = (Console,)

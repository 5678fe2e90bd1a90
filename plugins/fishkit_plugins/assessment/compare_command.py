"""`fishkit compare DATA`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import fishkit


class CompareCommand(fishkit.Command):
    """Fit every suitable estimator to one data file, side by side."""

    name = "compare"
    runs_scenario = True

    def call(
        self,
        registry: fishkit.Registry,
        data: Annotated[Path, typer.Argument(metavar="DATA", help="Year, catch, and effort or an index.")],
        slow: Annotated[
            bool, typer.Option("--all", help="Include slow estimators, such as state-space.")
        ] = False,
        settings: dict[str, Any] | None = None,
    ) -> dict[str, Any]:
        from fishkit_plugins.assessment.suitable import comparison_scenario

        return comparison_scenario(registry, data, slow, settings or {})

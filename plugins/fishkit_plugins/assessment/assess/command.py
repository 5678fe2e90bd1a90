"""`fishkit assess FILE...`."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

import fishkit

_DEPLETION = (
    "unfished, lightly-fished, moderately-fished, heavily-fished, collapsed, or shares of the unfished stock, "
    "such as 0.4-0.7."
)


class AssessCommand(fishkit.Command):
    """Say how a stock is doing, how much can be caught next year, and how sure that is."""

    name = "assess"
    runs_scenario = True

    def call(
        self,
        registry: fishkit.Registry,
        data: Annotated[
            list[Path],
            typer.Argument(
                metavar="FILE...",
                help="Your table of years and catches, with effort or an index if you have one. It may be in "
                "several files, and may have several gears and species.",
            ),
        ],
        resilience: Annotated[
            str | None, typer.Option(help="The species' class in FishBase: very-low, low, medium or high.")
        ] = None,
        start: Annotated[
            str | None, typer.Option(help=f"How fished the stock was in the first year: {_DEPLETION}")
        ] = None,
        final: Annotated[
            str | None, typer.Option(help="How fished it is now, written as --start. Catch alone needs this.")
        ] = None,
        settings: dict[str, Any] | None = None,
    ) -> dict[str, Any]:
        files: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
        names = [os.path.basename(file) for file in files if isinstance(file, str | os.PathLike)]
        stated = {"resilience": resilience, "start": start, "final": final}
        scenario = {
            "title": f"Assessment of {fishkit.list_text(names) or 'the data'}",
            "data": {"main": {"file": files[0] if len(files) == 1 else files}},
            "assess": {"main": {key: value for key, value in stated.items() if value is not None}},
        }
        # Another kind of step may build on the assessment, as that for mixed fisheries does on several species.
        for kind in registry.all(fishkit.StepKind):
            if extend := getattr(kind, "extend_assessment", None):
                scenario = extend(scenario, settings or {}, registry)
        return scenario

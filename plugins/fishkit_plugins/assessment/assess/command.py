"""`fishkit assess DATA`."""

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
    """The best answer that one data file allows: status, MSY, next year's catch, and how sure they are."""

    name = "assess"
    runs_scenario = True

    def call(
        self,
        registry: fishkit.Registry,
        data: Annotated[
            Path, typer.Argument(metavar="DATA", help="Year, catch and, if you have it, effort or an index.")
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
        name = os.path.basename(data) if isinstance(data, str | os.PathLike) else "the data"
        stated = {"resilience": resilience, "start": start, "final": final}
        return {
            "title": f"Assessment of {name}",
            "data": {"main": {"file": data}},
            "assess": {"main": {key: value for key, value in stated.items() if value is not None}},
        }

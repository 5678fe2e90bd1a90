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
        caution: Annotated[
            str | None, typer.Option(help="low, medium or high. More caution gives less catch and less risk.")
        ] = None,
        last_limit: Annotated[
            float | None, typer.Option(help="The last year's catch limit, if a limit held the catch down.")
        ] = None,
        max_catch: Annotated[float | None, typer.Option(help="Never advise more than this catch.")] = None,
        previous: Annotated[
            Path | None,
            typer.Option(metavar="DIR", help="Last year's --out folder, to see why the advice has changed."),
        ] = None,
        breaks: Annotated[
            list[int] | None,
            typer.Option(
                "--break", metavar="YEAR", help="A year in which the gear or the way of recording changed."
            ),
        ] = None,
        unreported: Annotated[
            float | None,
            typer.Option(help="Catch that is not recorded, as a share of that which is: 0.2 for 20%."),
        ] = None,
        stock: Annotated[
            str | None, typer.Option(metavar="NAME", help="The stock's name, for the title.")
        ] = None,
        estimator: Annotated[
            str | None, typer.Option(help="Another method of estimation. `fishkit plugins` lists them.")
        ] = None,
    ) -> dict[str, Any]:
        files: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
        names = [os.path.basename(file) for file in files if isinstance(file, str | os.PathLike)]
        stated = _given(resilience=resilience, start=start, final=final, caution=caution, estimator=estimator)
        stated |= _given(last_limit=last_limit, max_catch=max_catch, previous=previous)
        scenario = {
            "title": f"Assessment of {stock or fishkit.list_text(names) or 'the data'}",
            "data": {
                "main": _given(
                    file=files[0] if len(files) == 1 else files, breaks=breaks or None, unreported=unreported
                )
            },
            "assess": {"main": stated},
        }
        # Another kind of step may build on the assessment, as that for mixed fisheries does on several species.
        for kind in registry.all(fishkit.StepKind):
            if extend := getattr(kind, "extend_assessment", None):
                scenario = extend(scenario, settings or {}, registry)
        return scenario


def _given(**keys: object) -> dict[str, object]:
    return {key: value for key, value in keys.items() if value is not None}

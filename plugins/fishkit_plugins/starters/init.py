"""`fishkit init DATA`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

import fishkit
from fishkit import InputError, Output


class InitCommand(fishkit.Command):
    """Write a commented scenario that suits a data file."""

    name = "init"

    def call(
        self,
        registry: fishkit.Registry,
        data: Annotated[
            Path, typer.Argument(metavar="DATA", help="A yearly series, a logbook, or landings by species.")
        ],
        settings: dict[str, Any] | None = None,
    ) -> Output:
        from fishkit_plugins.starters.drafts import draft

        if others := [key for key in settings or {} if not key.startswith("data.main.")]:
            raise InputError(f"--set {others[0]}: init takes only keys of the data, as data.main.KEY=VALUE.")
        text, reading = draft(Path(data), settings or {}, registry)
        # A plain name needs no quotes in any shell.
        name = (re.sub(r"[^\w.-]+", "_", Path(data).stem).strip("-._") or "scenario") + ".toml"
        said = [*reading.summary, *(f"! {warning.message}" for warning in reading.warnings)]
        steps = ", ".join(re.findall(r"(?m)^\[(?!data\.)(.+)\]$", text))
        return Output(
            "\n".join([*said, f"Wrote {name}, with the steps {steps}. Next:", "", f"  fishkit run {name}"]),
            {name: text.encode()},
        )

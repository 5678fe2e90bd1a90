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
        cmsy_id: Annotated[
            Path | None,
            typer.Argument(metavar="[ID]", help="With CMSY's file of catches, its file of settings."),
        ] = None,
    ) -> Output:
        from fishkit_plugins.starters.drafts import draft

        if cmsy_id is not None:
            if others := [key for key in settings or {} if not key.startswith("data.main.")]:
                cause, remedy = (
                    f"--set {others[0]} is no key of the data.",
                    "Give keys as data.main.KEY=VALUE.",
                )
                raise InputError(fishkit.Mistake(cause, code="unknown-key", remedy=remedy))
            return _from_cmsy(Path(data), Path(cmsy_id), settings or {}, registry)
        text, reading = draft(Path(data), settings or {}, registry)
        return _output(_plain_stem(Path(data)), text, reading, {})


def _from_cmsy(first: Path, second: Path, settings: dict[str, Any], registry: fishkit.Registry) -> Output:
    from fishkit_plugins.starters.cmsy_pair import told_apart, translate

    catch, rows = told_apart(first, second, registry)
    table = f"{_plain_stem(catch)}_settings.csv"
    made = translate(catch, rows, table, settings, registry)
    return _output(_plain_stem(catch), made.scenario, made.reading, {table: made.table})


def _plain_stem(data: Path) -> str:
    """A plain name needs no quotes in any shell."""
    return re.sub(r"[^\w.-]+", "_", data.stem).strip("-._") or "scenario"


def _output(stem: str, text: str, reading: "fishkit.Result", tables: dict[str, bytes]) -> Output:
    name = f"{stem}.toml"
    said = [*reading.summary, *(f"! {warning.message}" for warning in reading.warnings)]
    steps = ", ".join(re.findall(r"(?m)^\[(?!data\.)(.+)\]$", text))
    wrote = f"Wrote {' and '.join([*tables, name])}, with the steps {steps}. Next:"
    return Output("\n".join([*said, wrote, "", f"  fishkit run {name}"]), {name: text.encode(), **tables})

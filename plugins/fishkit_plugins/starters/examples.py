"""`fishkit examples [NAME]`."""

import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

import fishkit
from fishkit import InputError, Output, did_you_mean


class ExamplesCommand(fishkit.Command):
    """List the bundled scenarios, or copy one here with its data."""

    name = "examples"

    def call(
        self,
        registry: fishkit.Registry,
        name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None,
    ) -> Output:
        examples = {path.stem: path for path in sorted(_folder().glob("*.toml"))}
        if name is None:
            lines = [
                textwrap.fill(
                    _read(path)["title"], 80, initial_indent=f"{stem:20}", subsequent_indent=" " * 20
                )
                for stem, path in examples.items()
            ]
            return Output("\n".join([*lines, "", "`fishkit examples NAME` copies one here, with its data."]))
        path = examples.get(name.removesuffix(".toml"))
        if path is None:
            raise InputError(
                fishkit.Mistake(
                    f"There is no example '{name}'.",
                    code="no-such-example",
                    remedy=did_you_mean(name, examples),
                )
            )
        names = dict.fromkeys([path.name, *(step["file"] for step in _read(path).get("data", {}).values())])
        files = {file: (path.parent / file).read_bytes() for file in names}
        return Output(f"Copied {', '.join(files)}. Next:\n\n  fishkit run {path.name}", files)


def _folder() -> Path:
    """A wheel holds the scenarios inside the package, and a checkout beside its source folders."""
    package = Path(fishkit.__file__).parent
    return package / "scenarios" if (package / "scenarios").is_dir() else package.parents[1] / "scenarios"


def _read(path: Path) -> dict[str, Any]:
    import tomli

    return tomli.loads(path.read_text(encoding="utf-8"))

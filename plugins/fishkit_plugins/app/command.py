"""`fishkit app [FILE]`."""

from pathlib import Path
from typing import Annotated

import typer

import fishkit
from fishkit import InputError, Mistake, Output


class AppCommand(fishkit.Command):
    """Do the whole job in a window of your browser, with no internet."""

    name = "app"

    def call(
        self,
        registry: fishkit.Registry,
        file: Annotated[
            Path | None, typer.Argument(metavar="[FILE]", help="Data, a scenario or saved work to open.")
        ] = None,
        port: Annotated[
            int, typer.Option(min=0, max=65535, metavar="N", help="The port to use. 0 takes any free one.")
        ] = 0,
        no_browser: Annotated[
            bool, typer.Option("--no-browser", help="Print the address, but do not open it.")
        ] = False,
        shortcut: Annotated[
            bool, typer.Option("--shortcut", help="Put a launcher on the desktop, and stop.")
        ] = False,
    ) -> Output:
        if file is not None and not Path(file).is_file():
            remedy = "Check the path, or leave it out and choose the file in the app."
            raise InputError(Mistake("There is no such file.", str(file), code="no-file", remedy=remedy))
        opened = None if file is None else Path(file).resolve()
        if shortcut:
            from fishkit_plugins.app.shortcut import make_shortcut

            path = make_shortcut(
                [*([str(opened)] if opened else []), *(["--port", str(port)] if port else [])]
            )
            return Output(f"The launcher is {path}. Double-click it to open fishkit.")
        from fishkit_plugins.app.server.serving import serve

        serve(registry, opened, port, browser=not no_browser)
        return Output("fishkit has stopped.")

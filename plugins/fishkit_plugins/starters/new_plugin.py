"""`fishkit new-plugin NAME`."""

from typing import Annotated

import typer

import fishkit


class NewPluginCommand(fishkit.Command):
    """Write the folder NAME: a working, tested, installable plugin."""

    name = "new-plugin"

    def call(
        self,
        registry: fishkit.Registry,
        name: Annotated[str, typer.Argument(metavar="NAME", help="What scenarios will call it.")],
        kind: Annotated[
            str,
            typer.Option(
                metavar="KIND",
                help="step, estimator, growth-model, effort-generator, harvest-rule, "
                "operating-model, markov-analyser or abm-runner.",
            ),
        ] = "estimator",
    ) -> fishkit.Output:
        from fishkit_plugins.starters.package import package

        return package(name, kind, registry)

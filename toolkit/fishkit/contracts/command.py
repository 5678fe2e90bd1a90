"""The extension point for `fishkit NAME`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from fishkit.contracts.errors import Document
from fishkit.contracts.plugin import Plugin


@dataclass(frozen=True)
class Output:
    """Text to print and new files to write. If any of the files exists already, none is written."""

    text: str = ""
    files: Mapping[str, bytes] = field(default_factory=dict)


class Command(Plugin):
    """A command. Define `call(self, registry, ...)`, with the other arguments annotated for typer.

    It returns an `Output`; or, if `runs_scenario`, a scenario as a dict, which is run and reported with the
    flags of `fishkit run`. An argument called `settings` gets the keys given with `--set`, as a dict.
    Every start of fishkit imports a command's module, so keep its imports light.
    """

    hook_name = "fishkit_commands"
    noun = "command"

    runs_scenario: bool = False
    call: Callable[..., Output | Document]

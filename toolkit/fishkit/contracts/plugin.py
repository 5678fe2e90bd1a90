"""What every plugin has, and the hook that registers it."""

from __future__ import annotations

import inspect
from typing import TYPE_CHECKING, ClassVar

import pluggy

if TYPE_CHECKING:
    from fishkit.contracts.options import Options

hook = pluggy.HookimplMarker("fishkit")


class Plugin:
    """Base of every extension point. The first line of a subclass's docstring describes it to users."""

    # Set by each extension point.
    hook_name: ClassVar[str]
    noun: ClassVar[str]

    name: str
    aliases: tuple[str, ...] = ()
    options: type[Options] | None = None

    @property
    def description(self) -> str:
        return inspect.cleandoc(type(self).__doc__ or "").split("\n\n")[0].replace("\n", " ")

"""The extension point for an agent-based model."""

from __future__ import annotations

from dataclasses import dataclass

from fishkit.contracts.options import Options
from fishkit.contracts.plugin import Plugin


class AbmOptions(Options):
    """The keys that every runner has."""


@dataclass(frozen=True, eq=False)
class Replicate:
    """One simulation."""


class AbmRunner(Plugin):
    """Simulates one replicate."""

    hook_name = "fishkit_abm_runners"
    noun = "ABM runner"
    options: type[AbmOptions] = AbmOptions

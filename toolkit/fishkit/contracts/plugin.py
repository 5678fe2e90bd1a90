"""What every plugin has, and the hook that registers it."""

from __future__ import annotations

import inspect
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

import pluggy

if TYPE_CHECKING:
    from fishkit.contracts.options import Options

# An instance of the plugin's own `options` class, which its methods may name in place of this.
OwnOptions: TypeAlias = Any

hook = pluggy.HookimplMarker("fishkit")

# A hook returns a list of plugin objects, and is called only when one of its kind is needed.
# Each is listed with the public class that its objects derive from.
HOOKS = {
    "fishkit_steps": "StepKind",
    "fishkit_readers": "TableReader",
    "fishkit_growth_models": "GrowthModel",
    "fishkit_estimators": "Estimator",
    "fishkit_effort_generators": "EffortGenerator",
    "fishkit_harvest_rules": "HarvestRule",
    "fishkit_operating_models": "OperatingModel",
    "fishkit_markov_analysers": "MarkovAnalyser",
    "fishkit_abm_runners": "AbmRunner",
    "fishkit_reporters": "Reporter",
    "fishkit_commands": "Command",
}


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


@dataclass(frozen=True)
class Named:
    """Annotates a key that holds a plugin's name: `model: Annotated[str, Named(GrowthModel)]`."""

    point: type[Plugin]

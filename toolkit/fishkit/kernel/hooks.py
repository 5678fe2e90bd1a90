"""The hooks. Each returns a list of plugin objects, and is called only when one of its kind is needed."""

from __future__ import annotations

from types import SimpleNamespace

import pluggy

import fishkit
from fishkit.contracts.plugin import Plugin

# Each hook, and the public class that its objects derive from.
HOOKS = {
    "fishkit_steps": "StepKind",
    "fishkit_readers": "TableReader",
    "fishkit_growth_models": "GrowthModel",
    "fishkit_estimators": "Estimator",
    "fishkit_effort_generators": "EffortGenerator",
    "fishkit_markov_analysers": "MarkovAnalyser",
    "fishkit_abm_runners": "AbmRunner",
    "fishkit_reporters": "Reporter",
    "fishkit_commands": "Command",
}


def new_manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("fishkit")
    spec = pluggy.HookspecMarker("fishkit")
    manager.add_hookspecs(SimpleNamespace(**{name: spec(lambda: None) for name in HOOKS}))  # type: ignore[arg-type]
    return manager


def extension_points() -> list[type[Plugin]]:
    return [getattr(fishkit, name) for name in HOOKS.values()]

"""Commands as Python functions. They stand outside the kernel, which names no kind of step."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

from fishkit.contracts.command import Command
from fishkit.contracts.errors import InputError, did_you_mean, mistake
from fishkit.contracts.run import Run
from fishkit.contracts.step import StepKind
from fishkit.kernel.plugins.keys import keys_with_any_plugin
from fishkit.kernel.running.api import RUN_KEYWORDS, Data, Plugins, command, registry_of

# The steps that `fishkit assess` runs. A key that several have goes to the first.
_STEPS = ("data", "assess", "mixed")


def assess(data: Data, *, plugins: Plugins = (), **keys: Any) -> Run:
    """Assesses a stock, as `fishkit assess` does. `print` the run for its answer; a notebook shows its sheet.

    `data` is a file, a pandas frame, or a list of them. `keys` are those of the `assess` step, such as
    `resilience="low"`; those of the `data` step, such as `sheet=2` or `effort_creep=0.02`; and the keywords
    of `run`, such as `out="results"`. The figures are in `run["assess.main"].values`.
    """
    registry = registry_of(plugins)
    own = {*list(inspect.signature(registry.get(Command, "assess").call).parameters)[2:], *RUN_KEYWORDS}
    kinds = [registry.get(StepKind, name) for name in _STEPS if name in registry.names(StepKind)]
    steps = {key: kind.name for kind in reversed(kinds) for key in keys_with_any_plugin(kind, registry)}
    del steps["file"]  # That is `data`.
    # The data step has a `settings` too: the path of a table of them.
    given = keys.pop("settings", None) or {}
    settings = given = dict(given) if isinstance(given, Mapping) else {"data.main.settings": given}
    for key in [key for key in keys if key not in own]:
        if key not in steps:
            raise InputError(
                mistake("unknown-key", f"Unknown key '{key}'.", did_you_mean(key, {*steps, *own}))
            )
        if (value := keys.pop(key)) is not None:
            # A table is set before any keys inside it that `settings` has.
            settings = {f"{steps[key]}.main.{key}": value} | settings
    try:
        run: Run = command("assess", data, plugins=registry, settings=settings, **keys)
    except InputError as error:
        if question := next((each.question for each in error.mistakes if each.question), None):
            error.add_note(f"{question.text} Call assess again with the settings that fit.")
            for label, answer in question.choices.items():
                answered = {key.lstrip("."): value for key, value in answer.items()}
                error.add_note(f"  {label}\n    settings={given | answered}")
        raise
    return run

"""Agent-based models of fish and fleets."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.abm.step import AbmStep

    return [AbmStep()]


@fishkit.hook
def fishkit_abm_runners() -> list[fishkit.AbmRunner]:
    from fishkit_plugins.abm.runner import SaulDie

    return [SaulDie()]

"""Mixed fisheries: advice on each gear's effort, from the assessments of every species."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.mixed.step import MixedStep

    return [MixedStep()]

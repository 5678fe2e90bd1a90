"""The project step."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.projection.step import ProjectStep

    return [ProjectStep()]

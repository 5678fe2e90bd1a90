"""The `data` step, and readers for the files that people keep their data in."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.data.step import DataStep

    return [DataStep()]

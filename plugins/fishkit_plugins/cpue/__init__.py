"""Indices of abundance from logbooks."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.cpue.step import CpueStep

    return [CpueStep()]

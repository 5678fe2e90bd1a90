"""The mse step: harvest rules tested in closed loop."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.mse.step import MseStep

    return [MseStep()]

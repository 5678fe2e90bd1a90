"""The effort step and its generators."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.effort.step import EffortStep

    return [EffortStep()]


@fishkit.hook
def fishkit_effort_generators() -> list[fishkit.EffortGenerator]:
    from fishkit_plugins.effort.autoregressive import Autoregressive
    from fishkit_plugins.effort.spectral import Spectral
    from fishkit_plugins.effort.stated import Constant, Values
    from fishkit_plugins.effort.trend import Trend

    return [Spectral(), Constant(), Values(), Trend(), Autoregressive()]

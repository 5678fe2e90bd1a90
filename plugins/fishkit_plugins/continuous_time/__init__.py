"""The continuous-time state-space estimator, after SPiCT (Pedersen & Berg 2017)."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_estimators() -> list[fishkit.Estimator]:
    from fishkit_plugins.continuous_time.estimator import ContinuousTime

    return [ContinuousTime()]

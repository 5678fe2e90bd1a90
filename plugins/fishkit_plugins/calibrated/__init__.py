"""The estimator behind `assess`: a state-space model, calibrated on stocks with a full assessment."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_estimators() -> list[fishkit.Estimator]:
    from fishkit_plugins.calibrated.estimator import Calibrated

    return [Calibrated()]

"""Assessing a stock with any estimator: fit, compare, diagnose, economics and advice."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.assessment.fit_step import FitStep

    return [FitStep()]

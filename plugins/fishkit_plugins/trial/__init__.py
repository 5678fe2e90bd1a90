"""Simulation trials of estimators against a known truth."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.trial.step import TrialStep

    return [TrialStep()]

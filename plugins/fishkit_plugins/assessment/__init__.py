"""Assessing a stock with any estimator: fit, compare, diagnose, economics and advice."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.assessment.advice import AdviceStep
    from fishkit_plugins.assessment.compare_step import CompareStep
    from fishkit_plugins.assessment.diagnose import DiagnoseStep
    from fishkit_plugins.assessment.economics import EconomicsStep
    from fishkit_plugins.assessment.fit_step import FitStep

    return [FitStep(), CompareStep(), DiagnoseStep(), EconomicsStep(), AdviceStep()]


@fishkit.hook
def fishkit_commands() -> list[fishkit.Command]:
    from fishkit_plugins.assessment.compare_command import CompareCommand

    return [CompareCommand()]

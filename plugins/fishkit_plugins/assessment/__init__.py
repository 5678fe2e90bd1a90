"""Assessing a stock: assess, and with any estimator, fit, compare, diagnose, economics and advice."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.assessment.assess.step import AssessStep
    from fishkit_plugins.assessment.comparison.step import CompareStep
    from fishkit_plugins.assessment.fitting.step import FitStep
    from fishkit_plugins.assessment.management.advice import AdviceStep
    from fishkit_plugins.assessment.management.economics import EconomicsStep
    from fishkit_plugins.assessment.management.outlook import OutlookStep
    from fishkit_plugins.assessment.validation.diagnose import DiagnoseStep

    return [
        AssessStep(),
        FitStep(),
        CompareStep(),
        DiagnoseStep(),
        EconomicsStep(),
        AdviceStep(),
        OutlookStep(),
    ]


@fishkit.hook
def fishkit_harvest_rules() -> list[fishkit.HarvestRule]:
    from fishkit_plugins.assessment.harvest.rule import AssessAdvice

    return [AssessAdvice()]


@fishkit.hook
def fishkit_commands() -> list[fishkit.Command]:
    from fishkit_plugins.assessment.assess.command import AssessCommand
    from fishkit_plugins.assessment.comparison.command import CompareCommand

    return [AssessCommand(), CompareCommand()]

"""The built-in harvest rules."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_harvest_rules() -> list[fishkit.HarvestRule]:
    from fishkit_plugins.rules import constant, fitted, targets, trends

    return [
        constant.ConstantCatch(),
        constant.ConstantEffort(),
        trends.IndexRatio(),
        trends.TwoOverThree(),
        trends.Islope(),
        targets.Itarget(),
        targets.IcesRb(),
        targets.IcesChr(),
        fitted.Precautionary(),
        fitted.Fmsy(),
        fitted.MsyFraction(),
        fitted.HockeyStick(),
        fitted.IcesSpict(),
    ]

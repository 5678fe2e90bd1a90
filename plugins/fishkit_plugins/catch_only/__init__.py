"""Estimators for a stock with catch and nothing else."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_estimators() -> list[fishkit.Estimator]:
    from fishkit_plugins.catch_only.estimators import CatchOnly, Cmsy

    return [CatchOnly(), Cmsy()]

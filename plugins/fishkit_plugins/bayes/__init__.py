"""The Bayesian state-space estimator."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_estimators() -> list[fishkit.Estimator]:
    from fishkit_plugins.bayes.estimator import StateSpace

    return [StateSpace()]

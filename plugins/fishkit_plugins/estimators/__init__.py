"""Estimators: given values, maximum likelihood, a genetic algorithm and regressions."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_estimators() -> list[fishkit.Estimator]:
    from fishkit_plugins.estimators.genetic import Genetic
    from fishkit_plugins.estimators.given import Given
    from fishkit_plugins.estimators.mle import MaximumLikelihood
    from fishkit_plugins.estimators.regression.equilibrium import Equilibrium
    from fishkit_plugins.estimators.regression.regressions import REGRESSIONS

    return [MaximumLikelihood(), Genetic(), *(kind() for kind in REGRESSIONS), Equilibrium(), Given()]

"""The population step, and a stock with ages."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.population.step import PopulationStep

    return [PopulationStep()]


@fishkit.hook
def fishkit_operating_models() -> list[fishkit.OperatingModel]:
    from fishkit_plugins.population.ages import AgeStructured

    return [AgeStructured()]

"""Growth models."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_growth_models() -> list[fishkit.GrowthModel]:
    from fishkit_plugins.growth.models import MODELS

    return [model() for model in MODELS]

"""What `fishkit compare` fits to catch alone: each method for it, all told the same about the stock."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import fishkit
from fishkit import Registry

_SHARED = ("resilience", "start", "final")


def is_catch_alone(read: fishkit.Result) -> bool:
    """Whether the data step found no index, for any of its stocks."""
    # Effort and the indices follow the catch, under whatever names the file gave them.
    return bool(read.tables["rows"].loc[:, "catch":].iloc[:, 1:].isna().to_numpy().all())


def catch_alone_fits(
    scenario: Mapping[str, Any],
    fits: Mapping[str, dict[str, Any]],
    settings: Mapping[str, Any],
    registry: Registry,
) -> dict[str, dict[str, Any]]:
    """Raises InputError, with the questions to ask, until `settings` hold what catch cannot tell."""
    from fishkit_plugins.assessment.fits import recommended_estimator

    recommended = recommended_estimator(registry, has_index=False).name
    asking = next(name for name, keys in fits.items() if keys["estimator"] == recommended)
    told = {key: settings[whole] for key in _SHARED if (whole := f"fit.{asking}.{key}") in settings}
    own = {key: value for key, value in settings.items() if key.startswith(("data.", f"fit.{asking}."))}
    fishkit.check({**scenario, "fit": {asking: fits[asking]}}, settings=own, plugins=registry)
    takes = {
        name: registry.get(fishkit.Estimator, fits[name]["estimator"]).options.model_fields for name in fits
    }
    return {
        name: fits[name] | {key: told[key] for key in told if key in takes[name]} for name in (asking, *fits)
    }

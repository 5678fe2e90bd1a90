"""What `fishkit compare` fits to catch alone: each method for it, all told the same about the stock."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import fishkit
from fishkit import Registry

_ASKING = "catch-only"
_FITS = {
    _ASKING: {"estimator": "catch-only"},
    "catch-only-fox": {"estimator": "catch-only", "model": "fox"},
    "cmsy": {"estimator": "cmsy"},
}
_SHARED = ("resilience", "start", "final")


def is_catch_alone(read: fishkit.Result) -> bool:
    """Whether the data step found no index, for any of its stocks."""
    # Effort and the indices follow the catch, under whatever names the file gave them.
    return bool(read.tables["rows"].loc[:, "catch":].iloc[:, 1:].isna().to_numpy().all())


def catch_alone_fits(
    scenario: Mapping[str, Any], settings: Mapping[str, Any], registry: Registry
) -> dict[str, dict[str, Any]]:
    """Raises InputError, with the questions to ask, until `settings` hold what catch cannot tell."""
    told = {key: settings[whole] for key in _SHARED if (whole := f"fit.{_ASKING}.{key}") in settings}
    own = {key: value for key, value in settings.items() if key.startswith(("data.", f"fit.{_ASKING}."))}
    fishkit.check({**scenario, "fit": {_ASKING: _FITS[_ASKING]}}, settings=own, plugins=registry)
    return {name: keys | told for name, keys in _FITS.items()}

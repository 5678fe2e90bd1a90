"""The extension points. The kernel knows them only by their public names."""

from __future__ import annotations

import fishkit
from fishkit.contracts.plugin import HOOKS, Plugin


def extension_points() -> list[type[Plugin]]:
    return [getattr(fishkit, name) for name in HOOKS.values()]

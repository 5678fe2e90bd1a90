"""Whether `fishkit assess` should go on to the `mixed` step."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

import fishkit

_SPLITTING = ("data.main.by", "data.main.settings")


def extended(
    scenario: dict[str, Any], settings: Mapping[str, Any], registry: fishkit.Registry, kind: str
) -> dict[str, Any]:
    """With the step, for several species with gears and effort, or for one stock with prices and costs."""
    data = scenario["data"]["main"]
    files = data["file"] if isinstance(data["file"], list) else [data["file"]]
    paths = [file for file in files if isinstance(file, str | os.PathLike)]
    if any(os.path.exists(path) and not os.path.isfile(path) for path in paths):
        return scenario  # A pipe can be read only once.
    own = {key: value for key, value in settings.items() if key.startswith("data.") and key not in _SPLITTING}
    by = settings.get("data.main.by")
    try:
        read = fishkit.check(scenario, settings=own, plugins=registry).steps["data.main"].result
    except fishkit.InputError as error:
        header = next((m.columns[0] for m in error.mistakes if m.code == "several-species"), None)
        if header is None or str(by or header).strip("[]'").casefold() not in (header.casefold(), "species"):
            return scenario
        return scenario | {"data": {"main": data | {"by": header}}, kind: {"main": {}}}
    series = read.product(fishkit.CatchSeries)
    gears = series.gears if series and not by else ()
    known = [any(np.isfinite(getattr(gear, name)).any() for gear in gears) for name in ("price", "cost")]
    return scenario | {kind: {"main": {}}} if all(known) else scenario

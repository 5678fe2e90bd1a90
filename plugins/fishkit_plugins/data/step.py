"""The `data` step."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from fishkit import CatchSeries, Context, Records, Result, StepKind
from fishkit_plugins.data.options import DataOptions


class DataStep(StepKind):
    """Reads a table: a yearly series, a logbook, landings by species or a column of states."""

    name = "data"
    options = DataOptions
    provides = (CatchSeries, Records)
    source = True

    def has_settings(self, options: DataOptions) -> bool:
        return options.settings is not None

    def keys_to_read(self, files: Sequence[Any]) -> dict[str, Any]:
        return {"file": list(files) if files[1:] else files[0]}

    def run(self, options: DataOptions, context: Context) -> Result:
        from fishkit_plugins.data.preview import preview
        from fishkit_plugins.data.products import read_products

        return (preview if options.preview else read_products)(options, context)

"""The extension point for an agent-based model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from fishkit.contracts.chart import Chart
from fishkit.contracts.options import Options
from fishkit.contracts.plugin import OwnOptions, Plugin
from fishkit.contracts.result import Caveat

if TYPE_CHECKING:
    from fishkit.contracts.context import Context


class AbmOptions(Options):
    """The keys that every runner has."""

    runner: Annotated[str, Field(description="The model to simulate.")] = "saul-die"
    years: Annotated[int, Field(ge=1, le=1000, description="Years to simulate, numbered from 1.")] = 30
    replicates: Annotated[
        int, Field(ge=1, le=10_000, description="Independent simulations, numbered from 1.")
    ] = 1


@dataclass(frozen=True, eq=False)
class Replicate:
    """One simulation. The step stacks each table over replicates, and adds the column `replicate`.

    `logbook` has a row for each `year`, `month`, `vessel` and `species`, with the `catch` (zeros too) and the
    vessel's whole `effort` that month, repeated on each species' row. `abundance` has a row for each `year`
    and `species`, with the year's `mean` and `peak`. Either may have more columns; `tables` holds any others.
    """

    logbook: pd.DataFrame
    abundance: pd.DataFrame
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    warnings: Sequence[Caveat] = ()

    def __post_init__(self) -> None:
        _check("logbook", self.logbook, ["year", "month", "vessel", "species"], ["effort", "catch"])
        _check("abundance", self.abundance, ["year", "species"], ["mean", "peak"])


class AbmRunner(Plugin):
    """Simulates one replicate at a time. Give `options` a subclass of AbmOptions to add keys."""

    hook_name = "fishkit_abm_runners"
    noun = "ABM runner"
    options: type[AbmOptions] = AbmOptions

    def simulate(self, options: OwnOptions, context: Context) -> Replicate:
        """Years 1 to `options.years`, with all randomness from `context.rng`."""
        raise NotImplementedError

    def charts(self, options: OwnOptions) -> Sequence[Chart]:
        """Charts of the runner's own tables. Pick one replicate with a layer's `where={"replicate": 1}`."""
        return ()


def _check(name: str, table: object, keys: list[str], amounts: list[str]) -> None:
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"a replicate's {name} must be a pandas DataFrame, not {type(table).__name__}")
    if missing := [column for column in (*keys, *amounts) if column not in table]:
        raise ValueError(f"a replicate's {name} lacks the columns {', '.join(missing)}")
    numbers = table[amounts].to_numpy(float)
    if not (np.isfinite(numbers) & (numbers >= 0)).all():
        raise ValueError(f"{' and '.join(amounts)} in a replicate's {name} must be finite and not negative")
    if len(table) and table["year"].dtype.kind not in "iu":
        raise TypeError(f"the years in a replicate's {name} must be integers")

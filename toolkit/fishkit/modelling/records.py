"""A table of the user's, read and typed, that is not (or not yet) a yearly series."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from fishkit.contracts.errors import Mistake


@dataclass(frozen=True, eq=False)
class Records:
    """Rows such as a logbook or landings by species.

    Recognised columns have their role as their name: `year`, `quarter` and `month` (integers); `catch`,
    `effort` and `index` (floats, NaN when missing); `species`, `state`, `vessel`, `gear` and `date` (text).
    Others keep their header, and are floats if every cell is a number and no code, such as 007.
    The frame's index is the line in
    `file`, which repeats where years ran across the top. `units` maps a column to the unit in its header.

    `roles` says what other columns are: "index", "cpue", "se", "cv", "day" (of the month), or "aside" for
    one that is no species or factor, such as a limit, a count or a column that the user ignores.
    """

    frame: pd.DataFrame
    file: str
    units: Mapping[str, str] = field(default_factory=dict)
    roles: Mapping[str, str] = field(default_factory=dict)

    def mistake(
        self,
        message: str,
        line: int | None = None,
        column: str | None = None,
        *,
        code: str = "bad-input",
        remedy: str = "",
    ) -> Mistake:
        key = column and f"column '{column}'"
        return Mistake(message, self.file, line, key, code=code, remedy=remedy, columns=column or ())


@dataclass(frozen=True, eq=False)
class TrueAbundance:
    """What a simulation knows and a logbook does not: columns `replicate`, `year`, `species`, `mean`, `peak`.

    A `cpue` step hands it on with the `method` of its index.
    """

    frame: pd.DataFrame

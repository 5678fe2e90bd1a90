"""The extension point for a file format."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from fishkit.contracts.plugin import OwnOptions, Plugin

if TYPE_CHECKING:
    import pandas as pd

    from fishkit.contracts.result import Caveat


@dataclass(frozen=True, eq=False)
class RawTable:
    """Cells as a reader found them. The `data` step finds the header, and reads the numbers and years.

    `rows` holds any titles, the header and the data; a cell is text, a number, a date or None. `format`
    finishes the sentence "Read FILE as ...". The rest is optional:

    - `lines`: each row's line in the file, by default 1, 2, 3...
    - `bulk`: further rows, far quicker for a long table. Its columns go by position; its index is the line.
    - `decimal`: the decimal mark that the format suggests, for numbers such as 1.234 that leave it open.
    - `holds`: what the columns with no recognised name are, when the file is one part of a yearly series.
    - `timings`: for an index's header, when in the year it was measured.
    - `cut_short`: the last row is unfinished, which is a mistake if it is data.
    - `sheets`: the names of a workbook's visible sheets, and `sheet`, the one that was read.
    """

    rows: Sequence[Sequence[object]]
    format: str = "a table"
    lines: Sequence[int] | None = None
    bulk: pd.DataFrame | None = None
    decimal: Literal[".", ","] | None = None
    holds: Literal["catch", "index", "se"] | None = None
    timings: Mapping[str, Literal["start", "mean", "end"]] = field(default_factory=dict)
    cut_short: bool = False
    warnings: Sequence[Caveat] = ()
    sheets: Sequence[str] = ()
    sheet: str | None = None


class TableReader(Plugin):
    """Reads one file format. Installed readers are asked about a file before the built-in ones."""

    hook_name = "fishkit_readers"
    noun = "table reader"

    def recognises(self, name: str, content: bytes) -> bool:
        """Whether the file is in this format. Every data file is offered, so look only at its start."""
        return False

    def read(self, name: str, content: bytes, options: OwnOptions) -> RawTable:
        """`options` holds the data step's keys, such as `sheet`. Raise InputError for a damaged file."""
        raise NotImplementedError

    def companions(self, path: Path) -> Sequence[Path]:
        """Other files of the same data set, to be joined by year when a scenario names this one alone."""
        return ()

"""The replicates of a simulated logbook, which are never mixed. A real logbook is replicate 1."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishkit import InputError, Mistake, Records, StepError, years_text


class Replicates:
    """`chosen` is the number of the one to hand on. A logbook is copied out only when it is asked for."""

    def __init__(self, records: Records, wanted: int | None) -> None:
        self._frame = frame = records.frame
        name = next((name for name in frame.columns if name.casefold() == "replicate"), None)
        numbers = pd.to_numeric(frame[name], errors="coerce") if name else pd.Series(1, frame.index)
        if (wrong := numbers % 1 != 0).any():
            raise InputError(
                records.mistake(
                    "A replicate must be a whole number.",
                    int(frame.index[wrong][0]),
                    name,
                    code="bad-replicate",
                    remedy="Correct it, or rename the column if this is no simulation.",
                )
            )
        self._rows = numbers.groupby(numbers.to_numpy(int)).indices
        self.numbers = sorted(map(int, self._rows))  # type: ignore[arg-type]
        if not self.numbers:
            raise StepError("The logbook is empty, so there is no index.", code="no-data")
        # A trial passes one replicate at a time, whichever the key names.
        self.chosen = self.numbers[0] if wanted is None or len(self.numbers) == 1 else wanted
        if self.chosen not in self.numbers:
            raise InputError(
                Mistake(
                    f"There is no replicate {wanted}.",
                    key="replicate",
                    code="bad-replicate",
                    remedy=f"Choose from {years_text(self.numbers)}.",
                )
            )

    def logbook(self, number: int) -> pd.DataFrame:
        return self._frame if len(self.numbers) == 1 else self._frame.take(np.asarray(self._rows[number]))

"""A series, and what the user says of the stock, as the filter takes them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishkit import CatchSeries, Caveat, Depletion, Index, Resilience, StepError, years_text
from fishkit_plugins.calibrated.kalman import FRACTION, INDEX, YEAR

# Fewer cannot show a change that is not its own q and noise.
FEWEST_OBSERVATIONS = 3
# The filter's time grows with the square of this.
_MOST_INDICES = 12
_MOST_MISSING = 0.25
# A stated range is taken to hold the truth nine times in ten.
_NORMAL_90 = 1.645


@dataclass(frozen=True, eq=False)
class Stock:
    """`catch` is in multiples of `unit`, and runs on past the series' years if an index does.

    `seen` has a row for each observation (see `kalman`), less its index's mean logarithm in `levels`.
    """

    series: CatchSeries
    resilience: Resilience | None
    start: Depletion | None
    final: Depletion | None
    catch: Any
    unit: float
    indices: Sequence[Index]
    levels: Any
    seen: Any
    notes: Sequence[Caveat]

    @classmethod
    def of(
        cls,
        series: CatchSeries,
        resilience: Resilience | None = None,
        start: Depletion | None = None,
        final: Depletion | None = None,
    ) -> Stock:
        catch, filled = _whole_catch(series)
        indices, left_out = _usable_indices(series)
        rows = [_rows(series, index, position) for position, index in enumerate(indices)]
        levels = np.array([level for _, level in rows])
        stated = [np.array([[len(series) - 1, 1, -1, centre, sd**2]]) for centre, sd in _final_ranges(final)]
        seen = np.vstack([*(table for table, _ in rows), *stated])
        seen = np.ascontiguousarray(seen[np.lexsort((seen[:, FRACTION], seen[:, YEAR]))])
        unit = math.sqrt(catch.mean() * catch.max())
        catch = np.pad(catch, (0, max(int(seen[-1, YEAR]) + 1 - len(catch), 0)), mode="edge") / unit
        return cls(series, resilience, start, final, catch, unit, indices, levels, seen, [*filled, *left_out])

    @property
    def indexed(self) -> Any:
        """The positions of the series' years that have any index."""
        years = np.unique(self.seen[self.seen[:, INDEX] >= 0, YEAR]).astype(int)
        return years[years < len(self.series)]


def log_range(stated: Depletion) -> tuple[float, float]:
    """The mean and sd of ln(B/K). A range that reaches nearly to zero says little about its lower end."""
    low, high = math.log(max(stated[0], stated[1] / 5)), math.log(stated[1])
    return (low + high) / 2, (high - low) / (2 * _NORMAL_90)


def _final_ranges(stated: Depletion | None) -> list[tuple[float, float]]:
    """Twice as tight as for the start, since it must also overcome what the other priors imply of the end."""
    return [(centre, sd / 2) for centre, sd in map(log_range, [stated] if stated else [])]


def _whole_catch(series: CatchSeries) -> tuple[Any, list[Caveat]]:
    if not np.nansum(series.catch) > 0:
        raise StepError("Every catch is zero or missing, so there is nothing to fit. Check the catch column.")
    unknown = np.isnan(series.catch) | np.isin(series.years, series.incomplete)
    if unknown.mean() > _MOST_MISSING:
        series.require(np.where(unknown, np.nan, series.catch), "catch")
    if not unknown.any():
        return series.catch, []
    filled = np.interp(series.years, series.years[~unknown], series.catch[~unknown])
    message = (
        f"The catch of {years_text(series.years[unknown])} is missing or incomplete, so it was filled in from "
        "the nearest years. Add the whole figures if they exist."
    )
    return np.fmax(filled, series.catch), [Caveat("catch-filled", message)]


def _usable_indices(series: CatchSeries) -> tuple[list[Index], list[Caveat]]:
    main = series.index()
    if main.observed.sum() < FEWEST_OBSERVATIONS:
        raise StepError(
            f"'{main.name}' has {main.observed.sum()} values above zero, and it takes {FEWEST_OBSERVATIONS} to "
            "show a change. Add years."
        )
    longest = sorted(series.indices, key=lambda index: -index.observed.sum())[:_MOST_INDICES]
    kept = [index for index in longest if index.observed.sum() >= FEWEST_OBSERVATIONS]
    notes = []
    if names := ", ".join(f"'{index.name}'" for index in series.indices if index not in kept):
        message = (
            f"Left out: {names}. The fit takes the {_MOST_INDICES} longest indices that have "
            f"{FEWEST_OBSERVATIONS} values or more."
        )
        notes.append(Caveat("index-left-out", message))
    for index in kept:
        if (zeros := index.values == 0).any():
            message = f"Zero has no logarithm, so '{index.name}' is not fitted in {years_text(series.years[zeros])}."
            notes.append(Caveat("zero-left-out", message))
    return kept, notes


def _rows(series: CatchSeries, index: Index, position: int) -> tuple[Any, float]:
    found = series.observations(index)
    found = found[(found.values > 0) & (found.time >= series.years[0])]
    logs = np.log(found.values)
    columns = [
        found.years - series.years[0],
        found.time - found.years,
        position,
        logs - logs.mean(),
        np.nan_to_num(found.se) ** 2,
    ]
    return np.column_stack(np.broadcast_arrays(*columns)), float(logs.mean())

"""Which catches and indices are fitted, with a notice for whatever is filled in or left out."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np

from fishkit import CatchSeries, Caveat, Index, StepError, left_out_warnings, list_text, years_text

# Fewer cannot show a change that is not its own q and noise.
FEWEST_VALUES = 3
_MOST_INDICES = 12
_MOST_MISSING = 0.25
# The sd of the logarithm of two indices' ratio, below which only rounding sets them apart.
_ROUNDING = 0.01


def whole_catch(series: CatchSeries) -> tuple[Any, list[Caveat]]:
    if not np.nansum(series.catch) > 0:
        cause = "Every catch is zero or missing, so there is nothing to fit."
        raise StepError(cause, code="no-catch", remedy="Check the catch column.")
    unknown = np.isnan(series.catch)
    if series.incomplete:
        unknown |= np.isin(series.years, series.incomplete)
    if unknown.mean() > _MOST_MISSING:
        series.require(np.where(unknown, np.nan, series.catch), "catch")
    if not unknown.any():
        return series.catch, []
    filled = np.interp(series.years, series.years[~unknown], series.catch[~unknown])
    when = years_text(series.years[unknown])
    cause = f"The catch of {when} is missing or incomplete, so it was filled in from the nearest years."
    return np.fmax(filled, series.catch), [
        Caveat("catch-filled", cause, "Add the whole figures if they exist.")
    ]


def usable_indices(series: CatchSeries, absolute: Collection[str]) -> tuple[list[Index], list[Caveat]]:
    """The longest first. One value is enough from an index that is `absolute`, and such an index is always kept."""
    main = series.index()
    if (count := main.observed.sum()) < FEWEST_VALUES and not absolute:
        cause = (
            f"'{main.label}' has {count} values above zero, and it takes {FEWEST_VALUES} to show a change."
        )
        raise StepError(cause, code="few-years", remedy="Add years.", columns=[main.label])
    kept: list[Index] = []
    notes, spare = list(left_out_warnings(series)), []
    for index in sorted(series.indices, key=lambda i: (i.name not in absolute, -i.observed.sum(), i.survey)):
        if twin := next((other for other in kept if _repeats(index, other)), None):
            cause = f"'{index.label}' repeats '{twin.label}', so it counts once."
            notes.append(
                Caveat("duplicate-index", cause, "Remove one of the two.", [index.label, twin.label])
            )
        elif (
            index.observed.sum() >= (1 if index.name in absolute else FEWEST_VALUES)
            and len(kept) < _MOST_INDICES
        ):
            kept.append(index)
        elif index.observed.any():
            spare.append(index.label)
    if spare:
        cause = (
            f"The fit takes the {_MOST_INDICES} longest indices that have {FEWEST_VALUES} values or more, so it "
            f"leaves out {list_text(map(repr, spare))}."
        )
        notes.append(Caveat("index-left-out", cause, columns=spare))
    return kept, notes


def _repeats(index: Index, other: Index) -> bool:
    """Whether it is a multiple of the other in all its years, and so adds nothing."""
    years = index.observed
    if years.sum() < FEWEST_VALUES or not other.observed[years].all():
        return False
    return bool(np.log(index.values[years] / other.values[years]).std() < _ROUNDING)

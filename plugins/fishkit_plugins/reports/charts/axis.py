"""An axis of numbers or of categories, with the ticks that every kind of drawing shares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishkit_plugins.reports.content.cells import cell_text, is_identifier, is_year, printable
from fishkit_plugins.reports.content.words import NAMING, Words, without_backticks

# Missing years are filled in only where the span is one of real years.
_LONGEST_CALENDAR = 1000


def is_numeric(column: pd.Series) -> bool:
    return column.dropna().infer_objects().dtype.kind in "iuf" or bool(column.isna().all())


def numbers(column: pd.Series) -> np.ndarray:
    """Floats, with NaN for whatever cannot be drawn."""
    values = pd.to_numeric(column).to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(values), values, np.nan)


def label_text(text: str) -> str:
    return printable(without_backticks(text))


def names_of(column: str, values: Sequence[object], words: Words) -> list[str]:
    """Values as labels, with enough digits to tell them apart."""
    if column in NAMING:
        values = [words.quantity(value) if isinstance(value, str) else value for value in values]
    return [
        f"{value:.6g}"
        if isinstance(value, float) and value == value and not is_identifier(column)
        else cell_text(column, value)
        for value in values
    ]


@dataclass(frozen=True)
class Axis:
    """Category i stands at position i. `counting` marks whole numbers, and `plain` those such as years."""

    label: str
    categories: dict[object, str] | None = None
    counting: bool = False
    plain: bool = False
    percent: bool = False

    @classmethod
    def of(cls, label: str, columns: Sequence[pd.Series], categorical: bool, words: Words) -> Axis:
        name = str(columns[0].name) if columns else ""
        numeric = all(map(is_numeric, columns))
        values = np.concatenate([np.empty(0), *(numbers(column) for column in columns if numeric)])
        values = np.unique(values[~np.isnan(values)])
        counting = bool(len(values) and (values % 1 == 0).all())
        if numeric and not categorical:
            percent = words.unit(name) == "share"
            plain = is_year(name) or (counting and is_identifier(name))
            return cls(label_text(label), None, counting and not percent, plain, percent)
        if counting and is_year(name) and np.ptp(values) < _LONGEST_CALENDAR:
            values = np.arange(values[0], values[-1] + 1)
        found = (
            values.tolist()
            if numeric
            else list(dict.fromkeys(v for c in columns for v in c.dropna().tolist()))
        )
        return cls(label_text(label), dict(zip(found, names_of(name, found, words), strict=True)))

    @property
    def names(self) -> list[str]:
        return list((self.categories or {}).values())

    def positions(self, column: pd.Series) -> np.ndarray:
        if self.categories is None:
            return numbers(column)
        places = {category: place for place, category in enumerate(self.categories)}
        return np.array([places.get(value, np.nan) for value in column.tolist()], dtype=float)

    def ticks(self, low: float, high: float, most: int) -> dict[float, str]:
        """At most about `most` round positions between the limits, with their labels."""
        if self.categories is not None:
            every = max(math.ceil(len(self.categories) / max(most, 1)), 1)
            return dict(list(enumerate(self.names))[::every])
        rough = (high - low) / max(most, 1)
        unit = 10.0 ** math.floor(math.log10(rough))
        step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
        step = max(step, 1) if self.counting else step
        places = [n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
        return {place: self._tick_text(place, step, max(abs(low), abs(high))) for place in places}

    def ticks_along(self, low: float, high: float, characters: int) -> dict[float, str]:
        """As many ticks as can be labelled side by side in a line of so many characters."""
        for most in range(len(self.names) if 0 < len(self.names) < characters else 9, 1, -1):
            ticks = self.ticks(low, high, most)
            if len(ticks) * (max(map(len, ticks.values()), default=0) + 2) <= characters:
                return ticks
        return self.ticks(low, high, 2)

    def _tick_text(self, place: float, step: float, largest: float) -> str:
        if self.percent:
            return f"{100 * place:,.6g}%"
        if place == 0:
            return "0"
        decimals = -math.floor(math.log10(step) + 1e-9)
        if not 1e-4 <= largest < 1e10:
            return f"{place:.{max(math.floor(math.log10(largest)) + decimals, 0)}e}"
        return f"{place:{'' if self.plain else ','}.{max(decimals, 0)}f}"

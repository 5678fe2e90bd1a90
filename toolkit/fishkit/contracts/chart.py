"""Charts as data. They point into a result's tables, so any reporter can draw them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Mark = Literal["line", "points", "band", "range", "bars", "heatmap"]


@dataclass(frozen=True)
class Layer:
    """One mark, drawn from the columns `x` and `y` of a table. A null breaks a line.

    A "band" fills from `y` to `upper` along x. A "range" is a horizontal bar from `x` to `upper` for each
    category in `y`. A "heatmap" colours the cell (x, y) by `value`, a number or a category. `by` draws one
    series for each value of that column, and `where` keeps the rows whose columns have the given values.
    """

    mark: Mark
    table: str
    x: str
    y: str
    upper: str | None = None
    value: str | None = None
    by: str | None = None
    where: Mapping[str, str | float | bool] = field(default_factory=dict)
    label: str | None = None

    @property
    def columns(self) -> list[str]:
        return [name for name in (self.x, self.y, self.upper, self.value, self.by, *self.where) if name]


@dataclass(frozen=True)
class Guide:
    """A reference line at one value of an axis."""

    axis: Literal["x", "y"]
    at: float
    label: str | None = None


@dataclass(frozen=True)
class Chart:
    """Layers on one pair of axes. `name` is unique within a result.

    `quadrants` shades a Kobe plot around (1, 1): good at the lower right, bad at the upper left.
    """

    name: str
    title: str
    x_label: str
    y_label: str
    layers: Sequence[Layer]
    guides: Sequence[Guide] = ()
    from_zero: bool = False
    quadrants: bool = False

"""Charts as data. They point into a result's tables, so any reporter can draw them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Mark = Literal["line", "points", "band", "range", "bars", "heatmap", "cloud", "paths"]


@dataclass(frozen=True)
class Layer:
    """One mark, drawn from the columns `x` and `y` of a table. A null breaks a line.

    A "band" fills from `y` to `upper` along x. A "range" is a horizontal bar from `x` to `upper` for each
    category in `y`. A "heatmap" colours the cell (x, y) by `value`, a number or a category. `by` draws one
    series for each value of that column, and `where` keeps the rows whose columns have the given values.

    A "cloud" is many draws as faint dots, and "paths" are thin lines of one colour, one for each value of
    `by`. `text` is a column to write beside points where there is room, or in a heatmap's cells.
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
    text: str | None = None

    @property
    def columns(self) -> list[str]:
        names = (self.x, self.y, self.upper, self.value, self.by, self.text, *self.where)
        return [name for name in names if name]


@dataclass(frozen=True)
class Guide:
    """A reference line at one value of an axis. `band` is its interval, which is dropped unless finite."""

    axis: Literal["x", "y"]
    at: float
    label: str | None = None
    band: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.band is not None:
            low, high = map(float, self.band)
            object.__setattr__(self, "band", (low, high) if math.isfinite(low + high) else None)


@dataclass(frozen=True)
class Chart:
    """Layers on one pair of axes. `name` is unique within a result.

    `quadrants` shades a Kobe plot around (1, 1): good at the lower right, bad at the upper left. Each
    is marked with its share of a cloud. If the cloud is only a sample, give the `shares` of all the draws,
    by colour: "green", "yellow" (lower left), "orange" (upper right) and "red".
    """

    name: str
    title: str
    x_label: str
    y_label: str
    layers: Sequence[Layer]
    guides: Sequence[Guide] = ()
    from_zero: bool = False
    quadrants: bool = False
    shares: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        shares = {colour: float(share) for colour, share in self.shares.items()}
        if not set(shares) <= {"green", "yellow", "orange", "red"}:
            raise ValueError(f"the shares of the chart '{self.name}' must be green, yellow, orange or red")
        object.__setattr__(self, "shares", shares if math.isfinite(sum(shares.values())) else {})

    def _repr_png_(self) -> Any:
        """For a notebook. A run gives each chart that it hands out the means to draw itself."""
        plot = vars(self).get("_plot")
        return plot(self.name)._repr_png_() if plot else None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_plot"}

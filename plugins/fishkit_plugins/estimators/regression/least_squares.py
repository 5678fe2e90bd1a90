"""Ordinary least squares on catch per unit effort, shared by the regression estimators."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from fishkit import (
    Bounds,
    Brief,
    CatchSeries,
    Caveat,
    Estimator,
    FitOptions,
    GrowthModel,
    Mistake,
    Result,
    StepError,
    number_text,
    years_text,
)

ALPHA_RANGE = (0.05, 8.0)
_SIGNIFICANCE = 0.05
# On real stocks with at least this many rows, weak slopes did not make the status more often wrong.
_LONG = 20


class LeastSquaresOptions(FitOptions):
    index: str | None = Field(
        None,
        description="The index to use as CPUE. The default is catch over effort, or else the longest index.",
    )


@dataclass(frozen=True, eq=False)
class LinearModel:
    """A response on an intercept and named regressors, all of shape (years,). Rows with a gap are left out."""

    response: Any
    regressors: Mapping[str, Any]

    @cached_property
    def _design(self) -> Any:
        return np.column_stack([np.ones(len(self.response)), *self.regressors.values()])

    @cached_property
    def used(self) -> Any:
        return np.isfinite(self.response) & np.isfinite(self._design).all(axis=1)

    @cached_property
    def _inverse(self) -> Any:
        design = self._design[self.used]
        if len(design) < design.shape[1]:
            raise StepError(
                f"Too few years have CPUE to find {design.shape[1]} coefficients.",
                code="few-years",
                remedy="Add years, or use mle.",
            )
        # Columns on one scale make the test of rank independent of the units.
        scale = np.abs(design).max(axis=0)
        if not scale.all() or np.linalg.cond(design / scale) > 1e10:
            raise StepError(
                "Effort or CPUE does not vary, or one is a straight line in the other, so their effects "
                "cannot be separated.",
                code="no-contrast",
                remedy="Add years with other levels of effort.",
            )
        return np.linalg.pinv(design / scale) / scale[:, None]

    @cached_property
    def coefficients(self) -> Any:
        return self._inverse @ self.response[self.used]

    @cached_property
    def residuals(self) -> Any:
        return np.where(self.used, self.response - self._design @ self.coefficients, np.nan)

    @property
    def rss(self) -> float:
        return float(np.nansum(self.residuals**2))

    @property
    def r_squared(self) -> float:
        return 1 - self.rss / (self.response[self.used].var() * self.used.sum())

    def table(self, also_estimated: int) -> pd.DataFrame:
        from scipy.special import stdtr

        spare = self.used.sum() - len(self.coefficients) - also_estimated
        errors = np.sqrt((self._inverse**2).sum(axis=1) * (self.rss / spare if spare > 0 else np.nan))
        t = self.coefficients / errors
        terms = ["intercept", *self.regressors]
        return pd.DataFrame(
            {
                "term": terms,
                "estimate": self.coefficients,
                "se": errors,
                "t": t,
                "p": 2 * stdtr(spare, -np.abs(t)),
            }
        )


@dataclass(frozen=True, eq=False)
class FittedRegression:
    """A regression at its given or best alpha, with the series that it used."""

    series: CatchSeries
    line: LinearModel
    alpha: float
    searched: tuple[float, float] | None
    notes: list[Caveat]

    def describe(self) -> tuple[list[Caveat], Result]:
        """Doubts about the regression, and its tables."""
        table = self.line.table(also_estimated=self.searched is not None)
        doubts: list[Caveat] = []
        notes = list(self.notes)
        slopes = list(zip(table["term"].tolist(), table["p"].tolist(), strict=True))[1:]
        if weak := [f"{term} (p = {number_text(p, 2)})" for term, p in slopes if not p < _SIGNIFICANCE]:
            message = f"The data show no clear effect of {' or '.join(weak)}, so r, K and q are rough."
            long = self.line.used.sum() >= _LONG
            (notes if long else doubts).append(
                Caveat("weak-regression", message, "Trust a fit of the whole series more.")
            )
        if self.searched and np.isclose(self.alpha, self.searched, rtol=1e-3).any():
            message = f"alpha stopped at its limit, {number_text(self.alpha)}."
            doubts.append(Caveat("at-bound", message, "Fix it: parameters = { alpha = 1 }."))
        series = self.series
        data = {
            "year": series.years,
            "catch": series.catch,
            "effort": series.fishing_effort(),
            "cpue": series.cpue(),
        }
        return doubts, Result(
            values={"rss": self.line.rss, "r_squared": self.line.r_squared},
            tables={"coefficients": table, "cpue": pd.DataFrame(data)},
            warnings=notes,
            brief=Brief(values=["r_squared"], tables={"coefficients": ()}),
        )


class LeastSquares(Estimator):
    """Subclasses give `line`."""

    options: type[LeastSquaresOptions] = LeastSquaresOptions

    def line(self, cpue: Any, effort: Any, alpha: float, model: GrowthModel, options: Any) -> LinearModel:
        raise NotImplementedError

    def parameter_names(self, model: GrowthModel) -> list[str]:
        return [parameter.name for parameter in model.parameters if parameter.name == "alpha"]

    def mistakes(self, model: GrowthModel, options: Any) -> Iterator[Mistake]:
        if options.objective is not None:
            yield Mistake(
                "A regression has no choice of objective.",
                key="objective",
                code="bad-value",
                remedy="Remove this, or use mle.",
            )
        alpha = options.parameters.get("alpha", 1)
        if min([alpha.min or 1, alpha.max or 1] if isinstance(alpha, Bounds) else [alpha]) <= 0:
            yield Mistake(
                "A regression needs alpha above 0.",
                key="parameters.alpha",
                code="bad-value",
                remedy="Raise it, or use mle.",
            )

    def check(self, series: CatchSeries, model: GrowthModel, options: Any) -> None:
        self.solve(series, model, options)

    def solve(self, series: CatchSeries, model: GrowthModel, options: Any) -> FittedRegression:
        series, notes = _with_one_index(series, options.index)
        cpue, effort = np.where(series.cpue() > 0, series.cpue(), np.nan), series.fishing_effort()
        if np.isnan(cpue).any():
            message = (
                f"There is no CPUE for {years_text(series.years[np.isnan(cpue)])}, so rows are left out."
            )
            notes.append(Caveat("rows-left-out", message))
        shape = next((parameter for parameter in model.parameters if parameter.name == "alpha"), None)
        alpha = options.parameters.get("alpha", (shape.held or Bounds()) if shape else 1.0)
        searched = None
        if isinstance(alpha, Bounds):
            low = alpha.min or min(ALPHA_RANGE[0], (alpha.max or 1) / 10)
            searched = low, alpha.max or max(ALPHA_RANGE[1], 2 * low)
            alpha = _least(lambda value: self.line(cpue, effort, value, model, options).rss, *searched)
        line = self.line(cpue, effort, alpha, model, options)
        _ = line.coefficients  # Fails here if the rows cannot determine them.
        return FittedRegression(series, line, alpha, searched, notes)


def _with_one_index(series: CatchSeries, name: str | None) -> tuple[CatchSeries, list[Caveat]]:
    if name is None and series.effort is not None:
        return series, []
    index, notes = series.index(name), []
    if name is None and len(series.indices) > 1:
        message = f"A regression takes one index, so it uses the longest, '{index.label}'."
        notes.append(Caveat("index-left-out", message, "Choose with `index`."))
    return replace(series, effort=None, indices=[index]), notes


def _least(function: Callable[[float], float], low: float, high: float) -> float:
    """The global minimum of a smooth function, by ever finer grids."""
    for count in (41, *[9] * 10):
        grid = np.geomspace(low, high, count)
        best = int(np.argmin([function(value) for value in grid]))
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, count - 1)]
    return float(grid[best])

"""The versions of a stock that a fit allows, as a production model's population."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishkit.contracts.result import Caveat
from fishkit.modelling.estimation.fit import Fit
from fishkit.modelling.estimation.history import Draws, History
from fishkit.modelling.growth import GrowthModel, effort_catchability
from fishkit.modelling.operating.population import MOST_TAKEN, Population, Trajectory
from fishkit.modelling.series import Array

# A flat likelihood can give draws that no stock could have: this many times Bmsy, or fished at this F.
_ABSURD_B_BMSY, _ABSURD_F = 20, 100
_NOTABLE_SHARE, _MOST_SHARE = 0.01, 0.25
# Beyond this Fmsy, e^r nears overflow.
_OVERFLOW = 100
# With fewer, numpy's overhead outweighs its vector instructions.
_MANY_PATHS = 100
# Under a higher cap on F, the catch may fall as F rises.
_USUAL_CAP = 3
_NO_SHOCKS = np.empty((0, 0))


@dataclass(frozen=True, eq=False)
class Stocks(Population):
    """Versions of one stock, side by side. Each array has an element for each, and NaN where unknown.

    `biomass` is at the start of the next year to be run. `rows` has the growth parameters along a further
    axis. `q` turns effort into F, and `recent_f` is the mean F of the data's last `RECENT_YEARS`. `method`
    names the source of the versions (None is a best estimate alone), and `draw` is each one's place in it.
    `stocks[chosen]` indexes every array.
    """

    RECENT_YEARS = 3

    model: GrowthModel
    continuous: bool
    reduced_growth_below: float
    method: str | None
    draw: NDArray[np.int64]
    rows: Array
    biomass: Array
    unfished: Array
    msy: Array
    bmsy: Array
    fmsy: Array
    q: Array
    recent_f: Array
    process_sd: Array

    @classmethod
    def of(cls, fit: Fit, draws: Draws | None = None) -> Stocks:
        """Where the fit's data end: a version for each of `draws`, or else its best estimate."""
        past = fit.history if draws is None else draws
        parameters: Mapping[str, Any] = fit.parameters if draws is None else draws.parameters
        count = 1 if draws is None else len(draws)
        if fit.estimate.reference is None:
            rows, points = fit.model.rows(parameters), fit.model.reference_points(parameters)
        else:
            rows, points = np.full((1, len(fit.model.parameters)), np.nan), fit.estimate.reference
        columns = {name: getattr(points, name) for name in ("unfished", "msy", "bmsy", "fmsy")} | {
            "q": effort_catchability(parameters),
            "biomass": np.nan if past is None else past.biomass[..., -1],
            "recent_f": np.nan if past is None else _mean_of_known(past.f[..., -cls.RECENT_YEARS :]),
            "process_sd": 0.0 if draws is None or draws.process_sd is None else draws.process_sd,
        }
        return cls(
            fit.model,
            fit.options.continuous,
            0.0 if fit.draws is None else fit.draws.reduced_growth_below,
            None if draws is None else draws.method,
            np.arange(count),
            np.broadcast_to(rows, (count, rows.shape[1])).copy(),
            **{name: np.broadcast_to(column, count).astype(float) for name, column in columns.items()},
        )

    @classmethod
    def sample(cls, fit: Fit, name: str, rng: np.random.Generator) -> tuple[Stocks, list[Caveat]]:
        """The fit's possible draws in random order, or else its best estimate. Warnings call it `name`."""
        best = cls.of(fit)
        if fit.draws is None:
            return best, []
        drawn = cls.of(fit, fit.draws)
        absurd = (drawn.biomass > _ABSURD_B_BMSY * drawn.bmsy) | (drawn.recent_f > _ABSURD_F)
        for each in ("bmsy", "fmsy", "q", "biomass", "recent_f"):
            absurd |= np.isfinite(getattr(best, each)) & ~np.isfinite(getattr(drawn, each))
        found = f"{absurd.mean():.0%} of the draws from {name} describe no possible stock"
        remedy = (
            "The data leave the stock's size open: add what else is known of it, as priors or in `assess`."
        )
        if absurd.mean() > _MOST_SHARE:
            message = f"{found}, so only its best estimate is projected, and the risks are far too sure."
            return best, [Caveat("impossible-draws", message, remedy)]
        left_out = Caveat("impossible-draws", f"{found}, and are left out.", remedy)
        chosen = rng.permutation(np.flatnonzero(~absurd))
        return drawn[chosen], [left_out] if absurd.mean() > _NOTABLE_SHARE else []

    @property
    def most_f(self) -> float:
        """95% of the stock in a year, but never so low that a fast-growing one could not be fished at Fmsy."""
        usual = -math.log(1 - MOST_TAKEN) if self.continuous else MOST_TAKEN
        return max(usual, 1.25 * float(np.median(self.fmsy)))

    def advance(
        self, fishing: Array, by_catch: bool, shock: Array, most_f: Array
    ) -> tuple[Stocks, Array, Array]:
        ran = self._project(fishing[None], by_catch, shock[None], most_f, np.empty((3, 2, len(self))))
        return replace(self, biomass=ran.end.biomass), ran.f[0], ran.exposed[0]

    def _project(
        self, fishing: Array, by_catch: bool, shocks: Array | None, most_f: Any, paths: Array
    ) -> Trajectory:
        """All the years at once, under one cap on F."""
        f, catch = (None, fishing) if by_catch else (fishing, None)
        ran = self.run(f=f, catch=catch, shocks=shocks, most_f=float(np.asarray(most_f).max()), out=paths)
        # A closed loop comes here every year, and `replace` takes five times as long.
        end = object.__new__(type(self))
        vars(end).update(vars(self), biomass=ran.biomass[-1])
        return Trajectory(ran.biomass, ran.f, ran.exposed, end)

    def run(
        self,
        *,
        f: Array | None = None,
        catch: Array | None = None,
        level: float = 1.0,
        shocks: Array | None = None,
        start: Array | float | None = None,
        most_f: float = math.inf,
        out: Array | None = None,
    ) -> History:
        """Fishes at `level` × `f`, or for `level` × `catch`, each of shape (years, paths).

        The paths take the versions in turn, from `start` or else their `biomass`. `shocks`, of the same
        shape, are the process error: they multiply biomass at each year's end. F is held to `most_f`. The
        history's arrays have paths as a second axis, and are views of `out`, shape (3, years + 1, paths).
        """
        import fishkit.modelling.harvest.forward as forward

        driver = catch if f is None else f
        if driver is None or (f is not None and catch is not None):
            raise TypeError("give either catch or f")
        years, count = driver.shape
        if shocks is not None and shocks.shape != driver.shape:
            raise ValueError("give a shock for each year and path")
        paths = np.empty((3, years + 1, count)) if out is None else out

        def by_path(values: Array) -> Array:
            return values.ravel() if values.size in (1, count) else np.resize(values, count)

        paths[0, 0] = by_path(self.biomass) if start is None else start
        shocks = _NO_SHOCKS if shocks is None else _plain(shocks)
        law = self.model.power_law
        logistic = law is not None and law.exponent == 1 and not self.reduced_growth_below
        quick = logistic and count >= _MANY_PATHS and self.fmsy.max() < _OVERFLOW
        if quick and self.continuous and f is not None and most_f == math.inf:
            forward.run_logistic(2 * by_path(self.fmsy), 2 * by_path(self.bmsy), level, f, shocks, paths)
        elif quick and f is None and most_f <= _USUAL_CAP and driver.shape == (1, *self.biomass.shape):
            wanted = level * driver
            year = forward.continuous_year_for_catch if self.continuous else forward.discrete_year_for_catch
            rest = np.flatnonzero(year(2 * self.fmsy, 2 * self.bmsy, wanted[0], most_f, paths))
            if len(rest):
                part = np.ascontiguousarray(paths[:, :, rest])
                self._run(self.rows[rest], True, 1.0, wanted[:, rest], most_f, _NO_SHOCKS, part)
                paths[:, :, rest] = part
            paths[0, 1] *= shocks[0] if len(shocks) else 1.0
        else:
            self._run(self.rows, f is None, level, driver, most_f, shocks, paths)
        return History(paths[0], paths[1, :-1], paths[2, :-1])

    def catch_at(self, f: Any) -> Array:
        """The next year's catch at this F, which is a number or has one for each version."""
        rates = np.broadcast_to(f, self.biomass.shape).reshape(1, -1)
        return np.where(np.isnan(self.biomass), np.nan, self.run(f=rates).catch.reshape(self.biomass.shape))

    def after(self, catch: Any) -> Stocks:
        """A year later, with this catch taken and no process error."""
        taken = np.broadcast_to(catch, self.biomass.shape).reshape(1, -1)
        later = self.run(catch=taken).biomass[1].reshape(self.biomass.shape)
        return replace(self, biomass=np.where(np.isnan(self.biomass + catch), np.nan, later))

    def _run(
        self,
        rows: Array,
        by_catch: bool,
        level: float,
        driver: Array,
        most_f: float,
        shocks: Array,
        paths: Array,
    ) -> None:
        import fishkit.modelling.harvest.forward as forward

        rows, reduced = _plain(rows.reshape(-1, rows.shape[-1])), float(self.reduced_growth_below)
        fishing = by_catch, float(level), _plain(driver), float(most_f)
        forward.run_forward(self.model.law, rows, self.continuous, reduced, *fishing, shocks, paths)


def _plain(values: Array) -> Array:
    """Compiled code is compiled again for each layout of array."""
    return values if values.flags.carray and values.dtype == float else np.array(values, float, order="C")


def _mean_of_known(values: Array) -> Array:
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis=-1) / np.sum(~np.isnan(values), axis=-1)

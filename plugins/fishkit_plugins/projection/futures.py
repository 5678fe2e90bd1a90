"""Everything random in a projection, drawn once so that every level meets the same futures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fishkit import (
    Caveat,
    Context,
    EffortModel,
    Fit,
    InputError,
    Mistake,
    RandomNumbers,
    StepError,
    Stocks,
    Trajectory,
    number_text,
    years_text,
)
from fishkit_plugins.projection.options import ProjectOptions

Array = NDArray[np.float64]

# Future F this many times above or below recent F suggests effort in other units.
_FAR_FROM_RECENT = 5


@dataclass(frozen=True, eq=False)
class Projection:
    """`stocks` has one for each draw. The arrays are as `Population.project` takes them.

    A level multiplies `f` or, without it, is the catch. `basis` says in sentences what was assumed.
    """

    years: NDArray[np.int64]
    stocks: Stocks
    f: Array | None
    shocks: Array | None
    paths: Array
    basis: list[str]
    caveats: list[Caveat]

    def run(self, level: float | Array) -> Trajectory:
        """A level of catch may have shape (years, 1). The next run overwrites the trajectory, in `paths`."""
        fishing = np.multiply(level, 1.0 if self.f is None else self.f, out=self.paths[1, :-1])
        if self.f is None:
            return self.stocks.project(catch=fishing.copy(), shocks=self.shocks, out=self.paths)
        return self.stocks.project(f=fishing, shocks=self.shocks, out=self.paths)


def draw_futures(
    fit: Fit, effort: EffortModel | None, options: ProjectOptions, context: Context
) -> Projection:
    stocks, caveats = Stocks.of(fit), list[Caveat]()
    if options.uncertainty:
        stocks, caveats = Stocks.sample(fit, str(options.fit), context.branch("stocks").rng)
        stocks = stocks[: options.draws]
    if options.optimise == "risk" and stocks.method is None:
        remedy = (
            "Project a fit that has intervals, such as `assess`."
            if options.uncertainty
            else "Turn `uncertainty` on."
        )
        message = "The risk leaves out error in the parameters, so the level found is likely too high."
        caveats.append(Caveat("risk-understated", message, remedy))
    years = _years(fit, stocks, options)
    drawn, f = stocks.in_turn(range(options.draws)), None
    if options.start:
        drawn = replace(drawn, biomass=np.full(options.draws, float(options.start.biomass)))
    if effort is not None:
        f = _drawn_effort(effort, years, options, context.branch("effort").rng)
        caveats += [*effort.caveats(years), *_floor_caveats(f, years, options)]
        f *= _catchability(drawn, options)
        caveats += _unit_caveats(f, stocks, options)
    elif not options.by_catch:
        f = np.tile(_recent_f(fit, drawn, options), (len(years), 1))
    random = RandomNumbers.of(context.branch("process").rng, options.draws)
    shocks = drawn.shocks(random, len(years)) if drawn.process_sd.any() else None
    basis = [_pressure_sentence(fit, stocks, options), _uncertainty_sentence(stocks, options)]
    if fit.status_assumed and not options.start:
        basis.append(
            "The stock's size at the start is assumed, not estimated, and every risk follows from that."
        )
    return Projection(years, drawn, f, shocks, np.empty((3, len(years) + 1, options.draws)), basis, caveats)


def _years(fit: Fit, stocks: Stocks, options: ProjectOptions) -> NDArray[np.int64]:
    if options.start is not None:
        return options.start.year + np.arange(options.years)
    if fit.series is None or not np.isfinite(stocks.biomass).all():
        cause = f"{options.fit} has no biomass at the end of its data to start from."
        raise InputError(
            Mistake(cause, code="no-biomass", remedy="Add start = { year = YEAR, biomass = BIOMASS }.")
        )
    first = int(fit.series.years[-1]) + 1
    if mistakes := list(options.years_outside(first)):
        raise InputError(*mistakes)
    return first + np.arange(options.years)


def _drawn_effort(
    effort: EffortModel, years: NDArray[np.int64], options: ProjectOptions, rng: np.random.Generator
) -> Array:
    """Shape (years, draws)."""
    drawn = np.asarray(effort.draw(years, options.draws, rng), dtype=float)
    if drawn.shape != (options.draws, len(years)) or not (np.isfinite(drawn) & (drawn >= 0)).all():
        raise StepError(
            f"{options.effort} did not give a finite, non-negative effort for each draw and year.",
            code="bad-effort",
            remedy="Check its keys, or tell its generator's author.",
        )
    return drawn.T.copy()


def _catchability(stocks: Stocks, options: ProjectOptions) -> Array:
    if not np.isfinite(stocks.q).all():
        raise StepError(
            f"{options.fit} has no catchability q, so effort cannot be turned into fishing mortality.",
            code="no-catchability",
            remedy="Give it q, or project `catches`.",
        )
    return stocks.q


def _recent_f(fit: Fit, stocks: Stocks, options: ProjectOptions) -> Array:
    closed = fit.history is not None and not fit.history.f[-Stocks.RECENT_YEARS :].any()
    if closed or not np.isfinite(stocks.recent_f).all():
        cause = f"{options.fit} has no recent fishing to multiply."
        raise InputError(
            Mistake(cause, code="no-recent-fishing", remedy="Add an [effort.NAME] step, or `catches`.")
        )
    return stocks.recent_f


def _floor_caveats(effort: Array, years: NDArray[np.int64], options: ProjectOptions) -> Iterator[Caveat]:
    if (idle := (effort == 0).mean(axis=1) > 0.05).any():
        yield Caveat(
            "effort-at-zero",
            f"{options.effort} leaves no effort in over 5% of the draws for {years_text(years[idle])}; "
            "effort that would be negative counts as zero.",
            "If no closure is meant, try another generator.",
        )


def _unit_caveats(f: Array, stocks: Stocks, options: ProjectOptions) -> Iterator[Caveat]:
    future, recent = float(np.median(f.mean(axis=0))), float(np.median(stocks.recent_f))
    if 0 < min(recent, future) < max(recent, future) / _FAR_FROM_RECENT:
        yield Caveat(
            "effort-far-from-recent",
            f"At multiplier 1, {options.effort} gives F = {number_text(future)}, against a recent "
            f"{number_text(recent)}.",
            "Check that its effort is in the units of the fit's data.",
        )


def _pressure_sentence(fit: Fit, stocks: Stocks, options: ProjectOptions) -> str:
    if options.by_catch:
        return (
            "Each level is a plan of yearly catches."
            if options.planned
            else "Each level is a catch, taken in every year."
        )
    if options.effort or fit.series is None:
        return f"Each level multiplies the effort from {options.effort}."
    return (
        f"With no effort step, each level multiplies the mean fishing mortality of "
        f"{years_text(fit.series.years[-Stocks.RECENT_YEARS :])}, F = {number_text(np.median(stocks.recent_f))}."
    )


def _uncertainty_sentence(stocks: Stocks, options: ProjectOptions) -> str:
    if stocks.method is None:
        return (
            f"The parameters of {options.fit} are taken as exact, so ranges and risks leave out their error."
        )
    process = ", with process error" if stocks.process_sd.any() else ""
    stated = " All begin at the stated biomass." if options.start else ""
    return f"The draws carry the uncertainty of {options.fit} ({stocks.method}){process}.{stated}"

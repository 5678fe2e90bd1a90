"""A quasi-Poisson model: expected catch is effort times an effect for the year and one for each factor."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishkit import StepError
from fishkit_plugins.cpue.logbook.levels import Integers, first_rows, numbered
from fishkit_plugins.cpue.models.design import Array, Design, Factored
from fishkit_plugins.cpue.models.variance import catch_variance

_MOST_STEPS = 60
# A number mixed from all the free directions tells levels apart as surely as the directions themselves.
_MIX_SEED = 0


@dataclass(frozen=True, eq=False)
class Effects:
    """`power` is for each trip, on any scale, and `levels` has each `factor`, `level` and `effect`.

    A factor that is tied to another is not in `levels`, but in `tied`. The rest is by each time that has a
    catch: its `rate` at a power of 1, the `covariance` of the rates' logarithms (right for contrasts only), and
    its `linked` set, within which times can be compared.
    """

    power: pd.Series
    levels: pd.DataFrame
    tied: list[str]
    rate: pd.Series
    covariance: Array
    linked: Integers

    def se(self, shares: Array | None = None) -> Array:
        """Of each log rate, or of each row of `shares` (years, times) times them, less the mean of them all."""
        shares = np.eye(len(self.rate)) if shares is None else shares
        centred = shares - shares.mean(axis=0)
        variance = (centred @ self.covariance * centred).sum(axis=1).clip(min=0)
        return np.sqrt(variance) if len(shares) > 1 else np.full(1, np.nan)


def fit_years(rows: pd.DataFrame, factors: Mapping[str, Any]) -> tuple[Effects, pd.Series]:
    """The effects, and the standard error of each year."""
    effects = fit(rows, rows["year"].to_numpy(), factors)
    if effects.linked.any():
        raise StepError(
            f"A change in abundance cannot be told from a change of {' or '.join(effects.tied)}: some "
            "years share none with the rest.",
            code="not-estimable",
            remedy='Leave it out of `factors`, keep the years that overlap, or use method = "nominal".',
        )
    return effects, pd.Series(effects.se(), effects.rate.index)


def fit(rows: pd.DataFrame, time: Integers, factors: Mapping[str, Any], called: str = "year") -> Effects:
    """`time` and each of `factors` give a level for each row, and have no nulls."""
    catch, effort = rows["catch"].to_numpy(float), rows["effort"].to_numpy(float)
    codes: dict[str, Any] = {}
    names = {}
    for term, column in {called: time, **factors}.items():
        found, distinct = pd.factorize(column, sort=True)
        # The best effect for a level that never caught anything is exactly zero, which has no logarithm.
        caught = np.bincount(found, catch) > 0
        codes[term] = np.where(caught, caught.cumsum() - 1, -1).astype(np.int32)[found]
        names[term] = np.asarray(distinct)[caught]
    kept = np.logical_and.reduce([levels >= 0 for levels in codes.values()])
    # A cell is the trips that are alike in every term.
    cell = numbered(levels[kept] for levels in codes.values())
    example = np.flatnonzero(kept)[first_rows(cell)]
    largest = max(factors, key=lambda term: len(names[term]), default=None)
    design = Design(
        {term: levels[example] for term, levels in codes.items() if term != largest},
        np.zeros(len(example), np.int64) if largest is None else codes[largest][example],
    )
    unit = catch[kept].mean()
    catch, effort = catch[kept] / unit, effort[kept]
    cell_catch, cell_effort = (np.bincount(cell, values).astype(float) for values in (catch, effort))
    solved, expected, factored = _solve(design, cell_catch, cell_effort)

    def by_term(values: Array, absorbed: Array) -> dict[str, Array]:
        return {term: absorbed if term == largest else values[design.spans[term]] for term in codes}

    absorbed = np.zeros(design.groups)
    absorbed[design.absorbed] = np.log(expected / cell_effort) - design.predict(solved)
    logs, free = by_term(solved, absorbed), by_term(*_free_direction(design, cell_catch > 0))
    tied = [term for term in factors if np.ptp(free[term]) > 1e-6]
    power, levels = np.ones(len(rows)), []
    for term in factors:
        effect = np.exp(logs[term] - logs[term].mean())
        power *= np.append(effect, 0)[codes[term]]
        if term not in tied:
            levels += [(term, str(name), value) for name, value in zip(names[term], effect, strict=True)]
    base = sum(logs[term].mean() for term in factors) if factors else absorbed[0]

    means, inverse = design.means(expected), factored.solve(np.eye(design.width))
    fitted = effort * (expected / cell_effort)[cell]
    leverage = fitted * design.spread(inverse, means, expected)[cell]
    variance = catch_variance(catch, fitted, leverage, rows["year"].to_numpy()[kept])
    scatter = design.cross(np.bincount(cell, variance).astype(float), means)
    influence = inverse[design.spans[called]]
    return Effects(
        pd.Series(power, rows.index),
        pd.DataFrame(levels, columns=["factor", "level", "effect"]),
        tied,
        pd.Series(unit * np.exp(logs[called] + base), names[called]),
        np.linalg.multi_dot([influence, scatter, influence.T]),
        _sets_of_equals(free[called]),
    )


def _factored(design: Design, weights: Array, tolerance: float, among: Integers | None = None) -> Factored:
    return Factored(design.cross(weights, design.means(weights)), design.totals(weights), tolerance, among)


def _free_direction(design: Design, used: np.ndarray) -> tuple[Array, Array]:
    """A change of effects, and of the absorbed ones, that these cells cannot see and that parts all it can."""
    weights = used.astype(float)
    free = _factored(design, weights, 1e-10).null_space()
    mixed = free @ np.random.default_rng(_MIX_SEED).uniform(1, 1000, free.shape[1])
    return mixed / 1000, -design.means(weights) @ mixed / 1000


def _sets_of_equals(values: Array) -> Integers:
    order = np.argsort(values)
    sets = np.zeros(len(values), np.int64)
    sets[order[1:]] = np.cumsum(np.diff(values[order]) > 1e-7)
    return sets


def _solve(design: Design, catch: Array, effort: Array) -> tuple[Array, Array, Factored]:
    """Newton's method, with the absorbed effects at their best throughout: log effects, fits and information."""
    basis = _factored(design, np.ones(len(catch)), 1e-10).basis
    wanted, by_group = design.totals(catch), np.bincount(design.absorbed, catch)

    def fitted(logs: Array) -> Array:
        rough = effort * np.exp(design.predict(logs))
        return rough * (by_group / np.bincount(design.absorbed, rough))[design.absorbed]

    # Matching each term's totals in turn starts close enough for Newton's steps to be safe and few.
    logs = np.zeros(design.width)
    for term, span in [*design.spans.items()] * 3:
        logs[span] += np.log(wanted[span] / np.bincount(design.codes[term], fitted(logs)))
    expected = fitted(logs)
    for _ in range(_MOST_STEPS):
        factored = _factored(design, expected, 1e-13, basis)
        lacking = wanted - design.totals(expected)
        if (abs(lacking) <= 1e-10 * wanted).all():
            break
        step = factored.solve(lacking[:, None])[:, 0]
        step /= max(abs(step).max() / 5, 1)
        # The likelihood is concave, so a short enough step improves it.
        while catch @ np.log((trial := fitted(logs + step)) / expected) < -1e-12 * len(catch):
            step /= 2
        logs, expected = logs + step, trial
    if not np.allclose(design.totals(expected), wanted, rtol=1e-6, atol=0):
        raise StepError(
            "The model did not converge.",
            code="no-convergence",
            remedy="List fewer `factors`, or merge levels that have few catches.",
        )
    return logs, expected, factored

"""A quasi-Poisson model: expected catch is effort times an effect for the year and one for each factor."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import linalg, sparse
from statsmodels.discrete.discrete_model import Poisson

from fishkit import StepError
from fishkit_plugins.cpue.variance import catch_variance

Array = NDArray[np.float64]
MOST_LEVELS = 3000
MOST_ENTRIES = 100_000_000


@dataclass(frozen=True, eq=False)
class Effects:
    """`power` is for each trip, on any scale. `se` is of each year's log effect, less the mean of them all.

    `levels` has each `factor`, `level` and `effect`, unless that factor is tied to another.
    """

    power: pd.Series
    se: pd.Series
    levels: pd.DataFrame


class _Design:
    """A column for every level, and a row for each cell: the trips that are alike in every factor."""

    def __init__(self, rows: pd.DataFrame, terms: list[str]) -> None:
        self.cell = rows.groupby(terms, dropna=False).ngroup().to_numpy()
        cells = rows.groupby(self.cell).first()
        self.levels: dict[str, pd.Index] = {}
        self.spans: dict[str, slice] = {}
        places, width = [], 0
        for term in terms:
            codes, self.levels[term] = pd.factorize(cells[term], sort=True, use_na_sentinel=False)
            self.spans[term] = slice(width, width + len(self.levels[term]))
            places.append(codes + width)
            width = self.spans[term].stop
        if width > MOST_LEVELS or width * len(cells) > MOST_ENTRIES:
            widest = max(terms, key=lambda term: len(self.levels[term]))
            raise StepError(
                f"The model is too large: {width:,} levels in {len(cells):,} combinations, with "
                f"{len(self.levels[widest]):,} of {widest}. List fewer `factors`, or put a measurement under `bands`."
            )
        self.places = np.column_stack(places)
        starts = np.arange(0, self.places.size + 1, len(terms))
        self.matrix: Any = sparse.csr_array((np.ones(self.places.size), self.places.ravel(), starts))

    def total(self, values: pd.Series) -> Array:
        return np.bincount(self.cell, values).astype(float)

    def cross(self, weights: Array) -> Array:
        return (self.matrix.T @ (self.matrix * weights[:, None])).toarray()

    def tied(self, used: NDArray[np.bool_]) -> list[str]:
        """The terms whose levels these cells cannot compare with one another."""
        free = linalg.null_space(self.cross(used.astype(float)), rcond=1e-11)
        return [term for term, span in self.spans.items() if (np.ptp(free[span], axis=0) > 1e-6).any()]


def fit(rows: pd.DataFrame, factors: list[str]) -> Effects:
    terms = ["year", *factors]
    # The best effect for a level that never caught anything is exactly zero, which has no logarithm.
    caught = [rows.groupby(term, dropna=False)["catch"].transform("sum") > 0 for term in terms]
    kept = rows[np.all(caught, axis=0)]
    design = _Design(kept, terms)
    unit = kept["catch"].mean()
    catch, effort = design.total(kept["catch"]) / unit, design.total(kept["effort"])
    tied = design.tied(catch > 0)
    if "year" in tied:
        raise StepError(
            f"A change in abundance cannot be told from a change of {' or '.join(tied[1:])}: some years share "
            'none with the rest. Leave it out of `factors`, keep the years that overlap, or use method = "nominal".'
        )
    logs, inverse = _solve(design, catch, effort)

    power, levels = pd.Series(1.0, rows.index), []
    for term in factors:
        centred = logs[design.spans[term]] - logs[design.spans[term]].mean()
        effect = pd.Series(np.exp(centred), design.levels[term])
        power *= effect.reindex(rows[term], fill_value=0.0).to_numpy()
        if term not in tied:
            levels += [(term, _label(level), value) for level, value in effect.items()]

    rate = np.exp(design.matrix @ logs)[design.cell]
    spread = inverse[design.places[:, :, None], design.places[:, None, :]].sum(axis=(1, 2))[design.cell]
    expected = kept["effort"] * rate
    variance = catch_variance(kept.assign(catch=kept["catch"] / unit), expected, expected * spread)
    influence = inverse[design.spans["year"]] - inverse[design.spans["year"]].mean(axis=0)
    se = np.sqrt((influence @ design.cross(design.total(variance)) * influence).sum(axis=1).clip(min=0))
    table = pd.DataFrame(levels, columns=["factor", "level", "effect"])
    return Effects(power, pd.Series(se if len(se) > 1 else np.nan, design.levels["year"]), table)


def _solve(design: _Design, catch: Array, effort: Array) -> tuple[Array, Array]:
    """Each level's log effect, and a generalised inverse of their information."""
    gram = design.cross(np.ones(len(catch)))
    triangle, order = linalg.qr(gram, mode="r", pivoting=True)
    basis = order[np.abs(np.diag(triangle)) > 1e-11 * abs(triangle[0, 0])]
    matrix = design.matrix[:, basis]
    # Matching each factor's totals in turn starts Newton's method close enough to be safe and short.
    rough = effort.copy()
    for places in [*design.places.T] * 10:
        rough *= np.bincount(places, catch)[places] / np.bincount(places, rough)[places]
    start = np.linalg.solve(gram[np.ix_(basis, basis)], matrix.T @ np.log(rough / effort))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Convergence is judged below, by the totals.
        model = Poisson(catch, matrix.toarray(), exposure=effort, check_rank=False, hasconst=False)
        found = model.fit(start, method="newton", maxiter=30, disp=False, skip_hessian=True).params
    expected = effort * np.exp(matrix @ found)
    if not np.allclose(design.matrix.T @ expected, design.matrix.T @ catch, rtol=1e-5, atol=1e-7):
        raise StepError(
            "The model did not converge. List fewer `factors`, or merge levels that have few catches."
        )
    logs, inverse = np.zeros(len(gram)), np.zeros(gram.shape)
    logs[basis] = found
    inverse[np.ix_(basis, basis)] = linalg.pinvh(design.cross(expected)[np.ix_(basis, basis)])
    return logs, inverse


def _label(level: object) -> str:
    return "(blank)" if pd.isna([level])[0] else f"{level:.12g}" if isinstance(level, float) else str(level)

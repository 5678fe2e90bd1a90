"""The observation model: the imperfect records that a fishery keeps of its true stocks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fishkit.modelling.estimation.fit import Fit
from fishkit.modelling.estimation.history import History, q_name
from fishkit.modelling.operating.random_numbers import RandomNumbers
from fishkit.modelling.series import Array, CatchSeries, Index

# Less scatter than this means that biomass was read off the index, or that the data have no noise.
_LEAST_SCATTER = 0.01
# A fit's q is taken as an index's if it is within this factor of what the index itself implies.
_SAME_Q = 1.25
# An index never reads less than this share of `anchor`, so that an empty sea is not a gap in the data.
_TRACE = 1e-12


@dataclass(frozen=True, eq=False)
class IndexModel:
    """index = q × biomass × exp(sd·z). As in a fit, q is a geometric mean, so it holds the bias correction.

    `like` gives the name and timing. `q` and `sd` have one for all the replicates, or one for each. `collected` is
    false in the gaps, and broadcasts to (years, replicates).
    """

    USUAL_SD = 0.2

    like: Index
    q: Array
    sd: Array | float
    collected: NDArray[np.bool_] | bool = True

    @classmethod
    def all_of(
        cls, fit: Fit, draw: NDArray[np.int64] | None, sd: float | None
    ) -> tuple[list[IndexModel], IndexModel | None]:
        """For a fit's indices, and for its catch over effort, which may be one of them or None.

        There is a `q` for each of the fit's draws listed in `draw`, or else one for its best estimate. Without
        `sd`, the error is the scatter around the fit.
        """
        series = fit.series
        assert series is not None
        past, parameters = _past(fit, draw)

        def fitted(index: Index) -> IndexModel:
            stated = [parameters[name] for name in (q_name(index), "q") if name in parameters]
            q, scatter = _catchability_and_scatter(index, past, fit, stated)
            return cls(index, q, scatter if sd is None else sd)

        indices = [fitted(index) for index in series.indices]
        if series.effort is None:
            return indices, None
        same = [i for i in indices if np.allclose(i.like.values, series.cpue(), 1e-9, 0, equal_nan=True)]
        return indices, same[0] if same else fitted(Index("effort", series.cpue()))

    @staticmethod
    def gaps(
        random: RandomNumbers, since: NDArray[np.int64], every: int, missing: float
    ) -> NDArray[np.bool_]:
        """`collected` for an index taken once in `every` years, counted from where `since` is 0, and lost by chance."""
        due = (since % every == 0)[:, None]
        return due & (random.uniform("gaps", len(since)) >= missing) if missing else due


@dataclass(frozen=True, eq=False)
class Observed:
    """Records of shape (years, replicates), NaN where missing."""

    catch: Array
    effort: Array | None
    indices: Mapping[str, Array]

    @classmethod
    def of(cls, series: CatchSeries) -> Observed:
        """As one replicate. The totals of a part year are missing."""
        whole = np.where(np.isin(series.years, series.incomplete), np.nan, 1.0) if series.incomplete else 1.0
        effort = None if series.effort is None else (whole * series.effort)[:, None]
        indices = {index.name: index.values[:, None] for index in series.indices}
        return cls((whole * series.catch)[:, None], effort, indices)

    def times(self, factor: Array | float) -> Observed:
        indices = {name: rows * factor for name, rows in self.indices.items()}
        return Observed(self.catch * factor, None if self.effort is None else self.effort * factor, indices)

    def fishing_effort(self) -> Array:
        """Effort as recorded or, failing that, catch over the longest index."""
        if self.effort is not None:
            return self.effort
        index = max(self.indices.values(), key=lambda rows: (rows > 0).sum(), default=np.nan * self.catch)
        return np.where(self.catch == 0, 0.0, self.catch / np.where(index > 0, index, np.nan))


def recent_mean(rows: Array, count: int) -> Array:
    """The mean of the last `count` values in each column that are known, or NaN if it has none."""
    if not np.isnan(mean := rows[-count:].sum(axis=0) / min(count, len(rows))).any():
        return mean
    known = ~np.isnan(rows[::-1])
    known &= known.cumsum(axis=0) <= count
    return np.where(known, rows[::-1], 0).sum(axis=0) / np.where(known.any(axis=0), known.sum(axis=0), np.nan)


@dataclass(frozen=True, eq=False)
class ObservationModel:
    """`cpue` turns catch into effort, which without it goes unrecorded. It may be one of the `indices`.

    `creep` multiplies catchability in each year, shape (years,). An index follows biomass^`hyperstability`, and is
    true to q where biomass is `anchor`. `reporting` is the share of the catch and effort that is recorded.
    """

    indices: Sequence[IndexModel]
    cpue: IndexModel | None
    random: RandomNumbers
    creep: Array
    anchor: Array | float
    hyperstability: float = 1.0
    catch_error: float = 0.0
    reporting: float = 1.0

    def observe(self, ran: History, first: int = 0) -> Observed:
        """The records of a trajectory that begins in this model's year `first`, counting from 0."""
        years = slice(first, first + len(ran.f))

        def read(index: IndexModel) -> Array:
            seen = ran.exposed if index.like.timing is None else ran.seen_by(index.like)
            seen = np.maximum(seen, _TRACE * self.anchor)
            bent = seen if self.hyperstability == 1 else seen**self.hyperstability
            return self._catchability[index.like.name][years] * bent

        indices = {index.like.name: read(index) for index in self.indices}
        catch, effort = self.reporting * ran.catch, None
        if self.cpue:
            name = self.cpue.like.name
            effort = catch / (indices[name] if name in indices else read(self.cpue))
            if name in indices and self.catch_error:
                indices[name] *= self._catch_errors[years]
        return Observed(catch * self._catch_errors[years] if self.catch_error else catch, effort, indices)

    def series(self, observed: Observed, years: NDArray[np.int64], replicate: int) -> CatchSeries:
        """One replicate's records. `years` are the last of those observed."""
        own = np.s_[-len(years) :, replicate]
        indices = [replace(i.like, values=observed.indices[i.like.name][own]) for i in self.indices]
        effort = None if observed.effort is None else observed.effort[own]
        return CatchSeries(years, observed.catch[own], effort, indices)

    @cached_property
    def _catch_errors(self) -> Array:
        return self.random.errors("catch", len(self.creep), self.catch_error)

    @cached_property
    def _catchability(self) -> dict[str, Array]:
        found, scale = {}, self.anchor ** (1 - self.hyperstability)
        for name, index in {i.like.name: i for i in (*self.indices, self.cpue) if i}.items():
            noise = np.exp(index.sd * self.random.normal(f"index {name}", len(self.creep)))
            found[name] = noise * self.creep[:, None] * (index.q * scale)
            np.copyto(found[name], np.nan, where=np.logical_not(index.collected))
        return found


def _past(fit: Fit, draw: NDArray[np.int64] | None) -> tuple[History, Mapping[str, Array]]:
    """With the draws along the last axis."""
    if draw is None or fit.draws is None:
        assert fit.history is not None
        best = History(*(values[:, None] for values in vars(fit.history).values()))
        return best, {name: np.array([value]) for name, value in fit.parameters.items()}
    biomass = fit.draws.biomass[draw].T
    # Draws hold only the start of each year, so a year's mean is taken as midway between two.
    exposed = (biomass[:-1] + biomass[1:]) / 2 if fit.options.continuous else biomass[:-1]
    drawn = {name: values[draw] for name, values in fit.draws.parameters.items()}
    return History(biomass, fit.draws.f[draw].T, exposed), drawn


def _catchability_and_scatter(
    index: Index, past: History, fit: Fit, stated: list[Array]
) -> tuple[Array, float]:
    seen = past.seen_by(index)
    rows = index.observed & (seen > 0).all(axis=1)
    given = fit.options.estimator == "given"
    if not rows.any() or (given and stated and fit.series and len(fit.series.indices) == 1):
        return stated[0] if stated else np.ones(seen.shape[1]), IndexModel.USUAL_SD
    gaps = np.log(index.values[rows, None] / seen[rows])
    implied = np.exp(gaps.mean(axis=0))
    q = next((q for q in stated if abs(np.log(np.median(q / implied))) < np.log(_SAME_Q)), implied)
    # A best fit hugs its data, so allow for its parameters, which the indices share. Draws stray by as much already.
    problem = fit.estimate.problem
    spent = problem.estimated / len(problem.targets) if problem and seen.shape[1] == 1 else 1
    scatter = float(np.median(gaps.std(axis=0, ddof=spent))) if rows.sum() > spent and not given else 0.0
    return q, scatter if scatter > _LEAST_SCATTER else IndexModel.USUAL_SD

"""A growth model, dynamics and objective on one series: everything but the optimiser."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fishkit.contracts.errors import StepError, did_you_mean
from fishkit.contracts.result import Caveat, Result
from fishkit.contracts.wording import years_text
from fishkit.modelling.curve import reference_rows
from fishkit.modelling.estimation import objective
from fishkit.modelling.estimation.estimate import Estimate
from fishkit.modelling.estimation.history import Draws, History, biomass_seen, q_name, timing_shares
from fishkit.modelling.estimation.options import FitOptions
from fishkit.modelling.estimation.space import axis, make_axes
from fishkit.modelling.growth import GrowthModel
from fishkit.modelling.series import Array, CatchSeries, Index

# With fewer, an index's own q and variance can fit it perfectly, and the likelihood has no maximum.
_FEWEST_OBSERVATIONS = 3


class Problem:
    """Minimise `cost(point)` between `lower` and `upper`, then return `estimate(point)`.

    A point, shape (free,), holds the parameters in `names`, in the user's units. `start` has the user's
    starting values, or NaN. Returning this estimate gives a fit its intervals and its checks on the
    likelihood. Compiled optimisers call `misfit` with `task`.
    """

    def __init__(self, series: CatchSeries, model: GrowthModel, options: FitOptions) -> None:
        self.series, self.model, self.options = series, model, options
        self.objective = options.objective or "index-lognormal"
        self.by_effort = self.objective != "index-lognormal"
        self.logarithmic = self.objective != "catch-rss"
        self._notes: list[Caveat] = []
        self._driver = np.array(self._checked_driver())
        self.targets = self._checked_targets()
        self._axes = make_axes(model, options, series.catch, self._driver if self.by_effort else None)
        free = [each for each in self._axes if each.free]
        self.names = tuple(each.name for each in free)
        self.lower, self.upper, self.start = (
            np.array([getattr(each, limit) for each in free], dtype=float)
            for limit in ("lower", "upper", "start")
        )
        self._rows = [np.flatnonzero(self._usable(target)) for target in self.targets]
        observed = np.concatenate([t.values[rows] for t, rows in zip(self.targets, self._rows, strict=True)])
        self.observed: Array = np.log(observed) if self.logarithmic else observed
        # Where each target's observations begin and end.
        self.edges = np.cumsum([0, *map(len, self._rows)])
        self._log_q_limits = self._limits_on_log_q()
        self.free_q = self._log_q_limits[:, 0] < self._log_q_limits[:, 1]
        self._arrays = self._task_arrays()
        if len(observed) <= self.estimated:
            raise StepError(
                f"{len(observed)} observations cannot determine {self.estimated} parameters. "
                "Add years, or fix some with `parameters`."
            )

    @property
    def estimated(self) -> int:
        """How many parameters the data must determine, counting each index's q but not its variance."""
        return len(self.names) + int(self.free_q.sum())

    @property
    def task(self) -> objective.Task:
        law = self.model.law._replace(k_is_power=False) if self._searches_unfished else self.model.law
        flags = (self.options.continuous, self.by_effort, self.logarithmic, self._axes[-2].name == "B0_K")
        return objective.Task(law, objective.Flags(*flags), **self._arrays)

    def misfit(self, point: Any) -> tuple[float, Array, Array]:
        """The negative log-likelihood, with the residuals and weights of `fishkit.misfit`."""
        residuals, weights = np.empty((2, len(self.observed) + 1))
        value = objective.misfit(self.task, np.array(point, dtype=float), self.observed, residuals, weights)
        return value, residuals, weights

    def cost(self, point: Any) -> float:
        """The negative log-likelihood; for "catch-rss", that of normal errors, which rises with the RSS."""
        return self.misfit(point)[0]

    def draws(self, points: Array, method: str, observed: Array | None = None) -> Draws:
        """What points of shape (n, free) imply, each fitted to its row of `observed` if that is given."""
        return self._draws(points, method, observed)[0]

    def estimate(self, point: ArrayLike) -> Estimate:
        point = np.array(point, dtype=float)
        cost, residuals, _ = self.misfit(point)
        if not np.isfinite(cost):
            reason = "No values within the limits let the stock supply these catches. Widen `parameters`."
            raise StepError(reason)
        draws, paths = self._draws(point[None], "point", None)
        history = History(paths[0, 0], paths[0, 1, :-1], paths[0, 2, :-1])
        parameters = {name: float(values[0]) for name, values in draws.parameters.items()}
        fitted, by_year = {}, {}
        for i, (target, rows) in enumerate(zip(self.targets, self._rows, strict=True)):
            q = parameters.get(q_name(target), parameters["q"])
            fitted[target.name] = history.catch if self.by_effort else q * history.seen_by(target)
            by_year[target.name] = np.full(len(self.series), np.nan)
            by_year[target.name][rows] = residuals[self.edges[i] : self.edges[i + 1]]
        values = {"nll": cost if self.logarithmic else None, "rss": residuals[:-1] @ residuals[:-1]}
        report = Result(values=values, warnings=self._notes)
        return Estimate(
            parameters,
            None,
            history,
            fitted,
            by_year,
            report=report,
            problem=self,
            point=point,
            objective=self.objective,
            nll=cost,
            # Each target also has a variance.
            estimated=self.estimated + len(self.targets),
        )

    @property
    def _searches_unfished(self) -> bool:
        return self._axes[1].name == "unfished" and self.model.power_law is not None

    def _values(self, points: Array) -> Array:
        """Every parameter, fixed or free, in the order of `task`."""
        values: Array = np.tile(self._arrays["values"], (len(points), 1))
        values[:, self._arrays["free"]] = points
        return values

    def _growth_parameters(self, values: Array) -> dict[str, Array]:
        parameters = {p.name: values[:, i] for i, p in enumerate(self.model.parameters)}
        if self._searches_unfished:
            parameters["K"] = parameters["K"] ** parameters["alpha"]
        return parameters

    def _draws(self, points: Array, method: str, observed: Array | None) -> tuple[Draws, Array]:
        points = np.ascontiguousarray(points, dtype=float)
        task, values = self.task, self._values(points)
        paths, parameters = objective.traces(task, points), self._growth_parameters(values)
        parameters["B0"] = paths[:, 0, 0]
        parameters["B0_K"] = paths[:, 0, 0] / reference_rows(task.law, values)[0]
        with np.errstate(all="ignore"):
            parameters |= {"q": values[:, -1]} if self.by_effort else self._catchabilities(paths, observed)
        return Draws(method, parameters, paths[:, 0], paths[:, 1, :-1]), paths

    def _catchabilities(self, paths: Array, observed: Array | None) -> dict[str, Array]:
        """The default index's q, q_NAME for each of several, and q_effort if effort needs its own."""
        logs = np.atleast_2d(self.observed if observed is None else observed)
        start, exposed, end = paths[:, 0, :-1], paths[:, 2, :-1], paths[:, 0, 1:]
        named = {}
        for i, (target, rows) in enumerate(zip(self.targets, self._rows, strict=True)):
            seen = biomass_seen(target, self.options.continuous, start, exposed, end)
            gaps = logs[:, self.edges[i] : self.edges[i + 1]] - np.log(seen[:, rows])
            if (squared := _squared_errors(target, rows)).any():
                rows_of_gaps = np.ascontiguousarray(gaps)
                log_q = np.array(
                    [objective.weigh(row, squared, *self._log_q_limits[i])[0] for row in rows_of_gaps]
                )
            else:
                log_q = np.clip(gaps.mean(axis=1), *self._log_q_limits[i])
            named[q_name(target)] = np.exp(log_q)
        main, cpue = self.series.index(), self.series.cpue()
        found = {"q": named[q_name(main)]} | (named if len(self.series.indices) > 1 else {})
        if not np.allclose(main.values, cpue, rtol=1e-9, atol=0, equal_nan=True) and (cpue > 0).any():
            found["q_effort"] = np.exp(np.log(cpue[cpue > 0] / exposed[:, cpue > 0]).mean(axis=1))
        return found

    def _checked_driver(self) -> Array:
        series = self.series
        if not np.nansum(series.catch) > 0:
            raise StepError(
                "Every catch is zero or missing, so there is nothing to fit. Check the catch column."
            )
        if self.by_effort:
            return series.require(series.fishing_effort(), "effort")
        return series.require(series.catch, "catch")

    def _usable(self, target: Index) -> NDArray[np.bool_]:
        fished = self._driver > 0 if self.by_effort else True
        return fished & (target.observed if self.logarithmic else ~np.isnan(target.values))

    def _checked_targets(self) -> list[Index]:
        """The series that the fit is compared with."""
        series = self.series
        main = Index("catch", series.catch) if self.by_effort else series.index()
        targets = []
        for target in [main] if self.by_effort else series.indices:
            zeros = (target.values == 0) & (self._driver > 0 if self.by_effort else True)
            if self.logarithmic and zeros.any():
                when = years_text(series.years[zeros])
                message = f"Zero has no logarithm, so '{target.name}' is not fitted in {when}."
                self._notes.append(Caveat("zero-left-out", message))
            if target is main or target.observed.sum() >= _FEWEST_OBSERVATIONS:
                targets.append(target)
            else:
                message = (
                    f"'{target.name}' is left out: it has fewer than {_FEWEST_OBSERVATIONS} observations."
                )
                self._notes.append(Caveat("index-left-out", message))
        if self.by_effort and series.effort is None and len(series.indices) > 1:
            message = f"Effort is catch over '{series.index().name}'; the other indices are not used."
            self._notes.append(Caveat("index-left-out", message))
        return targets

    def _limits_on_log_q(self) -> Array:
        given = self.options.parameters
        known = [] if self.by_effort else [q_name(target) for target in self.targets]
        for name in given:
            if name.startswith("q_") and name not in known:
                raise StepError(f"This fit has no parameter '{name}'. {did_you_mean(name, ['q', *known])}")
        if self.by_effort:
            return np.zeros((1, 2))
        limits = [axis(name, given.get(name, given.get("q")), (1e-300, 1e300)) for name in known]
        return np.log([(each.lower, each.upper) for each in limits])

    def _task_arrays(self) -> dict[str, NDArray[Any]]:
        shares = [timing_shares(target, self.options.continuous) for target in self.targets]
        return {
            "values": np.array([each.lower for each in self._axes], dtype=float),
            "free": np.flatnonzero([each.free for each in self._axes]).copy(),
            "driver": self._driver,
            "years": np.concatenate(self._rows),
            "edges": self.edges,
            "log_q_limits": self._log_q_limits,
            "timing": np.ascontiguousarray(np.repeat(shares, np.diff(self.edges), axis=0).T),
            "squared_se": np.concatenate(list(map(_squared_errors, self.targets, self._rows))),
        }


def _squared_errors(index: Index, rows: objective.Integers) -> Array:
    """All zero if there are none. A blank or zero among others takes their median: it is not the surest year."""
    se = np.zeros(len(rows)) if index.se is None else index.se[rows]
    return np.where(se > 0, se, np.median(se[se > 0]) if (se > 0).any() else 0.0) ** 2

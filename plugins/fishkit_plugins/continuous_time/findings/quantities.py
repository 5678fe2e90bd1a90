"""Estimates with their standard errors, by the delta method on the log scale."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fishkit_plugins.continuous_time.model.parameters import shape_term
from fishkit_plugins.continuous_time.model.solution import Solution

POINTS = ("msy", "bmsy", "fmsy")
_STEP = 1e-5
# The stochastic points are small-noise approximations, so a larger correction than this factor is not believed.
_MOST_CORRECTION = 2.0


class LogEstimate(NamedTuple):
    """A logarithm, or an array of them.

    `loadings` has its response to each independent error of the parameters, in its last axis. `variance` is what
    would remain if the parameters were known.
    """

    log: Any
    loadings: Any
    variance: Any = 0.0

    def over(self, other: LogEstimate) -> LogEstimate:
        """The ratio to a function of the parameters alone."""
        return LogEstimate(self.log - other.log, self.loadings - other.loadings, self.variance)

    def power(self, power: float) -> LogEstimate:
        return LogEstimate(power * self.log, power * self.loadings, power**2 * self.variance)

    @property
    def sd(self) -> Any:
        return np.sqrt(self.variance + (self.loadings**2).sum(axis=-1))

    def interval(self, z: float) -> tuple[Any, Any, Any]:
        return np.exp(self.log), np.exp(self.log - z * self.sd), np.exp(self.log + z * self.sd)


def corrections(fmsy: Any, n: Any, sd: Any) -> Any:
    """The stochastic MSY, Bmsy and Fmsy over the deterministic ones (Bordet & Rivest 2014)."""
    noise = sd**2 / (fmsy * (2 - fmsy) ** 2)
    return 1 - noise * np.array([n * (2 - fmsy) / 2, 1 + fmsy * (n - 2) / 2, (n - 1) * (1 - fmsy)])


@dataclass(frozen=True, eq=False)
class Quantities:
    """Without a covariance, because the search did not converge, `loadings` are empty."""

    solution: Solution

    @cached_property
    def root(self) -> Any:
        optimum = self.solution.optimum
        return optimum.root if optimum.converged else np.zeros((len(optimum.free), 0))

    @cached_property
    def stochastic(self) -> bool:
        r, n, sd = map(self.solution.value, ("r", "n", "process_sd"))
        factors = corrections(np.float64(r / n), n, sd)
        return bool(((factors > 1 / _MOST_CORRECTION) & (factors < _MOST_CORRECTION)).all())

    @cached_property
    def named(self) -> dict[str, LogEstimate]:
        """Every form of the parameters, and the reference points."""
        forms = self.solution.parameters.forms
        logs = dict(zip(forms, np.array(list(forms.values())) @ self._nearby.T, strict=True))
        fmsy = logs["r"] - logs["n"]
        plain = np.array([logs["m"], logs["K"] + logs["n"] - shape_term(logs["n"]), fmsy])
        logs |= {f"{name}_deterministic": log for name, log in zip(POINTS, plain, strict=True)}
        if self.stochastic:
            plain = plain + np.log(corrections(*np.exp([fmsy, logs["n"], logs["process_sd"]])))
        logs |= zip(POINTS, plain, strict=True)
        found = self._normal(np.array(list(logs.values())))
        return {name: LogEstimate(found.log[i], found.loadings[i]) for i, name in enumerate(logs)}

    @cached_property
    def moves(self) -> Any:
        """The loadings of `Mode.states`: shape (points, 3, errors)."""
        if not self.root.size:
            return np.zeros((len(self.solution.grid), 3, 0))
        return self.solution.optimum.moves @ self.root

    def biomass(self, points: Any) -> LogEstimate:
        mode = self.solution.objective.mode
        return LogEstimate(mode.points["x"][points], self.moves[points, 0], mode.own[points, 0, 0])

    def fishing_at(self, points: Any) -> LogEstimate:
        """F at these instants, season included."""
        mode = self.solution.objective.mode
        # The last point starts no step, so it is closed if the one before it is.
        fished = mode.points["fished"][np.minimum(points, len(mode.points) - 2)]
        return LogEstimate(
            mode.path[points, 1] + np.log(fished), self.moves[points, 1], mode.own[points, 1, 1]
        )

    def fishing(self, point: int) -> LogEstimate:
        """F at a point with the season taken out: the mean for the year up to it, at that point's level."""
        objective, grid = self.solution.objective, self.solution.grid
        year = np.arange(max(point - grid.per_year, 0), point)
        f = LogEstimate(objective.mode.path[point, 1], self.moves[point, 1], objective.mode.own[point, 1, 1])
        return f.over(
            self.season(objective.season[point], objective.season[year], grid.points["fished"][year])
        )

    def season(self, now: Any, year: Any, fished: Any) -> LogEstimate:
        """F now over a year's mean, given the forms of their seasonal terms. It is infinite for a closed year."""
        if not fished.any():
            return LogEstimate(np.inf, np.zeros(self.root.shape[1]))
        return self._normal(-np.log(fished @ np.exp((year - now) @ self._nearby.T) / len(year)))

    @cached_property
    def _nearby(self) -> Any:
        """The features at the estimate, and then a small step each way along every column of `root`."""
        steps = _STEP * self.root.T
        theta = self.solution.optimum.point.theta
        return self.solution.parameters.features(np.vstack([theta, theta + steps, theta - steps]))

    def _normal(self, nearby: Any) -> LogEstimate:
        count = self.root.shape[1]
        return LogEstimate(
            nearby[..., 0], (nearby[..., 1 : count + 1] - nearby[..., count + 1 :]) / (2 * _STEP)
        )

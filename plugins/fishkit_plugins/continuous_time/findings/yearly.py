"""The fit year by year, as every other step reads it: its history, fitted values and joint draws."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fishkit import CatchSeries, Draws, History
from fishkit_plugins.continuous_time.findings.naming import fixed, shown
from fishkit_plugins.continuous_time.findings.quantities import LogEstimate, Quantities
from fishkit_plugins.continuous_time.laplace.layout import EFFORT
from fishkit_plugins.continuous_time.model.parameters import q_of, shape_term
from fishkit_plugins.continuous_time.model.search import Minimum
from fishkit_plugins.continuous_time.names import is_limited

_NUMBERS_AT_ONCE = 50_000
# Shapes beyond these are Bmsy under 4% or over 85% of K, which only the tails of a vague prior reach.
_DRAWN_SHAPES = (0.05, 20.0)


@dataclass(frozen=True, eq=False)
class Yearly:
    """Before the first observation, biomass is taken to be as it was then."""

    quantities: Quantities
    series: CatchSeries

    @cached_property
    def edges(self) -> Any:
        """The point that starts each year, and the one that ends the last."""
        years = np.append(self.series.years, self.series.years[-1] + 1)
        return np.maximum(self.quantities.solution.grid.point(years), 0)

    def total(self, values: Any) -> Any:
        """Sums over each year, along the last axis."""
        return np.add.reduceat(values, self.edges, axis=-1)[..., :-1] * (np.diff(self.edges) > 0)

    @cached_property
    def history(self) -> History:
        points = self.quantities.solution.objective.mode.points
        biomass, steps = np.exp(points["x"]), np.diff(self.edges)
        exposed = np.where(steps > 0, self.total(biomass) / np.maximum(steps, 1), biomass[0])
        return History(biomass[self.edges], self.total(points["fishing"] * biomass) / exposed, exposed)

    def fitted(self) -> dict[str, Any]:
        solution, history, years = self.quantities.solution, self.history, self.series.years
        grid, mode = solution.grid, solution.objective.mode
        found = {}
        for position, source in enumerate(grid.sources[1:], 1):
            q = solution.value(q_of(source))
            if source.kind == EFFORT:
                found[source.yearly_name] = self._as_cpue(source.index, q)
                continue
            assert source.index is not None
            usual = np.interp(years + (source.index.fraction or 0), grid.times, mode.points["x"])
            places = source.observed.years - years[0]
            inside = (places >= 0) & (places < len(years))
            seen = np.exp(mode.points["x"][grid.seen["first"][grid.source == position]])
            count, total = (np.bincount(places[inside], w, len(years)) for w in (None, seen[inside]))
            found[source.name] = q * np.where(count > 0, total / np.maximum(count, 1), np.exp(usual))
        return found | {"catch": history.catch}

    def _as_cpue(self, index: Any, q: float) -> Any:
        """In the units of the index that the effort replaced, which may be a multiple of catch over effort."""
        ratios = index.values / self.series.cpue() if index else np.ones(1)
        return q * self.history.exposed * (np.median(ratios[ratios > 0]) if (ratios > 0).any() else 1)

    def residuals(self, osa_residuals: Any) -> dict[str, Any]:
        """One-step-ahead residuals, with those of a year joined into one that is still standard normal."""
        grid, years = self.quantities.solution.grid, self.series.years
        places, found = np.floor(grid.time + 1e-9).astype(int) - years[0], {}
        for position, source in enumerate(grid.sources):
            rows = (grid.source == position) & np.isfinite(osa_residuals) & (places < len(years))
            count, total = (np.bincount(places[rows], w, len(years)) for w in (None, osa_residuals[rows]))
            # More effort than expected is a lower CPUE.
            found[source.yearly_name] = total / np.sqrt(count) * (-1 if source.kind == EFFORT else 1)
        return found

    def headline(self, optimum: Minimum) -> dict[str, float]:
        """MSY and B/Bmsy at this or another minimum."""
        own = self.quantities
        other = own if optimum is own.solution.optimum else Quantities(replace(own.solution, optimum=optimum))
        status = other.biomass(self.edges[-1]).over(other.named["bmsy"])
        return {"msy": np.exp(other.named["msy"].log), "b_bmsy": np.exp(status.log)}

    def process_errors(self) -> Any:
        return self.total(np.roll(self.quantities.solution.objective.mode.path[:, 0], -1))

    def draws(
        self, named: Mapping[str, LogEstimate], pairs: int, rng: np.random.Generator
    ) -> tuple[Draws, Any]:
        """From the joint normal, in opposite pairs. Also the sd of each year's process error."""
        quantities, history = self.quantities, self.history
        errors = rng.standard_normal((pairs, quantities.root.shape[1]))
        mode = quantities.solution.objective.mode
        at_once = max(1, _NUMBERS_AT_ONCE // len(mode.points))
        parts = [
            self._by_year(*mode.deviations(rng, min(at_once, pairs - i))) for i in range(0, pairs, at_once)
        ]
        moves = self._by_year(*np.moveaxis(quantities.moves, 0, -1))
        x, g, process = (np.vstack(own) + errors @ move for *own, move in zip(*parts, moves, strict=True))
        errors, x, g = (np.vstack([half, -half]) for half in (errors, x, g))
        logs = {name: normal.log + errors @ normal.loadings for name, normal in named.items()}
        logs |= self._growth(errors)
        logs["B0"] = np.log(history.biomass[0]) + x[:, 0]
        logs["B0_K"] = logs["B0"] - logs["K"]
        logs["alpha"] = logs["n"]
        parameters: Any = {name: shown(name, np.exp(logs[name])) for name in named}
        parameters |= {name: np.full(2 * pairs, value) for name, value in fixed(quantities.solution).items()}
        # As in SPiCT, the future has the estimated process error. Its logarithm is far from normal: the data set
        # it no lower limit, so normal draws would reach sds that they rule out.
        sd = np.full(2 * pairs, quantities.solution.value("process_sd"))
        draws = Draws(
            "laplace", parameters, history.biomass * np.exp(x), history.f * np.exp(g), sd, posterior=False
        )
        return draws, np.sqrt((process**2).mean(axis=0))

    def _by_year(self, x: Any, g: Any, process: Any) -> tuple[Any, Any, Any]:
        steps = np.maximum(np.diff(self.edges), 1)
        return x[:, self.edges], self.total(g) / steps, self.total(np.roll(process, -1, axis=1))

    def _growth(self, errors: Any) -> dict[str, Any]:
        """ln MSY and ln Bmsy are drawn as normal, so that the draws agree with the intervals of status."""
        named, parameters = self.quantities.named, self.quantities.solution.parameters
        names = ("m", "bmsy_deterministic", "r", "K", "n")
        logs = {name: named[name].log + errors @ named[name].loadings for name in names}
        limits = dict(
            zip(parameters.names, zip(parameters.lower, parameters.upper, strict=True), strict=True)
        )
        low, high = np.log(_DRAWN_SHAPES)
        logs["n"] = np.clip(logs["n"], min(low, named["n"].log), max(high, named["n"].log))
        logs |= {name: np.clip(logs[name], *limits[name]) for name in names if name in limits}
        if not is_limited(parameters.given.get("K")):
            logs["K"] = logs["bmsy_deterministic"] + shape_term(logs["n"]) - logs["n"]
        if "r" not in limits:
            logs["r"] = logs["m"] - logs["K"] + shape_term(logs["n"])
        return logs

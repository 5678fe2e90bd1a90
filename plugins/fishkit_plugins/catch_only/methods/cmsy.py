"""The method of `cmsy` (Froese et al. 2017): passes of r-K pairs, then r picked at the tip of those that survive."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from fishkit import Caveat, StepError, number_text
from fishkit_plugins.catch_only.assumptions import Assumptions, Range
from fishkit_plugins.catch_only.methods.paths import Batch
from fishkit_plugins.catch_only.methods.survivors import BINS, Simulation, Survivors, final_bins
from fishkit_plugins.catch_only.windows import smoothed

_STARTS, _TRIES, _START_SD = 11, 3, 0.01
_PAIRS_AT_ONCE = 1000
_FEW_PATHS, _VERY_FEW_PATHS, _THIN_TIP, _CROWD = 1000, 50, 5, 10
_MOST_KEPT = 10_000
_LEAST_PAIRS = 4


@dataclass
class _Search:
    assumptions: Assumptions
    rng: np.random.Generator
    parts: list[Survivors] = field(default_factory=list)
    warnings: list[Caveat] = field(default_factory=list)
    tried: int = 0

    def column(self, name: str) -> Any:
        return np.concatenate([part.drawn[name] for part in self.parts])

    def sample(self, pairs: int, rates: Range, sizes: Range, noise: float = 1.0) -> None:
        """Each pair has several tries from each start, and keeps the first that survives."""
        assumptions, rng = self.assumptions, self.rng
        catch, allowed = smoothed(assumptions.series.catch), assumptions.allowed
        starts = np.linspace(*assumptions.limits("B0_K"), _STARTS).repeat(_TRIES)
        jitter = _START_SD * assumptions.priors["B0_K"].free
        for done in range(0, pairs, _PAIRS_AT_ONCE):
            count = min(_PAIRS_AT_ONCE, pairs - done)
            r, size = (
                np.exp(rng.uniform(math.log(ends[0]), math.log(ends[1]), count)).repeat(len(starts))
                for ends in (rates, sizes)
            )
            start = np.tile(starts, count) * rng.lognormal(0, jitter, count * _STARTS).repeat(_TRIES)
            batch = Batch.of(assumptions.model, {"r": r, "K": size, "B0_K": start}, catch, rng, noise)
            alive = ~np.isnan(batch.screen(allowed)).reshape(-1, _TRIES)
            lucky = np.flatnonzero(alive.any(axis=1))
            self.parts.append(Survivors.of(batch, lucky * _TRIES + alive[lucky].argmax(axis=1)))
        self.tried += pairs * _STARTS

    def run(self, pairs: int) -> Survivors:
        rates, sizes = self.assumptions.limits("r"), self.assumptions.limits("K")
        self.sample(pairs, rates, sizes)
        crowd = (self.column("K") < 1.1 * sizes[0]) & (self.column("r") < np.mean(rates))
        if crowd.sum() > _CROWD and "K" not in self.assumptions.given:
            sizes = (sizes[0] / 2, sizes[1])
            self._say(f"Survivors crowded the least K, so CMSY halved it, to {number_text(sizes[0])}.")
            self.sample(pairs, rates, sizes)
        noise = self._narrow(pairs, rates, sizes)
        r, size = self.column("r"), self.column("K")
        if len(r) and (r > 0.9 * rates[1]).sum() < _THIN_TIP:
            tip = float(np.quantile(r, 0.6))
            least = max(0.8 * size.min(), sizes[0] if "K" in self.assumptions.given else 0)
            self.sample(3 * pairs, (tip, rates[1]), (least, size[r >= tip].max()), noise)
        return Survivors.joined(self.parts)

    def _narrow(self, pairs: int, rates: Range, sizes: Range) -> float:
        """More passes while paths are few, each nearer to the K that survived. Returns the errors' multiple."""
        noise, (low, high) = 1.0, sizes
        for attempt in (1, 2, 3):
            size = self.column("K")
            if len(size) > _FEW_PATHS:
                break
            if len(size):
                low, high = math.sqrt(sizes[0] * size.min()), math.sqrt(high * size.max())
            if attempt == 2 and len(size) < _VERY_FEW_PATHS:
                noise = 2.0
                self._say("Hardly any path survived, so CMSY doubled the errors of growth and catch.")
            self.sample(attempt * pairs, rates, (low, high), noise)
        return noise

    def _say(self, what: str) -> None:
        remedy = "The published method does so. Check the windows and the resilience."
        self.warnings.append(Caveat("cmsy-widened", what, remedy))


def published(assumptions: Assumptions, pairs: int, level: float, rng: np.random.Generator) -> Simulation:
    search = _Search(assumptions, rng)
    found = search.run(pairs)
    counts = np.bincount(final_bins(found.final, assumptions.final), minlength=BINS)
    rates, firsts = np.unique(found.drawn["r"], return_index=True)
    picked, inside = {}, np.zeros(len(found), dtype=bool)
    if len(rates) >= _LEAST_PAIRS:
        centres = _pick(rates, found.drawn["K"][firsts], assumptions.limits("r"))
        inside = np.all([abs(np.log(found.drawn[n]) - centres[n][0]) < centres[n][1] for n in "rK"], axis=0)
        # The published limits are for 95%.
        reach = np.array([0, -1, 1]) * special.ndtri((1 + level) / 2) / 1.96
        picked = {name: tuple(np.exp(centre + reach * half)) for name, (centre, half) in centres.items()}
    kept = rng.permutation(np.flatnonzero(inside))[:_MOST_KEPT]
    return Simulation(found[kept], search.tried, counts, len(kept), picked, search.warnings)


def require_within_limits(assumptions: Assumptions, simulation: Simulation) -> None:
    low, high = assumptions.limits("K")
    if simulation.picked and "K" in assumptions.given and not low <= simulation.picked["K"][0] <= high:
        raise StepError(
            f"CMSY picks K = {number_text(simulation.picked['K'][0])}, which is outside the range in "
            "parameters.K.",
            code="bad-value",
            remedy="Widen that range, or use catch-only, which keeps to it.",
        )


def _pick(rates: Any, sizes: Any, limits: Range) -> dict[str, tuple[float, float]]:
    """The centre and half-width of ln r, ln K and ln MSY, from the surviving pairs."""
    reach = (rates.max() - limits[0]) / (limits[1] - limits[0])
    classes = 100 if reach > 0.8 else 50 if reach > 0.5 else 25 if reach > 0.3 else 12
    counts, edges = np.histogram(np.log(rates), classes)
    occupied = ((edges[1:] + edges[:-1]) / 2)[counts > 0]
    median, lower, centre, upper = np.quantile(occupied, [0.5, 0.5125, 0.75, 0.9875])
    products = np.log(rates * sizes)[np.log(rates) > median]
    mean, spread = products.mean(), products.std(ddof=min(1, len(products) - 1))
    return {
        "r": (centre, upper - centre),
        "K": (mean - centre, centre - lower + spread),
        "msy": (mean - math.log(4), 1.96 * spread),
    }

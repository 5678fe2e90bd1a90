"""The priors of a state-space fit: the shared ones, then its variances and catchabilities."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from fishkit import CatchSeries, GrowthModel, Index, Prior, Priors, PriorTable, StepError, did_you_mean

Given = Mapping[str, float | PriorTable]

_PROCESS = Prior.plausible(0.02**2, 0.25**2)
_OBSERVATION = Prior.plausible(0.03**2, 1.0)
BY_INDEX = ("q", "observation_variance")


def suffix(index: Index) -> str:
    return index.name.removeprefix("index_")


def choose(
    series: CatchSeries, indices: Sequence[Index], model: GrowthModel, given: Given
) -> dict[str, Prior]:
    """By name, in the order of `CompiledPosterior.parameters`."""
    for stem in BY_INDEX:
        known = [f"{stem}_{suffix(index)}" for index in series.indices]
        for name in given:
            if name.startswith(f"{stem}_") and name not in known:
                remedy = did_you_mean(name, [stem, *known])
                raise StepError(f"This fit has no parameter '{name}'.", code="unknown-key", remedy=remedy)
    largest, stated = float(series.catch.max()), Priors(model, given)
    priors = stated.growth(largest) | stated.start(largest)
    priors["process_variance"] = stated.choose("process_variance", _PROCESS)
    for stem in BY_INDEX:
        for index in indices:
            own = f"{stem}_{suffix(index)}"
            default = _catchability(series, index) if stem == "q" else _OBSERVATION
            priors[own if len(series.indices) > 1 else stem] = stated.choose(
                own if own in given else stem, default
            )
    return priors


def _catchability(series: CatchSeries, index: Index) -> Prior:
    """Flat, for a typical biomass from a tenth of the typical catch to 10,000 times the largest."""
    typical, largest = np.exp(np.log(index.values[index.observed]).mean()), series.catch.max()
    least = max(series.catch[index.observed].mean() / 10, largest / 1000)
    return Prior("log-uniform", lower=float(typical / (1e4 * largest)), upper=float(typical / least))

"""What the user says of a stock, apart from its data."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from fishkit import CatchSeries, Depletion, GrowthModel, Prior, Priors, PriorTable, Resilience

# Beyond this r, a stock that grows once a year oscillates by itself.
FASTEST = 2.0
ANY_R = Prior("lognormal", 0.4, 1.5, upper=FASTEST)
_ANY_Q = Prior("lognormal", 1.0, 30.0)
# A stated range is taken to hold the truth nine times in ten.
_NORMAL_90 = 1.645


@dataclass(frozen=True)
class Knowledge:
    """`r` is Schaefer's. `q` has the catchability, by the index's name, of each that measures absolute biomass."""

    resilience: Resilience | None = None
    start: Depletion | None = None
    final: Depletion | None = None
    r: Prior | None = None
    q: Mapping[str, Prior] = field(default_factory=dict)

    def with_parameters(
        self, given: Mapping[str, float | PriorTable], series: CatchSeries, model: GrowthModel
    ) -> Knowledge:
        priors = Priors(model, given)
        q = {index_named(key, series): priors.choose(key, _ANY_Q) for key in given if key.startswith("q")}
        return replace(self, r=priors.choose("r", ANY_R) if "r" in given else None, q=q)


def index_named(key: str, series: CatchSeries) -> str:
    """The index that "q" or "q_NAME" stands for. NAME may be the user's own header."""
    name = key.removeprefix("q").removeprefix("_")
    return series.index(
        next((index.name for index in series.indices if index.label == name), name or None)
    ).name


def log_range(stated: Depletion) -> tuple[float, float]:
    """The mean and sd of ln(B/K). A range that reaches nearly to zero says little about its lower end."""
    low, high = math.log(max(stated[0], stated[1] / 5)), math.log(stated[1])
    return (low + high) / 2, (high - low) / (2 * _NORMAL_90)

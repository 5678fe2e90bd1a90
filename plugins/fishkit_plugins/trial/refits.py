"""One replicate: a simulated data set, and every fit's answer from it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from fishkit import CatchSeries, Context, Fit, InputError, Result, StepError

# An estimate and the limits of its interval.
Answer = tuple[float, float, float]
NO_ANSWER = (math.nan, math.nan, math.nan)
# The result shows one data set, and all of them might not fit in memory. Later ones keep only what is scored.
_KEPT_WHOLE = 1000


@dataclass(frozen=True, eq=False)
class DataSet:
    """`biomass` is what each year's index should follow, and `true` has the quantities to be scored.

    `kind` is its life history, if it has one.
    """

    series: CatchSeries | None
    biomass: Any
    true: Mapping[str, float]
    f_fmsy: float = math.nan
    kind: str = ""


class Simulator(Protocol):
    def sample(self, context: Context) -> DataSet: ...


@dataclass(frozen=True)
class Refit:
    """The verdict is "failed", with a `reason`, if the fit gave no result. `codes` explain any other verdict."""

    verdict: str
    reason: str | None = None
    answers: Mapping[str, Answer] = field(default_factory=dict)
    f_fmsy: float = math.nan
    codes: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class FittedDataSet:
    """`sample` is None if the data could not be made, which counts as a failure of every fit."""

    sample: DataSet | None
    refits: Mapping[str, Refit]


def fit_sample(fits: Sequence[str], context: Context, numbered: tuple[int, Simulator]) -> FittedDataSet:
    number, truth = numbered
    try:
        sample = truth.sample(context)
    except StepError as error:
        return FittedDataSet(None, dict.fromkeys(fits, Refit("failed", str(error))))
    refits = {fit: _refit(fit, sample, context) for fit in fits}
    if number >= _KEPT_WHOLE:
        sample = replace(sample, series=None, biomass=sample.biomass[-1:].copy())
    return FittedDataSet(sample, refits)


def _refit(step_id: str, sample: DataSet, context: Context) -> Refit:
    try:
        result = context.rerun(step_id, sample.series)
    except (StepError, InputError) as error:
        return Refit("failed", str(error))
    except Exception as error:
        return Refit("failed", f"It broke ({type(error).__name__}: {error}).")
    fit = result.product(Fit)
    if fit is None:
        return Refit("failed", "It gave no fit.")
    codes = list(dict.fromkeys(reason.code for reason in fit.reasons))
    if fit.verdict == "invalid":
        return Refit(fit.verdict, codes=codes)
    answers = {name: _answer(name, fit, result) for name in sample.true}
    return Refit(fit.verdict, None, answers, fit.values["f_fmsy"], codes)


def _answer(name: str, fit: Fit, result: Result) -> Answer:
    if name == "depletion":
        return _depletion(fit)
    intervals = result.tables["intervals"].to_dict("list") if "intervals" in result.tables else {"name": []}
    if name not in intervals["name"]:
        return fit.values[name], math.nan, math.nan
    row = intervals["name"].index(name)
    return fit.values[name], intervals["lower"][row], intervals["upper"][row]


def _depletion(fit: Fit) -> Answer:
    """The last year's biomass as a share of the first's."""
    if fit.history is None:
        return NO_ANSWER
    estimate = float(fit.history.exposed[-1] / fit.history.exposed[0])
    if fit.draws is None:
        return estimate, math.nan, math.nan
    paths = fit.draws.biomass
    # Draws hold only the start of each year, so a year's mean is taken as midway between two.
    seen = (paths[:, :-1] + paths[:, 1:]) / 2 if fit.options.continuous else paths[:, :-1]
    tail = (1 - fit.options.level) / 2
    lower, upper = np.quantile(seen[:, -1] / seen[:, 0], [tail, 1 - tail])
    return estimate, lower, upper

"""What an estimator returns."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

import numpy as np

from fishkit.contracts.result import Caveat, Result
from fishkit.modelling.estimation.history import Draws, History
from fishkit.modelling.growth import ReferencePoints
from fishkit.modelling.series import Array

if TYPE_CHECKING:
    from fishkit.modelling.estimation.problem import Problem

_BAYESIAN = re.compile("posterior|bayes|mcmc|nuts|hmc|gibbs|metropolis", re.IGNORECASE)
_FREQUENTIST = re.compile("boot|jackknife|hessian|likelihood|mle|asymptotic|normal|delta", re.IGNORECASE)


class Forecast(Protocol):
    """Predicts without draws. Until `year`, F carries on or else each year's catch is `catch`.

    It gives the median and the sd of the logarithm of "biomass", "b_bmsy" and "f_fmsy" as that year starts, and of
    its "catch" at a mean fishing mortality `f`.
    """

    def __call__(
        self, year: int, f: float | None = None, catch: float | None = None
    ) -> Mapping[str, tuple[float, float]]: ...


@dataclass(frozen=True, eq=False)
class Estimate:
    """What an estimator returns. Usually `parameters` is enough: the growth model's, with "q" or "B0" or both.

    With "B0" the stock's history is run forward under the catches; with "q" alone, biomass is CPUE/q.

    - `reference`: for a method that gives no growth parameters.
    - `history`: in place of the derived one.
    - `fitted` and `residuals`: arrays of shape (years,), by the name of an index, or "cpue" or "catch".
    - `draws`: the source of intervals and probabilities. The fit's values are the medians of a posterior.
    - `doubts` make the verdict "doubtful", and `faults` make it "invalid".
    - `report`: more values, tables, charts and warnings for the step's result.
    - `problem` and `point`: set by `Problem.estimate`, which also sets the last three below.
    - `converged`, and `bounds`, the (lower, upper) limits searched for each parameter: a search that did not
      converge, or stopped at a limit, is doubtful.
    - `objective`: what was minimised, such as "index-lognormal" (normal errors in the ln of every index).
    - `nll`, the negative log-likelihood with its constants, and `estimated`, the number of parameters with the
      variances: fits of one `objective` to the same data are compared by AIC.
    - `intervals`: (estimate, lower, upper) by name, at the options' `level`, for a method that works out its
      own. They replace the values and limits that would follow from `parameters` and `draws`.
    - `forecast`: for a method that predicts without draws.
    """

    parameters: Mapping[str, float]
    reference: ReferencePoints | None = None
    history: History | None = None
    fitted: Mapping[str, Array] = field(default_factory=dict)
    residuals: Mapping[str, Array] = field(default_factory=dict)
    draws: Draws | None = None
    doubts: Sequence[Caveat] = ()
    faults: Sequence[Caveat] = ()
    report: Result = field(default_factory=Result)
    problem: Problem | None = None
    point: Array | None = None
    converged: bool | None = None
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    objective: str | None = None
    nll: float | None = None
    estimated: int | None = None
    intervals: Mapping[str, tuple[float, float, float]] = field(default_factory=dict)
    forecast: Forecast | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameters", {str(name): float(v) for name, v in self.parameters.items()})

    def __repr__(self) -> str:
        return f"<Estimate {', '.join(f'{name}={value:.4g}' for name, value in self.parameters.items())}>"

    @property
    def bayesian(self) -> bool:
        """Whether `draws` are a posterior.

        If they do not say, their `method` may ("mcmc", "bootstrap"). Failing that, they are one if `parameters`
        merely summarise them, as their medians or means.
        """
        if (draws := self.draws) is None or draws.posterior is not None:
            return bool(draws and draws.posterior)
        if _BAYESIAN.search(draws.method) or _FREQUENTIST.search(draws.method):
            return bool(_BAYESIAN.search(draws.method))
        return any(
            np.ptp(sample) > 0 and np.isclose([np.median(sample), np.mean(sample)], value, 1e-9, 0).any()
            for name, value in self.parameters.items()
            if (sample := draws.parameters.get(name)) is not None
        )

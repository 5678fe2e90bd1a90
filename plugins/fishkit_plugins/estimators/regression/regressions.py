"""Regressions of the change in CPUE on CPUE and effort. U is CPUE and E is effort."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from fishkit import Capabilities, CatchSeries, Context, Estimate, GrowthModel, History, Index, Named
from fishkit_plugins.estimators.regression.least_squares import (
    FittedRegression,
    LeastSquares,
    LeastSquaresOptions,
    LinearModel,
)
from fishkit_plugins.estimators.regression.noise import noise_doubts


def _next(values: Any) -> Any:
    return np.append(values[1:], np.nan)


def _previous(values: Any) -> Any:
    return np.append(np.nan, values[:-1])


def _central_change(cpue: Any) -> Any:
    return (_next(cpue) - _previous(cpue)) / (2 * cpue)


class _Regression(LeastSquares):
    misled_by_noise = False

    def solve_for(self, coefficients: Any, alpha: float) -> tuple[Any, Any, Any]:
        """The rate of the power law, unfished CPUE, and q."""
        raise NotImplementedError

    def estimate(self, series: CatchSeries, model: GrowthModel, options: Any, context: Context) -> Estimate:
        solution = self.solve(series, model, options)
        doubts, report = solution.describe()
        doubts += noise_doubts(solution.series) if self.misled_by_noise else []
        return replace(self._bare(solution, series, model, options), doubts=doubts, report=report)

    def reestimate(
        self, previous: Estimate, series: CatchSeries, model: GrowthModel, options: Any, context: Context
    ) -> Estimate:
        return self._bare(self.solve(series, model, options), series, model, options)

    def _bare(
        self, solution: FittedRegression, series: CatchSeries, model: GrowthModel, options: Any
    ) -> Estimate:
        alpha, law = solution.alpha, model.power_law
        assert law is not None
        rate, unfished_cpue, q = self.solve_for(solution.line.coefficients, alpha)
        parameters = {
            "r": rate / alpha if law.rate_times_alpha else rate,
            "K": (unfished_cpue / q) ** (alpha if law.k_is_power else 1),
            "q": q,
        } | dict.fromkeys(self.parameter_names(model), alpha)
        # The chosen index, not the series' default one, is what q refers to.
        history = History.from_cpue(model, parameters, options.continuous, solution.series)
        if options.index is not None:
            parameters["q_effort"] = history.catchability(Index("cpue", series.cpue()))
        return Estimate(parameters, history=history, residuals={"cpue": solution.line.residuals})


class _Verhulst(_Regression):
    capabilities = Capabilities(models=("schaefer", "alpha-verhulst", "richards", "pella-tomlinson"))

    def response(self, cpue: Any) -> Any:
        raise NotImplementedError

    def line(self, cpue: Any, effort: Any, alpha: float, model: GrowthModel, options: Any) -> LinearModel:
        return LinearModel(self.response(cpue), {_power_term(alpha): cpue**alpha, "effort": effort})

    def solve_for(self, coefficients: Any, alpha: float) -> tuple[Any, Any, Any]:
        intercept, crowding, fishing = coefficients
        return intercept * alpha, (-intercept / crowding) ** (1 / alpha), -fishing


def _power_term(alpha: float) -> str:
    return "cpue" if alpha == 1 else "cpue^alpha"


class SchaeferRegression(_Verhulst):
    """Schaefer's (1954) regression of (U[t+1] − U[t−1])/2U[t] on CPUE and effort."""

    name = "ols-schaefer"

    def response(self, cpue: Any) -> Any:
        return _central_change(cpue)


class SchnuteRegression(_Verhulst):
    """Schnute's (1977) regression of ln(U[t+1]/U[t]) on two-year means of CPUE and effort."""

    name = "ols-schnute"

    def line(self, cpue: Any, effort: Any, alpha: float, model: GrowthModel, options: Any) -> LinearModel:
        means = {
            _power_term(alpha): (cpue**alpha + _next(cpue) ** alpha) / 2,
            "effort": (effort + _next(effort)) / 2,
        }
        return LinearModel(np.log(_next(cpue) / cpue), means)


class WaltersHilbornRegression(_Verhulst):
    """Walters and Hilborn's (1976) regression of U[t+1]/U[t] − 1 on CPUE and effort."""

    name = "ols-walters-hilborn"
    misled_by_noise = True

    def response(self, cpue: Any) -> Any:
        return _next(cpue) / cpue - 1


class IntegratedRegression(_Verhulst):
    """A regression of ln((U[t] + U[t+1])/(U[t−1] + U[t])) on CPUE and effort."""

    name = "ols-integrated"

    def response(self, cpue: Any) -> Any:
        return np.log((cpue + _next(cpue)) / (_previous(cpue) + cpue))


class GompertzOptions(LeastSquaresOptions):
    model: Annotated[str, Named(GrowthModel)] = Field(
        "fox", description="A growth model of the Gompertz family."
    )


class _Gompertz(_Regression):
    options = GompertzOptions
    capabilities = Capabilities(models=("fox", "alpha-gompertz", "generalized-gompertz"))


class FoxRegression(_Gompertz):
    """Fox's (1970) regression of (U[t+1] − U[t−1])/2U[t] on ln CPUE and effort."""

    name = "ols-fox"

    def line(self, cpue: Any, effort: Any, alpha: float, model: GrowthModel, options: Any) -> LinearModel:
        return LinearModel(_central_change(cpue), {"ln cpue": np.log(cpue), "effort": effort})

    def solve_for(self, coefficients: Any, alpha: float) -> tuple[Any, Any, Any]:
        intercept, crowding, fishing = coefficients
        return -crowding, np.exp(-intercept / crowding), -fishing


class ClarkeYoshimotoPooleyRegression(_Gompertz):
    """Clarke, Yoshimoto and Pooley's (1992) regression of ln U[t+1] on ln U[t] and two years' effort."""

    name = "ols-cyp"
    misled_by_noise = True

    def line(self, cpue: Any, effort: Any, alpha: float, model: GrowthModel, options: Any) -> LinearModel:
        return LinearModel(np.log(_next(cpue)), {"ln cpue": np.log(cpue), "effort": effort + _next(effort)})

    def solve_for(self, coefficients: Any, alpha: float) -> tuple[Any, Any, Any]:
        intercept, memory, fishing = coefficients
        rate = 2 * (1 - memory) / (1 + memory)
        return rate, np.exp(intercept * (2 + rate) / (2 * rate)), -fishing * (2 + rate)


REGRESSIONS = (
    SchaeferRegression,
    FoxRegression,
    SchnuteRegression,
    ClarkeYoshimotoPooleyRegression,
    WaltersHilbornRegression,
    IntegratedRegression,
)

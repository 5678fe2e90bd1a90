"""The runs, the polish, and an account of how they went."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Caveat, Chart, Context, Estimate, Layer, Problem, number_text
from fishkit_plugins.estimators.genetic.evolution import Evolved, evolve
from fishkit_plugins.estimators.genetic.founders import decoding_limits, regression_founder
from fishkit_plugins.estimators.genetic.options import GeneticOptions
from fishkit_plugins.estimators.search.descent import descend
from fishkit_plugins.estimators.search.optimum import best_estimate
from fishkit_plugins.estimators.search.starts import spread_starts

_STOPPED = {
    "generations": "it reached the limit on generations",
    "identical": "all individuals were identical",
    "precision": "gains fell below the precision",
}
# A misfit this many times another's is a different answer.
_WORSE = 1.01
_SPREAD_STARTS = 16


def search(problem: Problem, options: GeneticOptions, context: Context) -> Estimate:
    if not problem.names:
        return problem.estimate([])
    unknown = np.full(len(problem.names), np.nan)
    regression = regression_founder(problem, context) if options.regression_start else unknown
    founders = np.array([regression, problem.start])
    limits = decoding_limits(problem, founders)
    runs = []
    for run in range(options.runs):
        # Founders would lead every restart to the same place.
        runs.append(evolve(problem, limits, founders[: 0 if run else None], options, context.rng))
        context.progress("Searching for the best fit", run + 1, options.runs)
    fittest = min(runs, key=lambda run: run.costs[-1])
    polished, polished_costs, _ = descend(problem, [run.point for run in runs])
    # With poor data the optimum can lie far outside the decoding limits, where no run's polish leads.
    optimum = best_estimate(problem, np.vstack([polished, spread_starts(problem, _SPREAD_STARTS)]))
    estimate = optimum if options.polish else _unpolished(problem, fittest.point, optimum)
    final = problem.cost(estimate.point)
    values = {
        "stop_reason": fittest.stop_reason,
        "generations": len(fittest.costs) - 1,
        "regression_start": not np.isnan(regression).all(),
    }
    tables = {
        "convergence": _convergence(problem, runs, final),
        "runs": _ends(problem, runs, polished_costs if options.polish else None),
        "limits": pd.DataFrame({"name": problem.names, "min": limits[0], "max": limits[1]}),
    }
    layer = Layer("line", "convergence", "generation", "log10_ratio", by="run" if len(runs) > 1 else None)
    chart = Chart("convergence", "Convergence", "Generation", "log10(misfit / final misfit)", [layer])
    own, missed = estimate.report, _misfit_ratio(problem, polished_costs.min(), final) > _WORSE
    report = replace(
        own,
        values={**own.values, **values},
        tables={**own.tables, **tables},
        charts=[*own.charts, chart],
        summary=[*own.summary, _account(fittest, options, missed)],
    )
    return replace(estimate, report=report)


def _unpolished(problem: Problem, point: Any, optimum: Estimate) -> Estimate:
    """The algorithm's own answer. The optimum only tells whether it stalled."""
    estimate = problem.estimate(point)
    ratio = _misfit_ratio(problem, problem.cost(point), problem.cost(optimum.point))
    msy = problem.model.reference_points(optimum.parameters).msy
    stalled = Caveat(
        "ga-stalled",
        f"The algorithm stopped at {number_text(ratio)} times the misfit of the best fit, whose MSY is "
        f"{number_text(msy)}.",
        "Set polish = true.",
    )
    converged = bool(ratio <= _WORSE)
    report = replace(estimate.report, values={**estimate.report.values, "converged": converged})
    return replace(estimate, doubts=optimum.doubts if converged else [stalled], report=report)


def _misfit_ratio(problem: Problem, cost: Any, other: Any) -> Any:
    """The ratio of two sums of squares, given their negative log-likelihoods."""
    return np.exp(2 * (cost - other) / len(problem.observed))


def _as_reported(problem: Problem, costs: Any, prefix: str = "") -> dict[str, Any]:
    """Costs as the objective is reported: `nll` or `rss`."""
    if problem.logarithmic:
        return {f"{prefix}nll": costs}
    count = len(problem.observed)
    return {f"{prefix}rss": count * np.exp(2 * costs / count - 1) / (2 * np.pi)}


def _convergence(problem: Problem, runs: list[Evolved], final: float) -> pd.DataFrame:
    """Each run's first and last generations, and those between that gained."""
    kept = [
        np.unique(np.r_[0, 1 + np.flatnonzero(np.diff(run.costs) < 0), len(run.costs) - 1]) for run in runs
    ]
    costs = np.concatenate([run.costs[rows] for run, rows in zip(runs, kept, strict=True)])
    return pd.DataFrame(
        {
            "run": np.repeat(np.arange(1, len(runs) + 1), [len(rows) for rows in kept]),
            "generation": np.concatenate(kept),
            **_as_reported(problem, costs),
            "log10_ratio": np.log10(_misfit_ratio(problem, costs, final)),
        }
    )


def _ends(problem: Problem, runs: list[Evolved], polished_costs: Any) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "run": np.arange(1, len(runs) + 1),
            "generations": [len(run.costs) - 1 for run in runs],
            "stop_reason": [run.stop_reason for run in runs],
            **_as_reported(problem, np.array([run.costs[-1] for run in runs])),
            **({} if polished_costs is None else _as_reported(problem, polished_costs, "polished_")),
        }
    )


def _account(fittest: Evolved, options: GeneticOptions, missed: bool) -> str:
    subject = "The genetic algorithm" if options.runs == 1 else f"The fittest of {options.runs} genetic runs"
    stop = f"{subject} stopped at generation {len(fittest.costs) - 1}, when {_STOPPED[fittest.stop_reason]}."
    if missed:
        return f"{stop} A local search from another start fitted better, and gave this estimate."
    return f"{stop} A local search finished the fit." if options.polish else stop

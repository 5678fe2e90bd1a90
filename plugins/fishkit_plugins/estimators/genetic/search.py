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
from fishkit_plugins.estimators.optimum import best_estimate

_STOPPED = {
    "generations": "it reached the limit on generations",
    "identical": "all individuals were identical",
    "precision": "gains fell below the precision",
}
# A misfit this many times that of the optimum nearby has not converged.
_STALLED = 1.01


def search(problem: Problem, options: GeneticOptions, context: Context) -> Estimate:
    if not problem.names:
        return problem.estimate([])
    unknown = np.full(len(problem.names), np.nan)
    regression = regression_founder(problem, context) if options.regression_start else unknown
    founders = np.array([regression, problem.start])
    limits = decoding_limits(problem, founders)
    runs = []
    for run in range(options.runs):
        # Founders would lead every run to the same place.
        runs.append(evolve(problem, limits, founders[: 0 if run else None], options, context.rng))
        context.progress("Evolving", run + 1, options.runs)
    fittest = min(runs, key=lambda run: run.costs[-1])
    if options.polish:
        stated = (
            []
            if np.isnan(problem.start).all()
            else [np.where(np.isnan(problem.start), fittest.point, problem.start)]
        )
        estimate = best_estimate(problem, [*(run.point for run in runs), *stated])
    else:
        estimate = _unpolished(problem, fittest.point)
    values = {
        "stop_reason": fittest.stop_reason,
        "generations": len(fittest.costs) - 1,
        "regression_start": not np.isnan(regression).all(),
    }
    tables = _tables(problem, runs, problem.cost(estimate.point))
    tables["limits"] = pd.DataFrame({"name": problem.names, "min": limits[0], "max": limits[1]})
    layer = Layer("line", "convergence", "generation", "log10_ratio", by="run" if len(runs) > 1 else None)
    chart = Chart("convergence", "Convergence", "Generation", "log10(misfit / final misfit)", [layer])
    own = estimate.report
    report = replace(
        own,
        values={**own.values, **values},
        tables={**own.tables, **tables},
        charts=[*own.charts, chart],
        summary=[*own.summary, _account(fittest, options)],
    )
    return replace(estimate, report=report)


def _unpolished(problem: Problem, point: Any) -> Estimate:
    """The algorithm's own answer. A local search only tells whether it stalled."""
    estimate, nearby = problem.estimate(point), best_estimate(problem, [point])
    ratio = _misfit_ratio(problem, problem.cost(point), problem.cost(nearby.point))
    msy = problem.model.reference_points(nearby.parameters).msy
    stalled = Caveat(
        "ga-stalled",
        f"The algorithm stopped at {number_text(ratio)} times the misfit of an optimum nearby, where MSY is "
        f"{number_text(msy)}. Set polish = true.",
    )
    converged = bool(ratio <= _STALLED)
    report = replace(estimate.report, values={**estimate.report.values, "converged": converged})
    return replace(estimate, doubts=[] if converged else [stalled], report=report)


def _misfit_ratio(problem: Problem, cost: Any, other: Any) -> Any:
    """The ratio of two sums of squares, given their negative log-likelihoods."""
    return np.exp(2 * (cost - other) / len(problem.observed))


def _tables(problem: Problem, runs: list[Evolved], final: float) -> dict[str, pd.DataFrame]:
    """`convergence` has each run's first and last generations, and those between that gained."""
    kept = [
        np.flatnonzero(np.r_[True, run.costs[1:-1] < run.costs[:-2], True][: len(run.costs)]) for run in runs
    ]
    costs = np.concatenate([run.costs[rows] for run, rows in zip(runs, kept, strict=True)])
    numbers, count = np.arange(1, len(runs) + 1), len(problem.observed)
    name, best = "nll", costs
    if not problem.logarithmic:
        name, best = "rss", count * np.exp(2 * costs / count - 1) / (2 * np.pi)
    lengths = [len(rows) for rows in kept]
    convergence = {
        "run": np.repeat(numbers, lengths),
        "generation": np.concatenate(kept),
        name: best,
        "log10_ratio": np.log10(_misfit_ratio(problem, costs, final)),
    }
    ends = {
        "run": numbers,
        "generations": [len(run.costs) - 1 for run in runs],
        "stop_reason": [run.stop_reason for run in runs],
        name: best[np.cumsum(lengths) - 1],
    }
    return {"convergence": pd.DataFrame(convergence), "runs": pd.DataFrame(ends)}


def _account(fittest: Evolved, options: GeneticOptions) -> str:
    subject = "The genetic algorithm" if options.runs == 1 else f"The fittest of {options.runs} genetic runs"
    polish = " A local search then finished the fit." if options.polish else ""
    return f"{subject} stopped at generation {len(fittest.costs) - 1}, when {_STOPPED[fittest.stop_reason]}.{polish}"

"""The best of several local searches, and what the others say about it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fishkit import Caveat, Estimate, Problem, number_text
from fishkit_plugins.estimators.search.descent import descend
from fishkit_plugins.estimators.search.edge import along_edge

# In units of log-likelihood. 1.92 is the edge of a 95% interval.
_SAME_COST = 1e-3
_RIVAL_COST = 1.92
_RIVAL_RATIO = 1.25
_CONSENSUS = 3


def best_estimate(problem: Problem, starts: Any) -> Estimate:
    points, costs, converged = descend(problem, starts)
    best = int(np.argmin(costs))
    lonely = (converged & (costs <= costs[best] + _SAME_COST)).sum() < _CONSENSUS
    if lonely and (found := along_edge(problem, points[best])):
        points[best], costs[best], converged[best] = found
    estimate = problem.estimate(points[best])
    agreeing = costs <= costs[best] + _SAME_COST
    settled = bool(converged[agreeing].any())
    doubts = _rival(problem, estimate, points[converged & ~agreeing & (costs < costs[best] + _RIVAL_COST)])
    values = {**estimate.report.values, "converged": settled, "starts_agreeing": int(agreeing.sum())}
    return replace(estimate, converged=settled, doubts=doubts, report=replace(estimate.report, values=values))


def _rival(problem: Problem, estimate: Estimate, others: Any) -> list[Caveat]:
    if not len(others):
        return []
    msy = problem.model.reference_points(estimate.parameters).msy
    theirs = problem.draws(others, "rivals").quantities(problem.model)["msy"]
    furthest = theirs[np.argmax(np.abs(np.log(theirs / msy)))]
    if not max(furthest / msy, msy / furthest) > _RIVAL_RATIO:
        return []
    given = {name.replace("B0_K", "B0") for name in problem.options.parameters}
    lacking = " or ".join(name for name in ("r", "B0_K") if name.removesuffix("_K") not in given)
    remedy = f"Bound {lacking} in `parameters` from what is known of the stock." if lacking else ""
    message = f"Another solution, with MSY {number_text(furthest)}, fits the data almost as well."
    return [Caveat("rival-optimum", message, remedy)]

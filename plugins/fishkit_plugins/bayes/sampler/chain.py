"""One chain: a dispersed start, a warm-up that tunes the mass matrix and the guide, then the draws."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from fishkit import Context, StepError
from fishkit_plugins.bayes.model.density import RUN_DOWN, log_density
from fishkit_plugins.bayes.model.layout import CompiledPosterior
from fishkit_plugins.bayes.model.posterior import Posterior
from fishkit_plugins.bayes.options import StateSpaceOptions
from fishkit_plugins.bayes.sampler.nuts import sample

_MAX_DEPTH = 10
# Each stage's share of the warm-up, and its longest trajectory as a power of two. The last tunes only the step.
_STAGES = ((0.05, 5), (0.05, 6), (0.1, 7), (0.2, 8), (0.4, 9), (0.2, _MAX_DEPTH))
_CANDIDATES = 30


class McmcChain(NamedTuple):
    """Arrays with a row for each draw, in order.

    `linked` is whether a year left the stock above the floor. `position` and `gradient` are the free parameters'.
    """

    diverged: Any
    level: Any
    linked: Any
    values: Any
    depletion: Any
    position: Any
    gradient: Any

    @classmethod
    def empty(cls, task: CompiledPosterior, free: int, count: int) -> McmcChain:
        states = len(task.states)
        tables = (np.empty((count, width)) for width in (len(task.parameters), states, free, free))
        return cls(np.empty(count, bool), np.empty(count), np.empty((count, states), bool), *tables)


def run_chain(context: Context, job: tuple[Posterior, StateSpaceOptions]) -> McmcChain:
    posterior, options = job
    task, free, rng = posterior.task(), len(posterior.free), context.rng
    position = starting_point(posterior, task, rng)
    metric_root, step = 0.2 * np.eye(free), 0.2
    for stage, (share, depth) in enumerate(_STAGES, 1):
        chain = McmcChain.empty(task, free, max(round(share * options.warmup), 10))
        step = sample(task, position, metric_root, step, options.target_accept, depth, rng, chain)
        if stage < len(_STAGES):
            metric_root = _metric_root(chain)
            recentre_guide(task, chain, position)
    chain = McmcChain.empty(task, free, options.length)
    sample(task, position, metric_root, step, 0.0, _MAX_DEPTH, rng, chain)
    return chain


def starting_point(posterior: Posterior, task: CompiledPosterior, rng: np.random.Generator) -> Any:
    """The best of a few draws from the priors, with stocks large enough to have supplied the catches."""
    free, largest = task.parameters["slot"] >= 0, posterior.series.catch.max()
    priors = list(posterior.priors.values())
    values = np.array([prior.quantile(rng.uniform(0.1, 0.9, _CANDIDATES)) for prior in priors])
    rows = dict(zip(posterior.priors, values, strict=True))
    size = values[task.size_at]
    if not task.k_is_power:
        size[:] = np.clip(
            largest * 10 ** rng.uniform(0.7, 2, _CANDIDATES), *priors[task.size_at].quantile([0.01, 0.99])
        )
    for name, row in rows.items():
        if "variance" in name and posterior.priors[name].free:
            # A vague prior's own draws can be astronomical.
            row[:] = np.clip(np.clip(row, 1e-3, 0.1), *posterior.priors[name].quantile([0.001, 0.999]))
        if posterior.priors[name].start is not None:
            row[:] = posterior.priors[name].start
    unfished = size ** (1 / values[2]) if task.k_is_power else size
    with np.errstate(all="ignore"):
        logs = np.log(values - task.parameters["origin"][:, None])
        logs -= task.parameters["anchor"][:, None] * np.log(unfished)
        rate = values[task.rate_at] * (values[2] if task.rate_times_alpha else 1) if task.rate_at >= 0 else 0
        logs[task.size_at] += np.log(rate + RUN_DOWN / len(task.states))
    for index, (q, _) in zip(posterior.indices, posterior.index_names, strict=True):
        if posterior.priors[q].start is None:
            logs[list(rows).index(q)] = math.log(index.values[index.observed].max()) + rng.normal(0, 0.3)
    candidates = np.zeros((_CANDIDATES, free.sum() + len(task.states)))
    candidates[:, : free.sum()] = logs[free].T
    densities = [log_density(task, candidate, np.empty(len(candidate))) for candidate in candidates]
    if not np.isfinite(max(densities)):
        raise StepError(
            "The model cannot be computed at any value tried from the priors.",
            code="no-fit",
            remedy="Check `parameters`.",
        )
    return candidates[np.argmax(densities)].copy()


def _metric_root(chain: McmcChain) -> Any:
    """A root of the geometric mean of the draws' covariance and the inverse of the gradients'.

    That is exact for a normal posterior from very few draws, and is how nutpie adapts.
    """
    draws, gradients = (rows[len(rows) // 5 :] for rows in (chain.position, chain.gradient))
    root = _power(_covariance(draws), 0.5)
    return np.ascontiguousarray(root @ _power(root @ _covariance(gradients) @ root, -0.25))


def _covariance(rows: Any) -> Any:
    centred = rows - rows.mean(axis=0)
    products = centred.T @ centred
    # Leaning to the diagonal keeps it invertible when there are few draws, or the chain stood still.
    lean = 1e-4 if len(rows) > 3 * len(products) else 0.3
    return (products + np.diag(lean * np.diag(products) + 1e-10)) / len(rows)


def _power(matrix: Any, exponent: float) -> Any:
    roots, vectors = np.linalg.eigh(matrix)
    return vectors * np.maximum(roots, 1e-14 * roots.max(initial=0)) ** exponent @ vectors.T


def recentre_guide(task: CompiledPosterior, chain: McmcChain, position: Any) -> None:
    """Centres the guide on these draws, and changes `position` so that it still means the same path."""
    states, gradient = task.states, np.empty(len(position))
    noise, recent = states["noise"].copy(), slice(len(chain.level) // 5, None)
    logs, level = np.log(chain.depletion[recent]), chain.level[recent]
    centred = level - level.mean()
    states["follow"] = np.clip(-centred @ logs / (centred @ centred + 1e-9), 0, 1)
    states["reference"] = np.median(logs + np.outer(level, states["follow"]), axis=0)
    states["linked"] = chain.linked[recent].mean(axis=0) > 0.5
    # Each error depends on those before it, so they are restored in order.
    first = len(position) - len(states)
    for year in range(len(states)):
        log_density(task, position, gradient)
        position[first + year] += (noise[year] - states["noise"][year]) / math.sqrt(states["keep"][year])

"""One run of the algorithm, compiled whole.

An individual is a row of genes, one for each free parameter. A gene is an integer of `bits` bits, and the
chromosome is the genes end to end, most significant bit first.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from fishkit import Problem, compiled, misfit
from fishkit_plugins.estimators.genetic.options import CrossoverKind, GeneticOptions

ONE_POINT, TWO_POINT, UNIFORM = range(3)
STOP_REASONS = ("generations", "identical", "precision")
_GENERATIONS, _IDENTICAL, _PRECISION = range(3)


@dataclass(frozen=True, eq=False)
class Evolved:
    """The best point that a run met, and the best cost so far in each generation, from generation 0."""

    point: Any
    costs: Any
    stop_reason: str


def evolve(
    problem: Problem, limits: Any, founders: Any, options: GeneticOptions, rng: np.random.Generator
) -> Evolved:
    """Genes decode linearly between `limits`, shape (2, free).

    `founders`, shape (n, free), join the first generation. What they leave NaN is random, like the others.
    """
    lower, largest = limits[0].copy(), 2**options.bits - 1
    spacing = (limits[1] - lower) / largest
    genes = rng.integers(0, largest, (options.population, len(lower)), endpoint=True)
    coded = np.clip(np.round((founders - lower) / spacing), 0, largest)
    genes[: len(coded)] = np.where(np.isnan(coded), genes[: len(coded)], coded)
    kinds = np.array([get_args(CrossoverKind).index(kind) for kind in options.crossover_kinds])
    breeding = (options.bits, options.survivors, float(options.crossover), kinds, float(options.mutation))
    # Fitness is exp(−2·cost/n), so a share of fitness is this much cost.
    least_gain = len(problem.observed) / 2 * math.log1p(options.precision)
    stopping = (least_gain, options.patience, options.stop_when_identical)
    best, costs = np.empty(len(lower)), np.empty(options.generations + 1)
    last, reason = _evolve(
        problem.task, problem.observed, lower, spacing, genes, breeding, stopping, rng, best, costs
    )
    return Evolved(np.clip(best, *limits), costs[: last + 1], STOP_REASONS[reason])


@compiled
def _evolve(
    task: Any,
    observed: Any,
    lower: Any,
    spacing: Any,
    genes: Any,
    breeding: Any,
    stopping: Any,
    rng: Any,
    best: Any,
    history: Any,
) -> tuple[int, int]:
    """Fills `best` and `history`. Returns the last generation, and why it was the last."""
    least_gain, patience, stop_when_identical = stopping
    size, free = genes.shape
    residuals, weights, point = np.empty(len(observed) + 1), np.empty(len(observed) + 1), np.empty(free)
    # A cost is NaN until it is known. The extra child is the spare of the last pair.
    costs, children, child_costs = (
        np.full(size, np.nan),
        np.empty((size + 1, free), np.int64),
        np.empty(size + 1),
    )
    least = math.inf
    for generation in range(len(history)):
        identical = True
        for i in range(size):
            identical = identical and _same(genes, i, genes, 0)
            if math.isnan(costs[i]):
                for j in range(free):
                    point[j] = lower[j] + spacing[j] * genes[i, j]
                costs[i] = misfit(task, point, observed, residuals, weights)
                if costs[i] < least or least == math.inf:
                    least = costs[i]
                    for j in range(free):
                        best[j] = point[j]
        history[generation] = least
        if identical and stop_when_identical:
            return generation, _IDENTICAL
        if generation >= patience and history[generation - patience] - least < least_gain:
            return generation, _PRECISION
        breed(genes, costs, len(observed), breeding, rng, children, child_costs)
        for i in range(size):
            costs[i] = child_costs[i]
            for j in range(free):
                genes[i, j] = children[i, j]
    return len(history) - 1, _GENERATIONS


@compiled
def breed(
    genes: Any, costs: Any, observations: int, breeding: Any, rng: Any, children: Any, child_costs: Any
) -> None:
    """Fills `children` with the next generation. One that copies a parent keeps its cost; the others get NaN."""
    bits, survivors, crossover, kinds, mutation = breeding
    size, free = genes.shape
    order = _argsort(costs)
    wheel, total = np.empty(size), 0.0
    for i in range(size):
        # In proportion to 1/RSS. If nothing fits at all, all are as fit.
        excess = costs[i] - costs[order[0]]
        total += 1.0 if math.isnan(excess) else math.exp(-2 * excess / observations)
        wheel[i] = total
    for i in range(survivors):
        child_costs[i] = costs[order[i]]
        for j in range(free):
            children[i, j] = genes[order[i], j]
    for first in range(survivors, size, 2):
        mother, father = _roulette(wheel, rng.random()), _roulette(wheel, rng.random())
        for j in range(free):
            children[first, j], children[first + 1, j] = genes[mother, j], genes[father, j]
        if rng.random() < crossover:
            _crossover(children, first, bits, kinds[int(rng.random() * len(kinds))], rng)
        for child in range(first, first + 2):
            if rng.random() < mutation:
                locus = int(rng.random() * free * bits)
                children[child, locus // bits] ^= 1 << (bits - 1 - locus % bits)
            child_costs[child] = math.nan
            for parent in (mother, father):
                if _same(children, child, genes, parent):
                    child_costs[child] = costs[parent]


@compiled
def _crossover(children: Any, first: int, bits: int, kind: int, rng: Any) -> None:
    """Exchanges bits between this child and the next."""
    free = children.shape[1]
    length = free * bits
    cut = 1 + int(rng.random() * (length - 1))
    other = length
    if kind == TWO_POINT and length > 2:
        other = 1 + int(rng.random() * (length - 2))
        other += other >= cut
    for j in range(free):
        if kind == UNIFORM:
            mask = int(rng.random() * (1 << bits))
        else:
            # This gene's bits after one cut, but not after both.
            end = (j + 1) * bits
            mask = ((1 << min(max(end - cut, 0), bits)) - 1) ^ ((1 << min(max(end - other, 0), bits)) - 1)
        exchanged = (children[first, j] ^ children[first + 1, j]) & mask
        children[first, j] ^= exchanged
        children[first + 1, j] ^= exchanged


@compiled
def _roulette(wheel: Any, chance: float) -> int:
    """Roulette-wheel selection: the individual whose stretch of the cumulative fitness holds this share of it."""
    low, high, mark = 0, len(wheel) - 1, chance * wheel[-1]
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if wheel[middle] > mark else (middle + 1, high)
    return low


@compiled
def _argsort(costs: Any) -> Any:
    """`np.argsort` by Shell's method, which compiles in a fraction of the time."""
    order, gap = np.arange(len(costs)), len(costs)
    while gap > 1:
        gap = gap // 3 + 1
        for i in range(gap, len(costs)):
            moved, place = order[i], i
            while place >= gap and costs[order[place - gap]] > costs[moved]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = moved
    return order


@compiled
def _same(these: Any, this: int, those: Any, that: int) -> bool:
    differences = 0
    for j in range(these.shape[1]):
        differences |= these[this, j] ^ those[that, j]
    return differences == 0

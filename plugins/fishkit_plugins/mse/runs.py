"""Divides the loop's work among the workers, in pieces that do not depend on how many there are."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from fishkit import Context, Fit, InputError, StepError
from fishkit_plugins.mse.candidates import Candidate
from fishkit_plugins.mse.loop import Paths, play
from fishkit_plugins.mse.measures import Score, score
from fishkit_plugins.mse.world import World

# Replicates at a time: under a rule that needs only data, one refitted in arrays, and one refitted singly.
_BY_DATA, _IN_ARRAYS, _SINGLY = 10_000, 125, 5


def run_all(world: World, candidates: Sequence[Candidate], label: str, context: Context) -> dict[str, Score]:
    quick = [candidate for candidate in candidates if not candidate.refits]
    scores = context.map(partial(_score_whole, world), quick, label) if quick else []
    found = {candidate.name: each for candidate, each in zip(quick, scores, strict=True)}
    return {
        each.name: found.get(each.name) or _score_refitting(world, each, label, context)
        for each in candidates
    }


def _score_whole(world: World, context: Context, candidate: Candidate) -> Score:
    parts = [play(world, candidate, None, context, piece) for piece in _pieces(world, _BY_DATA)]
    return _scored(world, parts)


def _score_refitting(world: World, candidate: Candidate, label: str, context: Context) -> Score:
    fit = _first_fit(world, candidate, context)
    size = _IN_ARRAYS if fit and fit.estimate.problem else _SINGLY
    parts = context.map(
        partial(play, world, candidate, fit), _pieces(world, size), f"{label}: {candidate.name}"
    )
    return _scored(world, parts)


def _first_fit(world: World, candidate: Candidate, context: Context) -> Fit | None:
    """The rule's own fit to the real data. One that fails may still succeed with more years."""
    assert candidate.options is not None
    step_id = candidate.options.fit or world.options.fit
    try:
        if step_id == world.options.fit:
            fit: Fit | None = context.take(step_id, Fit)
        else:
            fit = context.rerun(str(step_id), world.series).product(Fit)
    except (StepError, InputError):
        return None
    return fit if fit and fit.verdict != "invalid" else None


def _pieces(world: World, size: int) -> list[range]:
    count = world.options.replicates
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def _scored(world: World, parts: list[Paths]) -> Score:
    paths = Paths.joined(parts)
    parts.clear()
    return score(paths, world.stocks(range(world.options.replicates)))

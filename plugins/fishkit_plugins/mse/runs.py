"""Divides the loop's work among the workers, in pieces that do not depend on how many there are."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from fishkit import Context
from fishkit_plugins.mse.candidates import Candidate
from fishkit_plugins.mse.loop import LoopRun, closed_loop, fit_to
from fishkit_plugins.mse.measures import Score, score
from fishkit_plugins.mse.truth import Truth

# Replicates at a time: under a rule that needs only data, one refitted in arrays, and one fitted singly.
_BY_DATA, _IN_ARRAYS, _SINGLY = 10_000, 125, 5


def run_all(truth: Truth, candidates: Sequence[Candidate], label: str, context: Context) -> dict[str, Score]:
    quick = [candidate for candidate in candidates if not candidate.fits]
    scores = context.map(partial(_score_whole, truth), quick, label) if quick else []
    found = {candidate.name: each for candidate, each in zip(quick, scores, strict=True)}
    return {
        each.name: found.get(each.name) or _score_fitting(truth, each, label, context) for each in candidates
    }


def _score_whole(truth: Truth, context: Context, candidate: Candidate) -> Score:
    pieces = _pieces(candidate, _BY_DATA)
    return score(LoopRun.joined([closed_loop(truth, candidate, None, context, piece) for piece in pieces]))


def _score_fitting(truth: Truth, candidate: Candidate, label: str, context: Context) -> Score:
    fit = truth.fit
    if fit and candidate.fit != truth.options.truth_id:
        fit = fit_to(truth.series, str(candidate.fit), context)
    pieces = _pieces(
        candidate, _IN_ARRAYS if fit and fit.estimate.problem and not candidate.assesses else _SINGLY
    )
    return score(
        LoopRun.joined(
            context.map(partial(closed_loop, truth, candidate, fit), pieces, f"{label}: {candidate.name}")
        )
    )


def _pieces(candidate: Candidate, size: int) -> list[range]:
    return [
        range(candidate.replicates)[start : start + size] for start in range(0, candidate.replicates, size)
    ]

"""Every rule in every case, with any tuning first."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fishkit import Caveat, Context, StepError
from fishkit_plugins.mse.candidates import NO_FISHING, YARDSTICKS, Candidate, read_candidates, to_tune
from fishkit_plugins.mse.measures import ALL, Score
from fishkit_plugins.mse.options import BASE, REPLICATES, MseOptions
from fishkit_plugins.mse.runs import run_all
from fishkit_plugins.mse.truth import Truth
from fishkit_plugins.mse.tuning import Tuned, tune


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`scores` are by case, and then by rule. `truth` is the base case's, and `changes` the others' keys."""

    truth: Truth
    candidates: list[Candidate]
    scores: dict[str, dict[str, Score]]
    changes: dict[str, dict[str, Any]]
    tuned: list[Tuned]
    caveats: list[Caveat]

    def period(self, case: str = BASE) -> str:
        return judged_period(self.scores[case][NO_FISHING], self.truth)

    def measures(self, rule: str, case: str = BASE) -> dict[str, float]:
        """In the period that risk is judged on."""
        return self.scores[case][rule].periods[self.period(case)]


def judged_period(unfished: Score, truth: Truth) -> str:
    """All the years, or else the later ones: if even a closure misses the limit, or the start is a simulated one."""
    whole = truth.fit and unfished.periods[ALL]["risk3"] <= truth.options.risk_limit
    return ALL if whole else list(unfished.periods)[-1]


def evaluate(options: MseOptions, context: Context) -> Evaluation:
    base, caveats = Truth.of(options, context)
    candidates = read_candidates(options, context.registry, base.series)
    yardsticks = [Candidate(name, options.replicates or REPLICATES) for name in YARDSTICKS]
    scores = {BASE: run_all(replace(base, _made={}), [*candidates, *yardsticks], "Rules", context)}
    period = judged_period(scores[BASE][NO_FISHING], base)
    tuned, adjusted = _tune_all(candidates, period, options, context)
    scores[BASE] |= run_all(replace(base, _made={}), adjusted, "Tuned rules", context)
    changes = options.changes(simulated=base.fit is None)
    for name, keys in list(changes.items()):
        try:
            truth, own = _stressed(options.changed(keys), options, context)
        except StepError as error:
            caveats.append(
                Caveat("case-left-out", f"The case '{name}' was not run. {error.cause}", error.remedy)
            )
            del changes[name]
            continue
        # A rule that repeats the truth's fit step repeats this case's.
        fits = {
            each.name: each.fit for each in read_candidates(truth.options, context.registry, truth.series)
        }
        rules = [
            replace(each, fit=fits.get(each.name.removesuffix(" (tuned)")))
            for each in (*candidates, *adjusted)
        ]
        scores[name] = run_all(truth, [*rules, *yardsticks], f"Stress: {name}", context)
        caveats += [caveat for caveat in own if caveat not in caveats]
    return Evaluation(base, [*candidates, *adjusted], scores, changes, tuned, caveats)


def _stressed(case: MseOptions, base: MseOptions, context: Context) -> tuple[Truth, list[Caveat]]:
    # The kernel drops a truth that is invalid, and warns of it. One that failed is reported as a step.
    name = case.truth_id
    if name != base.truth_id and (name not in (base.truths or ()) or context.outcome(name).status != "ok"):
        raise StepError(f"{name} gave no valid result.", remedy="Read that step's warnings.")
    return Truth.of(case, context)


def _tune_all(
    candidates: list[Candidate], period: str, options: MseOptions, context: Context
) -> tuple[list[Tuned], list[Candidate]]:
    """Tuning has random numbers of its own, so the results that are reported confirm it on fresh ones."""
    if options.tuning is None:
        return [], []
    truth = Truth.of(options, context.branch("tuning"))[0]
    target, named = options.tuning.risk or options.risk_limit, {each.name: each for each in candidates}
    tuned = [
        tune(named[name], target, partial(_risk, truth, period, context))
        for name in to_tune(options, candidates)
    ]
    return tuned, [named[each.rule].with_multiplier(each.multiplier) for each in tuned if each.multiplier]


def _risk(truth: Truth, period: str, context: Context, candidate: Candidate) -> float:
    return run_all(truth, [candidate], "Tuning", context)[candidate.name].periods[period]["risk3"]

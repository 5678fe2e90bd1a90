"""Every rule in every case, with any tuning first."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

from fishkit import Caveat, Context, Fit
from fishkit_plugins.mse.candidates import NO_FISHING, YARDSTICKS, Candidate, read_candidates, to_tune
from fishkit_plugins.mse.measures import ALL, Score
from fishkit_plugins.mse.options import BASE, MseOptions
from fishkit_plugins.mse.runs import run_all
from fishkit_plugins.mse.tuning import Tuned, tune
from fishkit_plugins.mse.world import World


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`scores` are by case, and then by rule. `world` is the base case's."""

    fit: Fit
    world: World
    candidates: list[Candidate]
    scores: dict[str, dict[str, Score]]
    tuned: list[Tuned]
    caveats: list[Caveat]

    def period(self, case: str = BASE) -> str:
        return judged_period(self.scores[case][NO_FISHING], self.world.options.risk_limit)

    def measures(self, rule: str, case: str = BASE) -> dict[str, float]:
        """In the period that risk is judged on."""
        return self.scores[case][rule].periods[self.period(case)]


def judged_period(unfished: Score, limit: float) -> str:
    """All the years or, for a stock that starts too low for even a closure to meet the limit, the later ones."""
    return ALL if unfished.periods[ALL]["risk3"] <= limit else list(unfished.periods)[-1]


def evaluate(options: MseOptions, context: Context) -> Evaluation:
    fit = context.take(options.fit, Fit)
    base, caveats = World.of(fit, options, context)
    candidates = read_candidates(options, context.registry, base.series)
    yardsticks = [Candidate(name) for name in YARDSTICKS]
    scores = {BASE: run_all(replace(base, _made={}), [*candidates, *yardsticks], "Rules", context)}
    period = judged_period(scores[BASE][NO_FISHING], options.risk_limit)
    tuned, adjusted = _tune_all(fit, candidates, period, options, context)
    scores[BASE] |= run_all(replace(base, _made={}), adjusted, "Tuned rules", context)
    for name, case in options.cases.items():
        # The kernel drops a truth that is invalid, and warns of it. One that failed is reported as a step.
        if name != BASE and (case.fit == options.fit or _succeeded(case.fit, options, context)):
            world, own = World.of(context.take(case.fit, Fit), case, context)
            read_candidates(options, context.registry, world.series)
            scores[name] = run_all(world, [*candidates, *adjusted, *yardsticks], f"Stress: {name}", context)
            caveats += [caveat for caveat in own if caveat not in caveats]
        elif name != BASE:
            caveats.append(
                Caveat("case-left-out", f"The case '{name}' was not run: {case.fit} gave no valid fit.")
            )
    return Evaluation(fit, base, [*candidates, *adjusted], scores, tuned, caveats)


def _succeeded(step_id: str | None, options: MseOptions, context: Context) -> bool:
    return step_id in (options.truths or ()) and context.outcome(str(step_id)).status == "ok"


def _tune_all(
    fit: Fit, candidates: list[Candidate], period: str, options: MseOptions, context: Context
) -> tuple[list[Tuned], list[Candidate]]:
    """Tuning has random numbers of its own, so the results that are reported confirm it on fresh ones."""
    if options.tuning is None:
        return [], []
    world = World.of(fit, options, context.branch("tuning"))[0]
    target, named = options.tuning.risk or options.risk_limit, {each.name: each for each in candidates}
    tuned = [
        tune(named[name], target, partial(_risk, world, period, context))
        for name in to_tune(options, candidates)
    ]
    return tuned, [named[each.rule].with_multiplier(each.multiplier) for each in tuned if each.multiplier]


def _risk(world: World, period: str, context: Context, candidate: Candidate) -> float:
    return run_all(world, [candidate], "Tuning", context)[candidate.name].periods[period]["risk3"]

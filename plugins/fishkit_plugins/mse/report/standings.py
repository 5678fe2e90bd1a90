"""Which rules meet the risk limit, which of those yields most, and which stress breaks each."""

from __future__ import annotations

import math
from dataclasses import dataclass

from fishkit import Fishery
from fishkit_plugins.mse.evaluation import Evaluation
from fishkit_plugins.mse.measures import ALL
from fishkit_plugins.mse.options import BASE, USUAL_STRESS

# A rule that fails at more of its decisions than this has not been tested.
_MOST_FAILURES = 0.5


@dataclass(frozen=True)
class Standing:
    """In the base case. `close` says that the risk is within two Monte Carlo errors of the limit."""

    rule: str
    risk: float
    yield_: float
    meets: bool
    close: bool
    tested: bool
    breaks: list[str]


def standings(found: Evaluation) -> list[Standing]:
    """Those that meet the limit by falling yield, and then the rest by rising risk."""
    rows = [_standing(found, candidate.name) for candidate in found.candidates]
    return sorted(
        rows, key=lambda row: (not row.tested, not row.meets, -row.yield_ if row.meets else row.risk)
    )


def untried(found: Evaluation) -> list[str]:
    """The usual stresses that neither a case nor the step's own keys apply."""
    tried = [vars(found.truth.options), *found.changes.values()]
    if isinstance(found.truth.source, Fishery) and found.truth.options.index_every is None:
        tried.append({"index_every": found.truth.source.options.index_every})
    return [name for name, stress in USUAL_STRESS.items() if not any(map(stress.applies, tried))]


def yield_gap(found: Evaluation, rule: str, other: str) -> tuple[float, float]:
    """The mean difference in catch over MSY between two rules in the same replicates, and its error."""
    ours, theirs = (found.scores[BASE][name].yields for name in (rule, other))
    gaps = ours[: len(theirs)] - theirs[: len(ours)]
    return float(gaps.mean()), float(gaps.std() / math.sqrt(max(len(gaps) - 1, 1)))


def _standing(found: Evaluation, rule: str) -> Standing:
    options, score = found.truth.options, found.scores[BASE][rule]
    limit, risk = options.risk_limit, found.measures(rule)["risk3"]
    error = math.sqrt(limit * (1 - limit) / len(score.yields))
    # A rule tuned to the limit lands on either side of it by chance, in the tuning and again here.
    aimed = any(rule == f"{each.rule} (tuned)" and each.target <= limit for each in found.tuned)
    allowed = limit + aimed * 2 * math.sqrt(2) * error
    tested = {case: s[rule].failed <= _MOST_FAILURES * s[rule].decisions for case, s in found.scores.items()}
    passed = {case: tested[case] and found.measures(rule, case)["risk3"] <= allowed for case in found.scores}
    meets = passed[BASE]
    breaks = [case for case in found.scores if meets and not passed[case]]
    close = abs(risk - limit) < 2 * error and not aimed
    return Standing(rule, risk, score.periods[ALL]["yield"], meets, close, tested[BASE], breaks)

"""An evaluation in plain words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from fishkit import (
    LIMIT_B_BMSY,
    Caveat,
    IndexModel,
    Population,
    list_text,
    number_text,
    percent_text,
    years_text,
)
from fishkit_plugins.mse.candidates import NO_FISHING, PERFECT
from fishkit_plugins.mse.evaluation import Evaluation
from fishkit_plugins.mse.measures import ALL, periods
from fishkit_plugins.mse.options import BASE, USUAL_STRESS
from fishkit_plugins.mse.report.standings import Standing, untried, yield_gap
from fishkit_plugins.mse.tuning import Tuned

_NOTABLE_FAILURES = 0.001
# The replicates whose errors are quoted.
_SAMPLE = 200
# As a share of what perfect knowledge yields.
_POOR_YIELD = 0.5
# An index is regular if it has a value in this share of the last years.
_REGULAR, _RECENT_YEARS = 0.75, 10


percent = partial(percent_text, decimals=True)


def conclusion(found: Evaluation, ranked: Sequence[Standing]) -> list[str]:
    """The rule to choose; and then why, and what breaks it."""
    best, safe = ranked[0], [row.rule for row in ranked if row.meets]
    aim = f"the risk of the stock falling below {LIMIT_B_BMSY:g} Bmsy within {100 * found.truth.options.risk_limit:g}%"
    aim += "" if found.period() == ALL else f" from {_judged_years(found)[0]}"
    if not safe:
        return [f"No rule keeps {aim}.", _what_next(found, best)]
    first = f"Choose {best.rule}: of the safe rules it yields most, {percent(best.yield_)} of MSY."
    if len(safe) == 1:
        why = f"No other rule tested keeps {aim}." if len(ranked) > 1 else f"It keeps {aim}."
    else:
        gap, error = yield_gap(found, best.rule, safe[1])
        tie = "" if gap > 2 * error else f" ({safe[1]} not clearly so)"
        why = f"It keeps {aim}, as {'does' if len(safe) == 2 else 'do'} {list_text(safe[1:])}, with less yield{tie}."
    return [first, " ".join([why, *_stress_sentence(found, ranked)])]


def _stress_sentence(found: Evaluation, ranked: Sequence[Standing]) -> Iterator[str]:
    best, cases = ranked[0], list(found.scores)[1:]
    if best.breaks:
        broken = [
            f"{case} (risk {percent(found.measures(best.rule, case)['risk3'])})" for case in best.breaks
        ]
        robust = next((row for row in ranked if row.meets and not row.breaks), None)
        other = (
            f"{robust.rule} withstands every stress tried, and yields {percent(robust.yield_)}"
            if robust
            else None
        )
        yield f"It breaks under {list_text(broken, 30)}; {other or 'no rule withstands every stress'}."
    elif cases:
        yield f"It withstands every stress tried: {list_text(cases, 30)}."
    if left := [USUAL_STRESS[name].words for name in untried(found)]:
        yield f"It was not tried under {list_text(left, len(left), 'or')}: `stress` adds them."


def tuning_sentence(found: Evaluation, tuned: Tuned) -> str:
    target, tried = f"a risk of {100 * tuned.target:g}%", f"from {tuned.lowest:g} to {tuned.highest:g}"
    if tuned.multiplier is None:
        if tuned.always:
            return (
                f"{tuned.rule} was not tuned: it stays within {target} even at multiplier {tuned.highest:g}."
            )
        return f"{tuned.rule} was not tuned: no multiplier {tried} brings it down to {target}."
    fresh = found.measures(f"{tuned.rule} (tuned)")
    return (
        f"{tuned.rule} reaches {target} with multiplier = {tuned.multiplier:.4g}. On fresh random numbers its risk "
        f"is {percent(fresh['risk3'])} ± {percent(fresh['risk3_se'])}."
    )


def basis(found: Evaluation) -> Iterator[str]:
    truth, options = found.truth, found.truth.options
    count = len(found.scores[BASE][PERFECT].yields)
    stocks: Population | None = truth.versions
    indices: Sequence[IndexModel] = truth.indices[0]
    if stocks is None:
        sample = truth.replicates(range(min(count, _SAMPLE)))
        stocks, indices = sample.stocks, sample.observation.indices
    process = stocks.process_sd if options.process_error is None else options.process_error
    errors = {
        "process error" if truth.fit else "recruitment error": float(np.median(process)),
        "observation error": max((float(np.median(index.sd)) for index in indices), default=0),
        "implementation error": options.implementation_error,
    }
    listed = [f"{name} {number_text(sd, 2)}" for name, sd in errors.items() if sd]
    perfect = found.scores[BASE][PERFECT].periods[ALL]["yield"]
    yield (
        f"The rules met the same {count:,} futures of {years_text(truth.years)}, drawn from "
        f"{options.truth_id}, with {list_text(listed) or 'no error'}. Fishing at the true Fmsy, which no one knows, "
        f"would yield {percent(perfect)} of MSY."
    )
    if slow := [each for each in found.candidates if each.replicates < count]:
        yield (
            f"To save time, {list_text(each.name for each in slow)} met only the first {slow[0].replicates} of them, "
            f"so {'its' if len(slow) == 1 else 'their'} figures are less sure. For more, set `rules` and `replicates`."
        )
    if default := [each.name for each in found.candidates if each.refits and each.fit is None]:
        yield f"{list_text(default)} used the model of `assess`, with no keys. A rule's `fit` names another."


def caveats(found: Evaluation, ranked: Sequence[Standing]) -> Iterator[Caveat]:
    options, fit, series = found.truth.options, found.truth.fit, found.truth.series
    if found.truth.versions and found.truth.versions.method is None:
        yield Caveat(
            "risk-understated",
            f"Every replicate has the same true stock, since {options.truth_id} has no draws. "
            "That flatters every rule.",
            "Use `assess` as the truth, or other fits under `stress`.",
        )
    yearly = fit and series.indices and options.index_every is None and options.index_missing is None
    if yearly and (recent := series.index().observed[-_RECENT_YEARS:]).mean() < _REGULAR:
        yield Caveat(
            "index-every-year",
            f"The index has a value in only {recent.sum()} of the last {len(recent)} years, but the rules were "
            "given one every year.",
            "Unless it will be collected yearly from now on, set `index_every`.",
        )
    if fit and fit.status_assumed:
        cause = f"The risks follow from the status that {options.truth_id} assumes."
        yield Caveat("status-assumed", cause, "Try others under `stress`.")
    if fit and found.period() != ALL and found.measures(NO_FISHING)["risk3"] <= options.risk_limit:
        early = found.scores[BASE][NO_FISHING].periods[ALL]["risk3"]
        yield Caveat(
            "starts-below-limit",
            f"The stock may already be below {LIMIT_B_BMSY:g} Bmsy: even with no fishing the risk is "
            f"{percent(early)} at first. So risk is judged on {years_text(_judged_years(found))}.",
            "Compare the early years too.",
        )
    perfect = found.scores[BASE][PERFECT].periods[ALL]["yield"]
    if ranked[0].meets and not found.tuned and ranked[0].yield_ < _POOR_YIELD * perfect:
        cause = f"{ranked[0].rule} is safe by taking little."
        yield Caveat("safe-but-poor", cause, "`tune` may find a safe rule that yields more.")
    if close := [row.rule for row in ranked if row.close and row.tested]:
        yield Caveat(
            "too-close-to-call",
            f"Chance could put {list_text(close)} on the other side of the risk limit.",
            "Raise `replicates`.",
        )
    for case, scores in found.scores.items():
        for rule, score in scores.items():
            share = score.failed / max(score.decisions, 1)
            usual = found.scores[BASE][rule].failed
            if score.failed and (case == BASE or (score.failed > 2 * usual and share > _NOTABLE_FAILURES)):
                why = f"It broke ({score.error})." if score.error else "A refit failed, or data were missing."
                yield Caveat(
                    "rule-failed",
                    f"{rule} gave no usable limit in {score.failed:,} of {score.decisions:,} decisions"
                    f"{'' if case == BASE else f' under {case}'}, and kept its last. {why}",
                )
    for tuned in found.tuned:
        if tuned.multiplier is None:
            yield Caveat(
                "target-not-reached", tuning_sentence(found, tuned), "Change `risk`, or its other keys."
            )


def _what_next(found: Evaluation, safest: Standing) -> str:
    if (closed := found.measures(NO_FISHING)["risk3"]) > found.truth.options.risk_limit:
        return f"Even with no fishing it is {percent(closed)}: allow more `years` to rebuild, or a higher `risk`."
    if not safest.tested:
        return "None gave a usable limit often enough to be tested."
    remedy = "Try other rules" if found.tuned else "`tune` finds the multiplier that makes a rule safe"
    return f"The safest is {safest.rule}, at {percent(safest.risk)}. {remedy}."


def _judged_years(found: Evaluation) -> Sequence[int]:
    return found.truth.years[periods(found.truth.options.years)[found.period()]].tolist()

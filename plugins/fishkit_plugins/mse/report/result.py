"""An evaluation as a step's result."""

from __future__ import annotations

from typing import Any

from fishkit import LIMIT_B_BMSY, Brief, KeyFigure, Result, number_text
from fishkit_plugins.mse.evaluation import Evaluation
from fishkit_plugins.mse.measures import ALL
from fishkit_plugins.mse.options import BASE
from fishkit_plugins.mse.report import sentences
from fishkit_plugins.mse.report.charts import charts
from fishkit_plugins.mse.report.sentences import percent
from fishkit_plugins.mse.report.standings import Standing, standings, untried
from fishkit_plugins.mse.report.tables import tables

_SHARES = {
    "risk": "Risk",
    "risk1": f"Mean risk of being below {LIMIT_B_BMSY:g} Bmsy",
    "risk2": "Risk of ever being below",
    "risk3": "Highest yearly risk",
    "late_risk": "Long-run risk",
    "mean_yield": "Mean yield",
    "green": "Years in the green",
    "yield": "Yield over MSY",
    "variation": "Yearly change",
    "closures": "Years closed",
    "closed_by_rule": "Years closed by the rule",
    "shortfall": "Years short of the limit",
    "yield_gap": "Yield less the first rule's",
    "fresh_risk": "Risk on fresh numbers",
    "target": "Target risk",
    "risk_limit": "Risk limit",
}
_LABELS = {
    "ranking": "How the rules compare",
    "performance": "Every measure, by case and period",
    "long_run": "Long-run risk and mean yield",
    "not_tried": "Stresses not tried",
    "years": "Medians by year",
    "paths": "Single futures",
    "shading": "Cells of the shaded table",
    "tuning": "Tuned multipliers",
    "safe": "Within the limit",
    "breaks": "Breaks under",
    "first_limit": "First limit",
    "failures": "Failed decisions",
    "final_biomass": "Biomass at the year's end",
    "best": "Rule to choose",
    "period": "Years judged",
}
_GRAVEST = (
    "rule-failed",
    "risk-understated",
    "status-assumed",
    "index-every-year",
    "doubtful-fit",
    "case-left-out",
    "starts-below-limit",
    "safe-but-poor",
    "too-close-to-call",
)


def mse_result(found: Evaluation) -> Result:
    truth, ranked = found.truth, standings(found)
    best, headline = ranked[0], sentences.conclusion(found, ranked)
    values: dict[str, Any] = {
        "best": best.rule if best.meets else None,
        "risk": best.risk if best.meets else None,
        "yield": best.yield_ if best.meets else None,
        "risk_limit": truth.options.risk_limit,
        "period": found.period(),
        "failures": sum(score.failed for score in found.scores[BASE].values()),
        "first_year": truth.years[0],
        "last_year": truth.years[-1],
        "verdict": truth.fit and truth.fit.verdict,
        "breaks": ", ".join(best.breaks),
        "not_tried": ", ".join(untried(found)),
    }
    means = found.scores[BASE][best.rule].means()
    values |= {name: means[name] if best.meets else None for name in ("late_risk", "mean_yield")}
    tuning = [sentences.tuning_sentence(found, tuned) for tuned in found.tuned]
    ranges = {"se": "Monte Carlo error", "lower": "lower", "upper": "upper"}
    shares = _SHARES | {
        f"{k}_{end}": f"{v}: {words}" for k, v in _SHARES.items() for end, words in ranges.items()
    }
    brief = Brief(
        tables={
            "ranking": [
                "rule",
                "safe",
                "risk",
                "yield",
                *(["variation"] if truth.fit else ["late_risk", "mean_yield"]),
                *["breaks"] * (len(found.scores) > 1),
            ]
        },
        charts=["yield_risk"],
        conclusion=True,
        headline=headline,
        figures=_figures(found, best),
        caveats=_GRAVEST,
        panels=["yield_risk", "shaded", "b_bmsy_1", "catch_1"],
        labels=shares | _LABELS,
        units={**truth.series.units, **dict.fromkeys(shares, "share")},
    )
    return Result(
        values,
        tables(found, ranked),
        [*found.caveats, *sentences.caveats(found, ranked)],
        charts(found, ranked),
        [*headline, *tuning, *sentences.basis(found)],
        brief,
    )


def _figures(found: Evaluation, best: Standing) -> list[KeyFigure]:
    score, truth = found.scores[BASE][best.rule], found.truth
    risk = KeyFigure(
        f"Risk of being below {LIMIT_B_BMSY:g} Bmsy",
        percent(best.risk),
        f"± {percent(found.measures(best.rule)['risk3_se'])}; the limit is {100 * truth.options.risk_limit:g}%",
        "good" if best.meets else "bad",
    )
    if not best.meets:
        return [KeyFigure("Rule to choose", "None", f"{best.rule} comes nearest", "bad"), risk]
    measures, sets = (
        score.periods[ALL],
        next(each.sets for each in found.candidates if each.name == best.rule),
    )
    first = f"{number_text(score.first_limit)} {truth.series.units.get(sets, '')}".strip()
    first = f"{sets} of {first} in {truth.years[0]}" if truth.fit else "on simulated stocks"
    spread = f"{percent(measures['yield_lower'])} to {percent(measures['yield_upper'])}"
    tuned = [
        f"; multiplier {each.multiplier:.4g}" for each in found.tuned if best.rule == f"{each.rule} (tuned)"
    ]
    return [
        KeyFigure("Rule to choose", best.rule, first + "".join(tuned)),
        risk,
        KeyFigure("Yield over MSY", percent(best.yield_), spread),
        KeyFigure("Yearly change in catch", percent(measures["variation"])),
    ]

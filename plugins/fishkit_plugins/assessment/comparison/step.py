"""The `compare` step: fits side by side, ranked fairly."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from fishkit import (
    Brief,
    Caveat,
    Chart,
    Context,
    Fit,
    Guide,
    Layer,
    Options,
    Ref,
    Result,
    StepKind,
    TrueAbundance,
    number_text,
)
from fishkit_plugins.assessment.comparison.depletion import depletion_result
from fishkit_plugins.assessment.comparison.ranking import Ranking, by_data, comparable_aic, rank
from fishkit_plugins.assessment.fits import DERIVED, PARAMETERS
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty

_SHOWN = ["rank", "fit", "verdict", "mase", "msy", "emsy", "b_bmsy", "f_fmsy", "r", "K", "q"]
_WITH_INTERVALS = {"msy": "MSY", "b_bmsy": "B/Bmsy"}
_VERDICT_ORDER = {"usable": 0, "doubtful": 1, "invalid": 2, None: 3}


class CompareOptions(Options):
    fits: Annotated[list[str] | None, Ref(Fit, many=True, vouched=False)] = Field(
        None, min_length=1, description="The fits to compare. The default is all of them."
    )
    hindcast_years: int = Field(
        10, ge=3, le=200, description="Rank by predictions of at most this many years."
    )
    left_out: dict[str, str] = Field(
        {}, description="Fits that were not made, each with the reason, to report."
    )


class CompareStep(StepKind):
    """Sets fits side by side, and ranks them by how well they predict years that they have not seen."""

    name = "compare"
    options = CompareOptions

    def run(self, options: CompareOptions, context: Context) -> Result:
        names = options.fits or []
        fits = {name: context.take(name, Fit) for name in names if context.outcome(name).status == "ok"}
        with np.errstate(all="ignore"):
            groups = by_data(fits)
            apart = sum(next(iter(group.values())).series is not None for group in groups) > 1
            rankings = [rank(group, options.hindcast_years, context, apart) for group in groups]
            truths = {name: t for name in fits if (t := context.outcome(name).result.product(TrueAbundance))}
            truth = depletion_result(fits, truths)
        ranked = [ranking for ranking in rankings if ranking.order]
        table = _table(names, fits, rankings, context)
        tables = {"ranking": table, **truth.tables}
        if hindcasts := {name: h.table for ranking in rankings for name, h in ranking.hindcasts.items()}:
            tables["hindcast"] = pd.concat(hindcasts, names=["fit"]).reset_index("fit").reset_index(drop=True)
        warnings = [warning for ranking in rankings for warning in ranking.warnings]
        if len(ranked) > 1:
            message = "These fits use different data, so each is ranked only among those that share its data."
            warnings.append(Caveat("different-data", message))
        best = ranked[0].order[0] if len(ranked) == 1 else None
        order = [name for name in table["fit"] if name in fits]
        leader = next((name for name in order if fits[name].verdict == "usable"), None)
        extra = truth.brief or Brief()
        return Result(
            {"best": best, "best_usable": leader if len(ranked) <= 1 else None},
            tables,
            [*warnings, *_disagreement(fits), *_left_out(options.left_out)],
            [*_charts(table, fits), *truth.charts],
            list(_summary({name: fits[name] for name in order}, best, leader, context)),
            Brief((), {"ranking": _SHOWN, **extra.tables}, extra.charts, conclusion=True, covers=names),
        )

    def overview(self, groups: pd.DataFrame, by: list[str]) -> Result | None:
        if "best" not in groups or not len(counts := groups["best"].value_counts()):
            return None
        return Result(
            summary=[f"Ranked first: {', '.join(f'{name} in {count}' for name, count in counts.items())}."]
        )


def _table(
    names: list[str], fits: Mapping[str, Fit], rankings: list[Ranking], context: Context
) -> pd.DataFrame:
    places: dict[str, tuple[float, int]] = {
        name: (g, place) for g, ranking in enumerate(rankings) for place, name in enumerate(ranking.order, 1)
    }
    mase = {name: score for ranking in rankings for name, score in ranking.mase.items()}
    notes = {name: note for ranking in rankings for name, note in ranking.notes.items()}
    aic = comparable_aic(fits)
    rows: list[dict[str, Any]] = []
    for name in names:
        fit, outcome = fits.get(name), context.outcome(name)
        limits = (outcome.result.product(Uncertainty) or Uncertainty()).limits
        row: dict[str, Any] = {"rank": places[name][1] if name in places else None, "fit": name}
        row |= {
            "verdict": fit and fit.verdict,
            "mase": mase.get(name, math.nan),
            "aic": aic.get(name, math.nan),
        }
        row |= {key: fit.values[key] if fit else math.nan for key in (*DERIVED, *PARAMETERS)}
        for key in _WITH_INTERVALS:
            row[f"{key}_lower"], row[f"{key}_upper"] = limits.get(key, (math.nan, math.nan))
        row |= {"estimator": fit and fit.options.estimator, "model": fit and fit.model.name}
        rows.append(row | {"status": outcome.status, "note": notes.get(name, outcome.reason)})
    rows.sort(key=lambda row: places.get(row["fit"], (math.inf, _VERDICT_ORDER[row["verdict"]])))
    return pd.DataFrame(rows).astype({"rank": "Int64"})


def _summary(
    fits: Mapping[str, Fit], best: str | None, leader: str | None, context: Context
) -> Iterator[str]:
    valid = [fit.values["msy"] for fit in fits.values() if fit.verdict != "invalid"]
    usable = [fit.values["msy"] for fit in fits.values() if fit.verdict == "usable"]
    if best is not None:
        yield f"{best} predicts held-out years best, and its verdict is {fits[best].verdict}."
    if leader is None:
        yield "No fit is usable, so these data alone do not support a catch limit. The warnings say what would help."
    else:
        place = "the only usable fit" if len(usable) == 1 else f"the first of {len(usable)} usable fits"
        said = " ".join(context.outcome(leader).result.summary[:2]).removeprefix("Usable. ")
        yield f"From {leader}, {place}: {said}"
    kind, spread = ("usable", usable) if usable else ("doubtful", valid)
    if len(spread) > 1:
        least, most = number_text(min(spread)), number_text(max(spread))
        yield f"Among the {len(spread)} {kind} fits, MSY runs from {least} to {most}."


def _disagreement(fits: Mapping[str, Fit]) -> Iterator[Caveat]:
    questions = (
        ("status-disagreement", "the stock is overfished", "b_bmsy", -1),
        ("fishing-disagreement", "fishing is above the sustainable rate", "f_fmsy", 1),
    )
    for code, question, ratio, bad_side in questions:
        excess = {name: bad_side * (fit.values[ratio] - 1) for name, fit in fits.items()}
        yes = ", ".join(name for name in fits if excess[name] > 0)
        no = ", ".join(name for name in fits if excess[name] <= 0)
        if yes and no:
            yield Caveat(
                code, f"The fits disagree about whether {question}. It is, by {yes}; it is not, by {no}."
            )


def _left_out(reasons: Mapping[str, str]) -> Iterator[Caveat]:
    for reason in dict.fromkeys(reasons.values()):
        names = ", ".join(name for name in reasons if reasons[name] == reason)
        yield Caveat("left-out", f"Left out: {names}. {reason}")


def _charts(table: pd.DataFrame, fits: Mapping[str, Fit]) -> Iterator[Chart]:
    series = next((fit.series for fit in fits.values() if fit.series), None)
    for key, label in _WITH_INTERVALS.items():
        if table[key].notna().any():
            layers = [
                Layer("range", "ranking", f"{key}_lower", "fit", upper=f"{key}_upper", label="Interval"),
                Layer("points", "ranking", key, "fit", by="verdict"),
            ]
            axis, guides = (
                (series.label(label) if series else label, []) if key == "msy" else (label, [Guide("x", 1)])
            )
            yield Chart(key, f"{label} by fit", axis, "Fit", layers, guides)

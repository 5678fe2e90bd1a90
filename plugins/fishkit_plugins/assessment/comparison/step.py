"""The `compare` step: fits side by side, ranked fairly."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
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
)
from fishkit_plugins.assessment.comparison.conclusion import Conclusion
from fishkit_plugins.assessment.comparison.depletion import depletion_result
from fishkit_plugins.assessment.comparison.families import LABELS, families_table, family_of
from fishkit_plugins.assessment.comparison.ranking import Ranking, by_data, comparable_aic, rank
from fishkit_plugins.assessment.fits import DERIVED, PARAMETERS
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty

_SHOWN = ["rank", "fit", "verdict", "mase", "msy", "emsy", "b_bmsy", "f_fmsy"]
# The headline has the disagreements.
_GRAVEST = ["predicts-badly", "no-skill", "too-short-to-rank", "left-out"]
_WITH_INTERVALS = {"msy": "MSY", "b_bmsy": "B/Bmsy", "f_fmsy": "F/Fmsy"}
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
        judged = {name: fit for ranking in rankings for name, fit in ranking.judged.items()}
        ranked = [ranking for ranking in rankings if ranking.order]
        table = _table(names, judged, rankings, context)
        ordered = {name: judged[name] for name in table["fit"] if name in judged}
        tables = {"ranking": table, "paths": _paths(ordered), **truth.tables}
        if hindcasts := {name: h.table for ranking in rankings for name, h in ranking.hindcasts.items()}:
            tables["hindcast"] = pd.concat(hindcasts, names=["fit"]).reset_index("fit").reset_index(drop=True)
        warnings = [warning for ranking in rankings for warning in ranking.warnings]
        if len(ranked) > 1:
            message = "These fits use different data, so each is ranked only among those that share its data."
            warnings.append(Caveat("different-data", message))
        best = ranked[0].order[0] if len(ranked) == 1 else None
        found = Conclusion(ordered, context)
        tables["families"] = families_table(found.fits)
        charts, headline = list(_charts(tables, fits)), [*truth.summary, *found.headline()]
        brief = replace(_brief(found, tables, charts, truth), covers=names, headline=headline[:2])
        return Result(
            {
                "leader": found.leader,
                "best": best,
                "best_usable": found.leader if found.verdict == "usable" and len(ranked) <= 1 else None,
            },
            tables,
            [*warnings, *found.disagreements(), *_left_out(options.left_out)],
            [*charts, *truth.charts],
            [*headline, *found.details(best), *brief.remarks],
            brief,
        )

    def overview(self, groups: pd.DataFrame, by: list[str]) -> Result | None:
        if "best" not in groups or not len(counts := groups["best"].value_counts()):
            return None
        return Result(
            summary=[f"Ranked first: {', '.join(f'{name} in {count}' for name, count in counts.items())}."]
        )


def _brief(
    found: Conclusion, tables: Mapping[str, pd.DataFrame], charts: list[Chart], truth: Result
) -> Brief:
    extra, remarks = truth.brief or Brief(), list(found.remarks())
    units = next((fit.series.units for fit in found.all.values() if fit.series), {})
    # Grouping says something only where there are variants of one model, and other models beside them.
    grouped = ["families"] if remarks and len(tables["families"]) > 1 else []
    # With none of its own, reports show the leader's.
    drawn = [*extra.charts, *(chart.name for chart in charts)] if extra.charts or not found.supported else []
    labels = {"leader": "Fit that the conclusion rests on", "paths": "Each fit's status by year", **LABELS}
    return Brief(
        tables={**dict.fromkeys(grouped, ()), "ranking": _shown(tables["ranking"]), **extra.tables},
        charts=extra.charts,
        conclusion=True,
        figures=found.figures(),
        confidence=found.verdict,
        because=found.because(),
        caveats=_GRAVEST,
        remarks=remarks,
        panels=[*drawn[:4], *grouped, "ranking"],
        labels=labels | ({} if tables["ranking"]["rank"].notna().any() else {"ranking": "Fits"}),
        units={**units, **dict.fromkeys(("msy_lowest", "msy_highest"), units.get("catch", ""))},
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
        row["status_assumed"] = bool(fit and fit.status_assumed)
        row |= {"estimator": fit and fit.options.estimator, "model": fit and fit.model.name}
        row["family"] = fit and family_of(fit)
        rows.append(row | {"status": outcome.status, "note": notes.get(name, outcome.reason)})
    rows.sort(key=lambda row: places.get(row["fit"], (math.inf, _VERDICT_ORDER[row["verdict"]])))
    return pd.DataFrame(rows).astype({"rank": "Int64"})


def _shown(table: pd.DataFrame) -> list[str]:
    if table["status_assumed"].all():
        return ["fit", "verdict", "msy", "msy_lower", "msy_upper", "b_bmsy", "f_fmsy", "status_assumed"]
    return _SHOWN + ["status_assumed"] * bool(table["status_assumed"].any())


def _paths(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """Each fit's status by year."""
    parts = [
        pd.DataFrame(
            {
                "fit": name,
                "verdict": fit.verdict,
                "year": fit.series.years,
                "b_bmsy": fit.history.biomass[1:] / fit.values["bmsy"],
                "f_fmsy": fit.history.f / fit.values["fmsy"],
            }
        )
        for name, fit in fits.items()
        if fit.series and fit.history
    ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["fit", "year"])


def _left_out(reasons: Mapping[str, str]) -> Iterator[Caveat]:
    for reason in dict.fromkeys(reasons.values()):
        names = ", ".join(name for name in reasons if reasons[name] == reason)
        yield Caveat("left-out", f"Left out: {names}. {reason}")


def _charts(tables: Mapping[str, pd.DataFrame], fits: Mapping[str, Fit]) -> Iterator[Chart]:
    series = next((fit.series for fit in fits.values() if fit.series), None)
    flags = [fit.status_assumed for fit in fits.values()]
    assumed = "" if not any(flags) else ", as assumed" if all(flags) else ", some assumed"
    for key, label in _WITH_INTERVALS.items():
        if tables["ranking"][key].notna().any():
            layers = [
                Layer("range", "ranking", f"{key}_lower", "fit", upper=f"{key}_upper", label="Interval"),
                Layer("points", "ranking", key, "fit", by="verdict"),
            ]
            axis, guides = (
                (series.label(label) if series else label, []) if key == "msy" else (label, [Guide("x", 1)])
            )
            yield Chart(key, f"{label} by fit{assumed * (key != 'msy')}", axis, "Fit", layers, guides)
    if len(tables["paths"]):
        layers = [Layer("paths", "paths", "year", "b_bmsy", by="fit", label="Each fit")]
        yield Chart(
            "paths", f"Stock size by fit{assumed}", "Year", "B/Bmsy", layers, [Guide("y", 1, "Bmsy")], True
        )

"""An evaluation's tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishkit_plugins.mse.candidates import YARDSTICKS
from fishkit_plugins.mse.evaluation import Evaluation
from fishkit_plugins.mse.measures import ALL, Score
from fishkit_plugins.mse.options import BASE
from fishkit_plugins.mse.report.sentences import percent
from fishkit_plugins.mse.report.standings import Standing, yield_gap

_MEASURES = ("risk1", "risk2", "risk3", "green", "yield", "variation", "closures")
# The heading of each column of the shaded table, and whether more of it is better.
_SHADED = {
    "risk": ("Risk", False),
    "green": ("Years in the green", True),
    "yield": ("Yield over MSY", True),
    "variation": ("Yearly change", False),
    "closures": ("Years closed", False),
}


def tables(found: Evaluation, ranked: Sequence[Standing]) -> dict[str, pd.DataFrame]:
    years = found.truth.years
    every = [
        ({"rule": rule, "case": case}, s)
        for case, scores in found.scores.items()
        for rule, s in scores.items()
    ]
    performance = [
        keys | {"period": period} | dict.fromkeys(_MEASURES) | measures | {"failures": score.failed}
        for keys, score in every
        for period, measures in score.periods.items()
    ]
    first = {"year": years, "biomass": None, "catch": None}
    shown = len(found.scores[BASE][YARDSTICKS[0]].paths["catch"]) // len(years)
    single = {"replicate": np.repeat(np.arange(shown) + 1, len(years)), "year": np.tile(years, shown)}
    ranking = _ranking(found, ranked)
    made = {
        "ranking": pd.DataFrame(ranking),
        "performance": pd.DataFrame(performance),
        "long_run": pd.DataFrame(
            [
                keys | {"life_history": kind} | s.means(own)
                for keys, s in every
                for kind, own in _kinds(found, keys["case"], s)
            ]
        ),
        "years": _stacked([keys | first | score.years for keys, score in every]),
        "paths": _stacked(
            [{"rule": rule} | single | score.paths for rule, score in found.scores[BASE].items()]
        ),
        "shading": pd.DataFrame(_shading(found, ranking)),
    }
    if found.tuned:
        made["tuning"] = pd.DataFrame(_tuning(found)).astype({"multiplier": float, "risk": float})
    return made


def _kinds(found: Evaluation, case: str, score: Score) -> Iterator[tuple[str, slice]]:
    """All the replicates, and then those of each life history. A case with another truth has only the first."""
    yield ALL, slice(None)
    kinds = found.truth.kinds
    if len(kinds) > 1 and not found.changes.get(case, {}).keys() & {"truth", "fit"}:
        yield from ((kind, slice(i, None, len(kinds))) for i, kind in enumerate(kinds[: len(score.yields)]))


def _stacked(parts: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Columns of one length, or single labels, one part after another."""
    rows = len(parts[0]["year"])
    return pd.DataFrame(
        {
            name: np.repeat(np.array([part[name] for part in parts], dtype=object), rows)
            if isinstance(first, str)
            else np.concatenate([part[name] for part in parts])
            for name, first in parts[0].items()
        }
    )


def _ranking(found: Evaluation, ranked: Sequence[Standing]) -> list[dict[str, Any]]:
    standing, rows = {row.rule: row for row in ranked}, []
    for rule in (*standing, *YARDSTICKS):
        score, judged, own = found.scores[BASE][rule], found.measures(rule), standing.get(rule)
        verdict = "yardstick" if own is None else "yes" if own.meets else "no" if own.tested else "untested"
        gap, error = yield_gap(found, rule, ranked[0].rule)
        rows.append(
            {"rule": rule, "safe": verdict, "risk": judged["risk3"], "risk_se": judged["risk3_se"]}
            | {name: score.periods[ALL][name] for name in _SHADED if name != "risk"}
            | {
                "yield_gap": gap,
                "yield_gap_se": error,
                "first_limit": score.first_limit if found.truth.fit else np.nan,
            }
            | {"breaks": ", ".join(own.breaks) if own else ""}
            | score.means()
        )
    return rows


def _shading(found: Evaluation, ranking: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Within each column, 1 is the best rule and 0 the worst."""
    rules = [row["rule"] for row in ranking]
    columns = [(label, more, [row[name] for row in ranking]) for name, (label, more) in _SHADED.items()]
    for case in list(found.scores)[1:]:
        columns.append((f"Risk: {case}", False, [found.measures(rule, case)["risk3"] for rule in rules]))
    cells = []
    for label, more, values in columns:
        known = [value for value in values if np.isfinite(value)]
        low, high = min(known), max(known)
        for rule, value in zip(rules, values, strict=True):
            gained = (value - low if more else high - value) / (high - low) if high > low else 1.0
            score = float(gained) if np.isfinite(gained) else 0.0
            cells.append({"rule": rule, "measure": label, "score": score, "shown": percent(value)})
    return cells


def _tuning(found: Evaluation) -> list[dict[str, Any]]:
    rows = []
    for each in found.tuned:
        fresh = found.measures(f"{each.rule} (tuned)") if each.multiplier else {}
        rows.append(
            {"rule": each.rule, "target": each.target, "multiplier": each.multiplier, "risk": each.risk}
            | {"fresh_risk": fresh.get("risk3", np.nan), "fresh_risk_se": fresh.get("risk3_se", np.nan)}
        )
    return rows

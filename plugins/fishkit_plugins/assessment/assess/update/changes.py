"""A bridging analysis: from the previous advice to this one, changing one kind of input at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fishkit import CatchSeries, Caveat, Context, Index, InputError, Mistake, Result, list_text
from fishkit_plugins.assessment.assess.assessment import Assessment, reassess, usable_series
from fishkit_plugins.assessment.assess.options import AssessOptions
from fishkit_plugins.assessment.assess.update.previous import Previous, data_tables, read_previous
from fishkit_plugins.assessment.fitting.status import about

# As a share of the advice: a smaller difference is a matter of random numbers, or not worth a word.
_NOTICEABLE = 0.01
_ANOTHER_STOCK = 1.5
_IN_WORDS = {
    "method": "Changes in fishkit's method",
    "revised data": "Revised data for earlier years",
    "other assumptions": "Changed assumptions",
    "new data": "The new data",
}


def previous_of(options: AssessOptions, series: CatchSeries, context: Context) -> Previous | None:
    previous = read_previous(options.previous, context) if options.previous else None
    if previous and not series.years[0] < previous.year <= series.years[-1] + 1:
        cause = (
            f"The previous advice is for {previous.year}, and these data run from {series.years[0]} to "
            f"{series.years[-1]}."
        )
        remedy = "Give an earlier assessment of this stock."
        raise InputError(Mistake(cause, key="previous", code="bad-previous", remedy=remedy))
    return previous


def changes(base: Assessment, given: CatchSeries, context: Context) -> Result:
    """In the table, `catch` is each cause's part of the change, and `advice` is where that leaves the advice."""
    if not base.options.previous:
        return Result()
    previous = previous_of(base.options, given, context)
    if previous is None or previous.catch is None:
        return Result(
            warnings=[Caveat("no-previous", "The previous results advise no catch for this stock.")]
        )
    recorded = data_tables(context.outcome(str(base.options.data)).result)[1]
    levels, level = {}, previous.catch
    for cause, series, options in _bridge(previous, base, given, recorded):
        # What gives no answer by itself is counted with the next change.
        if found := reassess(usable_series(series, options)[0], options, context):
            level = found.advice.catch
        levels[cause] = level
    levels["new data"] = base.advice.catch
    least = _NOTICEABLE * max(previous.catch, base.advice.catch)
    table = pd.DataFrame({"cause": list(levels), "catch": np.diff([previous.catch, *levels.values()])})
    if abs(noise := table["catch"][0]) <= least:
        table = table[1:].reset_index(drop=True)
        table["catch"] += noise * (table.index == table["catch"].abs().argmax())
    table["advice"] = previous.catch + table["catch"].cumsum()
    return Result(
        {"previous_catch": previous.catch, "previous_year": previous.year},
        {"changes": table},
        list(_mismatch(previous, recorded)),
        summary=[_sentence(previous, table[table["catch"].abs() > least], base.series)],
    )


def _bridge(
    previous: Previous, base: Assessment, given: CatchSeries, recorded: pd.DataFrame
) -> Iterator[tuple[str, CatchSeries, AssessOptions]]:
    then, last = (previous.options or base.options).changed(data=base.options.data), previous.year - 1
    today = given.until(last)
    yield "method", _series(previous.rows, last, today, previous.incomplete), then
    yield "revised data", _series(_revised(previous, recorded), last, today, list(today.incomplete)), then
    # A new year brings its own limit, which is no change of assumption.
    kept = {"last_limit": then.last_limit} if previous.year < base.year else {}
    yield "other assumptions", today, base.options.changed(**kept)


def _revised(previous: Previous, recorded: pd.DataFrame) -> pd.DataFrame:
    """Today's figures, under the corrections that were made last time."""
    if recorded.empty:
        return previous.rows
    # An index that came after the last catch is new, unless it was there before.
    recorded = recorded.loc[: previous.rows.index[-1]]
    if previous.rows.equals(previous.recorded):
        return recorded
    revised = recorded.drop(columns=previous.recorded.columns, errors="ignore")
    for name, corrected in previous.rows.items():
        # An index that was cut at a break keeps its name as the start of each piece's.
        source = max(
            (old for old in previous.recorded.columns if str(name).startswith(old)), key=len, default=""
        )
        if source in recorded:
            factor = (corrected / previous.recorded[source]).reindex(recorded.index)
            is_piece = corrected.count() < previous.recorded[source].count()
            filled = factor.interpolate(limit_direction="both", limit_area="inside" if is_piece else None)
            revised[name] = recorded[source] * filled
    return revised


def _series(rows: pd.DataFrame, last: int, today: CatchSeries, incomplete: list[int]) -> CatchSeries:
    """Saved results hold a value a year. Anything else about an index is taken to be as it is today."""
    rows = rows.reindex(range(int(rows.index[0]), last + 1))
    indices = []
    for name in (
        name for name in rows.columns if name not in ("catch", "effort") and not name.startswith("se_")
    ):
        kin = [index for index in today.indices if name.startswith(index.name)]
        like = min(kin, key=lambda index: index.name != name, default=Index(name, np.empty(0)))
        se = rows[errors].to_numpy() if (errors := f"se_{name.removeprefix('index_')}") in rows else None
        detail = like.detail if like.name == name else None
        indices.append(replace(like, name=name, values=rows[name].to_numpy(), se=se, detail=detail))
    effort = rows["effort"].to_numpy() if "effort" in rows else None
    return CatchSeries(
        rows.index.to_numpy(), rows["catch"].to_numpy(), effort, indices, today.units, incomplete=incomplete
    )


def _mismatch(previous: Previous, recorded: pd.DataFrame) -> Iterator[Caveat]:
    if "catch" in recorded:
        ratios = (recorded["catch"] / previous.recorded["catch"]).replace([0, np.inf], np.nan).dropna()
        if not np.abs(np.log(ratios)).median() < np.log(_ANOTHER_STOCK):
            cause = "Most catches in the previous results are far from those in this file."
            remedy = "Check that both are of the same stock, in the same unit."
            yield Caveat("previous-differs", cause, remedy, leads=True)


def _sentence(previous: Previous, parts: pd.DataFrame, series: CatchSeries) -> str:
    assert previous.catch is not None
    before = f"The previous advice, for {previous.year}, was {about(previous.catch, series)}."
    moves = [
        f"{_IN_WORDS[cause]} {'raised' if change > 0 else 'lowered'} it by {about(abs(change), series)}"
        for cause, change in sorted(
            zip(parts["cause"], parts["catch"], strict=True), key=lambda p: -abs(p[1])
        )
    ]
    if not moves:
        return f"{before} Nothing has changed it."
    return f"{before} {list_text([moves[0], *(move[0].lower() + move[1:] for move in moves[1:])])}."

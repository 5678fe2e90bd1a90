"""What every analysis of a history shows: its extent, its gaps and its calendar."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishkit import Caveat, Chart, Layer, Result, StateHistory
from fishkit_plugins.markov.sources.history import FoundHistory
from fishkit_plugins.markov.wording import counted, listed, season_names

# 500 years of months. Beyond that a calendar is unreadable, and would swamp every report.
MAX_SHOWN = 6000


def calendar(source: FoundHistory) -> Result:
    history = source.history
    transitions = None if history.counts is None else int(history.counts.sum())
    values = {"states": len(history.states), "transitions": transitions, "periods": None, "missing": None}
    if history.matrix is not None:
        return Result(
            values, summary=[f"The matrix holds {counted(transitions, 'transition')}."] if transitions else []
        )
    first, last, observed = history.periods[0], history.periods[-1], len(history.periods)
    missing = int(last - first + 1 - observed)
    summary = [
        f"{counted(observed, history.unit)} from {history.label(first)} to {history.label(last)} give "
        f"{counted(transitions or 0, 'transition')}."
    ]
    if last - first >= MAX_SHOWN:
        summary.append(f"The calendar shows only the last {MAX_SHOWN:,} periods.")
    periods, wide = _tables(source, max(first, last - MAX_SHOWN + 1), last)
    seasonal = history.per_year > 1
    layer = Layer("heatmap", "periods", periods.columns[0], "season" if seasonal else "state", value="state")
    x_label = str(periods.columns[0]).capitalize()
    chart = Chart(
        "calendar", "Dominance calendar", x_label, history.unit.capitalize() if seasonal else "", [layer]
    )
    return Result(
        values | {"periods": observed, "missing": missing},
        {"calendar": wide, "periods": periods},
        [_gaps(history, missing)] if missing else [],
        [chart],
        summary,
    )


def _tables(source: FoundHistory, first: int, last: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each period, and a row for each year. Both run over whole years."""
    history, seasons = source.history, source.history.per_year
    years = np.arange(first // seasons, last // seasons + 1)
    shown = slice(np.searchsorted(history.periods, years[0] * seasons), None)
    columns = {"state": np.array(history.states, object)[history.codes[shown]]}
    columns |= {name: cells[shown] for name, cells in source.details.items()}
    every = np.arange(years[0] * seasons, (years[-1] + 1) * seasons)
    periods = pd.DataFrame(columns, history.periods[shown]).reindex(every).reset_index(drop=True)
    wide = pd.DataFrame(periods["state"].to_numpy().reshape(-1, seasons), columns=season_names(history))
    if seasons > 1:
        periods.insert(0, "season", season_names(history) * len(years))
    time = "period" if history.unit == "period" else "year"
    periods.insert(0, time, every // seasons)
    wide.insert(0, time, years)
    return periods, wide


def _gaps(history: StateHistory, missing: int) -> Caveat:
    before = np.flatnonzero(np.diff(history.periods) > 1)
    spans = [
        " to ".join(dict.fromkeys(map(history.label, (history.periods[at] + 1, history.periods[at + 1] - 1))))
        for at in before[:8]
    ]
    return Caveat(
        "missing-periods",
        f"There is no state for {counted(missing, history.unit)} ({listed(spans, len(before))}). "
        "No transition is counted across a gap.",
    )

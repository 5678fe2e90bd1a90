"""What every analysis of a history shows: its extent, its gaps and its calendar."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishkit import Caveat, Chart, Layer, Result, StateHistory, count_text, list_text
from fishkit_plugins.markov.arrays import Integers
from fishkit_plugins.markov.chains.estimates import last_positions
from fishkit_plugins.markov.sources.history import FoundHistory
from fishkit_plugins.markov.wording import placed, season_names

# 500 years of months. Beyond that a calendar is unreadable, and would swamp every report.
MAX_SHOWN = 6000
_MOST_ROWS, _MOST_CALENDARS = 30, 6


def calendar(source: FoundHistory) -> Result:
    history = source.history
    transitions = None if history.counts is None else int(history.counts.sum())
    values = {"states": len(history.states), "transitions": transitions, "periods": None, "missing": None}
    if history.matrix is not None:
        return Result(
            values,
            summary=[f"The matrix holds {count_text(transitions, 'transition')}."] if transitions else [],
        )
    first, last, observed = history.periods.min(), history.periods.max(), len(history.periods)
    gaps = np.flatnonzero((np.diff(history.periods) > 1) & (np.diff(history.sequence_codes) == 0))
    missing = int((history.periods[gaps + 1] - history.periods[gaps] - 1).sum())
    pooled = f", pooled from {list_text(history.sequences)}," if history.sequences else ""
    summary = [
        f"{count_text(observed, history.unit)} from {history.label(first)} to {history.label(last)}{pooled} give "
        f"{count_text(transitions or 0, 'transition')}."
    ]
    ends = last_positions(history) + 1
    most = MAX_SHOWN // len(ends)
    spans = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
    if any(np.ptp(history.periods[span]) >= most for span in spans):
        summary.append(f"The calendar shows only the last {most:,} periods{' of each' * (len(ends) > 1)}.")
    periods, wide = (
        pd.concat(parts, keys=history.sequences, names=["sequence", None])
        .reset_index(0)
        .reset_index(drop=True)
        if history.sequences
        else parts[0]
        for parts in zip(*(_tables(source, span, most) for span in spans), strict=True)
    )
    return Result(
        values | {"periods": observed, "missing": missing},
        {"calendar": wide, "periods": periods},
        [_gaps(history, gaps, missing)] if missing else [],
        _charts(history),
        summary,
    )


def _charts(history: StateHistory) -> list[Chart]:
    time = "period" if history.unit == "period" else "year"
    if history.per_year == 1:
        layer = Layer("heatmap", "periods", time, "sequence" if history.sequences else "state", value="state")
        chart = Chart("calendar", "Dominance calendar", time.capitalize(), "", [layer])
        return [chart] if len(history.sequences) <= _MOST_ROWS else []
    return [
        Chart(
            f"calendar_{number}" if name else "calendar",
            placed("Dominance calendar", name),
            "Year",
            history.unit.capitalize(),
            [
                Layer(
                    "heatmap",
                    "periods",
                    time,
                    "season",
                    value="state",
                    where={"sequence": name} if name else {},
                )
            ],
        )
        for number, name in enumerate(history.sequences or [""], 1)
        if len(history.sequences) <= _MOST_CALENDARS
    ]


def _tables(source: FoundHistory, span: slice, most: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For one sequence, a row for each period, and a row for each year. Both run over whole years."""
    history, seasons = source.history, source.history.per_year
    own = history.periods[span]
    years = np.arange(max(own[0], own[-1] - most + 1) // seasons, own[-1] // seasons + 1)
    shown = slice(span.start + np.searchsorted(own, years[0] * seasons), span.stop)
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


def _gaps(history: StateHistory, before: Integers, missing: int) -> Caveat:
    spans = [
        placed(
            " to ".join(
                dict.fromkeys(map(history.label, (history.periods[at] + 1, history.periods[at + 1] - 1)))
            ),
            (history.sequences or [""])[history.sequence_codes[at]],
        )
        for at in before[:8]
    ]
    return Caveat(
        "missing-periods",
        f"There is no state for {count_text(missing, history.unit)} ({list_text(spans, len(before))}). "
        "No transition is counted across a gap.",
    )

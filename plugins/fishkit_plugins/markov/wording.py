"""Lists, periods and probabilities as they appear in sentences and tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from fishkit import StateHistory

_SHOWN = 8
_SEASONS = {
    "quarter": ["Q1", "Q2", "Q3", "Q4"],
    "month": ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"],
}


def listed(names: Sequence[str], total: int | None = None) -> str:
    """ "a, b and c", cut short when there are many."""
    shown = list(names[:_SHOWN])
    if more := (total or len(names)) - len(shown):
        shown.append(f"{more:,} more")
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))


def periods_text(history: StateHistory, by_sequence: Mapping[str, Any]) -> str:
    """From the periods of each sequence, whose name is "" if it is the only one."""
    named = (
        placed(history.label(period), name) for name, periods in by_sequence.items() for period in periods
    )
    return listed(list(islice(named, _SHOWN)), sum(map(len, by_sequence.values())))


def placed(text: str, sequence: str) -> str:
    return f"{text} ({sequence})" if sequence else text


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(probability: float) -> str:
    """Never rounds a possibility to 0% or 100%."""
    if 0 < probability < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= probability < 1 - 1e-12 else f"{probability:.0%}"


def season_names(history: StateHistory) -> list[str]:
    return _SEASONS.get(history.unit, ["state"])

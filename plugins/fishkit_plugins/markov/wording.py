"""Periods as they appear in sentences and tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fishkit import StateHistory, list_text

_SEASONS = {
    "quarter": ["Q1", "Q2", "Q3", "Q4"],
    "month": ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"],
}


def periods_text(history: StateHistory, by_sequence: Mapping[str, Any]) -> str:
    """From the periods of each sequence, whose name is "" if it is the only one."""
    named = (
        placed(history.label(period), name) for name, periods in by_sequence.items() for period in periods
    )
    return list_text(named)


def placed(text: str, sequence: str) -> str:
    return f"{text} ({sequence})" if sequence else text


def season_names(history: StateHistory) -> list[str]:
    return _SEASONS.get(history.unit, ["state"])

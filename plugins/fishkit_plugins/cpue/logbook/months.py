"""Finds the years that lack months, or quarters, in which the fishery usually works."""

from __future__ import annotations

import calendar
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishkit import Caveat, list_text, percent_text

# Shares of the usual catch: enough to be worth a word, and enough to put a fit in doubt.
_NOTICED, _SERIOUS = 0.04, 0.1
_BY_CHANCE = 0.001


@dataclass(frozen=True)
class Gap:
    """`share` is how much of their catch the other years land in these periods."""

    year: int
    periods: str
    share: float

    @property
    def serious(self) -> bool:
        return self.share > _SERIOUS


def gaps_in(logbook: pd.DataFrame, catch: pd.Series, trips_a_year: pd.Series) -> list[Gap]:
    part = next((name for name in ("month", "quarter") if name in logbook), None)
    if part is None:
        return []
    sums = catch.groupby([logbook["year"], logbook[part]]).sum().unstack()
    present, landed = sums.notna().to_numpy(), sums.fillna(0).to_numpy()
    if len(sums) < 2:
        return []
    usual = 2 * (present.sum(axis=0) - present) >= len(sums) - 1
    lacking = usual & ~present
    gaps = []
    for at, year in enumerate(sums.index):
        others = landed.sum(axis=0) - landed[at]
        shares = others / (others.sum() or 1)
        # Where most years lack some month, a gap means something only if it holds too many trips for chance.
        regular = np.delete(lacking.any(axis=1), at).mean() < 0.5
        chance = max(1 - shares[lacking[at]].sum(), 0) ** trips_a_year.get(year, 0)
        unlikely = chance * math.comb(len(shares), lacking[at].sum()) < _BY_CHANCE
        missed = lacking[at] & (regular or unlikely)
        # A logbook often begins or ends part of the way through a year.
        if at == 0:
            missed |= ~np.logical_or.accumulate(present[at])
        if at == len(sums) - 1:
            missed |= ~np.logical_or.accumulate(present[at, ::-1])[::-1]
        if shares[missed].sum() > _NOTICED:
            gaps.append(Gap(int(year), _periods_text(sums.columns[missed], part), shares[missed].sum()))
    return gaps


def gap_warnings(gaps: list[Gap], *, in_catch: bool, in_index: bool) -> list[Caveat]:
    """A gap matters where the logbook gives the fishery's catch, or the index does not allow for the season."""
    if not gaps or not (in_catch or in_index):
        return []
    where = list_text(f"{gap.year} ({gap.periods})" for gap in gaps)
    cause = (
        f"The logbook lacks part of the usual season in {where}, when other years land "
        f"{'up to ' * (len(gaps) > 1)}{percent_text(max(gap.share for gap in gaps))} of their catch."
    )
    if not in_catch:
        return [
            Caveat(
                "missing-months",
                f"{cause} That can shift the index.",
                'Allow for the season, with method = "glm" and its default `factors`.',
            )
        ]
    code = "incomplete-year" if any(gap.serious for gap in gaps) else "missing-months"
    return [
        Caveat(
            code,
            f"{cause} The catch may be too low there.",
            "Add the records, give the whole catch with `total_catch`, choose whole years with the "
            "data step's `years`, or add a record with zeros if the fishery was closed.",
        )
    ]


def _periods_text(periods: pd.Index, part: str) -> str:
    numbers = periods.to_numpy(int)
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    names = calendar.month_abbr if part == "month" else ["", "Q1", "Q2", "Q3", "Q4"]
    return ", ".join("–".join(dict.fromkeys((names[run[0]], names[run[-1]]))) for run in runs)

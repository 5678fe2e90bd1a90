"""Groups of vessels whose catches are made up alike, as Saul & Die propose."""

from __future__ import annotations

import contextlib
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy

from fishkit import Caveat, Chart, Layer, StepError, number_text
from fishkit_plugins.cpue import glm
from fishkit_plugins.cpue.index import logarithm, trend, yearly_rate

MOST_GROUPS = 6
MOST_VESSELS = 20_000
# The root mean square distance, in square roots of shares, from a vessel to the centre of a group that is alike.
ALIKE = 0.1
CHART = Chart(
    "groups",
    "Each vessel group's own index",
    "Year",
    "Index over its mean",
    [Layer("line", "group_index", "year", "relative", by="group")],
    from_zero=True,
)


def cluster(logbook: pd.DataFrame, count: int | None) -> pd.DataFrame:
    """Each vessel that caught anything, with its group and each species' share of its catch."""
    catch = logbook.pivot_table("catch", "vessel", "species", "sum", fill_value=0.0)
    shares = catch.div(catch.sum(axis=1), axis=0).dropna()
    if not (count or 1) <= len(shares) <= MOST_VESSELS:
        raise StepError(
            f"{len(shares):,} vessels caught fish, and grouping needs from {count or 1} to {MOST_VESSELS:,}. "
            'Ask for fewer groups, or use method = "glm".'
        )
    # Square roots (the Hellinger distance) keep the commonest species from deciding alone.
    points, labels = shares**0.5, np.zeros(1, int)
    if len(points) > 1:
        tree = hierarchy.linkage(points, "ward")
        for tried in [count] if count else range(1, MOST_GROUPS + 1):
            labels = hierarchy.fcluster(tree, tried, "maxclust")
            if ((points - points.groupby(labels).transform("mean")) ** 2).sum(axis=1).mean() <= ALIKE**2:
                break
    table = shares.add_prefix("share_").rename_axis(columns=None).reset_index()
    table.insert(1, "group", pd.factorize(labels)[0] + 1)
    return table


def fit_together(rows: pd.DataFrame, group: pd.Series, factors: list[str]) -> glm.Effects:
    """The groups share the years' effects, and each has its own for every other factor."""
    nested = {
        f"{name} within a group": rows.groupby([group, name], dropna=False).ngroup() for name in factors
    }
    terms = nested or {"vessel group": group}
    return glm.fit(rows[["year", "catch", "effort"]].assign(**terms), list(terms))


def fit_apart(rows: pd.DataFrame, group: pd.Series, factors: list[str]) -> pd.DataFrame:
    """The index of each group that can give one alone."""
    found = []
    for number, own in rows.groupby(group):
        if own["catch"].sum() > 0:
            with contextlib.suppress(StepError):
                effects = glm.fit(own, factors)
                rate = yearly_rate(own, effects.power)
                found += [
                    (number, year, rate[year] / rate.mean(), effects.se.get(year, np.nan))
                    for year in rate.index
                ]
    return pd.DataFrame(found, columns=["group", "year", "relative", "se"])


def disagreement(apart: pd.DataFrame) -> list[Caveat]:
    """A warning if the ratio of two groups' indices drifts by over a quarter, and by over three standard errors."""
    logs = apart.assign(log=logarithm(apart["relative"])).pivot(index="year", columns="group", values="log")
    drifts = []
    for one, other in combinations(logs.columns, 2):
        gap = (logs[one] - logs[other]).dropna()
        slope, se = trend(gap.index.to_series(), gap)
        if len(gap) > 5 and abs(slope) > 3 * se:
            drifts.append((np.exp(abs(slope) * np.ptp(gap.index)), one, other))
    factor, one, other = max(drifts, default=(1, "", ""))
    if factor <= 1.25:
        return []
    message = (
        f"The indices of groups {one} and {other} drift apart by a factor of {number_text(factor, 2)}, so the "
        "fishing power of at least one has changed. No index from this logbook is safe until that is explained."
    )
    return [Caveat("groups-disagree", message)]

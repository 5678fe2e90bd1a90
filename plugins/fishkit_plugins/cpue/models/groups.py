"""Groups of vessels whose catches are made up alike, as Saul & Die propose."""

from __future__ import annotations

import contextlib
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy

from fishkit import Caveat, Chart, Layer, StepError, number_text
from fishkit_plugins.cpue.logbook.levels import numbered
from fishkit_plugins.cpue.models import glm
from fishkit_plugins.cpue.models.index import DRIFT, drift, logarithm, yearly_rate

MOST_GROUPS = 6
# Clustering holds two copies of the distances between all vessels.
MOST_VESSELS = 12_000
MOST_SHARES = 20_000_000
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


def cluster(logbook: pd.DataFrame, amount: str, count: int | None) -> pd.DataFrame:
    """Each vessel that caught anything, with its group and each species' share of its catch."""
    if logbook["vessel"].nunique() * logbook["species"].nunique() > MOST_SHARES:
        raise StepError(
            "There are too many vessels and species to group.",
            code="cannot-group",
            remedy='Pool species, or use method = "glm".',
        )
    catch = logbook.pivot_table(amount, "vessel", "species", "sum", fill_value=0.0, observed=True)
    shares = catch.div(catch.sum(axis=1), axis=0).dropna()
    if not (count or 1) <= len(shares) <= MOST_VESSELS:
        raise StepError(
            f"{len(shares):,} vessels caught fish, and grouping needs from {count or 1} to {MOST_VESSELS:,}.",
            code="cannot-group",
            remedy='Ask for fewer groups, or use method = "glm".',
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


def fit_together(rows: pd.DataFrame, group: pd.Series, factors: list[str]) -> tuple[glm.Effects, pd.Series]:
    """The groups share the years' effects, and each has its own for every other factor."""
    nested = {f"{name} within a group": numbered([group, rows[name]]) for name in factors}
    return glm.fit_years(rows, nested or {"vessel group": group})


def fit_apart(rows: pd.DataFrame, group: pd.Series, factors: list[str]) -> pd.DataFrame:
    """The index of each group that can give one alone."""
    found = []
    for number, own in rows.groupby(group):
        if own["catch"].sum() > 0:
            with contextlib.suppress(StepError):
                effects, se = glm.fit_years(own, {name: own[name] for name in factors})
                rate = yearly_rate(own, effects.power)
                found += [
                    (number, year, rate[year] / rate.mean(), se.get(year, np.nan)) for year in rate.index
                ]
    return pd.DataFrame(found, columns=["group", "year", "relative", "se"])


def disagreement(apart: pd.DataFrame) -> list[Caveat]:
    """A warning if the ratio of two groups' indices drifts by over a quarter, and by over three standard errors."""
    logs = apart.assign(log=logarithm(apart["relative"])).pivot(index="year", columns="group", values="log")
    drifts = [(drift(logs[one] - logs[other]), one, other) for one, other in combinations(logs.columns, 2)]
    factor, one, other = max(drifts, default=(1, "", ""))
    if factor <= DRIFT:
        return []
    message = (
        f"The indices of groups {one} and {other} drift apart by a factor of {number_text(factor, 2)}, so the "
        "fishing power of at least one has changed. No index from this logbook is safe until that is explained."
    )
    return [Caveat("groups-disagree", message)]

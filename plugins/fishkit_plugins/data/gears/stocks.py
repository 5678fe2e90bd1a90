"""Each stock as a plain yearly sheet: the sum of its gears' catches, and their standardised effort."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Caveat, Gear, count_text, list_text, percent_text, years_text
from fishkit_plugins.data.cells.grid import Floats, Ints
from fishkit_plugins.data.gears.index import standard_efforts
from fishkit_plugins.data.gears.names import is_mix
from fishkit_plugins.data.notes import quoted

# The role of the column whose every cell is the row's `Stock`.
GEARS = "gears"
RELATIVE = "% of recent effort"
# Among several species, one is assessed only with a catch rate in this many years, and in this share of its years.
_FEWEST_YEARS, _LEAST_SHARE = 5, 0.5
_NOTABLE_SHARE = 0.1
_DIGITS = 10


@dataclass(frozen=True, eq=False)
class Stock:
    """`efforts` has a series for each set of gears that can be compared, and is usually one, in `unit`."""

    years: Ints
    gears: Sequence[Gear]
    catch: Floats
    efforts: Sequence[Floats]
    unit: str
    warnings: Sequence[Caveat]

    @classmethod
    def of(
        cls, years: Ints, gears: Sequence[Gear], species: str | None, surveyed: bool, longest: int
    ) -> Stock:
        """`species` is given if this is one of several, of which the `longest` has so many years."""
        catch, effort = np.array([gear.catch for gear in gears]), np.array([gear.effort for gear in gears])
        total = np.where(np.isnan(catch).all(axis=0), np.nan, np.nansum(catch, axis=0))
        efforts, warnings = standard_efforts(catch, effort), list(_gaps(years, gears, total))
        recorded = [gear for gear in gears if ((gear.effort > 0) & (gear.catch > 0)).any()]
        if species is not None and (reason := _unassessable(species, total, efforts, surveyed, longest)):
            efforts, warnings = [], [reason]
        if len(recorded) > 1:
            efforts = list(map(_relative, efforts))
        if len(efforts) > 1:
            cause = "Some gears never fished in the same years, so their catch rates are separate indices."
            warnings.append(Caveat("unlinked-gears", cause, "Add any years in which both fished."))
        return cls(
            years, gears, total, efforts, recorded[0].unit if len(recorded) == 1 else RELATIVE, warnings
        )


def _relative(effort: Floats) -> Floats:
    """Rounded, so that a gear's unit does not change even the last digit."""
    recent = effort[effort > 0][-Gear.RECENT_YEARS :].mean()
    return np.array([float(f"{value:.{_DIGITS}g}") for value in 100 * effort / recent])


def _unassessable(
    species: str, catch: Floats, efforts: Sequence[Floats], surveyed: bool, longest: int
) -> Caveat | None:
    if is_mix(species):
        return Caveat("species-mix", "It is a mix of species, and no one stock.")
    count = int(sum(((effort > 0) & (catch > 0)).sum() for effort in efforts))
    if surveyed or count >= max(
        min(_FEWEST_YEARS, longest), _LEAST_SHARE * (len(catch) - np.argmax(catch > 0))
    ):
        return None
    years = f"only {count_text(count, 'year')}" if count else "no year"
    return Caveat(
        "too-few-catches", f"Too little is known to assess it: {years} with both a catch and an effort."
    )


def _gaps(years: Ints, gears: Sequence[Gear], total: Floats) -> Iterator[Caveat]:
    """Where an important gear seems to have fished, and its catch is not given."""
    gaps, largest = [], 0.0
    for gear in gears:
        if (known := ~np.isnan(gear.catch) & (total > 0)).any():
            share = np.interp(years, years[known], gear.catch[known] / total[known])
            between = (years > years[known][0]) & (years < years[known][-1]) & (gear.effort != 0)
            missing = (
                np.isnan(gear.catch) & (total > 0) & (between | (gear.effort > 0)) & (share > _NOTABLE_SHARE)
            )
            if missing.any():
                gaps.append(f"{quoted(gear.name)} in {years_text(years[missing])}")
                largest = max(largest, share[missing].max())
    if gaps:
        yield Caveat(
            "gear-catch-missing",
            f"There is no catch for {list_text(gaps, 3)}, so the total may be up to {percent_text(largest)} too low.",
            "Add the catch, or write 0 if there was none.",
        )


def gears_by_stock(
    entries: pd.DataFrame, effort: pd.DataFrame, currency: str
) -> Iterator[tuple[str, Ints, list[Gear]]]:
    """Each stock's name, years and gears, all in order. `effort` is from `yearly_effort`."""
    landed = entries[entries["landed"]]
    priced = landed["catch"].where(landed["price"].notna())
    sums = landed.assign(value=priced * landed["price"], priced=priced)
    keys = ["stock", "fishery", "gear", "year"]
    sums = sums.groupby(keys)[["catch", "value", "priced"]].sum(min_count=1)
    sums["price"] = sums["value"] / sums["priced"].where(sums["priced"] > 0)
    units = entries[entries["unit"] != ""].groupby(["fishery", "gear"])["unit"].min().to_dict()
    first = int(entries["year"].min())
    span = int(entries["year"].max()) - first + 1
    listed = entries.groupby("fishery")["year"].unique().to_dict()
    fishing = {key: _fishing(own, first, span, listed[key[0]]) for key, own in _by_year(effort, first, span)}
    stocks: dict[str, list[tuple[tuple[str, str], Floats]]] = {}
    for (stock, fishery, gear), own in _by_year(sums[["catch", "price"]], first, span):
        stocks.setdefault(stock, []).append(((fishery, gear), own))
    for stock, parts in stocks.items():
        present = np.flatnonzero(np.any([own[-1] == 1 for _, own in parts], axis=0))
        kept = slice(present[0], present[-1] + 1)
        gears = []
        for key, own in parts:
            (catch, price, _), (hours, cost, boats) = own[:, kept], fishing[key][:, kept]
            gears.append(Gear(key[1], catch, hours, units.get(key, ""), price, cost, boats, currency))
        yield stock, np.arange(first, first + span)[kept], gears


def _by_year(table: pd.DataFrame, first: int, span: int) -> Iterator[tuple[Any, Floats]]:
    """For each key of the index but its last, the year: the columns as rows, then 1 where there is a row."""
    codes, keys = pd.factorize(table.droplevel("year").index)
    spread = np.full((len(keys), len(table.columns) + 1, span), np.nan)
    years = table.index.get_level_values("year").to_numpy() - first
    spread[codes, :, years] = np.column_stack([table.to_numpy(float), np.ones(len(table))])
    return zip(keys, spread, strict=True)


def _fishing(own: Floats, first: int, span: int, years: Ints) -> Floats:
    """Before a gear's first row and after its last, it did not fish."""
    present, places = np.flatnonzero(own[-1] == 1), np.arange(span)
    idle = ((places < present[0]) | (places > present[-1])) & np.isin(places + first, years)
    for row in (0, 2):
        own[row, idle & ~np.isnan(own[row]).all()] = 0
    return own[:-1]

"""The closed loop: decide, fish, observe and grow, for many replicates at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishkit import Context, Fit, History
from fishkit_plugins.mse.candidates import PERFECT, Candidate
from fishkit_plugins.mse.gauges import Gauge
from fishkit_plugins.mse.manager import Manager
from fishkit_plugins.mse.world import Luck, World

# An index never reads less than this share of Bmsy, so that an empty sea is not counted as a rule's failure.
_TRACE = 1e-12


@dataclass(frozen=True, eq=False)
class Paths:
    """`biomass` has shape (years + 1, replicates). The other arrays have shape (years, replicates).

    `wanted` is the catch that the fleet set out to take: under an effort rule, what it did take, or infinity at
    the cap on F. `first_limit` is the rule's for the first year. `decisions` and `failed` count every replicate's.
    """

    biomass: Any
    f: Any
    catch: Any
    wanted: Any
    first_limit: float = np.nan
    decisions: int = 0
    failed: int = 0
    error: str = ""

    @classmethod
    def joined(cls, parts: Sequence[Paths]) -> Paths:
        if len(parts) == 1:
            return parts[0]
        arrays = [
            np.hstack([getattr(part, name) for part in parts]) for name in ("biomass", "f", "catch", "wanted")
        ]
        decisions, failed = sum(part.decisions for part in parts), sum(part.failed for part in parts)
        error = next((part.error for part in parts if part.error), "")
        return cls(arrays[0], arrays[1], arrays[2], arrays[3], parts[0].first_limit, decisions, failed, error)


def play(world: World, candidate: Candidate, fit: Fit | None, context: Context, replicates: range) -> Paths:
    """`fit` is the candidate's own fit to the real data, if it refits and that has one."""
    luck = world.luck(replicates, keep=not candidate.refits)
    with np.errstate(all="ignore"):
        if candidate.options is None:
            return _yardstick(luck, candidate.name == PERFECT)
        manager = Manager(candidate, world.series, world.options, len(replicates), fit, context)
        return _managed(world, luck, manager)


def _yardstick(luck: Luck, fished: bool) -> Paths:
    ran = luck.stocks.run(
        f=np.broadcast_to(luck.stocks.fmsy * fished, luck.process.shape), shocks=luck.process
    )
    catch = ran.catch
    return Paths(ran.biomass, ran.f, catch, catch)


def _managed(world: World, luck: Luck, manager: Manager) -> Paths:
    stocks, (years, count) = luck.stocks, luck.process.shape
    biomass, (f, catch, wanted) = np.empty((years + 1, count)), np.empty((3, years, count))
    biomass[0], scratch, first_limit = stocks.biomass, np.empty((3, 2, count)), np.nan
    gauges = [gauge for gauge in world.gauges if not gauge.lapsed or gauge.like.name == manager.index_name]
    by_catch, most_f, power = manager.rule.sets == "catch", world.most_f, world.options.hyperstability
    trace = _TRACE * stocks.bmsy

    def read(gauge: Gauge, ran: History, year: int) -> Any:
        seen = np.maximum((ran.exposed if gauge.like.timing is None else ran.seen_by(gauge.like))[0], trace)
        return luck.readings[gauge.like.name][year] * (seen if power == 1 else seen**power)

    for year in range(years):
        limit, now = manager.limit_in(year), slice(year, year + 1)
        first_limit = float(limit[0]) if year == 0 else first_limit
        np.multiply(limit, luck.implementation[year], out=wanted[year])
        ran = stocks.run(
            catch=wanted[now] if by_catch else None,
            f=None if by_catch else wanted[now] * (stocks.q * luck.creep[year]),
            shocks=luck.process[now],
            start=biomass[year],
            most_f=most_f,
            out=scratch,
        )
        biomass[year + 1], f[year] = ran.biomass[1], ran.f[0]
        np.multiply(ran.f[0], ran.exposed[0], out=catch[year])
        if not by_catch:
            wanted[year] = np.where(f[year] < most_f, catch[year], np.inf)
        indices = {gauge.like.name: read(gauge, ran, year) for gauge in gauges}
        cpue = world.cpue and (
            indices[name] if (name := world.cpue.like.name) in indices else read(world.cpue, ran, year)
        )
        manager.record(year, catch[year] * luck.reporting[year], indices, cpue)
    return Paths(
        biomass, f, catch, wanted, first_limit, manager.decisions * count, manager.failed, manager.error
    )

"""One replicate of Saul & Die's model, month by month."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishkit import Caveat, Replicate
from fishkit_plugins.abm.fleet import Fleet
from fishkit_plugins.abm.options import SPECIES, SaulDieOptions
from fishkit_plugins.abm.sea import Sea
from fishkit_plugins.abm.targeting import RULES


def simulate(options: SaulDieOptions, rng: np.random.Generator) -> Replicate:
    fleet, sea = Fleet(options, rng), Sea(options, rng)
    rule = RULES[options.targeting](options, fleet)
    catchability = np.array([[species.catchability] for species in options.species])
    due = sorted(set(options.snapshots))
    snapshots, accounts = [], []
    for month, year in enumerate(fleet.years):
        fleet.take_aim(month, rule.aim(month))
        chance = catchability * fleet.selectivity[month] * (fleet.effort[month] > 0)
        hauling = fleet.hauling(month)
        while due and (steps := options.steps(due[0]) - sea.step) <= len(hauling):
            sea.advance(hauling[:steps], chance, fleet.catch[month])
            hauling = hauling[steps:]
            snapshots.append(sea.snapshot().assign(time=due.pop(0)))
        sea.advance(hauling, chance, fleet.catch[month])
        if month % 12 == 11:
            for name, shoal in zip(SPECIES, sea.shoals, strict=True):
                accounts.append({"year": year, "species": name, **shoal.close_year()})

    tables = {"vessels": fleet.history()}
    if snapshots:
        tables["snapshots"] = pd.concat(snapshots, ignore_index=True)[
            ["time", "agent", "vessel", "x", "y", "age"]
        ]
    warnings = [
        Caveat("extinction", f"No {name} was left at the end. The table `abundance` shows when, and why.")
        for name, shoal in zip(SPECIES, sea.shoals, strict=True)
        if not shoal.alive
    ]
    return Replicate(fleet.logbook(), pd.DataFrame(accounts), tables, warnings)

"""Many stocks through many years. `Stocks.run` prepares what these need.

Each fills `paths`, shape (3, years + 1, paths), with biomass, F and exposed biomass, from the biomass in its
first year. `shocks`, unless empty, multiply biomass at each year's end.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fishkit.modelling.compiled import compiled
from fishkit.modelling.curve import Law, curve_of, slowed
from fishkit.modelling.dynamics import fish_at_rate, fish_for_catch
from fishkit.modelling.series import Array

_NEWTON_STEPS = 3
# With faster growth, a harder F than the cap's may take less, and Newton's method could miss the gentler root.
_FASTEST = 1.5


@compiled
def run_forward(
    law: Law,
    rows: Array,
    continuous: bool,
    reduced_below: float,
    by_catch: bool,
    level: float,
    driver: Array,
    most_f: float,
    shocks: Array,
    paths: Array,
) -> None:
    """The paths take the parameters in `rows` in turn, and are fished at, or for, `level` × `driver`."""
    years = paths.shape[1] - 1
    curves = [curve_of(law, rows[row]) for row in range(len(rows) if years > 1 else 0)]
    # A year's paths do not wait on one another, so the processor overlaps them.
    for year in range(years):
        row = 0
        for path in range(paths.shape[2]):
            curve = curves[row] if years > 1 else curve_of(law, rows[row])
            biomass, wanted = paths[0, year, path], level * driver[year, path]
            if 0 < biomass < reduced_below * curve.unfished:
                curve = slowed(curve, biomass / (reduced_below * curve.unfished))
            # Searching for the F of a catch that a collapsed stock cannot supply is slow, so try the cap first.
            f = most_f if by_catch else min(wanted, most_f)
            settled = not by_catch or wanted > 2 * most_f * biomass
            if settled:
                end, exposed = fish_at_rate(curve, biomass, f, continuous)
            if by_catch and not (settled and 0 < 2 * f * exposed < wanted):
                end, exposed, f = fish_for_catch(curve, biomass, wanted, continuous)
                if f > most_f:
                    f = most_f
                    end, exposed = fish_at_rate(curve, biomass, f, continuous)
            paths[0, year + 1, path] = end * shocks[year, path] if len(shocks) else end
            paths[1, year, path] = f
            paths[2, year, path] = exposed
            row = row + 1 if row + 1 < len(rows) else 0


def run_logistic(r: Array, K: Array, level: float, f: Array, shocks: Array, paths: Array) -> None:
    """An accelerator: `run_forward` for continuous logistic growth at given F.

    numpy's exponentials use vector instructions, which compiled loops' do not.
    """
    crowding = r / K
    for year in range(len(f)):
        biomass, rate = paths[0, year], np.multiply(level, f[year], out=paths[1, year])
        net = r - rate
        x = np.divide(np.expm1(net), net, out=np.ones(len(net)), where=net != 0)
        x *= crowding * biomass
        np.divide(np.log1p(x), crowding, out=paths[2, year])
        np.divide(biomass * np.exp(net), 1 + x, out=paths[0, year + 1])
        if len(shocks):
            paths[0, year + 1] *= shocks[year]


def continuous_year_for_catch(r: Array, K: Array, catch: Array, most_f: float, paths: Array) -> Any:
    """An accelerator: one year of continuous logistic growth under a catch. Returns where it found no answer."""
    biomass, f, mean = paths[0, 0], paths[1, 0], paths[2, 0]
    crowding = r / K
    filled = crowding * biomass
    with np.errstate(all="ignore"):
        np.minimum(catch / biomass, most_f, out=f)
        for step in range(_NEWTON_STEPS + 1):
            net = r - f
            gain = np.expm1(net)
            average = gain / net
            x = filled * average
            np.divide(np.log1p(x), crowding, out=mean)
            needed = catch / mean
            gain += 1
            x += 1
            if step < _NEWTON_STEPS:
                slope = needed * biomass * (gain - average) / (mean * net * x) - 1
                f -= (needed - f) / np.minimum(slope, -1e-9)
                np.minimum(np.maximum(f, 0), most_f, out=f)
        np.divide(biomass * gain, x, out=paths[0, 1])
        return ~((np.abs(np.minimum(needed, most_f) - f) <= 1e-11 * f) & (r < _FASTEST))


def discrete_year_for_catch(r: Array, K: Array, catch: Array, most_f: float, paths: Array) -> Any:
    """The same for discrete logistic growth. It leaves a stock that the catch would all but empty."""
    biomass = paths[2, 0] = paths[0, 0]
    with np.errstate(all="ignore"):
        f = np.minimum(catch / biomass, most_f, out=paths[1, 0])
        left = 1 + r * (1 - biomass / K) - f
        np.multiply(biomass, left, out=paths[0, 1])
        return ~((left > 1e-3) & (biomass > 0))

"""Many stocks through many years. `Stocks.run` prepares what these need.

Each fills `paths`, shape (3, years + 1, paths), with biomass, F and exposed biomass, from the biomass in its
first year. `shocks`, unless empty, multiply biomass at each year's end.
"""

from __future__ import annotations

import numpy as np

from fishkit.modelling.compiled import compiled
from fishkit.modelling.curve import Law, curve_of, slowed
from fishkit.modelling.dynamics import fish_at_rate, fish_for_catch
from fishkit.modelling.series import Array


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
    curves = [curve_of(law, rows[row]) for row in range(len(rows))]
    # A year's paths do not wait on one another, so the processor overlaps them.
    for year in range(paths.shape[1] - 1):
        row = 0
        for path in range(paths.shape[2]):
            curve, biomass, f = curves[row], paths[0, year, path], level * driver[year, path]
            if 0 < biomass < reduced_below * curve[1]:
                curve = slowed(curve, biomass / (reduced_below * curve[1]))
            if by_catch:
                end, exposed, f = fish_for_catch(curve, biomass, f, continuous)
            if not by_catch or f > most_f:
                f = min(f, most_f)
                end, exposed = fish_at_rate(curve, biomass, f, continuous)
            paths[0, year + 1, path] = end * shocks[year, path] if len(shocks) else end
            paths[1, year, path] = f
            paths[2, year, path] = exposed
            row = row + 1 if row + 1 < len(curves) else 0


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

"""Many stocks run forward, compiled."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishkit import compiled, curve_of, fish_at_rate, fish_for_catch

Array = NDArray[np.float64]


@compiled
def run_forward(
    law: Any, rows: Array, level: float, f: Array, shocks: Array, continuous: bool, paths: Array
) -> None:
    """Fills `paths`, shape (3, years + 1, draws), with biomass, F and yield, from the biomass in its first year.

    The draws take the parameters in `rows` in turn. Each is fished at `level` × `f` or, if `f` is empty, for a
    catch of `level`. `shocks`, unless empty, multiply biomass at each year's end. Both are (years, draws).
    """
    curves = [curve_of(law, rows[row]) for row in range(len(rows))]
    # A year's draws do not wait on one another, so the processor overlaps them.
    for year in range(paths.shape[1] - 1):
        row = 0
        for draw in range(paths.shape[2]):
            if len(f):
                rate = level * f[year, draw]
                end, exposed = fish_at_rate(curves[row], paths[0, year, draw], rate, continuous)
            else:
                end, exposed, rate = fish_for_catch(curves[row], paths[0, year, draw], level, continuous)
            paths[0, year + 1, draw] = end * shocks[year, draw] if len(shocks) else end
            paths[1, year, draw] = rate
            paths[2, year, draw] = rate * exposed
            row = row + 1 if row + 1 < len(curves) else 0


def run_logistic(r: Array, K: Array, level: float, f: Array, shocks: Array, paths: Array) -> None:
    """An accelerator: `run_forward` for continuous logistic growth under effort, with r and K of shape (draws,).

    numpy's exponentials use vector instructions, which compiled loops' do not.
    """
    crowding = r / K
    for year in range(len(f)):
        biomass, rate = paths[0, year], np.multiply(level, f[year], out=paths[1, year])
        net = r - rate
        x = np.divide(np.expm1(net), net, out=np.ones(len(net)), where=net != 0)
        x *= crowding * biomass
        np.multiply(np.log1p(x), rate / crowding, out=paths[2, year])
        np.divide(biomass * np.exp(net), 1 + x, out=paths[0, year + 1])
        if len(shocks):
            paths[0, year + 1] *= shocks[year]

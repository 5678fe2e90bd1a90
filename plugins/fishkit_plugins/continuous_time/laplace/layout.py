"""The arrays that compiled code shares.

The states at each point of the grid are x = ln biomass and g = ln F, season included. J is the negative log of
the joint density of states and data. An `adjoint` is a derivative of the objective.

A *path*, shape (points, 2), holds x at the first point and then each step's process error, beside g. Biomass
follows from those by the dynamics, so a Newton step keeps to them however small the process error is.
"""

from __future__ import annotations

from typing import Any

import numpy as np

# Places in the array `model`. Those before SETTINGS may depend on the parameters.
LOG_R, LOG_K, LOG_N, LOG_PROCESS_SD, LOG_FISHING_SD, START_X, START_G, NARROW, WIDE = range(9)
SETTINGS = 9
STEP, START_X_SD, START_G_SD = range(SETTINGS, SETTINGS + 3)

CATCH, EFFORT, INDEX = range(3)


def _record(integers: str, reals: str) -> Any:
    return np.dtype(
        [(name, np.int64) for name in integers.split()] + [(name, float) for name in reals.split()]
    )


# `fished` is 0 in a closure, and `drift` is the expected change of g by the next point.
# `fishing` is F × step, and `growth` and `crowding` are the growth of x in a step, and its fall for a rise in x.
# `xx`, `xg` and `gg` are the point's block of J's Gauss-Newton Hessian, and those with `_rest` complete it.
# `*_share` is the point's part of its interval's catch or effort, and `*_goes_on` is 0 at an interval's last.
# An interval adds `*_weight` × (Σ share × state)² / 2 to J's quadratic model, noted at its first point.
POINT = _record(
    "",
    "fished drift x fishing growth crowding xx xg gg xx_rest xg_rest gg_rest x_pivot g_pivot "
    "catch_share catch_goes_on catch_weight catch_weight_rest "
    "effort_share effort_goes_on effort_weight effort_weight_rest",
)
# An observation of the points from `first` up to `stop`. `error` is the logarithm predicted less `target`.
# `spread` is the variance of that prediction given the data, and `bend` is twice its bias.
SEEN = _record("kind first stop robust", "target log_sd error spread bend")

"""The records that compiled code works on. Each holds its constants, then what one evaluation fills in.

An `adjoint` is the derivative of the log density with respect to something, as in reverse-mode differentiation.
Depletion is biomass over unfished.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np


def _record(integers: str, reals: str) -> np.dtype[Any]:
    return np.dtype([(name, "i8") for name in integers.split()] + [(name, "f8") for name in reals.split()])


# `slot` is its place in the position, or -1 if fixed. value = origin + exp(log), and `Prior.terms` explains
# power to beta. Its coordinate is log − anchor·ln(unfished). `share` is an index's weight in the level.
PARAMETER = _record(
    "slot", "origin lower upper power scale centre precision beta anchor share log value stretch bend adjoint"
)
# The start of a year. `reference`, `follow` and `linked` define the guide: see `states.py`.
STATE = _record(
    "",
    "catch reference follow linked guide_log guide_depletion carry precision information keep drift gap "
    "inverse_net noise log depletion adjoint precision_adjoint information_adjoint keep_adjoint",
)
# An index value, which sees the biomass of two states, the second with the weight `late`.
OBSERVATION = _record("index first second", "late log se_squared precision offset")
# Production over unfished biomass at one depletion, with its slopes in ln depletion and in the exponent.
POINT = _record("", "depletion growth slope shape_slope adjoint")


class CompiledPosterior(NamedTuple):
    """`parameters` are the growth model's, the start, the process variance, each q, and each index's variance.

    `growth` is space for the growth model's values, and `level` for the guide's level.
    `points` has one a year for the path, then two for the guide.
    """

    law: Any
    power_law: bool
    free_exponent: bool
    rate_times_alpha: bool
    k_is_power: bool
    rate_at: int
    size_at: int
    growth: Any
    level: Any
    parameters: Any
    states: Any
    observations: Any
    points: Any

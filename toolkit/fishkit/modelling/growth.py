"""The extension point for a growth model."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from fishkit.contracts.plugin import Plugin
from fishkit.modelling.series import Array

if TYPE_CHECKING:
    from fishkit.modelling.curve import Curve, Law

# One number, or an array with one for each draw.
Numbers: TypeAlias = Any

_RANGES = {"rate": (0.005, 5.0), "biomass": (0.2, 1000.0)}


@dataclass(frozen=True)
class Parameter:
    """A parameter of a growth model.

    `range` is where estimators search by default. A "rate" (per year) and a "biomass" have a usual range;
    a biomass's is in multiples of the largest catch. A value at or below `floor` is impossible. A parameter
    that data cannot determine is `held` at a value, and `why_held` explains that to users.
    """

    name: str
    kind: Literal["rate", "biomass", "shape"] = "shape"
    range: tuple[float, float] | None = None
    floor: float = 0.0
    held: float | None = None
    why_held: str = ""

    def __post_init__(self) -> None:
        if self.range is None and self.held is None and self.kind not in _RANGES:
            raise ValueError(f"the parameter '{self.name}' needs a range")

    def default_range(self, largest_catch: float) -> tuple[float, float]:
        low, high = self.range or _RANGES[self.kind]
        scale = largest_catch if self.kind == "biomass" else 1.0
        return low * scale, high * scale


@dataclass(frozen=True)
class PowerLaw:
    """An accelerator, for a model in (r, K) or (r, K, alpha) whose production is (ρ/a)·B·(1 − (B/U)^a).

    a is `exponent`, or alpha if that is None. ρ is r, or r·alpha. U is K, or K^(1/alpha).
    """

    exponent: float | None
    rate_times_alpha: bool = False
    k_is_power: bool = False


@dataclass(frozen=True)
class ReferencePoints:
    """Numbers, or arrays of one shape. NaN where a method gives none."""

    msy: Numbers
    bmsy: Numbers = math.nan
    unfished: Numbers = math.nan
    emsy: Numbers = math.nan

    @property
    def fmsy(self) -> Numbers:
        return np.divide(self.msy, self.bmsy)


class GrowthModel(Plugin):
    """Give `parameters`, and a static method `production(biomass, *parameters)` in plain numpy.

    One parameter must be a biomass. With `compared`, `fishkit compare` tries this model.
    """

    hook_name = "fishkit_growth_models"
    noun = "growth model"

    parameters: tuple[Parameter, ...] = (Parameter("r", "rate"), Parameter("K", "biomass"))
    production: Callable[..., Numbers]
    power_law: PowerLaw | None = None
    compared: bool = True

    @property
    def k_is_power(self) -> bool:
        """Whether K is unfished biomass to the power alpha, and so depends on the units."""
        return self.power_law is not None and self.power_law.k_is_power

    @property
    def law(self) -> Law:
        """This model for `curve_of`. It holds a machine address: never pickle or store it."""
        from fishkit.modelling.curve import Law
        from fishkit.modelling.native import MAX_PARAMETERS, address_of

        if (power := self.power_law) is not None:
            exponent = math.nan if power.exponent is None else float(power.exponent)
            return Law(0, 1, exponent, power.rate_times_alpha, power.k_is_power)
        kinds = [parameter.kind for parameter in self.parameters]
        if "biomass" not in kinds or len(kinds) > MAX_PARAMETERS:
            raise ValueError(f"'{self.name}' needs a biomass among at most {MAX_PARAMETERS} parameters")
        # Compiled code cannot raise, so let a broken function raise here.
        with np.errstate(all="ignore"):
            self.production(
                np.ones(2), *(np.float64(p.held or sum(p.default_range(1)) / 2) for p in self.parameters)
            )
        return Law(address_of(self.production, len(kinds)), kinds.index("biomass"))

    def rows(self, parameters: Mapping[str, Numbers]) -> Array:
        """Named numbers, or arrays of shape (n,), as rows in this model's order: shape (n, parameters)."""
        columns = [np.asarray(parameters[parameter.name], dtype=float) for parameter in self.parameters]
        rows = np.empty((max(column.size for column in columns), len(columns)))
        for position, column in enumerate(columns):
            rows[:, position] = column
        return rows

    def curve(self, parameters: Mapping[str, float]) -> Curve:
        from fishkit.modelling.curve import curve_of

        return curve_of(self.law, self.rows(parameters)[0])

    def reference_points(self, parameters: Mapping[str, Numbers]) -> ReferencePoints:
        """For named numbers, or arrays of shape (n,). Emsy needs "q_effort" or "q"."""
        from fishkit.modelling.curve import reference_rows

        points = reference_rows(self.law, self.rows(parameters))
        single = all(np.ndim(parameters[parameter.name]) == 0 for parameter in self.parameters)
        unfished, bmsy, msy = points[:, 0] if single else points
        with np.errstate(all="ignore"):
            return ReferencePoints(msy, bmsy, unfished, msy / bmsy / effort_catchability(parameters))

    def quantities(
        self, parameters: Mapping[str, Numbers], biomass: Numbers, f: Numbers
    ) -> dict[str, Numbers]:
        """Parameters, reference points and status, given the final biomass and F. Numbers or arrays."""
        points = self.reference_points(parameters)
        derived = {name: getattr(points, name) for name in ("unfished", "msy", "bmsy", "fmsy", "emsy")}
        return {**parameters, **derived, "b_bmsy": biomass / points.bmsy, "f_fmsy": f / points.fmsy}


def effort_catchability(parameters: Mapping[str, Numbers]) -> Numbers:
    """The q of F = qE. An index with units of its own has another."""
    return parameters.get("q_effort", parameters.get("q", math.nan))

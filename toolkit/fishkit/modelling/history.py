"""A stock through the years of the data: one path, or many."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishkit.modelling.growth import GrowthModel
from fishkit.modelling.series import Array, Index


@dataclass(frozen=True, eq=False)
class History:
    """`biomass`, shape (years + 1,), is at the start of each year and the end of the last.

    `f` and `exposed` have shape (years,). Exposed biomass is what F acts on and an index sees: the year's
    mean under continuous dynamics, and its start under discrete.
    """

    biomass: Array
    f: Array
    exposed: Array

    @classmethod
    def simulate(
        cls,
        model: GrowthModel,
        parameters: Mapping[str, float],
        continuous: bool,
        *,
        catch: Array | None = None,
        f: Array | None = None,
    ) -> History:
        """From `parameters["B0"]`, under either `catch` or `f` in each year."""
        from fishkit.modelling.objective import run_years

        if (catch is None) == (f is None):
            raise TypeError("give either catch or f")
        driver = np.array(f if catch is None else catch, dtype=float)
        path = np.empty((3, len(driver) + 1))
        run_years(
            model.curve(parameters), float(parameters["B0"]), driver, 1.0, catch is None, continuous, path
        )
        return cls(path[0], path[1, :-1], path[2, :-1])

    @property
    def catch(self) -> Array:
        return self.f * self.exposed

    def seen_by(self, index: Index) -> Array:
        """The biomass that an index is proportional to."""
        start, end = self.biomass[:-1], self.biomass[1:]
        if index.timing == "mean" and np.array_equal(start, self.exposed):
            return (start + end) / 2
        return {"start": start, "end": end}.get(index.timing or "", self.exposed)

    def catchability(self, index: Index) -> float:
        """exp(mean ln(index/biomass)), or NaN if they share no year."""
        seen = self.seen_by(index)
        shared = index.observed & (seen > 0)
        return float(np.exp(np.log(index.values[shared] / seen[shared]).mean())) if shared.any() else np.nan


def q_name(index: Index) -> str:
    return f"q_{index.name.removeprefix('index_')}"


@dataclass(frozen=True, eq=False)
class Draws:
    """Joint draws that express a fit's uncertainty. `method` names their source.

    `parameters` has arrays of shape (draws,): the growth model's, "B0", "q", and any others to be given
    intervals. `biomass` is (draws, years + 1) and `f` is (draws, years). `process_sd`, shape (draws,), is
    the yearly noise in ln biomass, for projections to carry forward.
    """

    method: str
    parameters: Mapping[str, Array]
    biomass: Array
    f: Array
    process_sd: Array | None = None

    def __len__(self) -> int:
        return len(self.biomass)

    def quantities(self, model: GrowthModel) -> dict[str, Array]:
        return quantities(model, self.parameters, self.biomass[:, -1], self.f[:, -1])


def quantities(model: GrowthModel, parameters: Mapping[str, Any], biomass: Any, f: Any) -> dict[str, Any]:
    """Parameters, reference points and status, given the final biomass and F. Numbers or arrays."""
    points = model.reference_points(parameters)
    derived = {name: getattr(points, name) for name in ("unfished", "msy", "bmsy", "fmsy", "emsy")}
    return {**parameters, **derived, "b_bmsy": biomass / points.bmsy, "f_fmsy": f / points.fmsy}

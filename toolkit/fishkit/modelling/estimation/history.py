"""A stock through the years of the data: one path, or many."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fishkit.modelling.growth import GrowthModel
from fishkit.modelling.series import Array, CatchSeries, Index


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
        from fishkit.modelling.estimation.objective import run_years

        if (catch is None) == (f is None):
            raise TypeError("give either catch or f")
        driver = np.array(f if catch is None else catch, dtype=float)
        path = np.empty((3, len(driver) + 1))
        run_years(
            model.curve(parameters), float(parameters["B0"]), driver, 1.0, catch is None, continuous, path
        )
        return cls(path[0], path[1, :-1], path[2, :-1])

    @classmethod
    def from_cpue(
        cls, model: GrowthModel, parameters: Mapping[str, float], continuous: bool, series: CatchSeries
    ) -> History:
        """Exposed biomass as CPUE/q, and F as qE. NaN where there is no CPUE."""
        from fishkit.modelling.dynamics import fish_at_rate, integrate

        q, curve = parameters["q"], model.curve(parameters)
        exposed = np.where(series.cpue() > 0, series.cpue() / q, np.nan)
        f = q * series.fishing_effort()
        if not (exposed[-1] > 0 and curve.rate > 0 and curve.unfished > 0):
            end = np.nan
        elif continuous:
            end = integrate(curve, exposed[-1], f[-1], 0.5)[0]
        else:
            end = fish_at_rate(curve, exposed[-1], f[-1], False)[0]
        # A year's mean stands for its middle, so a year starts between two means.
        between = np.sqrt(exposed * np.append(np.nan, exposed[:-1])) if continuous else exposed
        return cls(np.append(np.where(np.isnan(between), exposed, between), end), f, exposed)

    @property
    def catch(self) -> Array:
        return self.f * self.exposed

    def seen_by(self, index: Index) -> Array:
        """The biomass that an index is proportional to."""
        start = self.biomass[:-1]
        continuous = not np.array_equal(start, self.exposed, equal_nan=True)
        return biomass_seen(index, continuous, start, self.exposed, self.biomass[1:])

    def catchability(self, index: Index) -> float:
        """exp(mean ln(index/biomass)), or NaN if they share no year."""
        seen = self.seen_by(index)
        shared = index.observed & (seen > 0)
        return float(np.exp(np.log(index.values[shared] / seen[shared]).mean())) if shared.any() else np.nan


def timing_shares(index: Index, continuous: bool) -> tuple[float, float, float]:
    """What an index sees, as weights on the year's starting, exposed and final biomass.

    Within a continuous year biomass follows the parabola with those ends and that mean. Within a discrete
    one it follows a straight line.
    """
    if (late := index.fraction) is None or (continuous and index.timing == "mean"):
        return 0.0, 1.0, 0.0
    bulge = 6 * late * (1 - late) if continuous else 0.0
    return 1 - late - bulge / 2, bulge, late - bulge / 2


def biomass_seen(index: Index, continuous: bool, start: Array, exposed: Array, end: Array) -> Array:
    parts = zip(timing_shares(index, continuous), (start, exposed, end), strict=True)
    seen = sum(share * biomass for share, biomass in parts if share)
    # In a collapse the parabola can dip below zero.
    return np.maximum(seen, np.fmin(np.fmin(start, exposed), end))


def q_name(index: Index) -> str:
    return f"q_{index.name.removeprefix('index_')}"


@dataclass(frozen=True, eq=False)
class Draws:
    """Joint draws that express a fit's uncertainty. `method` names their source.

    `parameters` has arrays of shape (draws,): the growth model's, "B0", "q", and any others to be given
    intervals. `biomass` is (draws, years + 1) and `f` is (draws, years). `process_sd`, shape (draws,), is
    the yearly noise in ln biomass, for projections to carry forward. `posterior` says whether they come
    from priors and data together; see `Estimate.bayesian` for its default.

    Below `reduced_growth_below`, a share of unfished biomass, production falls in proportion to biomass when
    the stock is run forward.
    """

    method: str
    parameters: Mapping[str, Array]
    biomass: Array
    f: Array
    process_sd: Array | None = None
    posterior: bool | None = None
    reduced_growth_below: float = 0.0

    def __repr__(self) -> str:
        return f"<Draws {self.method}: {len(self):,} of {', '.join(self.parameters)}>"

    def __len__(self) -> int:
        return len(self.biomass)

    def quantities(self, model: GrowthModel) -> dict[str, Array]:
        return model.quantities(self.parameters, self.biomass[:, -1], self.f[:, -1])

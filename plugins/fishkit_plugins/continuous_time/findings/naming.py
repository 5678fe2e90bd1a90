"""The estimates under the names that other fits use."""

from __future__ import annotations

from typing import Any

import numpy as np

from fishkit import CatchSeries
from fishkit_plugins.continuous_time.findings.quantities import POINTS, LogEstimate, Quantities
from fishkit_plugins.continuous_time.laplace.layout import EFFORT, INDEX
from fishkit_plugins.continuous_time.model.parameters import q_of, sd_of
from fishkit_plugins.continuous_time.model.solution import Solution
from fishkit_plugins.continuous_time.names import is_limited


def parameters(quantities: Quantities, series: CatchSeries) -> dict[str, LogEstimate]:
    """With every name that was given. "alpha" holds n, which is 1 more."""
    solution, named = quantities.solution, quantities.named
    grid, first = solution.grid, quantities.biomass(0)
    found = {"r": named["r"], "K": named["K"], "B0": first, "B0_K": first.over(named["K"])}
    if "alpha" in (parameter.name for parameter in solution.parameters.model.parameters):
        found |= {"alpha": named["n"], "n": named["n"]}
    others = grid.sources[1:]
    main = next((source for source in others if source.index is series.index()), others[0])
    found |= {"q": named[q_of(main)]} | {q_of(source): named[q_of(source)] for source in others if others[1:]}
    if not any(source.kind == EFFORT for source in others) and (effort := _q_effort(quantities, series)):
        found["q_effort"] = effort
    errors = {f"{name}_sd": f"{name}_sd" for name in ("process", "fishing", "catch")}
    errors |= {"observation_sd": sd_of(main)} if main.kind == INDEX else {}
    errors |= {sd_of(source): sd_of(source) for source in others if others[1:] or source.kind == EFFORT}
    found |= {name.replace("_sd", "_variance", 1): named[sd].power(2) for name, sd in errors.items()}
    for stated in solution.parameters.priors_used:
        if stated.name in solution.parameters.given:
            found[stated.name] = named[stated.quantity].power(stated.power)
    return found


def results(
    quantities: Quantities, series: CatchSeries, found: dict[str, LogEstimate]
) -> dict[str, LogEstimate]:
    """Reference points, and status at the end of the series."""
    named, end = quantities.named, quantities.solution.grid.point(int(series.years[-1]) + 1)
    return {name: named[name] for name in POINTS} | {
        "emsy": named["fmsy"].over(found.get("q_effort", found["q"])),
        "unfished": named["K"],
        "b_bmsy": quantities.biomass(end).over(named["bmsy"]),
        "f_fmsy": quantities.fishing(end).over(named["fmsy"]),
    }


def fixed(solution: Solution) -> dict[str, float]:
    return {
        name: given for name, given in solution.parameters.given.items() if isinstance(given, int | float)
    }


def bounds(solution: Solution) -> dict[str, tuple[float, float]]:
    """The limits that the user set, and any other that stopped the search."""
    own, found = solution.parameters, {}
    for name, free, *limits in zip(own.names, solution.optimum.free, own.lower, own.upper, strict=True):
        stated = next((b for b in own.priors_used if b.quantity == name and b.name in own.given), None)
        if stated and is_limited(own.given[stated.name]):
            found[stated.name] = (stated.prior.lower, stated.prior.upper)
        elif not free:
            found[name.replace("_sd", "_variance", 1)] = tuple(np.exp(limits) ** (2 if "_sd" in name else 1))
    return {name: limits for name, limits in found.items() if limits[0] < limits[1]}


def shown(name: str, value: Any) -> Any:
    """From the exponential of a logarithm in `parameters`."""
    return np.subtract(value, 1) if name == "alpha" else value


def _q_effort(quantities: Quantities, series: CatchSeries) -> LogEstimate | None:
    """The q of F = qE, for an effort that was not fitted."""
    grid = quantities.solution.grid
    middles = grid.point(series.years) + grid.per_year // 2
    if series.effort is None or not (known := (series.cpue() > 0) & (middles >= 0)).any():
        return None
    biomass = quantities.biomass(middles[known])
    return LogEstimate((np.log(series.cpue()[known]) - biomass.log).mean(), -biomass.loadings.mean(axis=0))

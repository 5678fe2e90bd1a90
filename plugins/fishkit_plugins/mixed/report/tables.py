"""What each option does to every species and gear."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishkit_plugins.mixed.choices import Choices
from fishkit_plugins.mixed.fishery import MixedFishery
from fishkit_plugins.mixed.keys import Policy
from fishkit_plugins.mixed.response import Aim, Response
from fishkit_plugins.mixed.species import DEPLETED, Array, Species

# The ends of an 80% interval, about the median.
_QUANTILES = {"_lower": 0.1, "": 0.5, "_upper": 0.9}
# A chart has room for the largest species only.
_MOST_DRAWN = 25
_EVEN_STEPS, _BEYOND = 21, 0.1


@dataclass(frozen=True, eq=False)
class Outcomes:
    """`gears` and `species` have a row for each under each option, and `options` the totals, indexed by option."""

    gears: pd.DataFrame
    species: pd.DataFrame
    options: pd.DataFrame

    @classmethod
    def of(cls, fishery: MixedFishery, policy: Policy, options: Mapping[str, Array]) -> Outcomes:
        multipliers = np.array(list(options.values()))
        levels = fishery.levels(multipliers)
        each = [_of_species(one, levels[:, i], policy) for i, one in enumerate(fishery.species)]
        # Shape (options, species).
        found = {name: np.transpose([own[name] for own in each]) for name in each[0]}
        species = _long(options, "species", fishery.names, found | {"assessed": fishery.assessed})
        by_gear = _of_gears(fishery, multipliers, found, levels)
        gears = _long(options, "gear", list(fishery.gears), by_gear)
        summed = [name for name in by_gear if "catch" in name or "revenue" in name]
        totals = pd.DataFrame(
            {name: by_gear[name].sum(axis=1) for name in summed}, pd.Index(options, name="option")
        )
        spent = multipliers @ fishery.spending if fishery.costed else np.nan
        totals = totals.assign(profit=totals["revenue"] - spent, next_profit=totals["next_revenue"] - spent)
        return cls(gears, species, totals.assign(at_risk=found["at_risk"].sum(axis=1)))

    def totals(self, option: str) -> dict[Any, float]:
        return self.options.loc[option].to_dict()


def _of_species(species: Species, levels: Array, policy: Policy) -> dict[str, Array]:
    future, shares = species.future(levels, policy.options.years), list(_QUANTILES.values())
    status, catches = (
        np.quantile(future.status, shares, axis=1),
        np.quantile(future.rate, shares, axis=1) * levels,
    )
    depleted, unknown = (future.status < DEPLETED).mean(axis=1), levels * np.nan
    found = {
        "catch": catches[1],
        "b_bmsy": status[1],
        "f_fmsy": levels * species.f_fmsy,
        "p_overfished": (future.status < 1).mean(axis=1) if species.uncertain else unknown,
        "p_depleted": depleted if species.uncertain else unknown,
        "at_risk": depleted > policy.options.risk,
        "next_catch": np.median(future.next_rate, axis=1) * levels,
    }
    for name, values in (("catch", catches), ("b_bmsy", status)):
        found |= {name + end: row for end, row in zip(_QUANTILES, values, strict=True) if end}
    return found


def _of_gears(
    fishery: MixedFishery, multipliers: Array, species: Mapping[str, Array], levels: Array
) -> dict[str, Any]:
    """Arrays that broadcast to (options, gears). A gear takes each species in proportion to its part in F."""

    def taken(column: str, worth: Array | float) -> Array:
        rates = np.divide(species[column], levels, out=np.zeros(levels.shape), where=levels > 0)
        return multipliers * (rates @ (fishery.shares * worth))

    found = {
        "effort": multipliers * fishery.effort,
        "multiplier": multipliers,
        "boats": multipliers * fishery.boats,
    }
    found |= {name: taken(name, 1.0) for name in ("catch", "catch_lower", "catch_upper", "next_catch")}
    for when in ("", "next_"):
        revenue = taken(f"{when}catch", fishery.worth if fishery.priced else np.nan)
        found |= {f"{when}revenue": revenue, f"{when}profit": revenue - found["effort"] * fishery.cost}
    now = {"recent_effort": fishery.effort, "recent_boats": fishery.boats, "adjustable": fishery.adjustable}
    return found | now | {"unit": np.array(fishery.units, object)}


def _long(
    options: Mapping[str, Array], kind: str, names: list[str], columns: Mapping[str, Any]
) -> pd.DataFrame:
    shape = len(options), len(names)
    labels = {"option": np.repeat(list(options), len(names)), kind: names * len(options)}
    return pd.DataFrame(
        labels | {name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()}
    )


def status_table(fishery: MixedFishery) -> pd.DataFrame:
    """Each species as its own assessment found it."""
    total = fishery.catch.sum()
    rows = [
        {
            "species": each.name,
            "recent_catch": each.catch,
            "share": each.catch / total,
            **{name: each.fit.values[name] if each.fit else np.nan for name in ("b_bmsy", "f_fmsy")},
            "confidence": each.confidence or "not assessed",
            "years": int((each.series.catch > 0).sum()),
            "assessed": each.stocks is not None,
            "reason": each.reason,
        }
        for each in fishery.species
    ]
    return pd.DataFrame(rows)


def shares_table(fishery: MixedFishery) -> pd.DataFrame:
    """Which gear fishes which species."""
    rows, columns = np.nonzero(fishery.shares)
    shares, largest = fishery.shares[rows, columns], np.argsort(-fishery.catch.sum(axis=1))[:_MOST_DRAWN]
    return pd.DataFrame(
        {
            "species": np.array(fishery.names)[rows],
            "gear": np.array(fishery.gears)[columns],
            "recent_catch": fishery.catch[rows, columns],
            "share": shares,
            "percent": [f"{share:.0%}" for share in shares],
            "f_fmsy": shares * np.array([each.f_fmsy for each in fishery.species])[rows],
            "price": fishery.price[rows, columns],
            "drawn": np.isin(rows, largest),
        }
    )


def optima_table(fishery: MixedFishery, choices: Choices) -> pd.DataFrame:
    rows = [
        (option, float(np.median(optimum.even[fishery.adjustable])), optimum.loss)
        for option, optimum in choices.optima.items()
    ]
    return pd.DataFrame(rows, columns=["option", "even_multiplier", "even_loss"])


def even_table(response: Response, policy: Policy, options: Mapping[str, Array]) -> pd.DataFrame:
    """The long run if every gear changes alike, read from the curves. With several species, it spans the options."""
    fishery, rows = response.fishery, []
    aims = {"catch": Aim(np.ones(fishery.shares.shape))}
    aims |= {"profit": Aim(fishery.worth, fishery.spending)} if fishery.costed else {}
    ends = np.array([policy.lower.min(), policy.upper.max()])
    if len(fishery.species) > 1:
        means = [multipliers[fishery.adjustable].mean() for multipliers in options.values()]
        ends = np.clip([min(means) - _BEYOND, max(means) + _BEYOND], *ends)
    for common in np.linspace(ends[0], ends[1], _EVEN_STEPS):
        multipliers = np.where(fishery.adjustable, common, 1.0)
        values = {name: response.value(aim, multipliers)[0] for name, aim in aims.items()}
        rows.append(
            {"multiplier": common, **values, "at_risk": (fishery.levels(multipliers) > response.limits).sum()}
        )
    return pd.DataFrame(rows)

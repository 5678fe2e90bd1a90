"""How a rule performed, against each replicate's own true reference points, with Monte Carlo errors."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishkit import LIMIT_B_BMSY, StepError, quantiles
from fishkit_plugins.mse.loop import LoopRun
from fishkit_plugins.mse.truth import Array

ALL = "all"
# The share of MSY below which a fishery counts as closed.
_CLOSED = 0.01
_EARLY_YEARS = 10
_SHOWN_PATHS = 3
# Fishing at exactly Fmsy must not be put on either side of it by rounding.
_ROUNDING = 1e-9
# Stands for the variation of a catch that falls to nothing and stays there.
_ENDLESS = 1e12


@dataclass(frozen=True, eq=False)
class Score:
    """`periods` has the measures of each period. `years` and `paths` are columns of the tables of those names.

    `yields` has each replicate's mean catch over MSY, in all the years, and `late_risks` the share of the later
    half of its years that end below the limit.
    """

    periods: dict[str, dict[str, float]]
    years: dict[str, Array]
    paths: dict[str, Array]
    yields: Array
    late_risks: Array
    first_limit: float
    decisions: int
    failed: int
    error: str

    def means(self, chosen: slice = slice(None)) -> dict[str, float]:
        """The long-run risk and the mean yield of some replicates."""
        found: dict[str, float] = {"replicates": len(self.yields[chosen])}
        for name, values in (("late_risk", self.late_risks[chosen]), ("mean_yield", self.yields[chosen])):
            found |= {name: values.mean(), f"{name}_se": values.std() / math.sqrt(max(len(values) - 1, 1))}
        return found


def periods(years: int) -> dict[str, slice]:
    found = {ALL: slice(0, years)}
    if years > _EARLY_YEARS:
        found |= {
            f"1-{_EARLY_YEARS}": slice(0, _EARLY_YEARS),
            f"{_EARLY_YEARS + 1}-{years}": slice(_EARLY_YEARS, years),
        }
    return found


def score(paths: LoopRun) -> Score:
    """A year is judged by the biomass at its end, since no rule can alter the first."""
    msy, bmsy, fmsy = paths.points
    status, pressure, catch = paths.biomass / bmsy, paths.f / fmsy, paths.catch
    if not np.isfinite(status[-1]).all():
        raise StepError(
            "The truth has no finite biomass in some replicates.",
            code="no-biomass",
            remedy="Use another truth.",
        )
    closed = catch < _CLOSED * msy
    short = catch < paths.wanted * (1 - 1e-6)
    events = {
        "risk1": status[1:] < LIMIT_B_BMSY,
        "green": (status[1:] >= 1 - _ROUNDING) & (pressure <= 1 + _ROUNDING),
        "closures": closed,
        # The rest of the closures are an empty sea.
        "closed_by_rule": closed & ~short & (pressure < 1),
        "shortfall": short,
    }
    changes = np.abs(np.diff(catch, axis=0))
    measures, yields = {}, {}
    for name, years in periods(len(catch)).items():
        yields[name] = catch[years].mean(axis=0) / msy
        first = max(years.start, 1)
        moved = changes[first - 1 : years.stop - 1].sum(axis=0)
        with np.errstate(all="ignore"):
            variation = np.where(moved > 0, moved / catch[first : years.stop].sum(axis=0), 0.0)
        measures[name] = (
            _risks(events["risk1"][years])
            | {k: v for event, happened in events.items() for k, v in _share(event, happened[years]).items()}
            | _medians(
                {"yield": yields[name], "b_bmsy": status[1:][years].mean(axis=0), "variation": variation}
            )
        )
    by_year = {"p_below_limit": _by_year(events["risk1"]), "green": _by_year(events["green"])}
    for name, values in (
        ("biomass", paths.biomass),
        ("catch", catch),
        ("b_bmsy", status),
        ("f_fmsy", pressure),
    ):
        lower, median, upper = quantiles(values, (0.05, 0.5, 0.95))
        by_year |= {
            name: median[: len(catch)],
            f"{name}_lower": lower[: len(catch)],
            f"{name}_upper": upper[: len(catch)],
        }
        if name == "biomass":
            by_year["final_biomass"] = median[1:]
    shown = {"b_bmsy": status[:-1], "f_fmsy": pressure, "catch": catch}
    single = {name: values[:, :_SHOWN_PATHS].T.flatten() for name, values in shown.items()}
    late = events["risk1"][len(catch) // 2 :]
    late_risks = late.view(np.uint8).sum(axis=0, dtype=np.uint8) / len(late)
    return Score(
        measures,
        by_year,
        single,
        yields[ALL],
        late_risks,
        paths.first_limit,
        paths.decisions,
        paths.failed,
        paths.error,
    )


def _risks(below: Any) -> dict[str, float]:
    risks = {"risk2": float(below.any(axis=0).mean()), "risk3": float(_by_year(below).max())}
    return risks | {f"{name}_se": math.sqrt(p * (1 - p) / below.shape[1]) for name, p in risks.items()}


def _by_year(happened: Any) -> Any:
    return np.array(list(map(np.count_nonzero, happened))) / happened.shape[1]


def _share(name: str, happened: Any) -> dict[str, float]:
    """Years within a replicate are not independent, so the error comes from the replicates' own shares."""
    counts = happened.view(np.uint8).sum(axis=0, dtype=np.uint8).astype(float)
    mean = counts.sum() / len(counts)
    variance = max(counts @ counts / len(counts) - mean**2, 0) / max(len(counts) - 1, 1)
    return {name: mean / len(happened), f"{name}_se": math.sqrt(variance) / len(happened)}


def _medians(named: dict[str, Array]) -> dict[str, float]:
    """The median's rank has a standard deviation of √n/2, which gives its error whatever the distribution."""
    values = np.minimum(list(named.values()), _ENDLESS)
    step = 0.5 / math.sqrt(values.shape[1])
    found = quantiles(values, (0.05, 0.5 - step, 0.5, 0.5 + step, 0.95))
    found[found > _ENDLESS / 1e3] = np.nan
    measures: dict[str, float] = {}
    for name, (lower, below, median, above, upper) in zip(named, found.T.tolist(), strict=True):
        measures |= {
            name: median,
            f"{name}_se": (above - below) / 2,
            f"{name}_lower": lower,
            f"{name}_upper": upper,
        }
    return measures

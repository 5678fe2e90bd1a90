"""The coordinates that are searched, every quantity as a function of them, and the priors.

Every quantity's logarithm is a *form*: a row of weights on the features (θ, ln(rK/m), 1), where θ holds the
coordinates. A quantity that is fixed or has limits is always a coordinate itself.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishkit import GrowthModel, Prior, Priors, StepError
from fishkit_plugins.continuous_time.laplace.layout import EFFORT
from fishkit_plugins.continuous_time.model.grid import TimeGrid
from fishkit_plugins.continuous_time.model.sources import Source
from fishkit_plugins.continuous_time.names import BY_INDEX, ERRORS, Given, is_limited

SEASONS = ("season_1", "season_2", "season_3")
# SPiCT's defaults.
ROBUST_STARTS = {"robust_odds": 19.0, "robust_excess": 14.0}
_SHAPE = Prior("lognormal", 2.0, 2.0)
_RATIO = Prior("lognormal", 1.0, 2.0)
_EFFORT_SD = Prior("lognormal", 0.4, 10.0)
_PROCESS_SD_WITHOUT_INDEX = Prior("lognormal", 0.2, 2.0)
VAGUE_START = Prior("lognormal", math.exp(-0.2234), 10.0)
# Stands for no prior, where `Priors` needs one to put limits on.
_FLAT = Prior("lognormal", 1.0, 1000.0)
_THIN_SEASON = Prior("lognormal", 1.0, 2.0)
# The sd that ties the first biomass to a coordinate.
_TIE = 1e-4
# The search stops here, unless a user's limits say otherwise. Sizes are in multiples of the largest catch.
_SD_RANGE, _SHAPE_RANGE, _SIZE_RANGE, _ANY_RANGE = (1e-4, 10.0), (0.005, 100.0), (1e-6, 1e9), (1e-100, 1e100)
# Outliers are a minority, or else the ordinary errors could shrink to nothing around a few observations.
_ROBUST_RANGES = {"robust_odds": (1.0, 1e4), "robust_excess": (0.01, 1e3)}


def shape_term(log_n: Any) -> Any:
    """ln(rK/m) = n ln n / (n − 1), which is 1 for Fox."""
    log_n = log_n + 1e-100 * (log_n == 0)
    return -log_n / np.expm1(-log_n)


@dataclass(frozen=True)
class ParameterPrior:
    """A prior on `name`, which is `quantity` to a `power`, plus `shift`."""

    name: str
    quantity: str
    prior: Prior
    given: bool
    power: int = 1
    shift: float = 0.0

    @property
    def informs(self) -> bool:
        """Whether it has a density, and not only a value or limits."""
        return self.prior.free and (self.prior.a, self.prior.b) != (_FLAT.a, _FLAT.b)

    def log(self, value: float) -> float:
        """The quantity's logarithm at this value of `name`."""
        return math.log(value - self.shift) / self.power if value > self.shift else -math.inf


class Parameterisation:
    """`forms` has each quantity's form, and `lower` and `upper` limit the coordinates, which `names` lists."""

    def __init__(self, grid: TimeGrid, model: GrowthModel, given: Given) -> None:
        self.model, self.given, self._priors = model, given, Priors(model, given)
        self.names: list[str] = []
        self.priors_used: list[ParameterPrior] = []
        self._ranges: list[tuple[float, float]] = []
        self._sums: dict[str, dict[str, float]] = {}
        self._growth(model, float(grid.sources[0].observed.values.max()))
        self._start()
        self._errors(grid)
        self._require_all_used()
        columns = [*self.names, "shape_term", "one"]
        self.forms: dict[str, Any] = dict(zip(columns, np.eye(len(columns)), strict=True))
        for name, parts in self._sums.items():
            self.forms[name] = sum(weight * self.forms[part] for part, weight in parts.items())
        self.lower, self.upper = self._limits()
        self.shape_at = self.names.index("n")

    def features(self, theta: Any) -> Any:
        """For θ of shape (..., coordinates)."""
        term = shape_term(theta[..., self.shape_at, None])
        return np.concatenate([theta, term, np.ones_like(term)], axis=-1)

    def in_coordinates(self, slopes: Any, theta: Any) -> Any:
        """Derivatives in the features, shape (..., features), as derivatives in θ."""
        log_n, found = theta[self.shape_at], slopes[..., :-2].copy()
        fall = -math.expm1(-log_n)
        rise = (fall - log_n * (1 - fall)) / fall**2 if abs(log_n) > 1e-4 else 1 / 2 + log_n / 6
        found[..., self.shape_at] += rise * slopes[..., -2]
        return found

    def _coordinate(self, name: str, limits: tuple[float, float] = _ANY_RANGE) -> None:
        self.names.append(name)
        self._ranges.append(limits)

    def _add_prior(self, quantity: str, keys: list[str], default: Prior | None = None) -> bool:
        """Takes the prior from the first of these keys that is given. Returns whether it has limits."""
        key = next((key for key in keys if key in self.given), None)
        if key is None:
            if default:
                self.priors_used.append(ParameterPrior(quantity, quantity, default, given=False))
            return False
        power = 2 if key.startswith(tuple(f"{error}_variance" for error in ERRORS)) else 1
        usual = replace(default, a=default.a**power, b=default.b * power) if default else _FLAT
        self.priors_used.append(ParameterPrior(key, quantity, self._priors.choose(key, usual), True, power))
        return is_limited(self.given[key])

    def _growth(self, model: GrowthModel, largest: float) -> None:
        as_alpha = replace(_SHAPE, lower=-1.0, origin=-1.0)
        if "n" in self.given:
            # Only its median matters here, which scales a resilience.
            as_alpha = Prior.fixed(float(self._priors.choose("n", _SHAPE).quantile(0.5)) - 1)
        priors = self._priors.growth(largest, {"r": _FLAT, "K": _FLAT, "alpha": as_alpha})
        sizes = (largest * _SIZE_RANGE[0], largest * _SIZE_RANGE[1])
        if is_limited(self.given.get("r")):
            self._coordinate("r")
            self._sums["m"] = {"r": 1, "K": 1, "shape_term": -1}
        else:
            self._coordinate("m", sizes)
            self._sums["r"] = {"m": 1, "K": -1, "shape_term": 1}
        self._coordinate("K", sizes)
        self._coordinate("n", _SHAPE_RANGE)
        self.priors_used += [
            ParameterPrior(name, name, priors[name], True) for name in ("r", "K") if name in self.given
        ]
        self._add_prior("m", ["m"])
        if "alpha" in self.given:
            self.priors_used.append(ParameterPrior("alpha", "n", priors["alpha"], True, shift=-1.0))
        elif "alpha" in priors:
            self._add_prior("n", ["n"], _SHAPE)
        else:
            assert model.power_law and model.power_law.exponent is not None
            self.priors_used.append(
                ParameterPrior("n", "n", Prior.fixed(model.power_law.exponent + 1.0), False)
            )

    def _start(self) -> None:
        """The form "start" and `start_sd` give the first ln biomass a normal prior."""
        name = "B0" if "B0" in self.given else "B0_K"
        prior, relative = self._priors.choose(name, VAGUE_START), {"K": float(name == "B0_K")}
        if is_limited(self.given.get(name)) or prior.family != "lognormal":
            self._coordinate(name)
            self.priors_used.append(ParameterPrior(name, name, prior, True))
            self._sums["start"], self.start_sd = {name: 1, **relative}, _TIE
        else:
            self._sums["start"], self.start_sd = {"one": math.log(prior.a), **relative}, max(prior.b, _TIE)
        self.start = ParameterPrior(name, name, prior, name in self.given)

    def _errors(self, grid: TimeGrid) -> None:
        others = grid.sources[1:]
        indexed = any(source.kind != EFFORT for source in others)
        for name, default in (("process", None if indexed else _PROCESS_SD_WITHOUT_INDEX), ("fishing", None)):
            self._coordinate(f"{name}_sd", _SD_RANGE)
            self._add_prior(f"{name}_sd", _spellings(name), default)
        self._relative_error("catch", [""], "fishing_sd")
        for source in others:
            ends = [f"_{source.suffix}", ""] if source.index else []
            self._coordinate(q_of(source))
            if source.kind == EFFORT:
                # Beside a survey, a bare name is the survey's.
                ends = ends[: 1 if indexed else 2]
                self._add_prior("q_effort", ["q_effort", *(f"q{end}" for end in ends)])
                self._coordinate("effort_sd", _SD_RANGE)
                keys = [
                    *_spellings("effort"),
                    *(key for end in ends for key in _spellings("observation", end)),
                ]
                self._add_prior("effort_sd", keys, _EFFORT_SD)
            else:
                self._add_prior(q_of(source), [f"q{end}" for end in ends])
                self._relative_error("observation", ends, "process_sd")
        for name in SEASONS if grid.seasonal else ():
            self._coordinate(name, (1e-9, 1e9))
            # The data cannot tell how hard a season is fished that they hardly cover.
            self._add_prior(name, [], _THIN_SEASON if grid.quarters_fished.min() < 2 else None)
        for name, limits in _ROBUST_RANGES.items() if grid.seen["robust"].any() else ():
            self._coordinate(name, limits)
            # Without outliers, the data say nothing of these.
            self._add_prior(name, [], Prior("lognormal", ROBUST_STARTS[name], 10.0))

    def _relative_error(self, stem: str, ends: list[str], other: str) -> None:
        sd, ratio = f"{stem}_sd{ends[0]}", f"{stem}_ratio{ends[0]}"
        limited = self._add_prior(sd, [key for end in ends for key in _spellings(stem, end)])
        if not self._add_prior(ratio, [f"{stem}_ratio{end}" for end in ends], _RATIO):
            self._coordinate(sd, _SD_RANGE)
            self._sums[ratio] = {sd: 1, other: -1}
        elif limited:
            raise StepError(
                f"Only one of {sd} and {ratio} can be fixed or have limits.",
                code="bad-value",
                remedy="Give the other a prior.",
            )
        else:
            self._coordinate(ratio)
            self._sums[sd] = {ratio: 1, other: 1}

    def _require_all_used(self) -> None:
        used = {stated.name for stated in (*self.priors_used, self.start)}
        for name in self.given.keys() - used:
            overruled = name in BY_INDEX and any(key.startswith(f"{name}_") for key in used & set(self.given))
            why = "every index has its own" if overruled else "it fits no such series"
            raise StepError(
                f"This fit has no use for parameters.{name}, since {why}.",
                code="unknown-key",
                remedy="Remove it.",
            )

    def _limits(self) -> Any:
        limits = np.log(self._ranges)
        for stated in self.priors_used:
            if stated.quantity in self.names:
                own, prior = limits[self.names.index(stated.quantity)], stated.prior
                # A density can be infinite at the edge of its support.
                margin = 1e-4 * prior.free
                low = stated.log(max(prior.lower, prior.origin + margin * abs(prior.origin - stated.shift)))
                high = stated.log(min(prior.upper, 1 - margin) if prior.family == "beta" else prior.upper)
                own[0] = low if low > -math.inf else min(own[0], high - 1)
                own[1] = high if high < math.inf else max(own[1], low + 1)
                if "_sd" in stated.quantity:
                    own[:] = np.maximum(own, math.log(_SD_RANGE[0]))
        return limits.T


def q_of(source: Source) -> str:
    return "q_effort" if source.kind == EFFORT else f"q_{source.suffix}"


def sd_of(source: Source) -> str:
    return (
        f"observation_sd_{source.suffix}" if source.index and source.kind != EFFORT else f"{source.name}_sd"
    )


def _spellings(error: str, end: str = "") -> list[str]:
    return [f"{error}_variance{end}", f"{error}_sd{end}"]

"""What a fit to catch alone assumes: a prior for each parameter, and windows that B/K must pass through."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fishkit import CatchSeries, GrowthModel, Prior, Priors, PriorTable, StepError
from fishkit_plugins.catch_only import windows
from fishkit_plugins.catch_only.options import AssumptionOptions

Range = tuple[float, float]

# Below this share of unfished biomass, a stock counts as gone.
COLLAPSED = 0.01
_ANY_START = (0.2, 1.0)
_LEAST_YEARS = 3


@dataclass(frozen=True, eq=False)
class Assumptions:
    """`resilience` is a range of Schaefer's r, or None if `given` has a prior for the model's own rate.

    `guessed` names the windows that CMSY's rules chose. K's usual range depends on `final`, or on `sized_for`.
    """

    series: CatchSeries
    model: GrowthModel
    given: Mapping[str, float | PriorTable]
    resilience: Range | None
    start: Range
    middle: tuple[int, Range] | None
    final: Range
    guessed: tuple[str, ...] = ()
    sized_for: Range | None = None

    @classmethod
    def of(cls, series: CatchSeries, model: GrowthModel, options: AssumptionOptions) -> Assumptions:
        """Raises StepError if the data do not suit."""
        require_catches(series)
        guess = options.guesses_windows
        given = {name: _flat(name, entry) for name, entry in options.parameters.items()}
        resilience = _resilience(given.get(rate_name(model) or ""), options)
        start: Range = options.start or (windows.default_start(series) if guess else _ANY_START)
        final = options.final or windows.default_final(series)
        unsaid = {
            "start": not (options.start or {"B0", "B0_K"} & set(given)),
            "middle": not options.middle,
            "final": not options.final,
        }
        guessed = tuple(name for name in unsaid if guess and unsaid[name])
        assumptions = cls(series, model, given, resilience, start, None, final, guessed)
        if options.middle is None:
            start = assumptions.limits("B0_K") if "B0_K" in given else start
            return replace(assumptions, middle=windows.default_middle(series, start) if guess else None)
        if not series.years[0] < options.middle.year < series.years[-1]:
            raise StepError(
                f"middle.year is {options.middle.year}, but must be after {series.years[0]} and before "
                f"{series.years[-1]}, the first and last years of the data.",
                code="bad-value",
            )
        return replace(assumptions, middle=(options.middle.year, options.middle.range))

    @cached_property
    def priors(self) -> dict[str, Prior]:
        """The growth model's in order, then the start's."""
        given, largest = dict(self.given), float(windows.smoothed(self.series.catch).max())
        slow, fast = self.rates
        low, high = (2, 12) if sum(self.sized_for or self.final) > 1 else (1, 4)
        sizes = _log_uniform(low * largest / fast, high * largest / slow)
        names = [p.name for p in self.model.parameters if p.kind == "biomass" and p.range is None]
        # A K that is a power of unfished biomass has no usual range.
        powered = self.model.k_is_power
        defaults = dict.fromkeys(["unfished"] if powered else names, sizes)
        if self.resilience and (rate := rate_name(self.model)):
            defaults[rate] = _trimmed(rate, slow * self._unit, fast * self._unit, given.pop(rate, None))
        stated = Priors(self.model, given)
        start = Prior("uniform", lower=self.start[0], upper=self.start[1])
        return stated.growth(largest, defaults) | stated.start(largest, start)

    @cached_property
    def rates(self) -> Range:
        """The range of Schaefer's r, which is twice Fmsy."""
        if self.resilience:
            return self.resilience
        prior = self._usual[str(rate_name(self.model))]
        low, high = _ends(prior) if prior.lower > 0 else prior.quantile([0.025, 0.975])
        return low / self._unit, high / self._unit

    def limits(self, name: str) -> Range:
        """A prior's hard limits or, if it has none, its central 95%."""
        return _ends(self.priors[name])

    @property
    def start_stated(self) -> bool:
        return self.start is not _ANY_START

    @property
    def size_name(self) -> str:
        kinds = [parameter.kind for parameter in self.model.parameters]
        return list(self.priors)[kinds.index("biomass")]

    @property
    def allowed(self) -> Any:
        """The least and greatest B/K allowed at the start of each year: shape (2, years)."""
        allowed = np.tile([[COLLAPSED], [np.inf]], len(self.series))
        if self.middle:
            allowed[:, self.middle[0] - self.series.years[0]] = self.middle[1]
        allowed[:, -1] = self.final
        allowed[0] = np.maximum(allowed[0], COLLAPSED)
        return allowed

    def draw(self, count: int, rng: np.random.Generator) -> dict[str, Any]:
        """The growth model's parameters and "B0_K", each of shape (count,)."""
        drawn = self._with_k({name: _sample(prior, count, rng) for name, prior in self.priors.items()})
        rate = rate_name(self.model)
        if self.resilience and rate and self._shape_varies:
            # A resilience class is a range of Fmsy, whatever shape a draw has.
            drawn[rate] *= drawn[rate] / self._unit / (2 * self.model.reference_points(drawn).fmsy)
        if "B0" in drawn:
            drawn["B0_K"] = drawn.pop("B0") / self.model.reference_points(drawn).unfished
        if self.resilience and not rate:
            # With no rate to set, a draw of another resilience starts with no fish.
            doubled = 2 * self.model.reference_points(drawn).fmsy
            drawn["B0_K"] *= (doubled >= self.resilience[0]) & (doubled <= self.resilience[1])
        return drawn

    @cached_property
    def _usual(self) -> dict[str, Prior]:
        return Priors(self.model, self.given).growth(float(self.series.catch.max()))

    @cached_property
    def _unit(self) -> float:
        """The model's rate per Schaefer's r at the same Fmsy."""
        if self.model.power_law:
            return Priors(self.model, self.given).rate_unit
        typical = {name: float(prior.quantile(0.5)) for name, prior in self._usual.items()}
        return typical[str(rate_name(self.model))] / (2 * self.model.reference_points(typical).fmsy)

    @property
    def _shape_varies(self) -> bool:
        return any(p.kind == "shape" and self.priors[p.name].free for p in self.model.parameters)

    def _with_k(self, drawn: dict[str, Any]) -> dict[str, Any]:
        if self.model.power_law and "unfished" in drawn:
            drawn["K"] = drawn["unfished"] ** drawn["alpha"]
        return drawn


def require_catches(series: CatchSeries) -> None:
    if not series.require(series.catch, "catch").any():
        raise StepError(
            "Every catch is zero, so nothing shows the stock's size.",
            code="no-catch",
            remedy="Check the catch column.",
        )
    if len(series) < _LEAST_YEARS:
        raise StepError(
            f"This needs at least {_LEAST_YEARS} years of catch, and the data have {len(series)}.",
            code="few-years",
            remedy="Add earlier years.",
        )


def rate_name(model: GrowthModel) -> str | None:
    return next((p.name for p in model.parameters if p.kind == "rate" and p.held is None), None)


def _resilience(entry: float | PriorTable | None, options: AssumptionOptions) -> Range | None:
    """None if the rate has a prior of its own."""
    if isinstance(entry, PriorTable) and entry.resilience and not entry.prior:
        return entry.resilience.range
    return None if is_whole(entry) or not options.resilience else options.resilience.range


def _trimmed(name: str, low: float, high: float, entry: float | PriorTable | None) -> Prior:
    if isinstance(entry, PriorTable):
        low, high = max(low, entry.min or low), min(high, entry.max or high)
    if low >= high:
        raise StepError(
            f"The min and max of {name} leave nothing of its resilience class.",
            code="bad-value",
            remedy="Change one.",
        )
    return _log_uniform(low, high)


def is_whole(entry: float | PriorTable | None) -> bool:
    """Whether this entry of `parameters` says by itself what the parameter may be."""
    if not isinstance(entry, PriorTable):
        return entry is not None
    return bool(entry.prior or entry.range or entry.resilience or None not in (entry.min, entry.max))


def _flat(name: str, entry: float | PriorTable) -> float | PriorTable:
    """A range that names no distribution has hard limits, as in CMSY."""
    if not isinstance(entry, PriorTable) or entry.prior or entry.resilience or not is_whole(entry):
        return entry
    low, high = entry.range or (-math.inf, math.inf)
    low, high = max(low, low if entry.min is None else entry.min), min(high, entry.max or high)
    family = "uniform" if name == "B0_K" or low <= 0 else "log-uniform"
    return entry.model_copy(update={"prior": family, "range": None, "min": low, "max": high})


def _log_uniform(low: float, high: float) -> Prior:
    return Prior("log-uniform", lower=low, upper=high)


def _ends(prior: Prior) -> Range:
    low, high = (prior.lower, prior.upper) if "uniform" in prior.family else prior.quantile([0.025, 0.975])
    return float(low), float(high)


def _sample(prior: Prior, count: int, rng: np.random.Generator) -> Any:
    shares = rng.random(count)
    # The usual two are written out, as drawing takes longer than running the paths.
    if prior.family == "uniform":
        return prior.lower + shares * (prior.upper - prior.lower)
    if prior.family == "log-uniform":
        return prior.lower * np.exp(shares * math.log(prior.upper / prior.lower))
    return prior.quantile(shares)

"""The multipliers of effort under each option."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fishkit_plugins.mixed.fishery import MixedFishery
from fishkit_plugins.mixed.keys import Policy
from fishkit_plugins.mixed.response import Aim, Response
from fishkit_plugins.mixed.species import Array

# Just enough to choose the smallest change among equal optima.
_TIE_BREAK = 1e-6
# Fishers bear the cost of a change, so `advised` moves a gear by 10% only for 2.5% of the value that this moves.
_INERTIA = 0.25
# The last tenth of a species' fishing may be spread over every gear, and is not worth closing them all for.
_SPARED = 0.1
_NEAR = 1e-4
_NOTABLE_SHARE, _NOTABLE_CHANGE = 0.02, 0.005


@dataclass(frozen=True, eq=False)
class Protection:
    """The largest common multiplier at which no species passes Fmsy, and the species that sets it.

    Gears with no recorded effort overfish the species in `beyond` by themselves, so those cannot set it.
    """

    multiplier: float
    species: int | None
    beyond: NDArray[np.int64]

    @classmethod
    def of(cls, fishery: MixedFishery, protected: NDArray[np.bool_]) -> Protection:
        managed = fishery.shares @ fishery.adjustable
        with np.errstate(divide="ignore", invalid="ignore"):
            room = 1 / np.array([each.f_fmsy for each in fishery.species]) - (1 - managed)
            largest = np.where(protected & (room > 0) & (managed > 0), room / managed, np.inf)
        beyond, place = np.flatnonzero(protected & (room <= 0)), int(largest.argmin())
        return (
            cls(float(largest[place]), place, beyond)
            if np.isfinite(largest[place])
            else cls(1.0, None, beyond)
        )


@dataclass(frozen=True, eq=False)
class Advice:
    """`goal` meets the risk, and `multipliers` is next year's step towards it, which keeps within `step_limits`.

    `limiting` has the species that limits each gear, if one does. The species in `beyond` cannot be brought within
    the risk by any likely cut.
    """

    multipliers: Array
    goal: Array
    step_limits: Array
    limiting: list[int | None]
    beyond: NDArray[np.int64]

    @classmethod
    def of(cls, response: Response, policy: Policy, protected: NDArray[np.bool_]) -> Advice:
        fishery, aim, lower, upper = response.fishery, Aim(response.fishery.worth), policy.lower, policy.upper
        now, least = np.clip(1, lower, upper), fishery.levels(lower)
        most = [each.room for each in fishery.species]
        wanted = np.where(protected, np.minimum(response.limits, most), np.inf)
        limits = np.maximum(wanted, least + _SPARED * (fishery.levels(now) - least))
        goal = response.best(aim, lower, upper, _INERTIA, [lower, now], limits)
        low, high = step_bounds(policy)
        # What the goal's cuts achieve in one step is the least that the step must do for each species.
        cuts = np.clip(np.minimum(goal, now), low, high)
        step_limits = np.maximum(limits, fishery.levels(cuts))
        step = response.best(aim, low, high, _INERTIA, [cuts], step_limits)
        # A species limits the fishing if it is at risk, or can bear no more.
        binding = (limits < 1) | (fishery.levels(step) > step_limits - _NEAR)
        at_risk = _worst(fishery, binding / limits.clip(_NEAR), step < high - _NOTABLE_CHANGE)
        # Failing that, a gear is cut because some species would yield more under less fishing.
        excess = np.nan_to_num([each.f_fmsy - 1 for each in fishery.species]).clip(0)
        overfished = _worst(
            fishery, excess * (fishery.catch * aim.worth).sum(axis=1), step < now - _NOTABLE_CHANGE
        )
        limiting = [
            other if place is None else place for place, other in zip(at_risk, overfished, strict=True)
        ]
        return cls(step, goal, step_limits, limiting, np.flatnonzero(protected & (limits > response.limits)))


def _worst(fishery: MixedFishery, concern: Array, held: NDArray[np.bool_]) -> list[int | None]:
    """For each gear that is held back, the species with the most concern times the gear's share of its fishing."""
    pressure = np.where(fishery.shares > _NOTABLE_SHARE, fishery.shares, 0) * concern[:, None]
    return [
        int(own.argmax()) if own.any() and is_held else None
        for own, is_held in zip(pressure.T, held, strict=True)
    ]


def step_bounds(policy: Policy) -> tuple[Array, Array]:
    ends = (1 - policy.options.max_cut, 1 + policy.options.max_rise)
    return np.clip(ends[0], policy.lower, policy.upper), np.clip(ends[1], policy.lower, policy.upper)


@dataclass(frozen=True, eq=False)
class Optimum:
    """`even` is the best that one multiplier for all gears can do, and `loss` the share that this gives up."""

    multipliers: Array
    even: Array
    loss: float

    @classmethod
    def of(cls, response: Response, aim: Aim, lower: Array, upper: Array) -> Optimum:
        even = response.best_common(aim, lower, upper)
        # Past a species' collapse there may be a second peak.
        best = response.best(aim, lower, upper, _TIE_BREAK, [even, (3 * lower + even) / 4, upper])
        return cls.beside(response, aim, best, even)

    @classmethod
    def beside(cls, response: Response, aim: Aim, best: Array, even: Array) -> Optimum:
        most, shared = (response.value(aim, multipliers)[0] for multipliers in (best, even))
        return cls(best, even, 1 - shared / most if most > 0 else np.nan)


@dataclass(frozen=True, eq=False)
class Choices:
    """`multipliers` is by option. The rest is None or empty unless an option that needs it was asked for."""

    multipliers: dict[str, Array]
    protection: Protection
    response: Response | None
    advice: Advice | None
    optima: dict[str, Optimum]

    @classmethod
    def of(cls, fishery: MixedFishery, policy: Policy) -> Choices:
        options, lower, upper = policy.options, policy.lower, policy.upper
        protection = Protection.of(fishery, policy.protected)
        found, optima, response, advice = {"current": np.ones(len(lower))}, {}, None, None
        if options.wants("advised") or options.wants("max-yield") or options.wants("max-profit"):
            response = Response.of(fishery, upper.max(), options.risk, options.years)
        if response and options.wants("advised"):
            advice, aim = Advice.of(response, policy, policy.protected), Aim(fishery.worth)
            even = response.best_common(aim, *step_bounds(policy), advice.step_limits)
            optima["advised"] = Optimum.beside(response, aim, advice.multipliers, even)
            found["advised"] = advice.multipliers
        if options.wants("protect-all"):
            found["protect-all"] = np.where(fishery.adjustable, protection.multiplier, 1.0)
        if response and options.wants("max-yield"):
            optima["max-yield"] = Optimum.of(response, Aim(np.ones(fishery.shares.shape)), lower, upper)
        if response and options.wants("max-profit") and fishery.costed:
            # A gear of unknown cost would seem to fish for nothing.
            ends = (np.where(np.isnan(fishery.cost), np.clip(1, lower, upper), end) for end in (lower, upper))
            optima["max-profit"] = Optimum.of(response, Aim(fishery.worth, fishery.spending), *ends)
        found |= {option: optimum.multipliers for option, optimum in optima.items()}
        if policy.stated is not None:
            found["stated"] = policy.stated
        return cls(found, protection, response, advice, optima)

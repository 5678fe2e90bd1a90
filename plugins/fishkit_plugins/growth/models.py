"""The seven built-in production functions. Each is a power law, written in its own parameters."""

from __future__ import annotations

from typing import Any

import numpy as np

from fishkit import GrowthModel, Parameter, PowerLaw

_R_AND_K = GrowthModel.parameters
_FREE_ALPHA = Parameter("alpha", range=(0.05, 8.0))
_HELD_ALPHA = Parameter(
    "alpha",
    held=1.0,
    why_held="data determine only alpha × r and the unfished biomass, so every alpha gives the same fit and MSY",
)


class Schaefer(GrowthModel):
    """Logistic growth, rB(1 − B/K): MSY at half of K."""

    name = "schaefer"
    aliases = ("verhulst", "logistic")
    power_law = PowerLaw(exponent=1)

    @staticmethod
    def production(biomass: Any, r: Any, K: Any) -> Any:
        return r * biomass * (1 - biomass / K)


class Fox(GrowthModel):
    """Gompertz growth, rB ln(K/B): MSY at 37% of K."""

    name = "fox"
    aliases = ("gompertz",)
    power_law = PowerLaw(exponent=0)

    @staticmethod
    def production(biomass: Any, r: Any, K: Any) -> Any:
        return r * biomass * np.log(K / biomass)


class _WithAlpha(GrowthModel):
    parameters = (*_R_AND_K, _FREE_ALPHA)
    # Data seldom determine a shape, and a held one only renames Fox's parameters.
    compared = False


class AlphaVerhulst(_WithAlpha):
    """rB(1 − B^α/K): Richards' curve, with K as unfished biomass to the power α."""

    name = "alpha-verhulst"
    power_law = PowerLaw(exponent=None, rate_times_alpha=True, k_is_power=True)

    @staticmethod
    def production(biomass: Any, r: Any, K: Any, alpha: Any) -> Any:
        return r * biomass * (1 - biomass**alpha / K)


class Richards(_WithAlpha):
    """rB(1 − (B/K)^α): the larger α, the nearer to K is MSY."""

    name = "richards"
    power_law = PowerLaw(exponent=None, rate_times_alpha=True)

    @staticmethod
    def production(biomass: Any, r: Any, K: Any, alpha: Any) -> Any:
        return r * biomass * (1 - (biomass / K) ** alpha)


class AlphaGompertz(_WithAlpha):
    """rB ln(K/B^α): Fox's curve, with α given and K as unfished biomass to the power α."""

    name = "alpha-gompertz"
    parameters = (*_R_AND_K, _HELD_ALPHA)
    power_law = PowerLaw(exponent=0, rate_times_alpha=True, k_is_power=True)

    @staticmethod
    def production(biomass: Any, r: Any, K: Any, alpha: Any) -> Any:
        return r * biomass * (np.log(K) - alpha * np.log(biomass))


class GeneralizedGompertz(_WithAlpha):
    """rB ln(K^α/B^α): Fox's curve, with α given."""

    name = "generalized-gompertz"
    parameters = (*_R_AND_K, _HELD_ALPHA)
    power_law = PowerLaw(exponent=0, rate_times_alpha=True)

    @staticmethod
    def production(biomass: Any, r: Any, K: Any, alpha: Any) -> Any:
        return r * alpha * biomass * np.log(K / biomass)


class PellaTomlinson(_WithAlpha):
    """(r/α)B(1 − (B/K)^α), α > −1: Fox at α = 0 and Schaefer at α = 1."""

    name = "pella-tomlinson"
    parameters = (*_R_AND_K, Parameter("alpha", range=(-0.9, 8.0), floor=-1.0))
    power_law = PowerLaw(exponent=None)

    @staticmethod
    def production(biomass: Any, r: Any, K: Any, alpha: Any) -> Any:
        # So small an alpha gives Fox's curve to rounding, and avoids 0/0.
        shape = alpha + 1e-100 * (alpha == 0)
        return -r * biomass * np.expm1(shape * np.log(biomass / K)) / shape


MODELS = (Schaefer, Fox, AlphaVerhulst, Richards, AlphaGompertz, GeneralizedGompertz, PellaTomlinson)

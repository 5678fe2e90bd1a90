"""A prior distribution, with truncation."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from fishkit.contracts.wording import number_text

_NORMAL_95 = 1.959963984540054


@dataclass(frozen=True)
class Prior:
    """The distribution of one parameter before the data, or its fixed value.

    `family` is a prior's name, or "fixed". `a` and `b` are its two numbers, in the order of `text`.
    It is the distribution of the value's excess over `origin`, but `lower` and `upper` limit the value itself.
    """

    family: str
    a: float = math.nan
    b: float = math.nan
    lower: float = 0.0
    upper: float = math.inf
    origin: float = 0.0
    default: bool = False
    start: float | None = None

    @classmethod
    def fixed(cls, value: float) -> Prior:
        return cls("fixed", lower=value, upper=value)

    @classmethod
    def plausible(cls, low: float, high: float, **others: Any) -> Prior:
        """The lognormal with this central 95%."""
        return cls("lognormal", math.sqrt(low * high), math.log(high / low) / (2 * _NORMAL_95), **others)

    @property
    def free(self) -> bool:
        return self.family != "fixed"

    @property
    def terms(self) -> dict[str, float]:
        """With w = ln(value − origin), every family's log density of w is, but for a constant,

        power·w − scale·exp(−w) − precision·(w − centre)²/2 + beta·ln(1 − exp(w)).
        """
        match self.family:
            case "lognormal":
                return {"centre": math.log(self.a), "precision": self.b**-2}
            case "uniform":
                return {"power": 1.0}
            case "beta":
                return {"power": self.a, "beta": self.b - 1}
            case "inverse-gamma":
                return {"power": -self.a, "scale": self.b}
        return {}

    @property
    def mass(self) -> float:
        """The probability that truncation leaves."""
        return float(np.diff(self._ends)[0]) if self.lower < self.upper else 0.0

    @property
    def cut(self) -> tuple[bool, bool]:
        """Whether the lower and the upper limit cut off values that the prior would otherwise find plausible."""
        low, high = self._ends
        return (True, True) if "uniform" in self.family else (low > 1e-3, high < 1 - 1e-3)

    def log_density(self, values: Any) -> Any:
        """Of the value itself, not of its logarithm. It integrates to 1, and is −inf outside the limits."""
        values = np.asarray(values, dtype=float)
        excess = values - self.origin
        with np.errstate(all="ignore"):
            log = np.log(excess)
            match self.family:
                case "lognormal":
                    spread = self.b * math.sqrt(2 * math.pi)
                    whole = -(((log - math.log(self.a)) / self.b) ** 2) / 2 - log - math.log(spread)
                case "beta":
                    whole = special.xlogy(self.a - 1, excess) + special.xlog1py(self.b - 1, -excess)
                    whole = whole - special.betaln(self.a, self.b)
                case "inverse-gamma":
                    whole = self.a * (math.log(self.b) - log) - log - self.b / excess - math.lgamma(self.a)
                case "uniform":
                    whole = -math.log(self.upper - self.lower)
                case "log-uniform":
                    whole = -log - math.log(math.log(self.upper / self.lower))
                case _:
                    return np.where(values == self.lower, 0.0, -np.inf)
        inside = (values >= self.lower) & (values <= self.upper) & ~np.isnan(whole)
        return np.where(inside, whole - math.log(self.mass), -np.inf)

    def cdf(self, values: Any) -> Any:
        low, high = self._ends
        return (self._whole_cdf(values) - low) / (high - low)

    def quantile(self, shares: Any) -> Any:
        if not self.free:
            return np.full(np.shape(shares), self.lower)
        low, high = self._ends
        share = low + np.asarray(shares) * (high - low)
        with np.errstate(all="ignore"):
            match self.family:
                case "lognormal":
                    excess = self.a * np.exp(self.b * special.ndtri(share))
                case "beta":
                    excess = special.betaincinv(self.a, self.b, share)
                case "inverse-gamma":
                    excess = self.b / special.gammainccinv(self.a, share)
                case "uniform":
                    excess = self.lower - self.origin + share * (self.upper - self.lower)
                case _:
                    excess = self.lower * (self.upper / self.lower) ** share
        return np.clip(self.origin + excess, self.lower, self.upper)

    def text(self) -> str:
        names = {"lognormal": ("median", "sd_log"), "beta": ("a", "b"), "inverse-gamma": ("shape", "scale")}
        if not self.free:
            return f"fixed at {number_text(self.lower)}"
        numbers = dict(zip(names.get(self.family, ()), (self.a, self.b), strict=False))
        if self.lower > self.origin or not numbers:
            numbers["min"] = self.lower
        if self.upper < (1 if self.family == "beta" else math.inf):
            numbers["max"] = self.upper
        shifted = f"{self.origin:g} + " if self.origin and self.family == "lognormal" else ""
        return f"{shifted}{self.family}: " + ", ".join(
            f"{key} {number_text(n)}" for key, n in numbers.items()
        )

    @property
    def _ends(self) -> Any:
        return self._whole_cdf([self.lower, self.upper])

    def _whole_cdf(self, values: Any) -> Any:
        values = np.asarray(values, dtype=float)
        excess = values - self.origin
        with np.errstate(divide="ignore"):
            match self.family:
                case "lognormal":
                    return special.ndtr(np.log(excess / self.a) / self.b)
                case "beta":
                    return special.betainc(self.a, self.b, excess)
                case "inverse-gamma":
                    return special.gammaincc(self.a, self.b / excess)
                case "uniform":
                    return (values - self.lower) / (self.upper - self.lower)
        return np.log(values / self.lower) / math.log(self.upper / self.lower)

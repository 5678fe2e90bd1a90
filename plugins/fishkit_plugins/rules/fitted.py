"""Rules that rest on a fitted model."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from fishkit import LIMIT_B_BMSY, Evidence, HarvestRule, Need, RuleOptions, Stocks

_RULE_OF_KEY = {"fraction": "msy-fraction", "trigger": "precautionary", "percentile": "precautionary"}


class FittedOptions(RuleOptions):
    def need(self, key: str) -> Need:
        return "unused" if key == "data" else "optional" if self.data else "required"


class FittedRule(HarvestRule):
    needs = ("fit",)


class MsyOptions(FittedOptions):
    """One set of keys for three rules, since a resolved scenario may spell out the defaults of all."""

    fraction: float = Field(0.8, gt=0, le=1, description="For msy-fraction: the share of MSY.")
    trigger: float = Field(
        0.5, gt=0, le=2, description="For precautionary: the B/Bmsy below which F is reduced."
    )
    percentile: float = Field(35, ge=1, le=50, description="For precautionary: the percentile of catch.")

    @model_validator(mode="after")
    def _keys_suit_rule(self) -> Self:
        for key, rule in _RULE_OF_KEY.items():
            if rule != self.rule and getattr(self, key) != type(self).model_fields[key].default:
                raise ValueError(f'`{key}` belongs to rule = "{rule}". Choose that rule, or remove the key.')
        return self


class Fmsy(FittedRule):
    """The catch from fishing at Fmsy."""

    name = "fmsy"
    options = MsyOptions

    def limit(self, seen: Evidence, options: MsyOptions) -> Any:
        return seen.catch_at(1.0)

    def explain(self, seen: Evidence, options: MsyOptions) -> str:
        return "from fishing at Fmsy"


class MsyFraction(FittedRule):
    """A fraction of MSY, whatever the stock's size."""

    name = "msy-fraction"
    options = MsyOptions

    def limit(self, seen: Evidence, options: MsyOptions) -> Any:
        return options.fraction * seen.estimate(lambda stocks: stocks.msy)

    def explain(self, seen: Evidence, options: MsyOptions) -> str:
        return f"{options.fraction:.0%} of MSY"


class Precautionary(FittedRule):
    """A low percentile of the catch at Fmsy, with F reduced in proportion below a trigger."""

    name = "precautionary"
    options = MsyOptions

    def limit(self, seen: Evidence, options: MsyOptions) -> Any:
        def catch(stocks: Stocks) -> Any:
            return stocks.catch_at(
                stocks.fmsy * np.minimum(stocks.biomass / (options.trigger * stocks.bmsy), 1)
            )

        # Draws that lean to one side of the estimate must not make caution the bolder rule.
        return np.minimum(seen.estimate(catch, options.percentile), seen.catch_at(1.0))

    def explain(self, seen: Evidence, options: MsyOptions) -> str:
        low = seen.b_bmsy.item() < options.trigger
        rate = f"a rate reduced because the stock is below {options.trigger:g} Bmsy" if low else "Fmsy"
        margin = self.limit(seen, options) < seen.catch_at(min(seen.b_bmsy.item() / options.trigger, 1)) * (
            1 - 1e-9
        )
        return f"from fishing at {rate}{_margin_text(options.percentile, margin)}"


class HockeyStickOptions(FittedOptions):
    lower: float = Field(0.1, ge=0, lt=1, description="The share of unfished biomass at which fishing stops.")
    upper: float = Field(0.4, gt=0, le=1, description="The share from which the stock is fished at Fmsy.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.lower >= self.upper:
            raise ValueError("`lower` must be below `upper`. Correct one of them.")
        return self


class HockeyStick(FittedRule):
    """Fmsy above 40% of unfished biomass, falling in a line to no fishing at 10%: the 40-10 rule."""

    name = "hockey-stick"
    options = HockeyStickOptions

    def limit(self, seen: Evidence, options: HockeyStickOptions) -> Any:
        return seen.catch_at(self._f_fmsy(seen, options))

    def explain(self, seen: Evidence, options: HockeyStickOptions) -> str:
        share = self._f_fmsy(seen, options).item()
        limit = options.upper if share else options.lower
        return _rate_text(share, f"{limit:.0%} of its unfished size")

    def _f_fmsy(self, seen: Evidence, options: HockeyStickOptions) -> Any:
        depletion = seen.estimate(lambda stocks: stocks.biomass / stocks.unfished)
        return np.clip((depletion - options.lower) / (options.upper - options.lower), 0, 1)


class SpictOptions(FittedOptions):
    trigger: float = Field(0.5, gt=0, le=2, description="The B/Bmsy below which F is reduced.")
    closure: float = Field(LIMIT_B_BMSY, ge=0, le=2, description="The B/Bmsy below which fishing stops.")
    percentile: float = Field(35, ge=1, le=50, description="The percentile of the catch at that F.")


class IcesSpict(FittedRule):
    """The 35th percentile of the catch at Fmsy, with F reduced below 0.5 Bmsy and nil below 0.3 (ICES, 2025)."""

    name = "ices-spict"
    options = SpictOptions

    def limit(self, seen: Evidence, options: SpictOptions) -> Any:
        return seen.catch_at(self._f_fmsy(seen, options), options.percentile)

    def explain(self, seen: Evidence, options: SpictOptions) -> str:
        share = self._f_fmsy(seen, options).item()
        rate = _rate_text(share, f"{options.trigger if share else options.closure:g} Bmsy")
        return rate + _margin_text(options.percentile, self.limit(seen, options) < seen.catch_at(share))

    def _f_fmsy(self, seen: Evidence, options: SpictOptions) -> Any:
        return np.where(seen.b_bmsy < options.closure, 0.0, np.minimum(seen.b_bmsy / options.trigger, 1))


def _rate_text(f_fmsy: float, threshold: str) -> str:
    if f_fmsy == 1:
        return "from fishing at Fmsy"
    return (
        f"{f'from fishing at {f_fmsy:.0%} of Fmsy, ' if f_fmsy else ''}because the stock is below {threshold}"
    )


def _margin_text(percentile: float, taken: Any) -> str:
    return f", less a margin for error (percentile {percentile:g})" if taken.item() else ""

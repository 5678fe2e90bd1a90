"""The `advice` step: status and next year's catch, in plain words."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from fishkit import (
    Brief,
    Caveat,
    Context,
    Fit,
    Options,
    Ref,
    Result,
    StepError,
    StepKind,
    Stocks,
    number_text,
)
from fishkit_plugins.assessment.fitting.status import status_sentence, status_values

_RULE_OF_KEY = {"fraction": "msy-fraction", "trigger": "precautionary", "percentile": "precautionary"}


class AdviceOptions(Options):
    fit: Annotated[str | None, Ref(Fit)] = Field(None, description="The fit to advise from.")
    rule: Literal["precautionary", "fmsy", "msy-fraction"] = Field(
        "precautionary",
        description="Next year's catch: at Fmsy, reduced below the trigger and taken at a low percentile; "
        "at Fmsy; or a fraction of MSY.",
    )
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
        if "fraction" in self.model_fields_set and "rule" not in self.model_fields_set:
            raise ValueError('`fraction` needs rule = "msy-fraction". Add that.')
        return self


class AdviceStep(StepKind):
    """The stock's status and next year's catch under a rule, with the verdict beside them."""

    name = "advice"
    options = AdviceOptions

    def run(self, options: AdviceOptions, context: Context) -> Result:
        fit = context.take(options.fit, Fit)
        catches, status = _catches(fit, options), status_values(fit)
        catch, rule = catches[options.rule], _rule_texts(options, fit.draws is not None)[options.rule]
        if math.isnan(catch):
            raise StepError(
                f'{options.fit} gives no current biomass to apply F to. Use rule = "msy-fraction", or mle.'
            )
        warnings: list[Caveat] = []
        if options.rule == "precautionary" and fit.draws is None:
            message = "The fit gives no draws, so this catch has no margin for error. Try `bootstrap`."
            warnings.append(Caveat("no-uncertainty", message))
        if options.rule == "msy-fraction" and catch > catches["fmsy"]:
            message = f"At today's biomass this catch is overfishing: Fmsy gives only {number_text(catches['fmsy'])}."
            warnings.append(Caveat("above-fmsy", f'{message} Prefer rule = "precautionary".'))
        if catch > fit.values["msy"]:
            message = (
                f"This catch is above MSY ({number_text(fit.values['msy'])}), so it cannot be taken every year: "
                'it fishes the stock down towards Bmsy. Assess again next year, or use rule = "msy-fraction".'
            )
            warnings.append(Caveat("above-msy", message))
        year = int(fit.series.years[-1]) + 1 if fit.series else None
        unit = f" {fit.series.units['catch']}" if fit.series and fit.series.units.get("catch") else ""
        summary = [
            f"Catch {f'for {year}' if year else 'a year'}: {number_text(catch)}{unit}, {rule}. "
            f"This rests on {options.fit}, whose verdict is {fit.verdict}.",
            status_sentence(fit, status),
            status["kobe"] and f"That is the {status['kobe']} quadrant of the Kobe plot.",
        ]
        values = {"catch": catch, "year": year, "rule": options.rule, "verdict": fit.verdict}
        values |= {name: fit.values[name] for name in ("msy", "b_bmsy", "f_fmsy")} | status
        rules = pd.DataFrame({"rule": list(catches), "catch": list(catches.values()), "verdict": fit.verdict})
        brief = Brief(tables={"rules": ()}, conclusion=True)
        return Result(values, {"rules": rules}, warnings, summary=list(filter(None, summary)), brief=brief)


def _rule_texts(options: AdviceOptions, uncertain: bool) -> dict[str, str]:
    reduced = f"fishing at Fmsy, reduced below {options.trigger:g} Bmsy"
    return {
        "precautionary": f"percentile {options.percentile:g} of the catch from {reduced}"
        if uncertain
        else f"from {reduced}",
        "fmsy": "from fishing at Fmsy",
        "msy-fraction": f"{options.fraction:.0%} of MSY",
    }


def _catches(fit: Fit, options: AdviceOptions) -> dict[str, float]:
    catches = {
        "precautionary": math.nan,
        "fmsy": math.nan,
        "msy-fraction": options.fraction * fit.values["msy"],
    }
    if fit.history is None or math.isnan(fit.history.biomass[-1]):
        return catches
    point, drawn = Stocks.of(fit), Stocks.of(fit, fit.draws)
    # A posterior's estimate is its median; a likelihood's is its optimum.
    catches["fmsy"] = float(np.median(_next_catch(drawn if fit.estimate.bayesian else point, 0)))
    cautious = float(np.percentile(_next_catch(drawn, options.trigger), options.percentile))
    # Draws that lean to one side of the estimate must not make caution the bolder rule.
    catches["precautionary"] = min(cautious, catches["fmsy"])
    return catches


def _next_catch(stocks: Stocks, trigger: float) -> Any:
    share = np.minimum(stocks.biomass / (trigger * stocks.bmsy), 1) if trigger else 1
    return stocks.catch_at(share * stocks.fmsy)

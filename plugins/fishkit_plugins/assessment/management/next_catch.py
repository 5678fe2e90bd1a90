"""Next year's catch under a harvest rule, from a fit or from the data alone."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fishkit import (
    CatchSeries,
    Caveat,
    Context,
    Estimator,
    Evidence,
    Fit,
    HarvestRule,
    InputError,
    Registry,
    Result,
    RuleOptions,
    StepError,
    number_text,
    percent_text,
    years_text,
)
from fishkit_plugins.assessment.management.support import why_unsupported

INDEX_RULE = "two-over-three"
# For a fit that was given its parameters and no data.
_NO_DATA = CatchSeries(np.array([0]), np.array([np.nan]))


@dataclass(frozen=True)
class NextCatch:
    """`how` is a phrase to follow the catch. If `catch` is None, `withheld` says why.

    `last_catch` is that of `last_year`: the latest whole catch, or the intermediate year's. It may be NaN.
    `details` is what the rule itself has to add.
    """

    rule: str
    catch: float | None
    year: int | None = None
    last_catch: float = math.nan
    last_year: int | None = None
    how: str = ""
    withheld: Caveat | None = None
    warnings: Sequence[Caveat] = ()
    effort: float | None = None
    intermediate_catch: float | None = None
    details: Result = field(default_factory=Result)

    @property
    def change(self) -> float | None:
        """From the last catch, as a share of it."""
        return None if self.catch is None or not self.last_catch > 0 else self.catch / self.last_catch - 1

    @property
    def change_text(self) -> str:
        """Such as "12% less than in 2024", or empty."""
        if (change := self.change) is None:
            return ""
        if abs(change) < 0.025:
            return f"about the same as in {self.last_year}"
        if change >= 1:
            return f"{number_text(1 + change, 2)} times as much as in {self.last_year}"
        return f"{percent_text(abs(change))} {'more' if change > 0 else 'less'} than in {self.last_year}"


def catch_from_fit(fit: Fit, context: Context, rule: str = "precautionary", **keys: Any) -> NextCatch:
    return next_catch(
        context.registry.get(HarvestRule, rule).options(rule=rule, **keys), fit.series, fit, context
    )


def catch_from_series(
    series: CatchSeries, context: Context, rule: str = INDEX_RULE, **keys: Any
) -> NextCatch:
    """Data that do not suit the rule give no catch, not an error."""
    options = context.registry.get(HarvestRule, rule).options(rule=rule, **keys)
    try:
        return next_catch(options, series, None, context)
    except InputError as error:
        withheld = Caveat("catch-withheld", error.mistakes[0].message)
        return NextCatch(rule, None, int(series.years[-1]) + 1, withheld=withheld)


def next_catch(
    options: RuleOptions, series: CatchSeries | None, fit: Fit | None, context: Context
) -> NextCatch:
    rule = context.registry.get(HarvestRule, options.rule)
    rule.check(series or _NO_DATA, options)
    seen = Evidence.of(series or _NO_DATA, options, fit, rule.sets, context)
    limit = rule.decide(seen, options).item()
    catch = limit if rule.sets == "catch" else _catch_of_effort(limit, seen, fit)
    if options.max_catch is not None and catch > options.max_catch:
        limit, catch = limit * options.max_catch / catch, options.max_catch
    last_year, last_catch = _last_catch(seen)
    on_fit = fit if "fit" in rule.needs or rule.sets == "effort" else None
    withheld, how, warnings, details = None, "", [], Result()
    if math.isnan(catch):
        withheld = _why_none(rule, seen, options, on_fit)
    elif (
        on_fit
        and _is_estimated(on_fit, context.registry)
        and (why := why_unsupported(catch, last_catch, on_fit))
    ):
        withheld = f"{options.fit or 'The fit'} {why}."
    else:
        with np.errstate(all="ignore"):
            how = rule.explain(seen, options) + _adjustment(
                rule, options, series or _NO_DATA, fit, limit, context
            )
            details = rule.describe(seen, options)
        warnings = [
            *details.warnings,
            *_fit_caveats(catch, seen, options, on_fit),
            *_index_caveats(rule, seen),
        ]
    return NextCatch(
        rule.name,
        None if withheld else catch,
        seen.year if series else None,
        last_catch,
        last_year,
        how,
        Caveat("catch-withheld", withheld) if withheld else None,
        warnings,
        limit if rule.sets == "effort" and math.isfinite(limit) else None,
        options.intermediate_catch,
        details,
    )


def _is_estimated(fit: Fit, registry: Registry) -> bool:
    """Parameters that the user gave are the user's to vouch for."""
    name = fit.options.estimator
    return name not in registry.names(Estimator) or registry.get(Estimator, name).capabilities.estimates


def _last_catch(seen: Evidence) -> tuple[int | None, float]:
    catches = np.append(seen.catch, seen.interim)
    known = np.flatnonzero(~np.isnan(catches))
    return (int(seen.years[0] + known[-1]), float(catches[known[-1]])) if len(known) else (None, math.nan)


def _catch_of_effort(effort: float, seen: Evidence, fit: Fit | None) -> float:
    if fit is not None and fit.dynamic and fit.catchability > 0:
        return seen.estimate(lambda stocks: stocks.catch_at(stocks.q * effort)).item()
    rates = seen.past.cpue()
    return effort * float(np.append(np.nan, rates[~np.isnan(rates)])[-1])


def _why_none(rule: HarvestRule, seen: Evidence, options: RuleOptions, fit: Fit | None) -> str:
    if fit is not None and "fit" in rule.needs and np.isnan(seen.b_bmsy).all():
        raise StepError(
            f"{options.fit or 'The fit'} gives no current biomass to apply F to.",
            code="no-biomass",
            remedy='Use rule = "msy-fraction", or mle.',
        )
    if "index" in rule.needs and (gaps := np.isnan(seen.index[-5:, 0])).any():
        years = (seen.years[0] + np.arange(len(seen.index)))[-5:][gaps]
        return (
            f"The rule {rule.name} needs the index's latest years, and it has none for {years_text(years)}."
        )
    return f"The rule {rule.name} gives no usable limit from these data."


def _adjustment(
    rule: HarvestRule,
    options: RuleOptions,
    series: CatchSeries,
    fit: Fit | None,
    limit: float,
    context: Context,
) -> str:
    """What the multiplier and the bounds did."""
    text = "" if options.multiplier == 1 else f", times {options.multiplier:g}"
    bounds = dict.fromkeys(("max_increase", "max_decrease", "max_catch"))
    if all(getattr(options, key) is None for key in bounds):
        return text

    def limit_without(keys: dict[str, None]) -> float:
        free = options.model_copy(update=keys)
        return rule.decide(Evidence.of(series, free, fit, rule.sets, context), free).item()

    if options.max_catch is not None and limit_without({"max_catch": None}) > limit:
        return f"{text}, held to the `max_catch` of {number_text(options.max_catch)}"
    if (unbounded := limit_without(bounds)) > limit:
        return f"{text}, with the rise held to {options.max_increase:.0%}"
    return f"{text}, with the cut held to {options.max_decrease:.0%}" if unbounded < limit else text


def _fit_caveats(catch: float, seen: Evidence, options: RuleOptions, fit: Fit | None) -> Iterator[Caveat]:
    if fit is None:
        return
    if (
        options.rule in ("precautionary", "ices-spict")
        and fit.draws is None
        and fit.estimate.forecast is None
    ):
        remedy = "" if fit.options.bootstrap else "Try `bootstrap`."
        yield Caveat(
            "no-uncertainty", "The fit gives no draws, so this catch has no margin for error.", remedy
        )
    if options.rule in ("msy-fraction", "constant-effort") and catch > (most := seen.catch_at(1.0).item()):
        message = f"At today's biomass this catch is overfishing: Fmsy gives only {number_text(most)}."
        yield Caveat("above-fmsy", message, 'Prefer rule = "precautionary".')
    if catch > fit.values["msy"]:
        yield Caveat(
            "above-msy",
            f"This catch is above MSY ({number_text(fit.values['msy'])}), so it cannot be taken every year: "
            "it fishes the stock down towards Bmsy.",
            "Assess again next year.",
        )


def _index_caveats(rule: HarvestRule, seen: Evidence) -> Iterator[Caveat]:
    if "index" in rule.needs and len(seen.index) < len(seen.catch):
        message = (
            f"The index ends in {seen.years[len(seen.index) - 1]}, so this catch allows for no change since."
        )
        yield Caveat("late-index-advice", message, "Add its latest values.")

"""The `advice` step: status and next year's catch, in plain words."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from fishkit import (
    Brief,
    CatchSeries,
    Caveat,
    Context,
    Fit,
    HarvestRule,
    Mistake,
    Registry,
    Result,
    RuleOptions,
    Selector,
    StepError,
    StepKind,
    number_text,
)
from fishkit_plugins.assessment.fitting.status import status_values
from fishkit_plugins.assessment.management.advice_words import advised_words, amount, withheld_words
from fishkit_plugins.assessment.management.catch_options import catch_options, option_labels
from fishkit_plugins.assessment.management.next_catch import (
    INDEX_RULE,
    NextCatch,
    catch_from_fit,
    catch_from_series,
    next_catch,
)
from fishkit_plugins.assessment.overview import stock_overview

_MSY_RULES = ("precautionary", "fmsy", "msy-fraction")
_SHOWN = ("option", "catch", "change", "b_bmsy", "p_below_bmsy", "p_below_limit")
_APART = 1.25
_GRAVEST = (
    "above-fmsy",
    "fit-not-used",
    "two-catches",
    "doubtful-fit",
    "late-index-advice",
    "no-uncertainty",
    "above-msy",
)


class AdviceStep(StepKind):
    """Next year's catch under a harvest rule, with the other options and the stock's status beside it."""

    name = "advice"
    options = RuleOptions
    selector = Selector("rule", HarvestRule)

    def mistakes(self, options: RuleOptions, registry: Registry) -> Iterator[Mistake]:
        if options.fit and options.data:
            yield Mistake(
                "A fit brings its own data.", key="data", code="key-unused", remedy="Remove `data` or `fit`."
            )
        if (
            options.fit is None
            and options.need("fit") != "required"
            and "fit" in _rule(options, registry).needs
        ):
            remedy = (
                f'Name one with `fit`, or use a rule that needs only data, such as rule = "{INDEX_RULE}".'
            )
            yield Mistake(
                f"The rule '{options.rule}' needs a fit.", key="rule", code="needs-fit", remedy=remedy
            )

    def check(self, options: RuleOptions, context: Context) -> None:
        if options.data:
            self.check_sources(options, context)

    def check_sources(self, options: RuleOptions, context: Context) -> None:
        _rule(options, context.registry).check(
            context.take(options.data or options.fit, CatchSeries), options
        )

    def overview(self, groups: pd.DataFrame, by: list[str]) -> Result | None:
        return stock_overview(groups, by)

    def run(self, options: RuleOptions, context: Context) -> Result:
        fit, series, warnings = _inputs(options, context)
        advised = next_catch(options, series, fit, context)
        values: dict[str, Any] = {"catch": advised.catch, "year": advised.year, "rule": advised.rule}
        values |= {"last_catch": advised.last_catch, "change": advised.change, "effort": advised.effort}
        values |= {**advised.details.values, **_status(fit)}
        tables = {"options": catch_options(fit, advised, context.seed)}
        if fit is not None:
            tables["rules"] = _msy_rules(fit, advised, context)
        if advised.withheld:
            said = withheld_words(advised, _instead(options, series, context))
        else:
            said = advised_words(advised, series, fit, values, _basis(options, fit, context.registry))
            warnings += _other_advice(advised, options, context)
        shown = [column for column in _SHOWN if tables["options"][column].notna().any()]
        labels = {"rules": "The catch under each rule of MSY", "change": "Change"}
        brief = replace(
            said.brief or Brief(),
            tables={} if advised.withheld else {"options": shown},
            conclusion=True,
            caveats=_GRAVEST,
            labels=option_labels(advised.year) | labels,
            units={**(series.units if series else {}), "change": "share"},
        )
        warnings = [*said.warnings, *warnings, *advised.warnings]
        return Result(values, tables, warnings, summary=said.summary, brief=brief)


def _rule(options: RuleOptions, registry: Registry) -> HarvestRule:
    return registry.get(HarvestRule, options.rule)


def _inputs(options: RuleOptions, context: Context) -> tuple[Fit | None, CatchSeries | None, list[Caveat]]:
    if options.fit is None:
        return None, context.take(options.data, CatchSeries), []
    fit = context.take(options.fit, Fit)
    if fit.verdict != "invalid":
        return fit, fit.series, fit.vouch(options.fit)
    if fit.series is None or "fit" in _rule(options, context.registry).needs:
        why = " ".join(reason.message for reason in fit.reasons[:1])
        instead = _instead(options, fit.series, context) if fit.series else ""
        raise StepError(
            f"{options.fit} is invalid, so nothing can rest on it. {why}".strip(),
            code="invalid-fit",
            remedy=instead,
        )
    message = (
        f"{options.fit} is invalid, so there is no status or risk to show. The rule needs only its data."
    )
    return None, fit.series, [Caveat("fit-not-used", message)]


def _instead(options: RuleOptions, series: CatchSeries | None, context: Context) -> str:
    rules = [INDEX_RULE, "constant-catch"] if series else []
    for name in (name for name in rules if name != options.rule):
        assert series is not None
        other = catch_from_series(series, context, name, intermediate_catch=options.intermediate_catch)
        if other.catch is not None:
            assess = "" if str(options.fit).startswith("assess.") else ", or try `fishkit assess`"
            return f'Use rule = "{name}", which needs only the data and gives {amount(other.catch, series)}{assess}.'
    return "Choose another rule."


def _other_advice(advised: NextCatch, options: RuleOptions, context: Context) -> Iterator[Caveat]:
    """An assessment advises a catch of its own."""
    other: Any = context.outcome(options.fit).result.values if options.fit else {}
    if other.get("catch") is None or advised.catch is None or advised.rule == other.get("rule"):
        return
    if not other["catch"] / _APART <= advised.catch <= other["catch"] * _APART:
        cause = f"{options.fit} advises {number_text(other['catch'])}, by the rule {other.get('rule')}."
        yield Caveat("two-catches", cause, "Test this rule with `mse` before preferring it.")


def _basis(options: RuleOptions, fit: Fit | None, registry: Registry) -> str:
    if fit is None:
        return "This rests on the data alone, which do not show whether such a catch is sustainable."
    subject = "This rests" if "fit" in _rule(options, registry).needs else "The status and risks rest"
    return f"{subject} on {options.fit}, whose verdict is {fit.verdict}."


def _status(fit: Fit | None) -> dict[str, Any]:
    if fit is None:
        return dict.fromkeys(("verdict", "msy", "b_bmsy", "f_fmsy", "kobe", "p_overfished", "p_overfishing"))
    found = {name: fit.values[name] for name in ("msy", "b_bmsy", "f_fmsy")}
    return {"verdict": fit.verdict, **found, **status_values(fit), "status_assumed": fit.status_assumed}


def _msy_rules(fit: Fit, advised: NextCatch, context: Context) -> pd.DataFrame:
    catches = dict.fromkeys(_MSY_RULES, math.nan)
    for name in _MSY_RULES:
        with suppress(StepError):
            keys: dict[str, Any] = {"intermediate_catch": advised.intermediate_catch}
            found = advised if name == advised.rule else catch_from_fit(fit, context, name, **keys)
            catches[name] = math.nan if found.catch is None else found.catch
    return pd.DataFrame({"rule": _MSY_RULES, "catch": list(catches.values()), "verdict": fit.verdict})

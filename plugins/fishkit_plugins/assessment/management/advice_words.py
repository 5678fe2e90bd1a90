"""Advice in plain words: the summary, and the report's first screen."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from fishkit import Brief, CatchSeries, Fit, KeyFigure, Result, number_text
from fishkit_plugins.assessment.fitting.status import headline, status_sentence
from fishkit_plugins.assessment.management.next_catch import NextCatch


def amount(value: float | None, series: CatchSeries | None, quantity: str = "catch", digits: int = 3) -> str:
    return f"{number_text(value, digits)} {series.units.get(quantity, '') if series else ''}".strip()


def advised_words(
    advised: NextCatch, series: CatchSeries | None, fit: Fit | None, status: dict[str, Any], basis: str
) -> Result:
    """`basis` is a sentence that says what the catch rests on."""
    catch, change = amount(advised.catch, series), advised.change_text
    when = f"in {advised.year}" if advised.year else "a year"
    action = f"Catch no more than {catch} {when}{f', {change}' if change else ''}."
    if advised.effort is not None:
        action = (
            f"Keep effort to {amount(advised.effort, series, 'effort')} {when}, for a catch of about {catch}."
        )
    elif advised.catch == 0:
        action = f"Take no catch {when}."
    summary = [f"{_label(advised)}: {catch}{f' ({change})' if change else ''}, {advised.how}. {basis}"]
    remarks = [f"The rule {advised.rule} gives {catch}, {advised.how}."]
    if advised.intermediate_catch is not None and advised.year:
        remarks.append(
            f"It assumes a catch of {amount(advised.intermediate_catch, series)} in {advised.year - 1}."
        )
    remarks += advised.details.summary
    summary += remarks[1:]
    if fit and (sentence := status_sentence(fit, status)):
        kobe = f"That is the {status['kobe']} quadrant of the Kobe plot."
        summary += [sentence] if fit.status_assumed else [sentence, kobe]
    state = basis if fit is None else headline(fit)[-1 if fit.status_assumed else 0]
    brief = Brief(
        headline=[action, state], figures=[KeyFigure(_label(advised), catch, change)], remarks=remarks
    )
    return Result(summary=summary, brief=brief)


def withheld_words(advised: NextCatch, instead: str) -> Result:
    """The fit's status is left unsaid: it is no better founded than the catch."""
    assert advised.withheld is not None
    first = f"The advice{f' for {advised.year}' if advised.year else ''} is withheld."
    why = f"{advised.withheld.message} {instead}"
    figure = KeyFigure(_label(advised), "Withheld", "not supported", "caution")
    brief = Brief(headline=[first, why], figures=[figure])
    return Result(warnings=[replace(advised.withheld, remedy=instead)], summary=[first, why], brief=brief)


def _label(advised: NextCatch) -> str:
    return f"Catch for {advised.year}" if advised.year else "Catch a year"

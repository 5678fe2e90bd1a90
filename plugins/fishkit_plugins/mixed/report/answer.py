"""The first screen, in words: what to do with each gear, why, and what is gained and lost."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fishkit import KeyFigure, count_text, percent_text
from fishkit_plugins.mixed.choices import Choices
from fishkit_plugins.mixed.fishery import MixedFishery
from fishkit_plugins.mixed.keys import Policy
from fishkit_plugins.mixed.report.tables import Outcomes
from fishkit_plugins.mixed.report.words import (
    NO_CHANGE,
    OPTIONS,
    amount_text,
    changes_text,
    names_text,
    ratio_text,
    rounded,
)
from fishkit_plugins.mixed.species import FEW_YEARS

_FURTHER = 0.05
# Nearer to Bmsy than this is not worth a remark.
_OVERFISHED = 0.95
_FLAT = 0.03
_OPTIMA = {"max-profit": "profit", "max-yield": "catch"}
_AMOUNTS = ["next_catch", "catch", "revenue", "profit"]


@dataclass(frozen=True, eq=False)
class Answer:
    fishery: MixedFishery
    policy: Policy
    choices: Choices
    outcomes: Outcomes

    @property
    def several(self) -> bool:
        return len(self.fishery.species) > 1

    @cached_property
    def option(self) -> str:
        """The option that the first screen describes. One stock has its advice from its assessment."""
        last = ("protect-all", "max-profit", "max-yield", "advised", "current")
        order = ("advised", "stated", *last) if self.several else ("stated", "max-profit", "max-yield", *last)
        return next(option for option in order if option in self.choices.multipliers)

    @cached_property
    def limited_by(self) -> list[int | None]:
        """For each gear, the species that limits it under the option, if one does."""
        if self.option == "advised" and self.choices.advice:
            return self.choices.advice.limiting
        common = self.choices.protection.species if self.option == "protect-all" else None
        return [common if free else None for free in self.fishery.adjustable]

    @cached_property
    def limiting(self) -> list[int]:
        """Those species, the one that holds back most catch first."""
        held: dict[int, float] = {}
        for place, catch in zip(self.limited_by, self.fishery.catch.sum(axis=0), strict=True):
            if place is not None:
                held[place] = held.get(place, 0) + catch
        return sorted(held, key=lambda place: -held[place])

    def headline(self) -> list[str]:
        fishery = self.fishery
        changes = changes_text(fishery, self.choices.multipliers[self.option], in_boats=True)
        first = {
            "advised": f"In {fishery.year}, {changes}.",
            "max-profit": f"For the most profit in the long run (maximum economic yield), {changes}.",
            "max-yield": f"For the most catch in the long run, {changes}.",
            "protect-all": f"To fish no species harder than Fmsy, {changes}.",
        }.get(self.option, f"Suppose that you {changes}.")
        if self.limiting and self.several:
            names = names_text([fishery.names[place] for place in self.limiting], 3)
            first += f" The limiting species {'are' if self.limiting[1:] else 'is'} {names}."
        # Beside one stock's assessment, the headline is all that a first screen shows of this step.
        return (
            [first, *self._gains()] if self.several else [first, *self._economics(), *self._about_optimum()]
        )

    def _economics(self) -> Iterator[str]:
        fishery, (own, now) = self.fishery, (self.outcomes.totals(o) for o in (self.option, "current"))
        if self.option == "max-profit" and not own["profit"] > 0:
            yield "No fishing pays at these prices and costs. Check that each cost is for one unit of effort."
            return

        def amounts(row: Any) -> str:
            money = "profit" if fishery.costed else "revenue"
            earned = (
                f" and a {money} of {amount_text(row[money], fishery.currency)}" if fishery.priced else ""
            )
            return f"a catch of {amount_text(row['catch'], fishery.unit)}{earned}"

        yield f"In the long run that gives {amounts(own)} a year. Today's effort gives {amounts(now)}."

    def _gains(self) -> Iterator[str]:
        if np.allclose(self.choices.multipliers[self.option], 1, atol=NO_CHANGE):
            return
        own, now = (self.outcomes.totals(option) for option in (self.option, "current"))
        subjects = {"catch": "Compared with today's effort, the catch"}
        subjects |= {"profit": "Profit"} if self.fishery.costed else {"revenue": "Revenue"}
        for what, subject in subjects.items():
            soon, later = (
                own[n] / now[n] if min(own[n], now[n]) > 0 else math.nan for n in (f"next_{what}", what)
            )
            if math.isfinite(soon + later):
                at_first = f"{ratio_text(soon)} in {self.fishery.year}"
                yield f"{subject} would be {at_first}, and {ratio_text(later)} in the long run."

    def figures(self) -> list[KeyFigure]:
        fishery, (own, now) = self.fishery, (self.outcomes.totals(o) for o in (self.option, "current"))
        shown = [
            ("next_catch", f"Catch in {fishery.year}", fishery.unit),
            ("catch", "Long-run catch", fishery.unit),
        ]
        if fishery.priced:
            money = "profit" if fishery.costed else "revenue"
            shown.append((money, f"Long-run {money}", fishery.currency))
        figures = [
            KeyFigure(
                label, amount_text(own[name], unit), f"{amount_text(now[name], unit)} at today's effort"
            )
            for name, label, unit in shown
        ]
        if self.several:
            count, note = int(own["at_risk"]), f"{now['at_risk']:.0f} at today's effort"
            text = f"{count} of {fishery.assessed.sum()}"
            figures.append(KeyFigure("Species at risk", text, note, "caution" if count else "good"))
        return figures

    @property
    def few_years(self) -> str | None:
        """A sentence, if even the longest of the estimated species' records is short."""
        years = max((len(each.series) for each in self.fishery.species if each.uncertain), default=FEW_YEARS)
        if years >= FEW_YEARS:
            return None
        return f"The data cover only {count_text(years, 'year')}, which are too few for a sure status."

    def confidence(self) -> tuple[str, str]:
        """No higher than that of the limiting species, or of the species that make up most of the catch."""
        if self.few_years:
            return "low", self.few_years
        assessed = [each for each in self.fishery.species if each.confidence]
        for grade, words in (("low", "very uncertain"), ("medium", "somewhat uncertain")):
            unsure = [each for each in assessed if each.confidence == grade]
            limiting = [self.fishery.names[i] for i in self.limiting if self.fishery.species[i] in unsure]
            if limiting or 2 * sum(each.catch for each in unsure) > sum(each.catch for each in assessed):
                which = f"{len(unsure)} of the {len(assessed)} species" if self.several else "the stock"
                which = "every species" if self.several and unsure == assessed else which
                among = f", including {names_text(limiting, 2)}" * bool(limiting and unsure != assessed)
                return grade, f"The status of {which} is {words}{among}."
        return "high", "Most of the catch, and every limiting species, is well assessed."

    def remarks(self) -> Iterator[str]:
        fishery, advice, options = self.fishery, self.choices.advice, self.policy.options
        today = "Today's effort is the mean of the last three years."
        risk = (
            f" A species is at risk if the chance is over {100 * options.risk:g}% that, in the long run, "
            "fishing leaves it below half the size that gives MSY."
        )
        yield today + risk * self.several
        goal = advice.goal if advice and self.option == "advised" else np.inf
        further = goal < np.minimum(self.choices.multipliers[self.option], 1) - _FURTHER
        if advice and further.any():
            most, rest = percent_text(options.max_cut), changes_text(fishery, advice.goal, only=further)
            yield f"This is a first step, since no gear is cut by over {most} at once. The goal is to {rest}."
        elif self.several:
            own = self.outcomes.species[self.outcomes.species["option"] == self.option]
            if names := names_text(own.loc[own["b_bmsy"] < _OVERFISHED, "species"], 3):
                yield f"In the long run, {names} would stay overfished: below the size that gives MSY."
        if self.several:
            yield from self._about_optimum()

    def _about_optimum(self) -> Iterator[str]:
        """Whether the most profit, or else catch, needs a gear closed, and what an even change would give up."""
        fishery, response = self.fishery, self.choices.response
        option = next((option for option in _OPTIMA if option in self.choices.optima), None)
        if option is None or response is None or fishery.adjustable.sum() < 2:
            return
        optimum, what = self.choices.optima[option], _OPTIMA[option]
        if not math.isfinite(optimum.loss):
            return
        closed = np.array(fishery.gears)[fishery.adjustable & (optimum.multipliers < NO_CHANGE)]
        gears = names_text(closed) if len(closed) < 3 else count_text(len(closed), "gear")
        closing = (
            f"The option with most {what} would close {gears}. "
            if len(closed) and option != self.option
            else ""
        )
        opening = (
            f"The long-run {what} is flat near its peak:"
            if optimum.loss < _FLAT
            else "If all gears change alike,"
        )
        common = float(np.median(optimum.even[fishery.adjustable]))
        even = (
            "today's effort" if abs(common - 1) < NO_CHANGE else f"{ratio_text(common)} effort for every gear"
        )
        risky = (fishery.levels(optimum.even) > response.limits).sum()
        ending = f", with {risky} species at risk" if risky and self.several else ""
        lost = percent_text(max(optimum.loss, 1e-9))
        yield f"{closing}{opening} {even} gives {lost} less than the most {what}{ending}."

    def by_gear(self) -> pd.DataFrame:
        """The option, gear by gear, rounded for reading."""
        fishery, gears = self.fishery, self.outcomes.gears
        own = gears[gears["option"] == self.option].reset_index(drop=True)
        advice = self.choices.advice if self.option == "advised" else None
        fixed = np.where(np.isnan(fishery.effort), "no effort recorded", "not in use")
        changes = [f"{m - 1:+.0%}" if abs(m - 1) >= NO_CHANGE else "none" for m in own["multiplier"]]
        return own[["gear", "multiplier", "adjustable", "unit"]].assign(
            change=np.where(fishery.adjustable, changes, fixed),
            limited_by=["" if place is None else fishery.names[place] for place in self.limited_by],
            goal=advice.goal if advice else np.nan,
            **{name: own[name].round() for name in ("recent_boats", "boats")},
            **{name: own[name].map(rounded) for name in ("recent_effort", "effort", *_AMOUNTS)},
        )

    def by_option(self) -> pd.DataFrame:
        """The totals, rounded for reading."""
        options = self.outcomes.options
        options = (
            options if self.several or self.option == "advised" else options.drop("advised", errors="ignore")
        )
        return options[_AMOUNTS].map(rounded).assign(at_risk=options["at_risk"]).rename(OPTIONS).reset_index()

"""The first screen, in words: what to do with each gear, why, and what is gained and lost."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fishkit import KeyFigure, count_text, list_text, number_text, percent_text
from fishkit_plugins.mixed.choices import Choices
from fishkit_plugins.mixed.fishery import MixedFishery
from fishkit_plugins.mixed.keys import Policy
from fishkit_plugins.mixed.report.tables import Outcomes
from fishkit_plugins.mixed.species import Array

FEW_YEARS = 15
_GRADES = ("low", "medium", "high")
_NO_CHANGE = 0.005
_FURTHER = 0.05
_FLAT = 0.03
_MOST_NAMED = 4
_OPTIMA = {"max-yield": "catch", "max-profit": "profit"}


def change_text(ratio: float, more: str = "more", less: str = "less") -> str:
    """1.2 as "20% more"."""
    if abs(ratio - 1) < _NO_CHANGE:
        return "about the same"
    return f"{percent_text(abs(ratio - 1))} {more if ratio > 1 else less}"


def changes_text(fishery: MixedFishery, multipliers: Array) -> str:
    """ "cut trawl and seine by 30%, and raise gillnet by 5%". Of many different changes, only their ranges."""
    percents = np.round(100 * (multipliers - 1)).astype(int)
    groups: dict[int, list[str]] = {}
    for place in np.flatnonzero(fishery.adjustable):
        groups.setdefault(int(percents[place]), []).append(fishery.gears[place])
    # A name may have a comma of its own.
    quote = "'" * any("," in gear for gear in fishery.gears)
    wordy = len(groups) > _MOST_NAMED or sum(len(gear) for gears in groups.values() for gear in gears) > 90
    phrases = []
    for sign, verb in ((-1, "cut"), (1, "raise"), (0, "keep")):
        own = {percent: gears for percent, gears in sorted(groups.items()) if np.sign(percent) == sign}
        count, sizes = sum(map(len, own.values())), sorted(map(abs, own))
        if len(groups) == 1 and count:
            parts = {"every gear's effort" if count > 1 else "effort": f"{sizes[0]}%"}
        elif wordy and count > 1:
            parts = {
                count_text(count, "gear"): " to ".join(dict.fromkeys(f"{n}%" for n in (sizes[0], sizes[-1])))
            }
        else:
            parts = {list_text(f"{quote}{g}{quote}" for g in gears): f"{abs(n)}%" for n, gears in own.items()}
        said = [f"{who} by {size}" if sign else f"{who} unchanged" for who, size in parts.items()]
        phrases += [f"{verb} {list_text(said)}"] if said else []
    return ", and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))


@dataclass(frozen=True, eq=False)
class Answer:
    fishery: MixedFishery
    policy: Policy
    choices: Choices
    outcomes: Outcomes

    @cached_property
    def option(self) -> str:
        """The option that the first screen describes. For one stock, whose advice is `assess`'s, the most profit."""
        one = ("max-profit",) if len(self.fishery.species) == 1 else ()
        order = (*one, "advised", "stated", "protect-all", "max-profit", "max-yield", "current")
        return next(option for option in order if option in self.choices.multipliers)

    @cached_property
    def limiting(self) -> list[int]:
        """The species that limit the option, those that limit most gears first."""
        if self.option == "advised" and self.choices.advice:
            places = [place for place in self.choices.advice.limiting if place is not None]
            return sorted(set(places), key=lambda place: (-places.count(place), place))
        place = self.choices.protection.species
        return [place] if self.option == "protect-all" and place is not None else []

    def headline(self) -> list[str]:
        fishery, changes = self.fishery, changes_text(self.fishery, self.choices.multipliers[self.option])
        first = {
            "advised": f"In {fishery.year}, {changes}, compared with the last three years.",
            "max-profit": f"For the most profit in the long run (maximum economic yield), {changes}.",
            "max-yield": f"For the most catch in the long run, {changes}.",
            "protect-all": f"To fish no species harder than Fmsy, {changes}.",
        }.get(self.option, f"Suppose that you {changes} from {fishery.year}.")
        if self.limiting and len(fishery.species) > 1:
            names = list_text([fishery.names[place] for place in self.limiting], 3)
            first += f" The limiting species {'are' if self.limiting[1:] else 'is'} {names}."
        return [first, *self._gains()]

    def _ratio(self, column: str) -> float:
        own, now = (self.outcomes.options.at[option, column] for option in (self.option, "current"))
        return float(own / now) if now > 0 and own >= 0 else math.nan  # type: ignore[operator]

    def _gains(self) -> Iterator[str]:
        if np.allclose(self.choices.multipliers[self.option], 1, atol=_NO_CHANGE):
            return
        subjects = {"catch": "Compared with keeping effort as it is, the catch", "revenue": "Revenue"}
        for what, subject in subjects.items():
            if math.isfinite((soon := self._ratio(f"next_{what}")) + (later := self._ratio(what))):
                at_first = f"{change_text(soon)} in {self.fishery.year}"
                yield f"{subject} would be {at_first}, and {change_text(later)} in the long run."

    def figures(self) -> list[KeyFigure]:
        fishery, (own, now) = self.fishery, (self.outcomes.options.loc[o] for o in (self.option, "current"))
        unit = fishery.species[0].series.units.get("catch", "")
        shown = [("next_catch", f"Catch in {fishery.year}", unit), ("catch", "Long-run catch", unit)]
        if fishery.priced:
            money = "profit" if fishery.costed else "revenue"
            shown.append((money, f"Long-run {money}", fishery.currency))

        def amount(value: float, unit: str) -> str:
            return f"{number_text(float(f'{value:.3g}'))} {unit}".strip()

        figures = [
            KeyFigure(label, amount(own[name], unit), f"{amount(now[name], unit)} at today's effort")
            for name, label, unit in shown
        ]
        if len(fishery.species) > 1:
            count, note = int(own["at_risk"]), f"{now['at_risk']:.0f} at today's effort"
            text = f"{count} of {fishery.assessed.sum()}"
            figures.append(KeyFigure("Species at risk", text, note, "caution" if count else "good"))
        return figures

    def confidence(self) -> tuple[str, str]:
        """No higher than that of the limiting species, or of the species that make up most of the catch."""
        assessed = [each for each in self.fishery.species if each.confidence in _GRADES]
        total, years = sum(each.catch for each in assessed), max(len(each.series) for each in assessed)
        if years < FEW_YEARS and any(each.fit and each.fit.draws for each in assessed):
            return (
                "low",
                f"The data cover only {count_text(years, 'year')}, which are too few for a sure status.",
            )
        for grade in _GRADES[:-1]:
            unsure = [each for each in assessed if each.confidence == grade]
            limiting = [self.fishery.names[i] for i in self.limiting if self.fishery.species[i] in unsure]
            if 2 * sum(each.catch for each in unsure) > total or limiting:
                which = f"{len(unsure)} of the {len(assessed)} species" if assessed[1:] else "the stock"
                among = f", including {list_text(limiting, 2)}" * bool(limiting and assessed[1:])
                return grade, f"Confidence is {grade} in the assessment of {which}{among}."
        return "high", "Most of the catch, and every limiting species, is well assessed."

    def remarks(self) -> Iterator[str]:
        fishery, advice, options = self.fishery, self.choices.advice, self.policy.options
        if self.option == "advised" and advice and (advice.goal < advice.multipliers - _FURTHER).any():
            goal = np.minimum(advice.goal, advice.multipliers)
            yield (
                f"This is a first step, since no gear is cut by more than {percent_text(options.max_cut)} at once. "
                f"To remove the risk, the goal is to {changes_text(fishery, goal)}. Assess again next year."
            )
        if len(fishery.species) > 1:
            risk = percent_text(options.risk)
            yield f"A species is at risk if its chance of being overfished in the long run is over {risk}."
        if fishery.adjustable.sum() > 1:
            yield from self._about_optimum()

    def _about_optimum(self) -> Iterator[str]:
        option = next((option for option in reversed(_OPTIMA) if option in self.choices.optima), None)
        if option is None or not math.isfinite((optimum := self.choices.optima[option]).loss):
            return
        fishery, what = self.fishery, _OPTIMA[option]
        closed = np.array(fishery.gears)[fishery.adjustable & (optimum.multipliers < _NO_CHANGE)]
        common = float(np.median(optimum.even[fishery.adjustable]))
        even = "no change" if abs(common - 1) < _NO_CHANGE else f"{change_text(common)} effort for every gear"
        cost = f"{even} gives {percent_text(max(optimum.loss, 1e-9))} less"
        where = f"would close {list_text(closed, 2)}" if len(closed) else "treats the gears differently"
        flat = ", but the optimum is flat:" if optimum.loss < _FLAT else ". If all are treated alike,"
        yield f"The option with most {what} {where}{flat} {cost}."

    def table(self) -> pd.DataFrame:
        """The option, gear by gear."""
        fishery, gears = self.fishery, self.outcomes.gears
        own = gears[gears["option"] == self.option].drop(columns="option").reset_index(drop=True)
        advice = self.choices.advice if self.option == "advised" else None
        common = self.limiting[0] if self.limiting else None
        places = advice.limiting if advice else [common if free else None for free in fishery.adjustable]
        fixed = np.where(np.isnan(fishery.effort), "no effort recorded", "not in use")
        changes = [f"{m - 1:+.0%}" if abs(m - 1) >= _NO_CHANGE else "none" for m in own["multiplier"]]
        return own.assign(
            change=np.where(fishery.adjustable, changes, fixed),
            limited_by=["" if place is None else fishery.names[place] for place in places],
            goal=advice.goal if advice else np.nan,
            boats=own["boats"].round(),
            recent_boats=own["recent_boats"].round(),
        )

"""Changes of effort, amounts and lists of gears, as they appear in sentences."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from fishkit import count_text, list_text, number_text, percent_text
from fishkit_plugins.mixed.fishery import ONE_GEAR, MixedFishery
from fishkit_plugins.mixed.species import Array

NO_CHANGE = 0.005
OPTIONS = {
    "current": "Today's effort",
    "advised": "Advised",
    "protect-all": "Protect every species",
    "max-yield": "Most catch",
    "max-profit": "Most profit",
    "stated": "Your own",
}
# Beyond these, a sentence only counts the gears, and the table names them.
_MOST_CHANGES, _MOST_LETTERS = 4, 90


def rounded(value: float) -> float:
    """To the three digits that are the most an estimate here can bear."""
    return float(f"{value:.3g}")


def amount_text(value: float, unit: str) -> str:
    size, word = (1e6, " million") if abs(value) >= 1e7 else (1, "")
    return f"{number_text(rounded(value) / size)}{word} {unit}".strip()


def ratio_text(ratio: float) -> str:
    """1.2 as "20% more"."""
    if abs(ratio - 1) < NO_CHANGE:
        return "about the same"
    return f"{percent_text(abs(ratio - 1))} {'more' if ratio > 1 else 'less'}"


def names_text(names: Iterable[str], most: int = 6) -> str:
    """In quotes if a name has a comma of its own."""
    names = list(names)
    quote = "'" * any("," in name for name in names)
    return list_text([f"{quote}{name}{quote}" for name in names], most)


def changes_text(fishery: MixedFishery, multipliers: Array, in_boats: bool = False, only: Any = True) -> str:
    """ "cut the effort of trawl and seine by 30%, and raise that of gillnet by 5%". `only` masks the gears."""
    percents = np.round(100 * (multipliers - 1)).astype(int)
    places: list[int] = np.flatnonzero(fishery.adjustable & only).tolist()
    letters = sum(len(fishery.gears[place]) for place in places)
    wordy = len(set(percents[places])) > _MOST_CHANGES or letters > _MOST_LETTERS

    def who(chosen: list[int]) -> str:
        if fishery.gears == [ONE_GEAR]:
            return "the fleet"
        if len(chosen) == fishery.adjustable.sum() > 1:
            return "every gear"
        named = not (wordy and chosen[1:])
        return names_text(fishery.gears[i] for i in chosen) if named else count_text(len(chosen), "gear")

    def change(chosen: list[int]) -> str:
        least, most = min(abs(percents[chosen])), max(abs(percents[chosen]))
        if not most:
            return f"{who(chosen)} unchanged"
        size = f"{most}%" if least == most else f"between {least}% and {most}%"
        now, then = fishery.boats[chosen].sum(), np.round(fishery.boats * multipliers)[chosen].sum()
        boats = f" (from {now:,.0f} to {then:,.0f} boats)" if in_boats and math.isfinite(now) else ""
        return f"{who(chosen)} by {size}{boats}"

    closed, phrases = [place for place in places if percents[place] == -100], list[str]()
    for sign, verb in ((-1, "cut"), (1, "raise"), (0, "keep")):
        groups: dict[int, list[int]] = {}
        for place in sorted(places, key=percents.__getitem__):
            if np.sign(percents[place]) == sign and place not in closed:
                groups.setdefault(0 if wordy else percents[place], []).append(place)
        if groups:
            what = "that" if phrases else "the effort"
            phrases.append(f"{verb} {what} of {list_text(map(change, groups.values()))}")
    phrases[:0] = [f"close {who(closed)}"] if closed else []
    return ", and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))

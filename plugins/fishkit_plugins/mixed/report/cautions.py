"""The warnings of the `mixed` step, gravest first."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from fishkit import Caveat, list_text, percent_text
from fishkit_plugins.mixed.choices import Advice, Protection
from fishkit_plugins.mixed.fishery import MixedFishery
from fishkit_plugins.mixed.report.answer import Answer
from fishkit_plugins.mixed.report.words import changes_text, names_text

# A species is minor below this share of the fishery's value, or of its catch if there are no prices.
_MINOR = 0.05
_MATERIAL, _DEEP_CUT = 0.05, 0.8


def cautions(answer: Answer) -> list[Caveat]:
    fishery = answer.fishery
    return [
        *_unpriced(fishery),
        *_minor_species(answer),
        *_beyond_help(answer),
        *_not_assessed(fishery),
        *_few_years(answer),
        *_unprotected(answer),
        *_without_effort(fishery),
    ]


def _share_of_catch(fishery: MixedFishery, species: Any) -> float:
    return float(fishery.catch[species].sum() / fishery.catch.sum())


def _unpriced(fishery: MixedFishery) -> Iterator[Caveat]:
    lacking = (np.isnan(fishery.price) & (fishery.catch > 0)).any(axis=1)
    if fishery.priced and lacking.any():
        share = _share_of_catch(fishery, lacking)
        yield Caveat(
            "no-price",
            f"There is no price for {names_text(np.array(fishery.names)[lacking], 4)}, so {percent_text(share)} of the "
            "catch counts for nothing in revenue and in the advice.",
            "Give every species a `price`.",
            leads=share > 2 * _MINOR,
        )
    lacking = np.isnan(fishery.cost) & fishery.adjustable
    if fishery.costed and lacking.any():
        names = names_text(np.array(fishery.gears)[lacking], 4)
        cause = f"There is no cost for {names}, so the total profit is too high."
        yield Caveat("no-cost", cause, "Give every gear a `cost`.")


def _minor_species(answer: Answer) -> Iterator[Caveat]:
    """Says what the answer would be without the small and poorly known species, if they change it."""
    fishery, choices = answer.fishery, answer.choices
    value = (fishery.catch * fishery.worth).sum(axis=1)
    minor = (value < _MINOR * value.sum()) & np.array(
        [each.uncertain and each.confidence != "high" for each in fishery.species]
    )
    others, limiting = answer.policy.protected & ~minor, [i for i in answer.limiting if minor[i]]
    if limiting and choices.advice and choices.response and answer.option == "advised":
        without = Advice.of(choices.response, answer.policy, others)
        for when, own, other in (
            ("advice", choices.advice.multipliers, without.multipliers),
            ("goal", choices.advice.goal, without.goal),
        ):
            if (other - own).max() > _MATERIAL:
                effect = f"the {when} would be to {changes_text(fishery, other)}"
                yield _minor_caveat(fishery, limiting, f"the {when}", effect)
                return
    place, common = choices.protection.species, choices.protection.multiplier
    if "protect-all" in choices.multipliers and place is not None and minor[place] and common < _DEEP_CUT:
        eased = Protection.of(fishery, others).multiplier
        if eased - common > _MATERIAL:
            effect = f"it would allow {percent_text(eased)} of today's effort, not {percent_text(common)}"
            yield _minor_caveat(fishery, [place], "`protect-all`", effect)


def _minor_caveat(fishery: MixedFishery, places: list[int], what: str, effect: str) -> Caveat:
    names, share = [fishery.names[place] for place in places], _share_of_catch(fishery, np.array(places))
    return Caveat(
        "minor-species-limits",
        f"Minor species of uncertain status set {what}: {names_text(names, 3)}, with "
        f"{percent_text(share)} of the catch. Without such species, {effect}.",
        f"Check their data. To set them aside, write unprotected = {json.dumps(names[:3], ensure_ascii=False)}.",
    )


def _beyond_help(answer: Answer) -> Iterator[Caveat]:
    choices = answer.choices
    places = {
        *choices.protection.beyond.tolist(),
        *(choices.advice.beyond.tolist() if choices.advice else ()),
    }
    if places:
        names = names_text([answer.fishery.names[place] for place in sorted(places)], 4)
        yield Caveat(
            "risk-not-met",
            f"No likely cut in these gears' effort removes the risk to {names}.",
            "Look for other measures, such as closed areas, or limits on the gears that have no recorded effort.",
        )


def _not_assessed(fishery: MixedFishery) -> Iterator[Caveat]:
    if (left := ~fishery.assessed).any():
        share = _share_of_catch(fishery, left)
        yield Caveat(
            "not-assessed",
            f"Not assessed: {names_text(np.array(fishery.names)[left])}, with {percent_text(share)} of the catch. That "
            "catch is in the totals, but it limits no gear.",
            "The table `status` says why.",
            leads=share > 0.5,
        )


def _few_years(answer: Answer) -> Iterator[Caveat]:
    if answer.few_years:
        yield Caveat("few-years", answer.few_years, "Add earlier years if you can find them.")


def _unprotected(answer: Answer) -> Iterator[Caveat]:
    if (spared := answer.fishery.assessed & ~answer.policy.protected).any():
        names = names_text(np.array(answer.fishery.names)[spared])
        yield Caveat("unprotected", f"As `unprotected` asks, the advice does nothing to protect {names}.")


def _without_effort(fishery: MixedFishery) -> Iterator[Caveat]:
    fixed = ~fishery.adjustable & fishery.catch.any(axis=0)
    if fixed.any():
        share = fishery.catch[:, fixed].sum() / fishery.catch.sum()
        names = list_text((f"'{gear}'" for gear in np.array(fishery.gears)[fixed]), 4)
        cause = f"There is no recent effort for {names}, so {percent_text(share)} of the catch is fished as before."
        yield Caveat("gear-without-effort", cause, "Add that effort if it is known.")

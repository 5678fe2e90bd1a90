"""Checks that the columns of a wide table are landings of species, from their values and from one another."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from functools import reduce

import numpy as np

from fishkit import InputError, MarkovOptions, Mistake, Question, Records, list_text
from fishkit_plugins.markov.arrays import Floats
from fishkit_plugins.markov.sources.names import spaced

_NO_SPECIES = re.compile(
    r"\b((sub ?)?totals?|effort)\b|^(all|all species|all groups|sum|jumlah|season|semester|period)$"
)
# With fewer rows than this, a pattern may be chance.
_CONVINCING = 6
_UNLIKE = 10
_SAMPLED = 2000
_LONGEST_SUM = 60


def is_no_species(name: str) -> bool:
    return bool(_NO_SPECIES.search(spaced(name)))


def unclear_layout(records: Records, options: MarkovOptions, texts: list[str], numbers: list[str]) -> Mistake:
    frame = records.frame
    role, names = (
        ("catch", numbers) if "species" in frame else ("species" if "catch" in frame else "state", texts)
    )
    names = [name for name in names if not is_no_species(name)]
    if not names or not str(options.data).startswith("data."):
        return records.mistake(
            "This table gives no species to compare. It needs columns of `species` and `catch`, or a "
            "column of landings for each species, or a column `state`. It has: "
            f"{list_text(frame.columns.tolist())}.",
            code="no-species",
            remedy="Name the right ones in the data step's `columns`. For one stock's catch, use `fishkit "
            "assess`.",
        )
    choices = {name: {f".{options.data}.columns.{role}": name} for name in names}
    asked = "names the dominant group" if role == "state" else f"is the {role}"
    return Mistake(
        "This table gives no species to compare. It needs columns of `species` and `catch`, or a "
        "column of landings for each species, or a column `state`. It has: "
        f"{list_text(frame.columns.tolist())}.",
        records.file,
        question=Question(f"Which column {asked}?", choices),
        code="no-species",
        remedy="Name the right ones in the data step's `columns`. For one stock's catch, use `fishkit "
        "assess`.",
    )


def non_species_columns(
    records: Records,
    weights: Mapping[str, Floats],
    guessed: Collection[str],
    weighed: Collection[str],
    plain: Mapping[str, str],
) -> dict[str, str]:
    """The `guessed` columns that the values show to be no species, each with the reason.

    One that is merely suspect stays if it never leads, and otherwise stops the run. `weighed` columns have a
    unit of weight in their header, and `plain` gives each name without it.
    """
    rows = len(records.frame)
    if rows < _CONVINCING or len(weights) < 2:
        return {}
    sample = {name: np.nan_to_num(cells[:: max(rows // _SAMPLED, 1)]) for name, cells in weights.items()}
    shown = {name: why for name in weights if name in guessed and (why := _sum_of_others(name, sample))}
    kept = {name: cells for name, cells in weights.items() if name not in shown}
    largest = reduce(np.fmax, kept.values())
    words = {name: spaced(plain[name]).split() for name in kept}
    for name in [
        name for name in kept if name in guessed and ((kept[name] >= largest) & (largest > 0)).any()
    ]:
        others = {other: sample[other] for other in kept if other != name}
        why = (
            _describes(name, sample, words)
            or _counts(kept[name], np.asarray(records.frame.get("year", np.nan)))
            or (
                name not in weighed
                and len(weighed) > max(len(kept) / 2, 1)
                and "has no unit, as the others have"
            )
            or _on_another_scale(sample[name], others)
            or _whole_alone(sample[name], others)
        )
        if why:
            raise InputError(_question(records, name, why, {other: plain[other] for other in kept}))
    return shown


def _question(records: Records, name: str, why: str, plain: Mapping[str, str]) -> Mistake:
    choices = {"yes": {"states": list(plain.values())}}
    if len(rest := [species for other, species in plain.items() if other != name]) > 1:
        choices = {f"no: compare {list_text(rest)}": {"states": rest}} | choices
    return Mistake(
        f"'{name}' would dominate, but it {why}, so it may be no species. The columns of numbers "
        f"in {records.file} are {list_text(list(plain))}.",
        key="states",
        question=Question(f"Does '{name}' hold a species' landings?", choices),
        code="which-species",
        remedy="List those that are species under `states`. If none is, this is no table of landings by "
        "species.",
    )


def _sum_of_others(name: str, sample: Mapping[str, Floats]) -> str | None:
    """A total or subtotal under another name: the sum of the columns next to it, or of all the rest."""
    names, own = list(sample), sample[name]
    at, total = names.index(name), own.sum()
    if len(np.unique(own)) < _CONVINCING - 1:
        return None
    for side in (
        names[:at][::-1][:_LONGEST_SUM],
        names[at + 1 :][:_LONGEST_SUM],
        names[:at] + names[at + 1 :],
    ):
        sums = np.cumsum([sample[other].sum() for other in side])
        for count in np.flatnonzero(abs(sums - total) <= 0.01 * total) + 1:
            parts = [sample[other] for other in side[:count]]
            # Nearly all of a sum may be one species, beside which a second is no total.
            several = sum(part.sum() > 0.02 * total for part in parts) > 1
            if several and np.allclose(sum(parts), own, rtol=0.005, atol=0.005 * own.mean()):
                return f"is the sum of {list_text([other for other in names if other in side[:count]])}"
    return None


def _describes(name: str, sample: Mapping[str, Floats], words: Mapping[str, list[str]]) -> str | None:
    """Its name extends another's, and its values follow that one's, as a limit's or a price's do."""
    for other, stem in words.items():
        if len(stem) < len(words[name]) and stem in (words[name][: len(stem)], words[name][-len(stem) :]):
            one, two = sample[name], sample[other]
            if min(np.ptp(one), np.ptp(two)) > 0 and np.corrcoef(one, two)[0, 1] > 0.9:
                return f"is named after '{other}' and follows it"
    return None


def _counts(cells: Floats, years: Floats) -> str | None:
    if np.array_equal(cells, years) or np.array_equal(cells, years + 1):
        return "repeats the year"
    if np.ptp(cells) != len(cells) - 1:
        return None
    ordered = np.sort(cells)
    # Landings that rise by one a year are unlikely, but unlike these they are possible.
    plain = ordered[0] in (0, 1) or (len(cells) > 2 * _CONVINCING and (np.diff(cells) < 0).sum() > 2)
    return "numbers the rows" if plain and (np.diff(ordered) == 1).all() else None


def _whole_alone(own: Floats, others: Mapping[str, Floats]) -> str | None:
    """Large landings may be rounded where small ones are not, so only numbers of like size are compared."""
    decimals = [cells[cells % 1 != 0] for cells in others.values()]
    every = all(
        2 * len(found) > np.count_nonzero(cells)
        for found, cells in zip(decimals, others.values(), strict=True)
    )
    if (
        len(others) > 1
        and every
        and (own % 1 == 0).all()
        and max(found.max() for found in decimals) > own.min()
    ):
        return "holds whole numbers where the others have decimals, as a count or a code would"
    return None


def _on_another_scale(own: Floats, others: Mapping[str, Floats]) -> str | None:
    """One species may always lead, but a biomass, a price or a code is on a scale of its own."""
    varying = [cells for cells in others.values() if np.ptp(cells) > 0]
    if not varying or own.min() <= max(cells.max() for cells in others.values()):
        return None
    if np.ptp(own) == 0:
        return "never changes"
    beside_a_rate = any(cells.max() < min(2, own.min() / 1000) for cells in varying)
    if beside_a_rate or own.mean() > _UNLIKE * max(cells.mean() for cells in others.values()):
        return "is on another scale than the other columns"
    return None

"""Finds the columns that only describe another: errors, limits, counts, codes and times.

A word in a header, or a name that extends another's, raises the suspicion. The values settle it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

import numpy as np

from fishkit_plugins.data.cells import vocabulary as words
from fishkit_plugins.data.cells.headers import ERRORS, INDICES, Header, Match, parse_header, role_of, words_of
from fishkit_plugins.data.meaning.sample import FEW, SURE, Sample, spearman_t

ASIDE, COPY, UNSURE, OTHER_YEARS = "aside", "copy", "unsure", "other years"
_MEASURED = ("catch", "effort", *INDICES)
_DESCRIBING = words.LIMITS | words.SPREADS | words.SAMPLES | words.COUNTS | words.CODES | {*ERRORS}
_NO_LANDINGS = _DESCRIBING | words.WHEN | words.MEASURES | words.OTHER_THINGS | words.LABELLING
_MOST_COMPARED = 12
Stem = tuple[str, ...]


def describing_columns(sample: Sample, free: Collection[int], named: Mapping[int, str]) -> dict[int, str]:
    """For each free column that its header misdescribes: its real role, ASIDE, or UNSURE for a doubtful index.

    COPY marks a multiple of an index, and OTHER_YEARS years that may be its own. `named` has the settled roles.
    """
    headers = {i: parse_header(header) for i, header in enumerate(sample.table.headers)}
    claims = {i: h.role for i, h in headers.items() if i in free and h.role in _MEASURED}
    claims |= {i: role for i, role in named.items() if role in _MEASURED}
    tags = {word for i, role in claims.items() if role in INDICES for word in headers[i].words} - words.WHEN
    found = {i: verdict for i in sorted(free) if (verdict := _as_timing(headers[i], i, tags, sample))}
    counts = Counter(claims.values())
    for i in claims.keys() & free - found.keys():
        rivals = ("effort", *INDICES) if claims[i] in INDICES else (claims[i],)
        if verdict := _by_its_words(i, headers[i], sum(counts[role] for role in rivals) == 1, sample):
            found[i] = verdict
    left = {i: role for i, role in claims.items() if found.get(i) in (None, UNSURE)}
    indices = [i for i, role in left.items() if role in INDICES]
    found |= {i: ASIDE for i in _limits(indices, sample) if i in free}
    stems: dict[Stem, int] = {}
    for i in sorted(left, key=lambda i: (i in free, len(headers[i].words), i)):
        if i not in found:
            stems.setdefault(_stem(headers[i]), i)
    for i in left.keys() & free - found.keys():
        base = _base(_stem(headers[i]), stems, i)
        if base is not None and (verdict := _beside_its_base(i, base, headers, claims, sample)):
            found[i] = verdict
    # The first column of each role stands for it, and a plain name comes before any other.
    ranked = sorted(left.keys() - found.keys(), key=lambda i: (bool(headers[i].tag), i), reverse=True)
    first = {left[i]: i for i in ranked}
    for i in set(indices) & set(free) - found.keys():
        if _is_unlike_the_rest(i, headers[i], {role: j for role, j in first.items() if j != i}, sample):
            found[i] = UNSURE
    return found


def is_no_species(header: Header) -> bool:
    """Effort, a total or a period."""
    said = " ".join(header.words)
    counted = any(word.endswith("s") for word in set(header.words) & (words.EFFORT_UNITS | words.FLEET_SIZES))
    period = words.PERIODS.fullmatch(said) or (len(said) > 4 and said in words.MONTHS)
    total = words.TOTAL_WORD.search(said) and header.name not in (
        "ALL",
        "SUM",
    )  # Those may be species' codes.
    return bool((header.role == "effort" and len(header.name) > 1) or counted or period or total)


def are_no_landings(headers: Sequence[str]) -> set[int]:
    """In a table with a column for each species, those that hold effort, measurements or descriptions."""
    parsed = [parse_header(header) for header in headers]
    stems = {_stem(header): i for i, header in enumerate(parsed)}
    found = set()
    for i, header in enumerate(parsed):
        own, base = set(_stem(header)) - words.FILLERS, _base(_stem(header), stems, i)
        if base is not None and _stem(parsed[base]) != _stem(header):
            own -= set(_stem(parsed[base]))
        plain = len(header.name) > 2 or header.name.islower()  # Capitals such as N, LO or SE may be species.
        index = header.role in INDICES and len(header.name) > 1
        described = (own and own <= _NO_LANDINGS | words.EFFORT_UNITS) or {"id", "code"} & {
            *header.words[-1:]
        }
        if is_no_species(header) or (plain and (index or described)):
            found.add(i)
    return found


def _stem(header: Header) -> Stem:
    return tuple(word for word in header.words if word not in words.FORMS and word not in words.WEIGHT_UNITS)


def _base(stem: Stem, stems: Mapping[Stem, int], own: int) -> int | None:
    """The column with the longest name that this one repeats or extends."""
    shorter = [stem, *(stem[:k] + stem[k + 1 :] for k in range(len(stem)))]
    shorter += [part for k in range(len(stem) - 1, 0, -1) for part in (stem[:k], stem[-k:])]
    return next((stems[part] for part in shorter if part and stems.get(part, own) != own), None)


def _as_timing(header: Header, position: int, tags: set[str], sample: Sample) -> str | None:
    """`tags` are the words of the indices' names."""
    said = set(header.words)
    if "timing" in said and sample.is_within(position, 0, 1):
        return "timing"
    names_index = any(word in tags or role_of(word) in INDICES for word in said)
    of_index = "timing" in said or (said & {"year", "yr", "time"} and names_index)
    if not of_index or not sample.is_within(position, 1800, 2200):
        return None
    # Only spict's own name, timeI, settles that whole years are the index's.
    if not sample.is_whole(position) or header.words[:2] == ("time", "i"):
        return "timing"
    own = sample.numbers(position)
    return OTHER_YEARS if sample.is_counting(position) and (abs(own - sample.years()) >= 1).any() else ASIDE


def _by_its_words(position: int, header: Header, alone: bool, sample: Sample) -> str | None:
    """Judges a column that claims to be a catch, an effort or an index, perhaps `alone` in that claim."""
    role = str(header.role)
    plain = " ".join(header.words) in words.NAMES[role]
    said = set() if plain else set(header.words)
    if not alone and set(words_of(header.unit)) & (words.LIMITS - {"min", "lb", "ll"} | words.SPREADS):
        return ASIDE
    if role in INDICES and not alone and sample.is_counting(position):
        return ASIDE
    if not said:
        return None
    if sample.is_text(position):
        return ASIDE if not alone or role in INDICES or said & words.CODES else None
    # LL is also longline, and lb pounds.
    if said & (words.LIMITS - {"ll", "lb"} | words.SPREADS) and (role in INDICES or not alone):
        return ASIDE
    if role in INDICES and header.match < Match.CERTAIN and said & (words.MEASURES - words.SURVEYS):
        return ASIDE
    if role in INDICES and sample.is_constant(position):
        return ASIDE
    if said & words.PER or not sample.is_whole(position):
        return None
    if said & words.WHEN and sample.is_within(position, 1800, 2200) and sample.is_counting(position):
        return ASIDE
    if role not in INDICES:
        counting = words.WHEN | words.SAMPLES if role == "catch" else {"samples", "year", "month"}
        counting = counting | ({"n"} if said & words.NAMES["effort"] else set())
        coded = said & {"id", "code", "flag", "type"}
        return ASIDE if coded or (not alone and said & (words.CODES - {"unit", "units"} | counting)) else None
    dates = said & words.WHEN and sample.is_within(position, 0, 366) and not said & words.WEIGHT_UNITS
    if dates and alone and header.role == "cpue" and said & {"day", "hour"}:
        return UNSURE if sample.is_within(position, 0, 31) else None  # Catch a day, or the day of the catch.
    if dates or said & (words.CODES | words.SAMPLES):
        return ASIDE
    return UNSURE if said & words.COUNTS and not alone else None


def _limits(indices: Sequence[int], sample: Sample) -> set[int]:
    """Pairs that hold a third between them, always in the same place, as no two real indices would."""
    found = set()
    compared = indices[:_MOST_COMPARED] if indices[2:] else []
    sizes = {i: np.median(sample.known(i)) for i in compared if len(sample.known(i))}
    for low, middle, high in combinations(sorted(sizes, key=sizes.__getitem__), 3):
        a, b, c = (sample.numbers(i) for i in (low, middle, high))
        known = (a > 0) & ~np.isnan(b + c)
        a, b, c = a[known], b[known], c[known]
        if len(b) < FEW or not ((a < b) & (b < c)).all() or np.median(c / a) > 20:
            continue
        if min(np.std((b - a) / (c - a)), np.std(np.log(b / a) / np.log(c / a))) < 0.02:
            found |= {low, high}
    return found


def _is_unlike_the_rest(position: int, header: Header, first: Mapping[str, int], sample: Sample) -> bool:
    """An oddly named index that looks like counts or CVs, and does not follow the main measure of abundance."""
    odd = {word for word in _stem(header) if role_of(word) not in INDICES and not word.isdecimal()}
    passed_over = header.role == "index" and header.match < Match.CERTAIN and {"effort", "index"} & {*first}
    if not odd or odd & (words.SERIES | words.PER) or passed_over:
        return False
    others = [first[role] for role in INDICES if role in first]
    plain = [i for i in others if not parse_header(sample.table.headers[i]).tag]
    if plain:
        abundance = sample.numbers(plain[0])
    elif {"catch", "effort"} <= first.keys():
        effort = sample.numbers(first["effort"])
        abundance = sample.numbers(first["catch"]) / np.where(effort > 0, effort, np.nan)
    elif sample.is_whole(position) and (decimal := [i for i in others if not sample.is_whole(i)]):
        abundance = sample.numbers(decimal[0])
    else:
        alone = first.keys() == {"catch"} and sample.is_within(position, 0, 1000)
        return alone and sample.is_noise(position, first["catch"])
    values = sample.numbers(position)
    small = sample.is_within(position, 0, 1000 if sample.is_whole(position) else 1)
    return small and np.isfinite(values + abundance).sum() > FEW and spearman_t(values, abundance) < 3


def _beside_its_base(
    position: int, base: int, headers: Mapping[int, Header], claims: Mapping[int, str], sample: Sample
) -> str | None:
    header, role = headers[position], claims[position]
    extra = set(_stem(header)) - set(_stem(headers[base]))
    if header.name == headers[base].name or (role in INDICES) != (claims[base] in INDICES):
        return None
    ratio = sample.log_ratio(position, base)
    if role not in INDICES:
        # One that is always a little larger may be the real total, which is for the user to say.
        larger = len(ratio) > 0 and ratio.min() >= 0 and np.median(ratio) < 1
        extends = set(header.words) > set(headers[base].words) - words.WEIGHT_UNITS
        describes = role == claims[base] and extends and header.match < Match.CERTAIN and not larger
        return ASIDE if describes else None
    if len(extra) == 1 and extra <= {*ERRORS}:
        return extra.pop()
    if len(ratio) >= FEW and np.std(ratio) < 0.01:
        return COPY
    if len(ratio) < 3 or (extra and all(word in words.SERIES or word in "23456789" for word in extra)):
        return None
    one_sided = (ratio.min() >= 0 or ratio.max() <= 0) and 0.02 < np.exp(np.median(ratio)) < 4
    counts = sample.is_whole(position) and not sample.is_whole(base)
    alike = spearman_t(sample.numbers(position), sample.numbers(base)) > SURE
    return None if extra and alike and not one_sided and not counts else UNSURE

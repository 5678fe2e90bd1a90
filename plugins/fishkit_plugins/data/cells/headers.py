"""What one header says: its name, its unit and the role that it suggests."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from fishkit_plugins.data.cells import vocabulary as words
from fishkit_plugins.data.cells.vocabulary import fold

TIMES = ("year", "date", "quarter", "month")
INDICES = ("index", "cpue")
ERRORS = ("se", "cv")
# Columns that say more about a catch, an effort or an index.
COMPANIONS = (*ERRORS, "sd_factor", "timing")
QUANTITIES = ("catch", "effort", *INDICES, *ERRORS)
NUMBERS = ("catch", "effort", *INDICES, *COMPANIONS, "span", "effort_factor")
LABELS = ("species", "state", "vessel", "gear")

_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_ROLE_OF = {name: role for role, names in words.NAMES.items() for name in names}
_LAST_RESORT_OF = {name: role for role, names in words.LAST_RESORTS.items() for name in names}
_UNITS = words.WEIGHT_UNITS | words.EFFORT_UNITS
_RATE_UNITS = words.EFFORT_UNITS | words.AREA_UNITS
_COUNTS = words.COUNTS | {"n"}
_DIVISORS = words.EFFORT_UNITS | words.FLEET_SIZES | words.NAMES["vessel"] | {"canoe", "pirogue"}
_DIVISORS |= {"fisher", "fishers", "man", "kw", "gt", "hp"}
# Two words are often run together, as in boatday and totcatch. One must be a stem, and the other known.
_STEMS = {w for role in ("year", "catch", "effort", *INDICES) for w in words.NAMES[role] if len(w) > 3}
_STEMS |= _DIVISORS - {"set", "dia", "tow", "jam", "man", "kw", "gt", "hp"} | {"yr"}
_KNOWN = {
    *_ROLE_OF,
    *_UNITS,
    *_COUNTS,
    *_DIVISORS,
    *_STEMS,
    *words.FILLERS,
    *words.FORMS,
    *words.SERIES,
    "site",
    "sites",
}
_SPELLINGS = {
    "se": re.compile(r"\b(?:(?:standard|std) ?err(?:or)?|(?<=\w )s e|logse|selog)\b"),
    "cv": re.compile(r"\b(?:coefficient of variation|c v)\b"),
    "n": re.compile(rf"\bn(?:{'|'.join(sorted(words.SAMPLES - {'n'}))})\b"),
    " cpue ": re.compile(r"cpue(?=[a-z]{2})|(?<=[a-z]{3})cpue"),
    "duration": re.compile(r"\b(?:(?:fishing|tow|towing|trawl|trawling|search) time|time fished)\b"),
    "sdfactor": re.compile(r"\b(?:stdevfac|sd factor|sdfac)\b"),
}


class Match(IntEnum):
    NONE = 0
    LAST_RESORT = 1
    LIKELY = 2
    CERTAIN = 3


# A role, how sure it is, and the tag.
_Guess = tuple[str | None, Match, str]


@dataclass(frozen=True)
class Header:
    """`name` has no unit. `tag` is what tells one index from another: "north" in index_north and se_north.

    `words` are those of the name, folded. `per` is what a rate is for each of: "boat" in days_per_boat.
    """

    name: str
    unit: str = ""
    role: str | None = None
    match: Match = Match.NONE
    tag: str = ""
    words: tuple[str, ...] = ()
    per: str = ""


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    name = " ".join(_BRACKETS.sub(" ", text).split()) or text
    unit = ", ".join(part.strip() for part in _BRACKETS.findall(text)) if name != text else ""
    if len(name) > 80:
        return Header(name, unit)
    if fold(unit) in ERRORS and parse_header(name).role:
        name, unit = f"{name} {fold(unit)}", ""
    tokens = fold(name).split() if fold(name) in _ROLE_OF else words_of(name)
    divisors = [i for i in range(1, len(tokens)) if tokens[i - 1] in words.PER and tokens[i] in _DIVISORS]
    per = tokens[divisors[0]].removesuffix("s") if divisors else ""
    role, match, tag = _role([token for token in tokens if not (per and token in words.NAMES["year"])])
    if name.startswith("index_") and name[6:].isupper() and role != "cv":
        role, match, tag = "index", Match.CERTAIN, tag or fold(name[6:])  # Even index_SE, for the south-east.
    in_unit = set(words_of(unit))
    if role == "catch" and (words.OTHER_THINGS & in_unit or re.search("[%$€£]", text)):
        return Header(name, unit, words=tuple(tokens))
    if role == "catch" and words.AREA_UNITS & in_unit:
        role, match = "cpue", Match.LIKELY
    if words.DURATIONS & set(tokens) and _ROLE_OF.get(fold(unit)) == "year":
        role, match = "span", Match.CERTAIN
    if role in ("catch", "effort") and not unit:
        unit = " ".join(token for token in tokens if token in _UNITS or token in ("000", "1000", "thousand"))
    return Header(name, unit, role, match, tag, tuple(tokens), per)


def words_of(text: str) -> list[str]:
    """Folded, and parted at capitals, at digits and where known words run together."""
    text = re.sub(r"/ ?(?=([^\W\d_]+))", lambda found: " per " if fold(found[1]) in _DIVISORS else " ", text)
    text = fold(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", text.replace("CpUE", "CPUE")))
    for word, spellings in _SPELLINGS.items():
        text = spellings.sub(word, text)
    return [part for word in text.split() for part in _parted(word)]


def _parted(word: str) -> tuple[str, ...]:
    pairs = [(word[:i], word[i:]) for i in range(2, min(len(word) - 1, 16)) if word not in _KNOWN]
    return next((pair for pair in pairs if _KNOWN.issuperset(pair) and not _STEMS.isdisjoint(pair)), (word,))


def heads_labels(text: str) -> bool:
    """Whether a header is of names or codes, whatever its cells look like."""
    header = parse_header(text)
    if header.role:
        return header.role in (*LABELS, "stock")
    return bool(words.PLACES & set(header.words) or {"id", "code"} & set(header.words[-1:]))


def role_of(word: str) -> str | None:
    """The role that one word names, even loosely."""
    return _ROLE_OF.get(word) or _LAST_RESORT_OF.get(word)


def _role(tokens: list[str]) -> _Guess:
    core = [token for token in tokens if token not in words.FILLERS]
    bare = [token for token in core if token not in _UNITS and token not in words.PER]
    if " ".join(tokens) in _ROLE_OF:
        return _ROLE_OF[" ".join(tokens)], Match.CERTAIN, ""
    if {"total", "tot"} & set(tokens) and _ROLE_OF.get(" ".join(core)) in TIMES:
        return None, Match.NONE, ""
    if "sdfactor" in tokens:
        return "sd_factor", Match.CERTAIN, ""
    if _COUNTS & set(tokens[:1]) and words.LANDINGS & set(tokens) and not words.WEIGHT_UNITS & set(tokens):
        return "effort", Match.LAST_RESORT, ""
    roles = [_ROLE_OF.get(token) for token in bare]
    is_rate = words.PER & set(core) and not {"year", "month", "quarter"} & set(roles)
    per_unit = (words.EFFORT_UNITS | words.AREA_UNITS) & set(core) and "effort" not in roles
    if (
        len(core) == 2
        and core[1] in words.EFFORT_UNITS
        and core[1].endswith("s")
        and roles in (["catch"], ["index"])
    ):
        # Landing days are days of fishing, and survey days describe the survey.
        return ("effort", Match.LIKELY, "") if roles == ["catch"] else (None, Match.NONE, "")
    if "catch" in roles and (is_rate or per_unit) and not {*ERRORS} & set(roles):
        return (None, Match.NONE, "") if words.OTHER_THINGS & set(core) else ("cpue", Match.LIKELY, "")
    if role := _ROLE_OF.get(" ".join(core)):
        return role, Match.CERTAIN, ""
    if (role := _ROLE_OF.get(" ".join(bare))) in QUANTITIES:
        return role, Match.CERTAIN, ""
    tag = " ".join(token for token in tokens if _ROLE_OF.get(token) not in (*INDICES, *ERRORS))
    for role in ERRORS:
        if role in (roles if role == "cv" else roles[:1] + roles[-1:]):
            return role, Match.CERTAIN, " ".join(tokens[1:]) if tokens[0] == role == tokens[-1] else tag
    named = bool(tokens) and tokens[0] == "index" and tokens[-1] not in ("lower", "upper", "lo", "hi", "sd")
    if named:
        return "index", Match.CERTAIN, tag
    return _as_effort(tokens, core) or _less_sure(core, bare, roles, tag)


def _as_effort(tokens: list[str], core: list[str]) -> _Guess | None:
    """A header of nothing but units of effort, boats and words for a count."""
    said = [word for word in core if word not in _COUNTS and word not in words.PER]
    if not said or not _DIVISORS.issuperset(said):
        return None
    counted = said[-1].endswith("s") or tokens[0] in _COUNTS or "count" in tokens or len(said) > 1
    if not words.EFFORT_UNITS & set(said):
        return ("effort", Match.LAST_RESORT, "") if words.FLEET_SIZES & set(said) else None
    # In the singular these number a logbook's rows as often as they count them.
    return "effort", Match.LIKELY if counted and not words.PER & set(core) else Match.LAST_RESORT, ""


def _less_sure(core: list[str], bare: list[str], roles: list[str | None], tag: str) -> _Guess:
    if "date" in roles and "date" in (roles[0], roles[-1]) and "data" not in core:
        return "date", Match.LIKELY, ""
    if role := _LAST_RESORT_OF.get(" ".join(core)) or _LAST_RESORT_OF.get(" ".join(bare)):
        return role, Match.LAST_RESORT, ""
    if words.SWEPT & set(core) and not any(roles):
        return "effort", Match.LIKELY, ""
    if words.DURATIONS & set(core) and not any(roles):
        return "effort", Match.LAST_RESORT, ""
    if words.OTHER_THINGS & set(core):
        return None, Match.NONE, ""
    if "cpue" in roles:
        return "cpue", Match.CERTAIN, tag
    if {"effort", "index"} <= set(roles):
        return (None, Match.NONE, "") if words.SURVEYS & set(core) else ("effort", Match.LIKELY, tag)
    for role in ("index", "effort", "catch"):
        if role in roles:
            return role, Match.LIKELY, tag
    if "year" in roles:
        return "year", Match.LAST_RESORT, ""
    weight_per_unit = core[:1] and core[0] in words.WEIGHT_UNITS and _RATE_UNITS & set(core)
    per_area = words.WEIGHT_UNITS & set(core) and words.AREA_UNITS & set(core)
    if weight_per_unit or per_area or words.LAST_RESORTS["cpue"] & set(core):
        return "cpue", Match.LAST_RESORT, ""
    return None, Match.NONE, ""


def find(name: str, headers: Sequence[str]) -> list[int]:
    """The columns that a user means by a name: exactly, or else ignoring case, accents, units and word order.

    "Catch #2" is the second of several with one header.
    """
    if name not in headers and (nth := re.fullmatch(r"(.*) #([1-9]\d{0,3})", name)):
        return find(nth[1], headers)[int(nth[2]) - 1 : int(nth[2])]
    for same in (
        lambda header: header == name,
        lambda header: fold(header) == fold(name) != "",
        lambda header: fold(parse_header(header).name) == fold(name) != "",
        lambda header: sorted(fold(name).split()) in (sorted(fold(h).split()) for h in _forms(header)),
    ):
        if found := [position for position, header in enumerate(headers) if same(header)]:
            return found
    return []


def _forms(header: str) -> list[str]:
    return [form for form in (header, parse_header(header).name) if fold(form)]


def handles(headers: Sequence[str]) -> list[str]:
    """A name by which `find` gives each column alone."""
    seen = Counter[str]()
    repeated = {header for header, count in Counter(headers).items() if count > 1}
    names = []
    for header in headers:
        seen[header] += 1
        names.append(f"{header} #{seen[header]}" if header in repeated else header)
    return names

"""What one header says: its name, its unit and the role that it suggests."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from fishkit_plugins.data.cells import vocabulary as words
from fishkit_plugins.data.cells.vocabulary import fold

TIMES = ("year", "date", "quarter", "month")
INDICES = ("index", "cpue")
ERRORS = ("se", "cv")
QUANTITIES = ("catch", "effort", *INDICES, *ERRORS)
LABELS = ("species", "state", "vessel", "gear")

_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_ROLE_OF = {name: role for role, names in words.NAMES.items() for name in names}
_LAST_RESORT_OF = {name: role for role, names in words.LAST_RESORTS.items() for name in names}
_UNITS = words.WEIGHT_UNITS | words.EFFORT_UNITS


class Match(IntEnum):
    NONE = 0
    LAST_RESORT = 1
    LIKELY = 2
    CERTAIN = 3


@dataclass(frozen=True)
class Header:
    """`name` has no unit. `tag` is what tells one index from another: "north" in index_north and se_north."""

    name: str
    unit: str = ""
    role: str | None = None
    match: Match = Match.NONE
    tag: str = ""


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    name = " ".join(_BRACKETS.sub(" ", text).split()) or text
    unit = ", ".join(part.strip() for part in _BRACKETS.findall(text)) if name != text else ""
    if len(name) > 80:
        return Header(name, unit)
    tokens = fold(
        re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", name.replace("CpUE", "CPUE"))
    ).split()
    role, match, tag = _role(tokens if fold(name) not in _ROLE_OF else fold(name).split())
    if name.startswith("index_") and name[6:].isupper():
        role, match, tag = "index", Match.CERTAIN, tag or fold(name[6:])  # Even index_SE, for the south-east.
    if role == "catch" and (words.OTHER_THINGS & set(fold(unit).split()) or re.search("[%$€£]", text)):
        return Header(name, unit)
    if role in ("catch", "effort") and not unit:
        unit = " ".join(token for token in tokens if token in _UNITS or token in ("000", "1000", "thousand"))
    return Header(name, unit, role, match, tag)


def _role(tokens: list[str]) -> tuple[str | None, Match, str]:
    core = [token for token in tokens if token not in words.FILLERS]
    bare = [token for token in core if token not in _UNITS and token not in words.PER]
    if " ".join(tokens) in _ROLE_OF:
        return _ROLE_OF[" ".join(tokens)], Match.CERTAIN, ""
    roles = [_ROLE_OF.get(token) for token in bare]
    is_rate = words.PER & set(core) and not {"year", "month", "quarter"} & set(roles)
    if "catch" in roles and (is_rate or (words.EFFORT_UNITS & set(core) and "effort" not in roles)):
        return (None, Match.NONE, "") if words.OTHER_THINGS & set(core) else ("cpue", Match.LIKELY, "")
    if role := _ROLE_OF.get(" ".join(core)):
        return role, Match.CERTAIN, ""
    if (role := _ROLE_OF.get(" ".join(bare))) in QUANTITIES:
        return role, Match.CERTAIN, ""
    tag = " ".join(token for token in tokens if _ROLE_OF.get(token) not in (*INDICES, *ERRORS))
    for role in ERRORS:
        if role in roles[:1] or (role in roles[-1:] and roles[0] != "index"):
            return role, Match.CERTAIN, " ".join(tokens[1:]) if tokens[0] == role == tokens[-1] else tag
    named = bool(tokens) and tokens[0] == "index" and tokens[-1] not in ("lower", "upper", "lo", "hi", "sd")
    if named:
        return ("se" if tokens[-1] == "se" else "index"), Match.CERTAIN, tag
    return _less_sure(core, bare, roles, tag)


def _less_sure(
    core: list[str], bare: list[str], roles: list[str | None], tag: str
) -> tuple[str | None, Match, str]:
    if "date" in roles and "date" in (roles[0], roles[-1]) and "data" not in core:
        return "date", Match.LIKELY, ""
    if role := _LAST_RESORT_OF.get(" ".join(core)) or _LAST_RESORT_OF.get(" ".join(bare)):
        return role, Match.LAST_RESORT, ""
    if words.OTHER_THINGS & set(core):
        return None, Match.NONE, ""
    if "cpue" in roles:
        return "cpue", Match.CERTAIN, tag
    for role in ("index", "effort", "catch"):
        if role in roles:
            return role, Match.LIKELY, tag
    if "year" in roles:
        return "year", Match.LAST_RESORT, ""
    if set(roles) <= {"vessel"} and any(token in words.EFFORT_UNITS for token in core):
        # In the singular these number a logbook's rows as often as they count them.
        return "effort", Match.LIKELY if core[-1].endswith("s") else Match.LAST_RESORT, ""
    return None, Match.NONE, ""


def find(name: str, headers: Sequence[str]) -> list[int]:
    """The columns that a user means by a name: exactly, or else ignoring case, accents and units."""
    for same in (
        lambda header: header == name,
        lambda header: fold(header) == fold(name) != "",
        lambda header: fold(parse_header(header).name) == fold(name) != "",
    ):
        if found := [position for position, header in enumerate(headers) if same(header)]:
            return found
    return []

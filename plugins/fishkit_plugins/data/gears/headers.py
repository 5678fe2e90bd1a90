"""What the headers of a table of gears say: which amount a column holds and, across columns, for which gear."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from fishkit_plugins.data.cells import vocabulary as words
from fishkit_plugins.data.cells.headers import INDICES, parse_header, words_of
from fishkit_plugins.data.cells.vocabulary import fold

# The first that a header names is what it holds: "cost per boat" is a cost, and "value of landings" a value.
_AMOUNTS = {
    "cost": {"cost", "costs", "biaya", "costo", "coste", "custo", "cout"},
    "price": {"price", "prices", "harga", "precio", "preco", "prix"},
    "value": {"value", "revenue", "nilai", "valor", "valeur"},
    "catch": words.NAMES["catch"],
    "effort": words.NAMES["effort"],
    "boats": words.LAST_RESORTS["effort"] - {"e", "f"} | {"kapal", "perahu", "licences", "licenses"},
}
MONEY_AND_BOATS = ("price", "value", "cost", "boats")
_NAMING = set().union(*_AMOUNTS.values()) | words.WEIGHT_UNITS | {"number", "no", "of", "jumlah"}
_MEASURING = words.EFFORT_UNITS | words.PER | {"boat", "vessel", "kw", "unit", "fishing", "fished"}
_GEAR_HEADERS = {"gear", "gears", "fleet", "fleets", "metier", "method", "flota", "frota", "armada"}
_SPECIES_HEADERS = {"species", "group", "fish", "taxon", "resource"}
_GEAR_WORDS = re.compile(
    "gear|fleet|trawl|seine|net|line|hook|trap|pot|dredge|artisanal|industrial|mechani|motori|"
    "jaring|pukat|pancing|bagan|bubu|payang|arrast|cerco|palangre|enmalle|chalut|senne|filet"
)

# For each gear, the position of each of its amounts.
Across = dict[str, dict[str, int]]


def names_gears(header: str) -> bool:
    """Whether a column under this header holds the names of gears."""
    said = set(words_of(header)) - words.FILLERS - {"main", "group", "category"}
    return parse_header(header).role == "gear" or (bool(said) and said <= _GEAR_HEADERS)


def names_species(header: str) -> bool:
    """Words that mean a species beside a column of gears, though elsewhere they might not."""
    said = set(words_of(header)) - {"name", "code", "common", "scientific"}
    return fold(header) in ("common name", "scientific name") or (bool(said) and said <= _SPECIES_HEADERS)


def sound_like_gears(names: Iterable[str]) -> bool:
    return any(_GEAR_WORDS.search(fold(name)) for name in names)


def amount_of(header: str) -> str | None:
    """The amount that a header names or, failing that, whose unit it has."""
    parsed = parse_header(header)
    for amount, names in _AMOUNTS.items():
        if names & set(parsed.words):
            other = amount in ("catch", "effort") and (
                parsed.role not in ("catch", "effort") or words.OTHER_THINGS & set(parsed.words)
            )
            return None if other else amount
    if parsed.role in INDICES or words.OTHER_THINGS & set(parsed.words):
        return None
    said = set(words_of(parsed.unit) or parsed.words[1:])
    weight, time = bool(said & words.WEIGHT_UNITS), bool(said & words.EFFORT_UNITS)
    return None if weight == time else "catch" if weight else "effort"


def amount_in_name(file: str) -> str | None:
    """What a file's name says that it holds, if just one thing."""
    said = set(words_of(PurePath(file).stem))
    found = [amount for amount in ("catch", "effort") if said & _AMOUNTS[amount]]
    return found[0] if len(found) == 1 else None


def gears_across(headers: Sequence[str], positions: Iterable[int], unsaid: str | None) -> Across:
    """A header that names no amount holds `unsaid`. Nothing is found if a gear has two columns of one amount."""
    found: Across = {}
    names: dict[str, str] = {}
    amounts = {i: amount_of(headers[i]) for i in positions}
    if {"catch", "effort"} <= set(amounts.values()):
        unsaid = None
    for position in sorted(amounts, key=lambda i: amounts[i] != "catch"):
        header = headers[position]
        amount = amounts[position] or (None if parse_header(header).role else unsaid)
        if amount and (name := _gear_in(header, amount)):
            kept = [word for word in words_of(name) if word not in _MEASURING]
            own = found.setdefault(names.setdefault(" ".join(kept) or fold(name), name), {})
            if own.setdefault(amount, position) != position:
                return {}
    return {name: own for name, own in found.items() if own.keys() & {"catch", "effort"}}


def whole_catches(headers: Sequence[str], positions: Iterable[int]) -> list[int]:
    """The columns of catch that name no gear, such as "Total catch"."""
    return [i for i in positions if amount_of(headers[i]) == "catch" and not _gear_in(headers[i], "catch")]


def _gear_in(header: str, amount: str) -> str:
    """ "Ring seine" of "Ring seine catch (t)", and "trawl" of "effort_trawl_hours" or of "catch (trawl)"."""
    parsed = parse_header(header)
    for text in (parsed.name, parsed.unit):
        parts = re.split(r"[\s_.:,]+|(?<=[a-z])(?=[A-Z][a-z])", text)
        parts = [part for part in parts if fold(part) and fold(part) not in _NAMING]
        while amount != "catch" and parts[1:] and fold(parts[-1]) in _MEASURING:
            parts.pop()
        said = set(map(fold, parts))
        if not said <= words.FILLERS | (_MEASURING if amount != "catch" else set()):
            return " ".join(parts)
    return ""

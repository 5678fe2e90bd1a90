"""Plain words, with units, for the names in a result."""

from __future__ import annotations

import functools
import re
import tomllib
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from importlib import resources
from typing import Any, NamedTuple

from fishkit import Brief, Result

# Columns whose cells are themselves the names of quantities.
NAMING = ("name", "quantity")
# Units that say how to write a number, and so stay out of its heading.
FORMATS = ("share", "ratio")
_ENDINGS = {"lower": "lower", "upper": "upper", "median": "median", "se": "standard error"}
_SYMBOLS = ("msy", "bmsy", "fmsy", "cpue", "cv", "aic")
_VERDICTS = {"usable": "good", "doubtful": "caution", "invalid": "bad"}
_CONFIDENCES = {"high": "good", "medium": "caution", "low": "bad"}
_CODE = re.compile(r"`([^`]*)`")


class Tone(NamedTuple):
    colour: str
    tint: str


# As in the page's style sheet.
INK = "#12344d"
TONES = {
    None: Tone("#56616b", "#f2f5f7"),
    "good": Tone("#00704f", "#e6f4ee"),
    "caution": Tone("#8a5700", "#fdf4dd"),
    "bad": Tone("#b23416", "#fcebe6"),
}


@functools.cache
def _glossary() -> dict[str, dict[str, Any]]:
    return tomllib.loads((resources.files(__package__) / "glossary.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Words:
    """The words of one result. A table `as_read` from a file keeps the user's own headings."""

    brief: Brief
    as_read: bool = False
    values: Collection[str] = ()

    @classmethod
    def of(cls, result: Result) -> Words:
        return cls(result.brief or Brief(), bool(result.files), result.values)

    def table(self, name: str) -> str:
        return self.brief.labels.get(name) or _glossary()["tables"].get(name) or spelt_out(name)

    def heading(self, name: str, table: str = "") -> str:
        """The words for a value or a column, and its unit."""
        words = self._known(name, table) or (name if self.as_read else spelt_out(name))
        unit = self.unit(name, table)
        return f"{words} ({unit})" if unit not in ("", *FORMATS) and f"({unit})" not in words else words

    def quantity(self, name: str) -> str:
        """A cell that may be the name of a value, or may be anything else."""
        return self.heading(name) if name in self.values or self.is_known(name) else name

    def is_known(self, name: str) -> bool:
        return bool(self._known(name, "") or self.unit(name))

    def unit(self, name: str, table: str = "") -> str:
        own = self.brief.units
        if unit := own.get(f"{table}.{name}") or own.get(name):
            return unit
        for kind, names in _glossary()["units"].items():
            if name in names:
                return "share" if kind == "share" else own.get(kind, "")
        stem, _, ending = name.rpartition("_")
        return self.unit(stem, table) if stem and ending in _ENDINGS else ""

    def _known(self, name: str, table: str) -> str | None:
        own, shared = self.brief.labels, {} if self.as_read else _glossary()["words"]
        for labels in (own, shared):
            if words := labels.get(f"{table}.{name}") or labels.get(name):
                return str(words)
        stem, _, ending = name.rpartition("_")
        if stem and ending in _ENDINGS and (words := self._known(stem, table)):
            return f"{words}, {_ENDINGS[ending]}"
        # A parameter of one index, such as q_survey.
        stem, _, index = name.partition("_")
        return f"{shared['q']}, {index}" if stem == "q" and index and shared else None


def spelt_out(name: str) -> str:
    """A name that has no words of its own. A dotted one is a key, which must stay as it is typed."""
    if "." in name:
        return name
    words = " ".join(_glossary()["words"][w] if w in _SYMBOLS else w for w in name.split("_") if w) or name
    return words[:1].upper() + words[1:]


def step_title(step_id: str) -> str:
    kind = step_id.partition(".")[0]
    return str(_glossary()["kinds"].get(kind) or spelt_out(kind))


def step_name(step_id: str) -> str:
    return spelt_out(step_id.partition(".")[2].replace("-", " "))


def step_heading(step_id: str) -> str:
    """Its kind in words, and the name that the user gave it."""
    name = step_id.partition(".")[2]
    return step_title(step_id) + ("" if name in ("", "main") else f": {name.replace('_', ' ')}")


def tone_of(word: object, column: str = "confidence") -> str | None:
    """Good, caution or bad, so that a verdict has one colour everywhere. Not every "low" is a confidence."""
    tones = _VERDICTS | _CONFIDENCES if column == "confidence" else _VERDICTS
    return tones.get(word) if isinstance(word, str) else None


def confidence_label(word: str) -> str:
    return "Verdict" if word in _VERDICTS else "Confidence"


def code_spans(text: str) -> list[tuple[str, bool]]:
    """The pieces of a sentence, and whether each stood between backticks."""
    return [(piece, place % 2 == 1) for place, piece in enumerate(_CODE.split(text)) if piece]


def without_backticks(text: str) -> str:
    return _CODE.sub(r"\1", text)


def meanings(names: Iterable[object]) -> dict[str, str]:
    """What the known ones among these names mean, by their words."""
    used, words = set(names), Words(Brief())
    return {words.heading(name): text for name, text in _glossary()["meanings"].items() if name in used}

"""What can be said of a stock without statistics: how fast it breeds, and how fished it is."""

from __future__ import annotations

import re
from collections.abc import Mapping
from numbers import Real
from typing import Any, ClassVar, Self

from pydantic_core import core_schema

from fishkit.contracts.errors import did_you_mean

# Plausible ranges of Schaefer's r (Froese et al. 2017).
_RATES = {"very-low": (0.015, 0.1), "low": (0.05, 0.5), "medium": (0.2, 0.8), "high": (0.6, 1.5)}
_SHARES = {
    "unfished": (0.8, 1.0),
    "lightly-fished": (0.6, 0.9),
    "moderately-fished": (0.35, 0.65),
    "heavily-fished": (0.15, 0.45),
    "collapsed": (0.01, 0.2),
}
_SYNONYMS = {
    "unfished": "virgin unexploited untouched nearly-unfished",
    "lightly-fished": "light lightly underfished",
    "moderately-fished": "moderate moderately fully-fished half",
    "heavily-fished": "heavy heavily overfished depleted",
}
_EMPTY = 0.01
_NUMBER = r"(\d+\.?\d*|\.\d+)\s*(%?)"
_RANGE = re.compile(rf"[\[(]?\s*{_NUMBER}\s*(?:[,;:–—-]|to|\s)\s*{_NUMBER}\s*[\])]?")


def _letters(text: str) -> str:
    return re.sub(r"[\s_–-]+", "", text.casefold())


class Resilience(str):
    """A species' resilience class, as FishBase gives it. As the type of a key, it takes any spelling.

    `choices` explains each class, for a question to the user.
    """

    choices: ClassVar[Mapping[str, str]] = {
        "very-low": "first breeds after 10 years or more, as large sharks and deep-sea fish do",
        "low": "first breeds at 5 to 10 years, as large groupers and rockfish do",
        "medium": "first breeds at 2 to 4 years, as hakes, snappers and most tunas do",
        "high": "breeds within about a year, as anchovies, shrimps and squid do",
    }
    takes: ClassVar[str] = ", ".join(f'"{word}"' for word in _RATES)

    def __new__(cls, given: Any) -> Self:
        for word in _RATES:
            if isinstance(given, str) and _letters(given) == _letters(word):
                return super().__new__(cls, word)
        raise ValueError(f"{given!r} is not a choice here. {did_you_mean(str(given), _RATES)}")

    @property
    def range(self) -> tuple[float, float]:
        """The plausible range of Schaefer's r."""
        return _RATES[self]

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> Any:
        as_text = core_schema.plain_serializer_function_ser_schema(str)
        return core_schema.no_info_plain_validator_function(cls, serialization=as_text)

    @classmethod
    def __get_pydantic_json_schema__(cls, *_: Any) -> Any:
        return {"type": "string", "enum": list(_RATES)}


class Depletion(tuple[float, float]):
    """A range of B/K, biomass as a share of unfished: (low, high). As the type of a key, it takes any form.

    The forms are two numbers, text such as "0.2-0.6" or "20-60%", and the words that `choices` explains.
    A low of 0 is read as 0.01, below which a stock counts as gone.
    """

    choices: ClassVar[Mapping[str, str]] = {
        "unfished": "hardly touched: 80 to 100% of the unfished stock is left",
        "lightly-fished": "a day's fishing yields a little less than it once did: 60 to 90% is left",
        "moderately-fished": "a day's fishing yields about half of what it once did: 35 to 65% is left",
        "heavily-fished": "a day's fishing yields about a third, and big fish are rare: 15 to 45% is left",
        "collapsed": "hardly worth fishing any more: under 20% is left",
    }
    takes: ClassVar[str] = "[low, high], " + ", ".join(f'"{word}"' for word in _SHARES)

    def __new__(cls, given: Any) -> Self:
        ends: Any = _from_text(given) if isinstance(given, str) else given
        pair = isinstance(ends, list | tuple) and len(ends) == 2
        if not pair or not all(isinstance(end, Real) and not isinstance(end, bool) for end in ends):
            raise ValueError(
                f"{given!r} is not a range of B/K. Give two shares of the unfished stock, such as [0.2, 0.6], "
                f"or one of: {', '.join(_SHARES)}."
            )
        low, high = float(ends[0]) or _EMPTY, float(ends[1])
        if not 0 < low < high <= 1:
            raise ValueError(
                f"A range of B/K is two shares between 0 and 1, the smaller first, such as [0.2, 0.6]; "
                f"this is {given!r}."
            )
        return super().__new__(cls, (low, high))

    def __str__(self) -> str:
        word = next((word for word, shares in _SHARES.items() if shares == self), None)
        shares = f"{100 * self[0]:.3g} to {100 * self[1]:.3g}% of unfished"
        return f"{word.replace('-', ' ')} ({shares})" if word and word != "unfished" else shares

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> Any:
        as_list = core_schema.plain_serializer_function_ser_schema(list)
        return core_schema.no_info_plain_validator_function(cls, serialization=as_list)

    @classmethod
    def __get_pydantic_json_schema__(cls, *_: Any) -> Any:
        pair = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
        return {"anyOf": [pair, {"type": "string", "examples": list(_SHARES)}]}


def _from_text(text: str) -> tuple[float, float] | None:
    if found := _RANGE.fullmatch(text.strip()):
        whole = 100 if found[2] or found[4] else 1
        return float(found[1]) / whole, float(found[3]) / whole
    for word, shares in _SHARES.items():
        if _letters(text) in map(_letters, [word, *_SYNONYMS.get(word, "").split()]):
            return shares
    return None

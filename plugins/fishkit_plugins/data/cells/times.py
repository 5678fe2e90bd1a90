"""Years, split years, dates, quarters and months."""

from __future__ import annotations

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fishkit import Question
from fishkit_plugins.data.cells.vocabulary import MONTHS, NAMES, fold
from fishkit_plugins.data.notes import Notes, quoted

_MARKS = re.compile(
    r"""^(?:="|'|\[|(?:FY|X|Y|year) ?(?=\d))|(?:["\]*†¹²³]+|\s*\([^()]*\)|(?<=\d{4}) ?[a-z])$""", re.I
)
_CLOCK = re.compile(r"[T ]\d\d?:\d\d.*$")
_YEAR = re.compile(r"([12][.,\s]\d{3}|\d{1,4})(?:[.,]0*)?")
_PAIR = re.compile(r"(\d{4}|\d\d) ?[-/–—_] ?['’‘]?(\d{4}|\d\d?)")
_NOTED = re.compile(
    r"(?:[^\d<>]{1,20} |\*+)?(\d{4}(?: ?[-/–] ?\d{2,4})?)(?:[ ,:_*(-]*[^\W\d_](?!.*\d{4}).{0,40})?"
)
_PLAIN = re.compile(r"""[\d\s.,/–—_'’‘="-]""")
_PART_YEAR = re.compile(r"\b(?:[hqs][1-4]|half|part|partial|parcial|incomplete|months?|semest\w+|ytd)\b")
NOTED, PART_YEAR = 1, 2
_ORDERS = ("day first", "month first")
_TRIPLE = re.compile(r"(\d{1,4})[-/. ] ?(\d\d?)[-/. ] ?(\d{1,4})")
_QUARTER = re.compile(
    r"(?:(?:q|t|tw|qtr|quarter|triwulan|kuartal|trim|trimestre) ?)?(?:0?([1-4])|(iv|i{1,3}))"
)
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th|er|o|e)?(?: (?:q|t|qtr|quarter|trim|trimestre))?$")
_QUARTER_MONTHS = {(1, 3): 1, (4, 6): 2, (7, 9): 3, (10, 12): 4}
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
SPLIT_AS_FIRST = "split years as their first year"


class Time(NamedTuple):
    """Zero for a part that is not given. `millionths` is the fraction of a decimal year."""

    year: int
    quarter: int = 0
    month: int = 0
    day: int = 0
    millionths: int = 0


def quarter_of(text: str) -> int | None:
    plain = fold(text.removesuffix(".0"))
    if found := _QUARTER.fullmatch(_ORDINAL.sub("", plain)):
        return int(found[1]) if found[1] else ("i", "ii", "iii", "iv").index(found[2]) + 1
    return _QUARTER_MONTHS.get(tuple(MONTHS.get(word, 0) for word in plain.split()))  # type: ignore[arg-type]


def month_of(text: str) -> int | None:
    if found := re.fullmatch(r"M?(0?[1-9]|1[0-2])(?:[.,]0*)?", text):
        return int(found[1])
    return MONTHS.get(fold(text))


def _full(year: str) -> int:
    return int(year) if len(year) > 2 else int(year) + (1900 if int(year) >= 50 else 2000)


def _date(year: int, month: int, day: int) -> Time | None:
    try:
        datetime.date(year, month, day)
    except ValueError:
        return None
    return Time(year, 0, month, day)


@lru_cache(maxsize=65536)
def possible_times(text: str) -> dict[str, Time]:
    """Each way to read a cell. The column as a whole decides among those not called "plain"."""
    if len(text) > 40:
        return {}
    text = _MARKS.sub("", _CLOCK.sub("", text))
    text = re.sub(r"^(\d)\.(\d{3})[eE]\+?0?3$", r"\1\2", text)
    found: dict[str, Time | None] = {}
    if match := _YEAR.fullmatch(text):
        found["plain"] = Time(int(re.sub(r"\D", "", match[1])))
    elif match := _PAIR.fullmatch(text):
        first, second = match.groups()
        if int(second) == (_full(first) + 1) % 10 ** len(second):
            found["split"] = Time(_full(first))
        year, month = (first, second) if len(first) == 4 else (second, first)
        if len(year) == 4 and 1 <= int(month) <= 12:
            found["monthly"] = Time(int(year), 0, int(month))
    elif match := _TRIPLE.fullmatch(text):
        first, second, third = match.groups()
        if len(first) == 4:
            found["plain"] = _date(int(first), int(second), int(third))
        elif len(third) in (2, 4):
            found["day first"] = _date(_full(third), int(second), int(first))
            found["month first"] = _date(_full(third), int(first), int(second))
    elif match := re.fullmatch(r"((?:1[89]|20)\d\d)(\d\d)(\d\d)?", text):
        found["compact"] = _date(int(match[1]), int(match[2]), int(match[3] or 1))
    elif re.fullmatch(r"[1-6]\d{4}(?:\.\d+)?", text):
        day = _SPREADSHEET_EPOCH + datetime.timedelta(int(text[:5]))
        found["serial"] = Time(day.year, 0, day.month, day.day)
    elif match := re.fullmatch(r"(\d{4})[.,](\d+)", text):
        year, part = int(match[1]), float(f"0.{match[2]}")
        found["fraction"] = Time(year, 0, min(int(part * 12 + 0.05), 11) + 1, 0, int(part * 1e6 + 0.01))
    else:
        found["plain"] = _worded(text)
    return {way: time for way, time in found.items() if time}


def _worded(text: str) -> Time | None:
    """2020Q1, 2020M03, March 2020, Mar-20, 5 Mar 2020 and the like."""
    if match := re.fullmatch(r"(\d{4})\W*([^\W\d].*)|(.*?\D.*?)\W*(\d{4})", text):
        year, rest = int(match[1] or match[4]), match[2] or match[3]
        if quarter := None if rest.strip("-/. ").isdigit() else quarter_of(rest):
            return Time(year, quarter)
        if month := month_of(rest.strip("-/. ")):
            return Time(year, 0, month)
    if (pair := re.search(r"\d{4} ?[-/–] ?\d\d\b", text)) and "split" in possible_times(pair[0]):
        return None  # "Jan 2010-11" is not the eleventh of January.
    tokens = [t for t in re.findall(r"\d+|[a-z]+", fold(text)) if t not in ("de", "st", "nd", "rd", "th")]
    numbers = sorted((token for token in tokens if token.isdigit()), key=lambda token: len(token) == 4)
    names = [token for token in tokens if not token.isdigit()]
    if len(names) == len(numbers) == 1 and names[0] in NAMES["year"] and len(numbers[0]) < 5:
        return Time(int(numbers[0]))
    if len(names) != 1 or not numbers or len(numbers[-1]) not in (2, 4):
        return None
    if names[0] not in MONTHS or len(numbers) > 2:
        return None
    year, month = _full(numbers[-1]), MONTHS[names[0]]
    return Time(year, 0, month) if len(numbers) == 1 else _date(year, month, int(numbers[0][:4]))


def without_note(text: str) -> str | None:
    """The year in "2020-21 provisional", "est. 2020" or "2020 Jan-Jun"."""
    found = None if possible_times(text) else _NOTED.fullmatch(text)
    return found[1] if found and is_calendar_time(found[1]) else None


def _names_part_of_year(text: str) -> bool:
    return any(word in MONTHS for word in fold(text).split()) or bool(_PART_YEAR.search(fold(text)))


def year_marks(texts: Sequence[str], times: Sequence[Time]) -> list[int]:
    """Among whole years, 0 for one written as the rest are, NOTED for "1992*" and PART_YEAR for "1992 (Jan-Jun)"."""
    within = [bool(time.quarter or time.month) for time in times]
    if 2 * sum(within) >= len(texts):
        return [0] * len(texts)
    rests = [_PLAIN.sub("", text) for text in texts]
    usual = Counter(["", *rests]).most_common(1)[0][0]
    marked = [rest not in ("", usual) for rest in rests]
    partial = [within[i] or (marked[i] and _names_part_of_year(text)) for i, text in enumerate(texts)]
    return np.where(partial, PART_YEAR, np.where(marked, NOTED, 0)).tolist()


def is_calendar_time(text: str) -> bool:
    """Whether a cell of unknown role looks like a year or a date."""
    ways = possible_times(text)
    return any(1800 <= time.year <= 2200 for way, time in ways.items() if way not in ("serial", "fraction"))


def are_split_years(texts: Sequence[str]) -> bool:
    """Whether a column holds years such as 1990-91, rather than months such as 2010-11."""
    split, monthly = (sum(way in possible_times(text) for text in texts) for way in ("split", "monthly"))
    return split >= max(monthly, 1)


def read_times(
    texts: Sequence[str], day_first: bool | None, notes: Notes, decimal: bool
) -> list[Time | None]:
    """A column's distinct cells, all read the same way. None is a cell that cannot be.

    `decimal` is for a column known to hold decimal years, however few show it.
    """
    noted = {text: year for text in texts if (year := without_note(text))}
    if 2 * sum(map(_names_part_of_year, noted)) >= max(len(texts), 1):
        noted = {}  # They are months or seasons, in a form that is not known.
    every = [possible_times(noted.get(text, text)) for text in texts]
    for text, year in list(noted.items())[:1]:
        others = f", and {len(noted) - 1} more likewise" if len(noted) > 1 else ""
        cause = f"{quoted(text)} was read as {year[:4]}{others}."
        notes.warn("noted-year", cause, "If it is not a whole year's figure, leave it out with `years`.")

    def count(way: str) -> int:
        return sum(way in ways for ways in every)

    def example(way: str) -> tuple[str, Time]:
        return next((text, ways[way]) for text, ways in zip(texts, every, strict=True) if way in ways)

    order = _date_order(texts, every, notes) if day_first is None else _ORDERS[not day_first]
    accepted = ["plain", order, "split" if are_split_years(texts) else "monthly"]
    # Among plain years, one of these is a slip of the finger.
    accepted += [way for way in ("compact", "serial", "fraction") if count(way) > max(count("plain") - 1, 0)]
    if decimal or count("fraction") > 2:
        accepted.append("fraction")
        every = _numbered_parts(every)
    if "split" in accepted:
        notes.how.append(SPLIT_AS_FIRST)
    if "serial" in accepted:
        text, time = example("serial")
        cause = f"{quoted(text)} was read as a spreadsheet's number for a day in {time.year}."
        notes.warn("guessed-dates", cause, "If it is not, write the years in full.")
    return [next((ways[way] for way in accepted if way in ways), None) for ways in every]


def _numbered_parts(every: list[dict[str, Time]]) -> list[dict[str, Time]]:
    """2000.1 to 2000.4 number quarters, and 2000.01 to 2000.12 months. They are no fractions of a year."""
    parts = {ways["fraction"].millionths for ways in every if "fraction" in ways}
    for part, count, step in (("quarter", 4, 100_000), ("month", 12, 10_000)):
        if parts == {step * (n + 1) for n in range(count)}:
            times = [ways.get("fraction") for ways in every]
            numbered = [t and {"fraction": Time(t.year, **{part: t.millionths // step})} for t in times]
            return [new or old for new, old in zip(numbered, every, strict=True)]
    return every


def _date_order(texts: Sequence[str], every: Sequence[dict[str, Time]], notes: Notes) -> str:
    day, month = ([ways[way] for ways in every if way in ways] for way in ("day first", "month first"))
    if len(day) != len(month) or day == month:
        return "day first" if len(day) >= len(month) else "month first"
    # Monthly rows keep to one day of the month.
    for way, times in (("day first", day), ("month first", month)):
        if len({time.day for time in times}) == 1:
            return way
    text = next(t for t, ways in zip(texts, every, strict=True) if len({*map(ways.get, _ORDERS)}) > 1)
    question = Question("Which is first?", {"day": {"day_first": True}, "month": {"day_first": False}})
    remedy = "Set day_first = false if the month is first, or true to confirm."
    notes.warn("ambiguous-date", f"{quoted(text)} was read with the day first.", remedy, question=question)
    return "day first"

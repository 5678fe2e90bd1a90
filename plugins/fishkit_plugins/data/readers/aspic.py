"""Input files of ASPIC 5 and 7 (Prager). Only the series are read, not the settings or starting guesses."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from fishkit import Caveat, RawTable, TableReader, count_text
from fishkit_plugins.data.notes import names_text, quoted, refusal
from fishkit_plugins.data.readers.decoding import as_utf8, first_lines

_HEADER_LINES, _SERIES_COUNT, _WEIGHTS = 22, 12, 13
_TIMINGS: dict[str, Literal["start", "mean", "end"]] = {"0": "start", "1": "mean", "2": "end"}
_VERSION_7 = re.compile(r"""\s*['"]?ASPIC-V7""", re.I)
_MODE = re.compile(r"""\s*['"]?(?:FIT|BOT|IRF)['"]?(?:\s|$)""", re.I)
_MODEL = re.compile(r"""\s*['"]?(?:LOGISTIC|FOX|GENFIT|GENGRID|YLD|EFT)['"]?(?:\s|$)""", re.I)
Line = tuple[int, str]


@dataclass(frozen=True)
class _Series:
    """`rows` maps a year to its line and values, NaN where missing. The last is the CV."""

    title: str
    kind: str
    rows: dict[int, tuple[int, list[float]]]

    def value(self, year: int, position: int = 0) -> float:
        return self.rows[year][1][position]

    def index(self, year: int) -> float:
        if self.kind != "CE":
            return self.value(year)
        return self.value(year, 1) / self.value(year) if self.value(year) > 0 else math.nan


class AspicReader(TableReader):
    """The series in an ASPIC 5 or 7 input file. Several fleets' catches are summed."""

    name = "aspic"

    def recognises(self, name: str, content: bytes) -> bool:
        lines = [line for line in first_lines(content[:4096]) if line.strip() and line.lstrip()[0] != "#"]
        if not lines or _VERSION_7.match(lines[0]):
            return bool(lines)
        # A table's title may begin with "Fit" too.
        lone_numbers = sum(line.partition("#")[0].strip().isdecimal() for line in lines[2:12])
        return bool(_MODE.match(lines[0]) and (lone_numbers > 1 or any(map(_MODEL.match, lines[1:6]))))

    def read(self, name: str, content: bytes, options: Any) -> RawTable:
        text = as_utf8(content, options.encoding)[0].decode()
        numbered = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
        uncommented = [line for line in numbered if line[1].lstrip()[0] != "#"]
        is_7 = bool(uncommented and _VERSION_7.match(uncommented[0][1]))
        lines = iter(uncommented if is_7 else numbered)
        settings = _settings_7(lines) if is_7 else _settings_5(lines)
        years = settings.years
        every = [_series(lines, years, settings.has_cvs) for _ in range(settings.series)]
        if (extra := next(lines, None)) and re.match(r"\s*\d+\s+[-\d.]", extra[1]):
            cause = f"There are more rows than the {years} years declared."
            raise refusal("bad-aspic", cause, "Correct that number.", line=extra[0])
        for series in every[1:]:
            if series.rows.keys() != every[0].rows.keys():
                cause = f"{quoted(series.title)} has other years than the first series."
                raise refusal("bad-aspic", cause, "Make them alike.", line=min(series.rows.values())[0])
        return _table(every, settings)


@dataclass(frozen=True)
class _Settings:
    version: int
    years: int
    series: int
    weighted: bool
    has_cvs: bool = False


def _settings_5(lines: Iterator[Line]) -> _Settings:
    header = [_next(lines, "its 22 lines of settings") for _ in range(_HEADER_LINES)]
    series, years = _count(header[_SERIES_COUNT - 1], "series"), _count(header[-1], "years")
    return _Settings(5, years, series, len(set(_numbers(header[_WEIGHTS - 1], series))) > 1)


def _settings_7(lines: Iterator[Line]) -> _Settings:
    """The version, title, mode, model and sizes come first, and the word DATA last."""
    header = [_next(lines, "its settings") for _ in range(5)]
    weights = set()
    while not re.match(r"\s*DATA\b", (line := _next(lines, "its settings, marked by DATA"))[1], re.I):
        if (fields := line[1].split())[0].lower() == "q":
            weights.add(_numbers((line[0], " ".join(fields[1:])), 3)[2])
    years, series = (_count((header[4][0], f"{n:g}"), "years and series") for n in _numbers(header[4], 2))
    has_cvs = bool(re.search(r"\b(?:MLE|MAP)\b", header[3][1], re.I))
    return _Settings(7, years, series, len(weights) > 1, has_cvs)


def _next(lines: Iterator[Line], what: str) -> Line:
    line = next(lines, None)
    if line is None:
        cause = f"This ASPIC file stops before the end of {what}."
        raise refusal("cut-short", cause, "It may be cut short: copy it again.")
    return line


def _numbers(line: Line, count: int) -> list[float]:
    try:
        numbers = [float(n.lower().replace("d", "e")) for n in line[1].replace(",", " ").split()[:count]]
    except ValueError:
        numbers = []
    if len(numbers) < count or not all(map(math.isfinite, numbers)):
        cause = f"ASPIC has {count_text(count, 'number')} here, not {quoted(line[1])}."
        raise refusal("bad-aspic", cause, "Correct the line.", line=line[0])
    return numbers


def _count(line: Line, what: str) -> int:
    (number,) = _numbers(line, 1)
    if number < 1 or not number.is_integer():
        raise refusal("bad-aspic", f"ASPIC has the number of {what} here.", "Correct the line.", line=line[0])
    return int(number)


def _series(lines: Iterator[Line], years: int, has_cvs: bool) -> _Series:
    text = _next(lines, "its series")[1].strip()
    title = found[2] if (found := re.match(r"""(["'])(.*?)\1""", text)) else text.partition("#")[0].strip()
    number, text = _next(lines, quoted(title))
    kind = text.split()[0].strip("\"'").upper()
    if not re.fullmatch("CE|CC|[IB][012]", kind):
        cause = f"{quoted(kind)} is not a type of series (CE, CC, I0–I2 or B0–B2)."
        raise refusal("bad-aspic", cause, "Check the number of years.", line=number)
    rows: dict[int, tuple[int, list[float]]] = {}
    for _ in range(years):
        line = _next(lines, quoted(title))
        count = 3 if kind[0] == "C" else 2
        with_cv = has_cvs and len(line[1].partition("#")[0].replace(",", " ").split()) > count
        year, *values = _numbers(line, count + with_cv)
        values += [] if with_cv else [math.nan]
        if not year.is_integer() or year in rows:
            cause = f"{year:g} is not a new year in {quoted(title)}."
            raise refusal("bad-aspic", cause, "Correct it.", line=line[0])
        rows[int(year)] = (line[0], [value if value >= 0 else math.nan for value in values])
        if kind == "CE" and values[0] == 0 < values[1]:
            cause = f"{year:g} has a catch but zero effort."
            raise refusal("zero-effort", cause, "Write -1 if it is unknown.", line=line[0])
    return _Series(title, kind, rows)


def _table(every: list[_Series], settings: _Settings) -> RawTable:
    years = list(every[0].rows)
    fleets = [series for series in every if series.kind[0] == "C"]
    if not fleets:
        raise refusal("no-catch", "This ASPIC file has no series with catches.", "Add one of type CE or CC.")
    columns: dict[str, list[Any]] = {"year": years}
    columns["catch"] = [sum(fleet.value(year, 1) for fleet in fleets) for year in years]
    # One fleet's effort is the fishery's only when it is the only fleet.
    if len(fleets) == 1 and fleets[0].kind == "CE":
        columns["effort"] = [fleets[0].value(year) for year in years]
    timings = {}
    for series in every if len(every) > 1 or "effort" not in columns else []:
        name = "index_" + "_".join(re.findall(r"\w+", series.title)) if len(every) > 1 else "index"
        while name in columns:
            name += "_2"
        columns[name] = [series.index(year) for year in years]
        cvs = [series.value(year, -1) for year in years]
        if any(cv > 0 for cv in cvs):
            columns[f"cv_{name}"] = cvs
        timings[name] = _TIMINGS.get(series.kind[1], "mean")
    warnings = []
    if len(fleets) > 1:
        cause = f"The catch is the sum of {names_text(fleet.title for fleet in fleets)}."
        warnings.append(Caveat("summed-fleets", cause))
    if absolute := [series.title for series in every if series.kind[0] == "B"]:
        message = f"The biomass in {names_text(absolute)} is used as a relative index, with a catchability of its own."
        warnings.append(Caveat("biomass-as-index", message))
    if settings.weighted:
        warnings.append(Caveat("weights-ignored", "The file's unequal weights for its series are not used."))
    lines = [every[0].rows[year][0] for year in years]
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    name = f"ASPIC {settings.version} input"
    return RawTable(rows, name, [lines[0] - 1, *lines], timings=timings, warnings=warnings)

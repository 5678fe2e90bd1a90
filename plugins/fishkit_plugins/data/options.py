"""The keys of the `data` step."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator, model_validator

from fishkit import Named, Options, TableReader

Value = str | int | float


def listed(value: Any) -> list[Any]:
    """A key that takes one item or a list, as a list."""
    return [] if value is None else value if isinstance(value, list) else [value]


def _key(description: str, default: Any = None, **limits: Any) -> Any:
    return Field(default, description=description, **limits)


def _numbers(value: Any) -> list[Any]:
    return list(value.values()) if isinstance(value, dict) else listed(value)


def period_of(text: str) -> tuple[int, int]:
    """The first and last years of "1990-1999", "1990", "1990-" or "-1999"."""
    found = re.fullmatch(r"(\d{1,4})?\s*([-–:_]|to)?\s*(\d{1,4})?", text.strip())
    first, last = (found[1], found[3] if found[2] else found[1]) if found else (None, None)
    if not (first or last) or int(first or 0) > int(last or 9999) or (found and found[3] and not found[2]):
        raise ValueError(f"'{text}' is no period. Write 1990-1999, 1990, or 1990- for all later years.")
    return int(first or 0), int(last or 9999)


One = str | Annotated[list[str], Field(max_length=1)] | None
Several = str | list[str] | None
Year = Annotated[int, Field(ge=1, le=9999)]
Place = Annotated[int, Field(ge=1)]
Years = Year | list[Year]
Share = Annotated[float, Field(ge=0, allow_inf_nan=False)]
# Reconstructed catches are seldom over five times the recorded, so a larger number was meant as a percentage.
_MOST_UNREPORTED = 5
# Published rates are mostly 2 to 4% a year, so a larger number than this was meant as a percentage.
_MOST_CREEP = 0.2


class Columns(Options):
    """The header of the column that holds each thing. An empty list means that none does."""

    year: One = _key("Years, split years, decimal years or dates.")
    date: One = _key("Dates.")
    quarter: One = _key("Quarters, 1 to 4.")
    month: One = _key("Months, by number or name.")
    catch: Several = _key("Catch. Several columns are added together.")
    effort: Several = _key("Effort. Several columns are added together.")
    index: Several = _key("Indices of abundance; [] uses catch over effort.")
    cpue: Several = _key("Catch per unit effort, used as an index.")
    se: Several = _key("Log-scale standard errors, in the indices' order.")
    species: One = _key("Species.")
    state: One = _key("States for a Markov chain.")
    vessel: One = _key("Vessels.")
    gear: One = _key("Gears.")
    day: One = _key("Days of the month.")
    cv: Several = _key("Coefficients of variation, in the indices' order.")
    timing: Several = _key("When indices were measured, as decimal years or fractions.")
    effort_factor: One = _key("Multiplies the effort: the boats, if it is days per boat.")
    price: One = _key("With gears: the price of a unit of catch.")
    cost: One = _key("With gears: the cost of a unit of effort.")
    boats: One = _key("With gears: how many boats use each.")
    ignore: Several = _key("Columns that have no role, whatever their headers suggest.")

    def headers(self) -> list[str]:
        return [name for names in self.model_dump().values() for name in listed(names)]


class Correction(Options):
    """A cell to read otherwise than the file has it."""

    line: int = Field(ge=1, description="Its line, or its row in a sheet.")
    column: int = Field(ge=1, le=5000, description="Its column, from 1 at the first that holds anything.")
    value: Value = Field(description='What to read there, or "" for a blank.')
    file: str | None = _key("Its file, if the step has several.")


class DataOptions(Options):
    file: str | list[str] = Field(
        description="The data file, relative to the scenario, or a list of files to join by year or to stack."
    )
    sheet: str | int | None = _key("A workbook's sheet, by name or by number from 1.")
    table: Place | list[Place] | None = _key(
        "Which of a sheet's tables, from 1. A list stacks them, and adds the column `table`."
    )
    columns: Columns = Field(
        default_factory=Columns, description='Headers that are not recognised: { catch = "Landed (t)" }.'
    )
    decimal: Literal[".", ","] | None = _key("The decimal mark; by default the numbers show it.")
    thousands: Literal[",", ".", " ", "'", ""] | None = _key(
        'The mark between thousands, or "" for none; by default the numbers show it.'
    )
    where: dict[str, Value | list[Value]] = Field(
        default_factory=dict,
        description='Keeps rows with these values: { species = "sardine", area = [1, 2] }.',
    )
    years: list[int] | None = _key("Keeps the years from first to last: [1990, 2020].")
    by: str | list[str] | None = _key(
        "A column of stocks, or several columns: every later step runs once for each stock."
    )
    settings: str | None = _key(
        "A table with a row for each stock of `by`. Its other headers are keys, such as "
        "assess.main.resilience, and a blank cell keeps the scenario's value."
    )
    day_first: bool | None = _key("Whether 01/02/2020 is in February; by default the dates show it.")
    first_month: int | None = _key(
        "The month that begins a split year such as 1990-91; by default the order of rows shows it.",
        ge=1,
        le=12,
    )
    delimiter: Literal[",", ";", "\t", "|", " "] | None = _key(
        "What separates a text file's columns; by default its lines show it."
    )
    encoding: str | None = _key('A text file\'s encoding, such as "cp1251"; by default detected.')
    reader: Annotated[str | None, Named(TableReader)] = _key(
        "The file's format; by default its content shows it."
    )
    skip: Annotated[int, Field(ge=0)] | list[Place] = Field(
        0, description="Lines to leave out: how many from the top, or a list of their numbers."
    )
    skip_undated: bool = Field(False, description="Leaves out the rows whose year or date cannot be read.")
    year: Years | None = _key("The year of a file with no column of years, or one for each file of a list.")
    timing: float | dict[str, float] | None = _key(
        "The fraction of the year at which indices were measured, such as 0.5, or a table by index."
    )
    effort_creep: float | dict[str, float] | None = _key(
        "The yearly gain in fishing power, 0.02 for 2%. It corrects effort and every index but a "
        "survey. A table gives the rate for `effort` and for indices by name."
    )
    add: Several = _key('Columns whose rows are parts of one stock, and are summed: "port".')
    species_effort: Literal["whole", "parts"] | None = _key(
        "If a gear's effort differs between its species' rows: each is the whole, or a part."
    )
    same: dict[str, str] = Field(
        default_factory=dict, description='Other spellings of gears and species: { trwal = "trawl" }.'
    )
    breaks: Years | dict[str, Years] | None = _key(
        "Years in which an index starts afresh, as with a new gear: [2005], or a table by index."
    )
    unreported: Share | dict[str, Share] | None = _key(
        'Unrecorded catch, as a share of the recorded: 0.2, or by period { "1990-1999" = 0.5 }.'
    )
    corrections: list[Correction] = Field(
        default_factory=list,
        description="Cells to change, leaving the file as it is: [{ line = 5, column = 2, value = 120 }].",
    )
    preview: int | None = _key(
        "Gives only this many rows of cells, the sheets and the roles, even of a file that is refused.", ge=1
    )

    def selecting(self) -> dict[str, list[str]]:
        """The columns that choose or group the rows, by key."""
        return {"where": list(self.where), "by": listed(self.by), "add": listed(self.add)}

    @field_validator("timing")
    @classmethod
    def _is_within_a_year(cls, timing: Any) -> Any:
        for value in _numbers(timing):
            if not 0 <= value <= 1:
                month = f" For the middle of month {value:g}, write {(value - 0.5) / 12:.2f}."
                raise ValueError(f"Give a fraction of the year, from 0 to 1.{month * (value in range(13))}")
        return timing

    @field_validator("effort_creep", "unreported", mode="before")
    @classmethod
    def _is_no_percentage(cls, shares: Any, info: ValidationInfo) -> Any:
        creep = info.field_name == "effort_creep"
        what, most = ("yearly rate", _MOST_CREEP) if creep else ("share", _MOST_UNREPORTED)
        for value in _numbers(shares):
            found = re.fullmatch(r"(-?\d+(?:\.\d+)?) ?%", str(value))
            if found or (isinstance(value, int | float) and abs(value) > most):
                number = float(found[1] if found else value)
                example = f"For {number:g}%{' a year' * creep}, write {number / 100:g}."
                raise ValueError(f"Give the {what} as a fraction, at most {most}. {example}")
        return shares

    @field_validator("unreported")
    @classmethod
    def _has_distinct_periods(cls, shares: Any) -> Any:
        periods = sorted(map(period_of, shares)) if isinstance(shares, dict) else []
        if twice := [later[0] for earlier, later in pairwise(periods) if later[0] <= earlier[1]]:
            raise ValueError(f"{twice[0]} is in two periods. Give each year one share.")
        return shares

    @field_validator("file")
    @classmethod
    def _names_files(cls, file: str | list[str]) -> str | list[str]:
        names = listed(file)
        if not names or not all(name.strip() for name in names):
            raise ValueError('Name a data file, such as "catch.csv".')
        if len(set(names)) < len(names):
            raise ValueError("Name each file once.")
        return file

    @field_validator("years")
    @classmethod
    def _is_a_range(cls, years: list[int] | None) -> list[int] | None:
        if years is None:
            return None
        every_year = len(years) > 0 and years == list(range(years[0], years[0] + len(years)))
        if not (every_year or (len(years) == 2 and years[0] <= years[1])):
            raise ValueError("Give the first year and then the last, such as [1990, 2020].")
        return [years[0], years[-1]]

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f'\'{encoding}\' is not a text encoding. Try "utf-8" or "cp1252".') from None
        return encoding

    @model_validator(mode="after")
    def _is_consistent(self) -> DataOptions:
        if self.decimal is not None and self.decimal == self.thousands:
            raise ValueError("`decimal` and `thousands` cannot be the same mark. Change one.")
        if self.settings is not None and not (self.by and self.settings.strip()):
            raise ValueError("`settings` names a file with a row for each stock, and needs `by`. Give both.")
        if self.year is not None and len(listed(self.year)) != len(listed(self.file)):
            raise ValueError("`year` needs one year for each file, in order. To select years, use `years`.")
        if both := set(listed(self.add)) & set(listed(self.by)):
            raise ValueError(f"'{min(both)}' is in both `add` and `by`. Keep it in one.")
        files = [*listed(self.file), *([None] if len(listed(self.file)) == 1 else [])]
        if any(correction.file not in files for correction in self.corrections):
            raise ValueError("Each of the `corrections` needs a `file`, spelt as it is in the step's `file`.")
        return self

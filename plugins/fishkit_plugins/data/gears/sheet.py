"""Puts the stocks back into one sheet, which is then read as any yearly table is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishkit import CatchSeries, list_text
from fishkit_plugins.data.cells.grid import Column
from fishkit_plugins.data.cells.headers import ERRORS, INDICES
from fishkit_plugins.data.columns.sheet import Field, Sheet, Usage
from fishkit_plugins.data.gears.entries import catch_unit
from fishkit_plugins.data.gears.files import TypedFile
from fishkit_plugins.data.gears.stocks import GEARS, Stock
from fishkit_plugins.data.notes import Notes

# An index that is beside the gears, by stock and year.
Surveys = Mapping[Field, "pd.Series[float]"]


def surveys_of(files: Sequence[TypedFile], entries: pd.DataFrame) -> Surveys:
    """A column with one value for a stock's year is the stock's own index. One that differs by gear is not."""
    found = {}
    for file in files:
        rows = entries[entries["file"] == file.sheet.file].drop_duplicates("line").set_index("line")
        for field in file.sheet.having("index", *ERRORS):
            known = rows.join(pd.Series(field.values, field.lines, name="survey").dropna(), how="inner")
            values = known.groupby(["stock", "year"])["survey"]
            if len(known) and values.nunique().max() == 1:
                found[field] = values.first()
    return found if any(field.role in INDICES for field in found) else {}


def yearly_sheet(
    stocks: Mapping[str, Stock], surveys: Surveys, files: Sequence[TypedFile], entries: pd.DataFrame
) -> tuple[Sheet, Column]:
    """The sheet, and the stock of each row."""
    lengths = [len(stock.years) for stock in stocks.values()]
    names = Column(np.repeat(np.arange(len(stocks)), lengths), list(stocks))
    years = np.concatenate([stock.years for stock in stocks.values()])
    index = pd.MultiIndex.from_arrays([np.repeat(list(stocks), lengths), years])
    lines = entries.groupby(["stock", "year"])["line"].min().reindex(index).bfill().to_numpy(int)

    def field(name: str, role: str, values: Any, unit: str = "") -> Field:
        cells = Column(np.zeros(len(years), np.int32), [""], None if role == GEARS else values.astype(float))
        return Field(name, name, role, cells, lines, values, unit)

    def column(count: int, place: int) -> Any:
        """An effort for each stock that has just one, or else one of the efforts of each that has more."""
        return np.concatenate(
            [
                s.efforts[place]
                if place < len(s.efforts) and min(len(s.efforts), 2) == count
                else s.catch * np.nan
                for s in stocks.values()
            ]
        )

    catch = np.concatenate([stock.catch for stock in stocks.values()])
    fields = [field("year", "year", years), field("catch", "catch", catch, catch_unit(files))]
    fields.append(field("effort", "effort", column(1, 0)))
    most = max(len(stock.efforts) for stock in stocks.values())
    fields += [field(f"cpue_{n + 1}", "index", catch / column(2, n)) for n in range(most if most > 1 else 0)]
    for survey, values in surveys.items():
        made = field(survey.name, str(survey.role), values.reindex(index).to_numpy(), survey.unit)
        fields.append(replace(made, header=survey.header, position=survey.position))
    fields.append(field(GEARS, GEARS, np.repeat(np.array(list(stocks.values())), lengths)))
    file, raw = list_text([each.sheet.file for each in files]), files[0].sheet.raw
    return Sheet(file, replace(raw, holds=None), fields, lines, headers=_usage(files, surveys)), names


def _usage(files: Sequence[TypedFile], surveys: Surveys) -> dict[str, Usage]:
    found: dict[str, Usage] = {}
    for file in files:
        roles = {f.header: f.role for f in (*file.sheet.having("gear", "species"), *surveys)}
        roles |= {f.header: amount for own in file.amounts.values() for amount, f in reversed([*own.items()])}
        if not file.file.gears_with("effort"):
            roles |= {f.header: "cpue" for f in file.sheet.having("cpue")[:1]}
        for header, (role, *place) in file.sheet.headers.items():
            kept = role if role in ("year", "date", "quarter", "month") else None
            found[header] = Usage(roles.get(header, kept), place[0], place[1])
    return found


def without_idle_columns(sheet: Sheet) -> Sheet:
    """In a sheet of several stocks, a column may be for some of them only."""
    if not sheet.having(GEARS):
        return sheet
    used = [
        f for f in sheet.fields if f.role not in ("effort", *INDICES, *ERRORS) or not np.isnan(f.values).all()
    ]
    return replace(sheet, fields=used)


def with_gears(series: CatchSeries, sheets: Sequence[Sheet], notes: Notes) -> CatchSeries:
    """Gives a series the gears that its sheet was made from, if it was."""
    stock: Stock | None = next((field.values[0] for sheet in sheets for field in sheet.having(GEARS)), None)
    if stock is None:
        return series
    notes.warnings += stock.warnings
    # A survey may begin before the catches, and the series with it.
    places = series.years - stock.years[0]
    inside = (places >= 0) & (places < len(stock.years))
    gears = [gear[np.where(inside, places, 0)] for gear in stock.gears]
    gears = [
        replace(g, catch=np.where(inside, g.catch, np.nan), effort=np.where(inside, g.effort, np.nan))
        for g in gears
    ]
    units = (
        {**series.units, "effort": stock.unit} if stock.unit and series.effort is not None else series.units
    )
    return replace(series, gears=gears, units=units)

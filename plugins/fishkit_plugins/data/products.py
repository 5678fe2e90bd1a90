"""Reads a step's files into what later steps want, and says how."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import pandas as pd

import fishkit
from fishkit import CatchSeries, Context, InputError, Mistake, Records, Result, count_text, list_text
from fishkit_plugins.data.cells.grid import Column
from fishkit_plugins.data.cells.headers import find
from fishkit_plugins.data.cells.vocabulary import COUNTERS, fold
from fishkit_plugins.data.columns.rows import no_year
from fishkit_plugins.data.columns.sheet import Sheet
from fishkit_plugins.data.columns.time_fields import in_calendar_years
from fishkit_plugins.data.columns.usage import columns_table, columns_text
from fishkit_plugins.data.notes import Notes, names_text, quoted, refusal
from fishkit_plugins.data.options import DataOptions, listed
from fishkit_plugins.data.readers.files import Opened, open_file
from fishkit_plugins.data.series.assembly import build_series, series_columns
from fishkit_plugins.data.series.corrections import corrected, records_with_creep
from fishkit_plugins.data.series.missing_columns import abundance_doubt, offered, refuse_unclear_columns
from fishkit_plugins.data.series.one_stock import is_one_stock
from fishkit_plugins.data.series.parts import with_parts_added
from fishkit_plugins.data.settings.stocks import StockSettings
from fishkit_plugins.data.sheets import Wanted, read_sheets
from fishkit_plugins.data.tables.header_row import first_rows, without_lines


@dataclass(frozen=True)
class Products:
    """`found` is a phrase for what the rows hold, and `recorded` the series before any key corrected it.

    `opening` is the summary's first sentence without the file's format, for a short report.
    """

    rows: pd.DataFrame
    products: list[object]
    found: str
    recorded: pd.DataFrame | None = None
    charts: Sequence[fishkit.Chart] = ()
    opening: str = ""

    def result(
        self, summary: list[str], notes: Notes, files: dict[str, str], **tables: pd.DataFrame
    ) -> Result:
        tables |= {} if self.recorded is None else {"recorded": self.recorded}
        warnings = list(dict.fromkeys(notes.warnings))
        # The summary names what was left out, so other warnings have the first claim on the screen.
        codes = sorted(dict.fromkeys(w.code for w in warnings), key=lambda code: code.endswith("left-out"))
        shown = [code for code in codes if code != "zero-index"]  # A fit reports that itself.
        brief = fishkit.Brief(caveats=shown, headline=[self.opening, *summary[1:]] if self.opening else ())
        tables = {"rows": self.rows, **tables}
        return Result({}, tables, warnings, self.charts, summary, brief, files, self.products)


def read_products(options: DataOptions, context: Context) -> Result:
    wanted = Wanted(context.wanted(CatchSeries), context.wanted(Records))
    notes = Notes()
    opened = [open_file(name, options, context) for name in listed(options.file)]
    if isinstance(options.file, str) and not (wanted.records or options.by or options.columns.headers()):
        opened += _companions(opened[0], options, context, notes)
    try:
        return _result(opened, options, wanted, context, notes)
    except InputError as error:
        raise InputError(*(_with_first_rows(m, opened, options) for m in error.mistakes)) from None


def _with_first_rows(mistake: Mistake, opened: list[Opened], options: DataOptions) -> Mistake:
    if not mistake.question:
        return mistake
    file = next((file for file in opened if file.name == mistake.file), opened[0])
    shown = first_rows(without_lines(file.raw, options.skip))
    return replace(mistake, question=replace(mistake.question, shown=shown))


def _result(
    opened: list[Opened], options: DataOptions, wanted: Wanted, context: Context, notes: Notes
) -> Result:
    sheets, stocks = read_sheets(opened, options, wanted, notes)
    if not (wanted.series or wanted.records):
        first = sheets[0] if stocks is None else sheets[0].take(stocks.codes == 0)
        series = len(sheets) > 1 or bool(options.breaks or options.unreported) or is_one_stock(first)
        wanted = Wanted(series, not series)
        if wanted.records and (notes.guessed or first.doubts or not first.having("catch")):
            # Those were guesses at a series, which this is not.
            notes = Notes()
            sheets, stocks = read_sheets(opened, options, wanted, notes)
    elif wanted.records and _lacks_only_its_year(sheets[0]):
        raise InputError(no_year([sheets[0].file]))
    _refuse_idle_keys(sheets, options, wanted)
    unused: list[str] = []
    if wanted.series:
        # What is wrong with the columns is wrong for every stock, so it is raised once.
        refuse_unclear_columns(sheets, options.columns)
        unused = _unused_numbers(sheets, options)
    doubt = abundance_doubt(sheets, options.columns) if unused else None
    if unused and not {*unused} <= {w.columns[0] for w in notes.warnings if w.code == "duplicate-index"}:
        cause = f"Left out {count_text(len(unused), 'unused column')}: {names_text(unused)}."
        remedy = "To use one as catch, effort or index, name it in `columns`."
        notes.warn("columns-left-out", cause, remedy, unused, doubt.question if doubt else None)
    files = {file.name: file.digest for file in opened if file.digest}
    asked = [offered(_with_first_rows(doubt, opened, options), context.step_id)] if doubt else []
    if stocks is None:
        made = _whole(sheets, options, wanted, unused, notes)
        if wanted.series:
            made = replace(made, charts=_charts(cast(CatchSeries, made.products[-1])))
    else:
        settings = StockSettings.read(options, stocks.texts, context, notes)
        made = _split(sheets[0], stocks, settings, wanted, unused, asked, notes)
        files |= settings.files
    made.products.extend(asked)
    formats = list_text(list(dict.fromkeys(file.raw.format for file in opened)))
    how = f" ({'; '.join(dict.fromkeys(notes.how))})" if notes.how else ""
    read = f"Read {list_text(file.name for file in opened)}"
    sheet = f", {formats}" if len(opened[0].raw.sheets) > 1 else ""
    made = replace(made, opening=f"{read}{sheet}{how}: {made.found}.")
    summary = [f"{read} as {formats}{how}: {made.found}."]
    columns = columns_table(sheets, options, as_series=not wanted.records)
    summary.append(columns_text(columns))
    if notes.left_out:
        summary.append(f"Left out {list_text(list(dict.fromkeys(notes.left_out)))}.")
    return made.result(summary, notes, files, columns=columns)


def _lacks_only_its_year(sheet: Sheet) -> bool:
    counted_otherwise = any(fold(field.header) in (*COUNTERS, "step") for field in sheet.having(None))
    return bool(sheet.having("month", "quarter") and not (sheet.having("year", "state") or counted_otherwise))


def _refuse_idle_keys(sheets: list[Sheet], options: DataOptions, wanted: Wanted) -> None:
    if options.first_month and not any(field.split for sheet in sheets for field in sheet.fields):
        cause = "This only places the months of split years such as 1990-91, and the file has none."
        raise refusal("key-unused", cause, "Remove it.", key="first_month")
    for key in () if wanted.series else ("timing", "breaks", "unreported"):
        if getattr(options, key) is not None:
            raise refusal("key-unused", "This is only for a yearly series.", "Remove it.", key=key)


def _companions(file: Opened, options: DataOptions, context: Context, notes: Notes) -> list[Opened]:
    if file.companions:
        cause = f"{list_text(file.companions)}, beside {file.name}, matched it in name and years and so joined it."
        notes.warn("joined-files", cause, f'To read it alone, write file = ["{file.name}"].')
    return [open_file(name, options, context) for name in file.companions]


def _unused_numbers(sheets: list[Sheet], options: DataOptions) -> list[str]:
    selecting = [*options.where, *listed(options.by), *listed(options.columns.ignore)]
    unused = [field.header or field.name for sheet in sheets for field in sheet.unnamed_numbers()]
    return [header for header in unused if not any(find(name, [header]) for name in selecting)]


def _whole(
    sheets: list[Sheet], options: DataOptions, wanted: Wanted, unused: list[str], notes: Notes
) -> Products:
    products: list[object] = []
    recorded = None
    if wanted.records:
        sheet = in_calendar_years(sheets[0], options.first_month, notes)
        records = sheet.records()
        if options.add:
            records = (sheet := with_parts_added(sheet, notes, as_series=False)).records()
        if options.effort_creep:
            records = records_with_creep(records, options.effort_creep, notes)
        products.append(records)
        rows, years = records.frame.reset_index(drop=True), sheet.values("year")
        span = "" if years is None else f", {_span(years)},"
        found = f"{count_text(len(rows), 'row')}{span} of {list_text(list(rows.columns))}"
    if wanted.series:
        plain = build_series(sheets, options, unused, notes)
        series = corrected(plain, options, notes)
        recorded = None if series is plain else pd.DataFrame(series_columns(plain))
        products.append(series)
        rows = pd.DataFrame(series_columns(series))
        held = ["catch", *(["effort"] if series.effort is not None else [])]
        names = [index.name for index in series.indices]
        held += [f"{len(names)} indices"] if len(names) > 2 else names
        found = f"{count_text(len(series), 'year')}, {_span(series.years)}, of {list_text(held)}"
    return Products(rows, products, found, recorded)


def _charts(series: CatchSeries) -> list[fishkit.Chart]:
    """The history of the fishery, in which a slipped digit also stands out."""
    charts = []
    for name in ["catch"] if series.effort is None else ["catch", "effort"]:
        layers, label = [fishkit.Layer("line", "rows", "year", name)], series.label(name.title(), name)
        charts.append(fishkit.Chart(name, f"{name.title()} by year", "Year", label, layers, from_zero=True))
    return charts


def _span(years: np.ndarray) -> str:
    return "–".join(map(str, sorted({years.min(), years.max()})))


def _split(
    sheet: Sheet,
    stocks: Column,
    settings: StockSettings,
    wanted: Wanted,
    unused: list[str],
    asked: list[Mistake],
    notes: Notes,
) -> Products:
    by = " / ".join(listed(settings.options.by))
    ordered = sheet.take(np.argsort(stocks.codes, kind="stable"))
    ends = np.cumsum(stocks.counts).tolist()
    parts: dict[str, Result | InputError] = {}
    tables = {}
    for name, start, end in zip(stocks.texts, [0, *ends], ends, strict=False):
        own = Notes()
        try:
            part, options = settings.applied(name, ordered.take(slice(start, end)), own)
            made = _whole([part], options, wanted, unused, own)
        except InputError as error:
            parts[name] = error.with_traceback(None)
        else:
            made.products.extend(asked)
            parts[name], tables[name] = made.result([f"Read {made.found}."], own, {}), made.rows
            notes.how += own.how
    if not tables and isinstance(first := parts[stocks.texts[0]], InputError) and first.mistakes[0].question:
        raise first  # Its answer may serve every stock.
    rows = pd.concat(tables.values(), ignore_index=True) if tables else pd.DataFrame()
    rows = rows.drop(columns=by, errors="ignore")
    rows.insert(0, by, pd.Index(list(tables)).repeat([len(table) for table in tables.values()]))
    found = f"{count_text(len(sheet), 'row')}, split by {quoted(by)} into {count_text(len(parts), 'group')}"
    return Products(rows, [settings.split(by, parts)], found)

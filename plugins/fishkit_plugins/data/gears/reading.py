"""Reads files of several gears into a yearly sheet for each stock."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishkit import InputError, Question, count_text, years_text
from fishkit_plugins.data.cells.grid import Column
from fishkit_plugins.data.cells.labels import spelling
from fishkit_plugins.data.columns.fields import typed_sheet
from fishkit_plugins.data.columns.rows import data_rows
from fishkit_plugins.data.columns.sheet import Sheet
from fishkit_plugins.data.gears import choice, names
from fishkit_plugins.data.gears.effort import efforts_differ, yearly_effort
from fishkit_plugins.data.gears.entries import FISHING, currency, entries_of
from fishkit_plugins.data.gears.files import GearFile, TypedFile, gear_file, may_have_gears
from fishkit_plugins.data.gears.headers import sound_like_gears
from fishkit_plugins.data.gears.sheet import surveys_of, yearly_sheet
from fishkit_plugins.data.gears.stocks import Stock, gears_by_stock
from fishkit_plugins.data.notes import Notes, lines_text, names_text, quoted, refusal, toml_key
from fishkit_plugins.data.options import DataOptions, listed
from fishkit_plugins.data.readers.files import Opened, blaming

MAX_GEARS, MAX_SPECIES = 100, 1000
_LONGEST_GAP = 50


def read_gears(
    opened: Sequence[Opened], options: DataOptions, notes: Notes, series_wanted: bool
) -> tuple[list[Sheet], Column | None] | None:
    """The sheets and, with `by`, each row's stock. None if these are no tables of gears, or one gear is chosen."""
    several, told = len(opened) > 1, Notes()
    if options.year or not any(may_have_gears(file, options, several) for file in opened):
        return None
    found = {file: gear_file(file, options, told, several) for file in opened}
    files = [file for file in found.values() if file]
    others = [file for file in opened if not found[file]]
    if not _are_gears(files) or (others and options.by):
        return None
    if not (series_wanted or several or files[0].is_across):
        return None  # These rows serve as they are.
    files = choice.chosen(files, options, notes)
    if not files:
        return None
    typed = [file.typed(options, told) for file in files]
    entries = _entries(typed, options, told)
    if entries is None:
        return None
    sheet, stocks = _sheet(entries, typed, options, told)
    sheets = [sheet]
    for file in others:
        with blaming(file.name):
            rows = data_rows(file.name, file.raw, options, told, as_records=False, one_of_several=True)
            sheets.append(typed_sheet(rows, options, told, for_records=False, one_of_several=True)[0])
    notes.how += told.how
    notes.left_out += told.left_out
    notes.warnings += [*(warning for file in opened for warning in file.raw.warnings), *told.warnings]
    return sheets, stocks if options.by else None


def _are_gears(files: Sequence[GearFile]) -> bool:
    """Logbooks are not. Columns of catch are gears only if some have a column of effort to match."""
    if not files or any(f.rows.roles.columns("vessel") or not f.rows.roles.columns("year") for f in files):
        return False
    catches, efforts = (
        {spelling(gear) for file in files for gear in file.gears_with(amount)}
        for amount in ("catch", "effort")
    )
    return bool(catches) and (
        not all(file.is_across for file in files) or (len(catches) > 1 and bool(catches & efforts))
    )


def _entries(files: Sequence[TypedFile], options: DataOptions, notes: Notes) -> pd.DataFrame | None:
    """Checked, and with each row's stock. None for rows that the ordinary reading should take, or refuse."""
    if any(file.sheet.moment is not None or file.sheet.day is not None for file in files):
        return None
    for key in ("by", "where", "add"):
        named = list(options.where) if key == "where" else listed(getattr(options, key))
        if not all(any(file.file.position(name, key) is not None for file in files) for name in named):
            return None
    entries = names.with_one_name(entries_of(files, options), options.same, notes)
    entries["part"] = entries.groupby(["period", "place"]).ngroup()
    species = [field for file in files for field in file.sheet.having("species")]
    by, added = (
        any(field in species for file in files for field in file.named(listed(named), "by").values())
        for named in (options.by, options.add)
    )
    entries["stock"] = _stock_names(entries, files, options) if by else entries["fishery"]
    landed = entries[entries["landed"]]
    if landed.empty or 2 * landed.duplicated([*FISHING, "species"], keep=False).sum() > len(landed):
        return None
    kinds = landed["species"].nunique()
    shared = bool(kinds > 1 and entries["effort"].notna().any())
    if landed.groupby(["fishery", "species"])["gear"].nunique().max() < 2 and (
        not shared or efforts_differ(entries).any() or any(file.sheet.having("index") for file in files)
    ):
        return None
    _refuse_too_many(landed, shared)
    if kinds > 1 and not (by or added):
        if not shared:
            return None
        raise _several_species(
            species[0].header, sorted(set(landed["species"])), files[0].sheet.file, options
        )
    if doubts := [doubt for file in files for doubt in choice.doubts(file.file)] or choice.effort_doubts(
        files, options
    ):
        raise InputError(*doubts)
    _refuse_stray_year(entries)
    _refuse_repeats(entries)
    names.refuse_two_spellings(entries, options.same)
    names.refuse_totals(entries)
    return _whole_years(entries, notes)


def _stock_names(entries: pd.DataFrame, files: Sequence[TypedFile], options: DataOptions) -> pd.Series:
    if len(listed(options.by)) == 1:
        return entries["species"]
    leads = any(
        f.role == "species" for file in files for f in file.named(listed(options.by)[:1], "by").values()
    )
    first, second = ("species", "fishery") if leads else ("fishery", "species")
    return entries[first] + " / " + entries[second]


def _refuse_too_many(landed: pd.DataFrame, shared: bool) -> None:
    for kind, plural, limit in (("gear", "gears", MAX_GEARS), ("species", "species", MAX_SPECIES)):
        count = landed.groupby("fishery")[kind].nunique().max()
        if count > limit and (shared or kind == "gear"):
            cause = f"This fishery has {count:,} {plural}, and the limit is {limit:,}."
            remedy = 'Join the smallest under the name "others", or select some with `where`.'
            raise refusal(f"too-many-{plural}", cause, remedy, landed["file"].iloc[0])


def _several_species(header: str, species: Sequence[str], file: str, options: DataOptions) -> InputError:
    by = [*listed(options.by), header]
    choices: dict[str, dict[str, object]] = {"each in turn": {"by": by if by[1:] else header}}
    choices |= {quoted(name): {f"where.{toml_key(header)}": name} for name in species[:20]}
    return refusal(
        "several-species",
        f"{quoted(header)} has {count_text(len(species), 'value')} ({names_text(species, 3)}), and a series is of one.",
        f'Run each with by = "{header}", or choose with where = {{ {toml_key(header)} = "{species[0]}" }}.',
        file,
        question=Question(
            f"Which {quoted(header)} is wanted?", choices, code="which-stock", columns=[header]
        ),
    )


def _refuse_stray_year(entries: pd.DataFrame) -> None:
    gaps = (entries["year"] - entries["year"].median()).abs()
    years = entries["year"].drop_duplicates().sort_values()
    if years.diff().max() > _LONGEST_GAP:
        row = entries.loc[gaps.idxmax()]
        cause, remedy = f"{row['year']} is far from the other years.", "Correct it, and write years in full."
        raise refusal("stray-year", cause, remedy, row["file"], line=int(row["line"]))


def _refuse_repeats(entries: pd.DataFrame) -> None:
    keys = [*FISHING, "species"]
    for rows in (entries[entries["landed"]], entries[entries["effort"].notna()]):
        for _, same in rows[rows.duplicated(keys, keep=False)].groupby(keys):
            row = same.iloc[-1]
            what = " and ".join(quoted(row[kind]) for kind in ("gear", "species") if row[kind])
            raise refusal(
                "repeated-row",
                f"{row['year']} has {len(same)} rows for {what} ({lines_text(same['line'].tolist())}).",
                "Keep one, or add them up in the file.",
                row["file"],
                line=int(row["line"]),
            )


def _whole_years(entries: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """A first or last year with fewer months than any other would look like a fall in fishing."""
    counts = entries[entries["landed"]].groupby("year")["period"].nunique()
    if counts.max() > 1:
        notes.how.append("parts of years summed")
    short = [year for year in counts.index[[0, -1]] if counts[year] < counts.iloc[1:-1].min()]
    if short:
        detail = f"{years_text(short)}, for which some months are missing."
        notes.leave_out(
            "incomplete-year", count_text(len(short), "year"), detail, "Add them, with 0 for no fishing."
        )
    return entries[~entries["year"].isin(short)]


def _sheet(
    entries: pd.DataFrame, files: Sequence[TypedFile], options: DataOptions, notes: Notes
) -> tuple[Sheet, Column]:
    gears = sorted(set(entries.loc[entries["landed"], "gear"]))
    notes.how.append(f"the catches of {count_text(len(gears), 'gear')} summed")
    if idle := sorted(set(entries["gear"]) - set(gears)):
        detail = f"{names_text(idle)}, with effort but no catch."
        notes.leave_out("gear-without-catch", count_text(len(idle), "gear"), detail, "Check how it is spelt.")
    if all(file.file.is_across for file in files) and not sound_like_gears(gears):
        notes.warn(
            "guessed-gears",
            f"{names_text(gears)} were taken as gears that fish one stock, and their catches were added up.",
            "If they are separate stocks, choose one with `columns.catch`.",
        )
    effort, surveys = yearly_effort(entries, options.species_effort, notes), surveys_of(files, entries)
    surveyed = {stock for values in surveys.values() for stock in values.index.get_level_values("stock")}
    species = entries[entries["landed"]].groupby("stock")["species"].agg(["min", "max"])
    several = len(set(species["min"])) > 1 and species["min"].equals(species["max"])
    named = species["min"].to_dict() if several else {}
    found = list(gears_by_stock(entries, effort, currency(files)))
    longest = max(len(years) for _, years, _ in found)
    stocks = {
        name: Stock.of(years, own, named.get(name), name in surveyed, longest) for name, years, own in found
    }
    if several and (blank := [name for name, stock in stocks.items() if np.isnan(stock.catch).all()]):
        notes.leave_out(
            "species-without-catch", f"{len(blank)} species", f"{names_text(blank)}, with no catch given."
        )
        stocks = {name: stock for name, stock in stocks.items() if name not in blank} or stocks
    return yearly_sheet(stocks, surveys, files, entries)

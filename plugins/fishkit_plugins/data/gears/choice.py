"""The keys that pick some gears of several, which leaves out part of the stock's catch."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from fishkit import Caveat, Mistake
from fishkit_plugins.data.cells.headers import INDICES, Match, find, parse_header
from fishkit_plugins.data.cells.labels import spelling
from fishkit_plugins.data.cells.vocabulary import TOTAL, fold
from fishkit_plugins.data.gears.files import GearFile, TypedFile
from fishkit_plugins.data.meaning.candidates import rows_likely_wanted
from fishkit_plugins.data.notes import Notes, mistake, names_text, which_column
from fishkit_plugins.data.options import DataOptions, listed


def chosen(files: Sequence[GearFile], options: DataOptions, notes: Notes) -> list[GearFile]:
    """The files with only the gears asked for. None are left if the keys ask for a plain series."""
    landings = next(file for file in files if file.gears_with("catch"))
    if landings.is_across:
        return _by_columns(files, options, notes)
    table, position = landings.rows.table, landings.rows.roles.columns("gear")[0]
    if len(table.columns[position].labels.texts) < 2 and (options.where or len(listed(options.by)) > 1):
        return []
    if any(landings.position(name, "by") == position for name in listed(options.by)):
        cause = "Each gear is run by itself, so each lacks the rest of the stock's catch."
        notes.warnings.append(_warning(cause, "Remove the gear from `by`."))
        return []
    if any(landings.position(name, "add") == position for name in listed(options.add)):
        return []
    keys = [key for key in options.where if landings.position(key, "where") == position]
    picked = {spelling(value) for key in keys for value in listed(options.where[key])}
    if picked and not any(TOTAL.fullmatch(fold(str(v))) for key in keys for v in listed(options.where[key])):
        rows = rows_likely_wanted(
            table, {key: value for key, value in options.where.items() if key not in keys}
        )
        column = table.columns[position] if rows is None else table.columns[position].take(rows)
        gears = set(filter(None, column.labels.texts))
        _warn_of_rest(gears, {gear for gear in gears if spelling(gear) in picked}, "`where`", notes)
    summed = len(listed(options.columns.catch)) > 1 or len(listed(options.columns.effort)) > 1
    return [] if summed or len(picked) == 1 else list(files)


def _by_columns(files: Sequence[GearFile], options: DataOptions, notes: Notes) -> list[GearFile]:
    catches, efforts = listed(options.columns.catch), listed(options.columns.effort)
    if not catches:
        return [] if options.columns.effort is not None else list(files)
    gears = {gear for file in files for gear in file.gears_with("catch")}
    picked = {
        gear
        for file in files
        for gear, own in file.amounts.items()
        if gear in gears and any(own.get("catch") in find(name, file.rows.table.headers) for name in catches)
    }
    _warn_of_rest(gears, picked, "`columns.catch`", notes)
    # Efforts that the scenario lists are added up, unless their headers show that they cannot be.
    units = {
        fold(parse_header(file.rows.table.headers[own["effort"]]).unit)
        for file in files
        for gear, own in file.amounts.items()
        if gear in picked and "effort" in own
    }
    if len(picked) < max(len(catches), 2) or len(efforts) == 1 or (efforts and len(units) < 2):
        return []
    kept = set(map(spelling, picked))
    return [
        replace(f, amounts={g: own for g, own in f.amounts.items() if spelling(g) in kept}) for f in files
    ]


def _warn_of_rest(gears: Collection[str], picked: Collection[str], key: str, notes: Notes) -> None:
    if picked and (rest := sorted(set(gears) - set(picked))):
        cause = f"This is only the catch of {names_text(sorted(picked))}. The catch of {names_text(rest)} is missing."
        notes.warnings.append(
            _warning(cause, f"Remove the choice from {key}, and fishkit will use every gear.")
        )


def _warning(cause: str, remedy: str) -> Caveat:
    effect = "MSY and the advice are then not those of the whole stock."
    return Caveat("one-gear-of-several", f"{cause} {effect}", remedy, leads=True)


def doubts(file: GearFile) -> list[Mistake]:
    """The questions about a file's columns that still matter. "catch" is the stock's beside "all species catch"."""
    if file.is_across:
        return []

    def is_settled(doubt: Mistake) -> bool:
        headers = [parse_header(header) for header in (doubt.question.columns if doubt.question else ())]
        rivals = [header for header in headers if header.match < Match.CERTAIN]
        return len(rivals) == len(headers) - 1 and all("all" in header.words for header in rivals)

    return [doubt for doubt in file.rows.roles.doubts if not is_settled(doubt)]


def effort_doubts(files: Sequence[TypedFile], options: DataOptions) -> list[Mistake]:
    """If no column is known as effort or an index, any unused column of numbers may be the effort."""
    known = any(file.file.gears_with("effort") or file.sheet.having(*INDICES) for file in files)
    unused = [
        (f.sheet.file, field.header) for f in files for field in f.sheet.unnamed_numbers() if not field.aside
    ]
    if known or not unused or options.columns.effort is not None:
        return []
    headers = [header for _, header in unused]
    question = which_column("effort", headers)
    question = replace(question, choices={**question.choices, "none": {"columns.effort": []}})
    cause = f"No column is known as the gears' effort, and these are unused: {names_text(headers)}."
    return [mistake("which-effort", cause, "Name it in `columns.effort`.", unused[0][0], question=question)]

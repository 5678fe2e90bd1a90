"""Roles for the columns of files that each hold one part of a series, as JABBA's do, under fleets' names."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fishkit_plugins.data.cells.headers import ERRORS, INDICES, QUANTITIES
from fishkit_plugins.data.columns.fields import as_quantity
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.notes import Notes, names_text, refusal


def with_parts_named(sheets: list[Sheet], notes: Notes) -> list[Sheet]:
    parts: dict[Sheet, str] = {sheet: sheet.raw.holds for sheet in sheets if sheet.raw.holds}
    parts |= _index_and_errors([each for each in sheets if not each.having("catch", "effort")], parts, notes)
    unknown = [sheet for sheet in sheets if sheet not in parts and not sheet.having(*QUANTITIES)]
    has_catch = "catch" in parts.values() or any(sheet.having("catch") for sheet in sheets)
    if len(unknown) == 1:
        parts[unknown[0]] = "index" if has_catch else "catch"
        cause = f"The columns of {unknown[0].file} were taken to hold the {parts[unknown[0]]}."
        notes.warn("guessed-column", cause, "If they do not, name them with `columns`.")
    elif unknown:
        cause = f"Nothing says what {names_text(sheet.file for sheet in unknown)} hold."
        raise refusal("unknown-files", cause, "Put catch, cpue or se in their names.", key="file")
    return [_holding(sheet, parts[sheet], notes) if sheet in parts else sheet for sheet in sheets]


def _numbers(sheet: Sheet) -> list[Field]:
    return [field for field in sheet.having(None, *INDICES, *ERRORS) if field.values is not None]


def _index_and_errors(sheets: list[Sheet], known: dict[Sheet, str], notes: Notes) -> dict[Sheet, str]:
    """Two files with the same headers are indices and their standard errors, which are the smaller."""
    alike: dict[frozenset[str], list[Sheet]] = {}
    for sheet in sheets:
        if known.get(sheet) != "catch" and _numbers(sheet):
            alike.setdefault(frozenset(field.header for field in _numbers(sheet)), []).append(sheet)
    pair = next((group for group in alike.values() if len(group) == 2), [])
    if not pair or all(sheet in known for sheet in pair):
        return {}

    def size(sheet: Sheet) -> float:
        return float(np.nanmedian(np.concatenate([field.values for field in _numbers(sheet)])))

    ranks = {"se": -1, "index": 1}
    errors, index = sorted(pair, key=lambda sheet: (ranks.get(known.get(sheet, ""), 0), size(sheet)))
    cause = f"{index.file} was taken as the indices and {errors.file} as their standard errors."
    notes.warn("guessed-column", cause, "Put cpue and se in the files' names to settle it.")
    return {index: "index", errors: "se"}


def _holding(sheet: Sheet, part: str, notes: Notes) -> Sheet:
    if part == "catch":
        chosen = [] if sheet.having("catch") else sheet.unnamed_numbers()
        if len(chosen) > 1:
            headers = [field.header for field in chosen]
            notes.warn("summed-fleets", f"The catch is the sum of {names_text(headers)}.", columns=headers)
    else:
        chosen = _numbers(sheet)

    def renamed(field: Field) -> Field:
        name = part if part == "catch" else f"{part}_{field.name.removeprefix('index_').removeprefix('se_')}"
        keeps_name = field.role in {"index": INDICES, "se": ERRORS}.get(part, ())
        return field if keeps_name else as_quantity(replace(field, role=part, name=name), notes)

    return replace(sheet, fields=[renamed(f) if f in chosen else f for f in sheet.fields], doubts=())

"""The questions to ask when a series lacks its year, its catch or any measure of abundance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishkit import InputError, Mistake, Question
from fishkit_plugins.data.cells import vocabulary as words
from fishkit_plugins.data.cells.headers import ERRORS, INDICES, handles, parse_header
from fishkit_plugins.data.cells.times import is_calendar_time
from fishkit_plugins.data.columns.rows import no_year
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.notes import names_text, quoted, which_column
from fishkit_plugins.data.options import Columns
from fishkit_plugins.data.series.one_stock import for_cpue

_STOCK_SIZES = words.SURVEYS | {"tb", "tsb", "bio", "stock"}
_NO_AMOUNTS = (
    words.MEASURES | words.OTHER_THINGS | words.CODES | words.LIMITS | words.SPREADS
) - _STOCK_SIZES


def refuse_unclear_columns(sheets: Sequence[Sheet], given: Columns) -> None:
    """Raises every question about the columns at once."""
    mistakes = [doubt for sheet in sheets for doubt in sheet.doubts]
    mistakes += [_no_year(sheet) for sheet in sheets if not sheet.having("year")]
    in_doubt = any(
        "columns.catch" in keys for m in mistakes if m.question for keys in m.question.choices.values()
    )
    if not in_doubt and not any(sheet.having("catch") for sheet in sheets):
        mistakes.append(_no_catch(sheets))
        if len(_amounts(sheets)) > 1 and (doubt := abundance_doubt(sheets, given)):
            mistakes.append(doubt)
    if mistakes:
        raise InputError(*mistakes)


def _named(fields: Sequence[Field]) -> dict[str, Field]:
    return {name: f for name, f in zip(handles([f.header for f in fields]), fields, strict=True) if f.header}


def _looks_like_years(field: Field) -> bool:
    cells = field.cells.sample()
    return sum(map(is_calendar_time, cells)) > 0.7 * len(cells)


def _amounts(sheets: Sequence[Sheet]) -> dict[str, Field]:
    """The unused columns that could be a catch, an effort or an index."""
    undated = [
        f for sheet in sheets if not sheet.having("year") for f in sheet.fields if _looks_like_years(f)
    ]
    return {
        name: field
        for sheet in sheets
        for name, field in _named(sheet.unnamed_numbers()).items()
        if not field.aside and field not in undated[:1] and np.nanmax(field.values, initial=0) > 0
    }


def _no_year(sheet: Sheet) -> Mistake:
    unused = _named(sheet.having(None))
    likely = [name for name, field in unused.items() if _looks_like_years(field)]
    if not likely and sheet.having("month", "quarter"):
        return no_year([sheet.file])
    counting = [n for n, f in unused.items() if f.values is not None and (np.diff(f.values) == 1).all()]
    names = likely or counting
    problem = (
        f"None of the columns ({names_text(field.header for field in sheet.fields)}) is known as the year. "
        f'Name it: columns = {{ year = "{names[0] if names else "…"}" }}.'
    )
    return Mistake(problem, sheet.file, question=which_column("year", names) if names else None)


def _no_catch(sheets: Sequence[Sheet]) -> Mistake:
    amounts = _amounts(sheets)
    names = sorted(
        amounts, key=lambda name: bool(set(parse_header(name).words) & (_NO_AMOUNTS | _STOCK_SIZES))
    )
    headers = names_text(dict.fromkeys(field.header for sheet in sheets for field in sheet.fields), 12)
    problem = (
        f"None of the columns ({headers}) is known as the catch. "
        f'Name it: columns = {{ catch = "{names[0] if names else "…"}" }}. '
        'If it is in another file, list both: file = ["catch.csv", "cpue.csv"].'
    )
    years = sheets[0].values("year")
    if sheets[0].having(*INDICES) and years is not None and len(years) > 2 * len(set(years)):
        return for_cpue(sheets[0], "These are catch rates, several to a year, with no catch.")
    return Mistake(problem, sheets[0].file, question=which_column("catch", names) if names else None)


def abundance_doubt(sheets: Sequence[Sheet], given: Columns) -> Mistake | None:
    """For data with neither effort nor an index, but with unused columns that could be either."""
    if [] in (given.index, given.cpue) or any(sheet.having("effort", *INDICES) for sheet in sheets):
        return None
    said = {name: set(parse_header(field.header).words) for name, field in _amounts(sheets).items()}
    names = [
        name for name, field in _amounts(sheets).items() if not said[name] & _NO_AMOUNTS and not field.faults
    ]
    if not names:
        return None
    sizes = [name for name in names if said[name] & _STOCK_SIZES]
    choices: dict[str, dict[str, object]] = {f"{quoted(n)} as an index": {"columns.index": n} for n in sizes}
    errors = [set(parse_header(field.header).words) for sheet in sheets for field in sheet.having(*ERRORS)]
    if with_errors := [name for name in names if any(said[name] < error for error in errors)]:
        label = f"{names_text(with_errors)} as {'indices' if with_errors[1:] else 'an index'}"
        choices = {label: {"columns.index": with_errors if with_errors[1:] else with_errors[0]}, **choices}
    # The first choice may be pasted unread, so unless a header suggests better it is the one that assumes nothing.
    choices["no effort or index"] = {"columns.index": []}
    for name in names:
        choices[f"{quoted(name)} as an index"] = {"columns.index": name}
        if given.effort is None and name not in sizes:
            choices[f"{quoted(name)} as the effort"] = {"columns.effort": name}
    problem = (
        f"No column is known as effort or an index of abundance, and these are unused: {names_text(names, 12)}. "
        f'Name one, as in columns = {{ index = "{(sizes or names)[0]}" }}, or confirm with columns = {{ index = [] }}.'
    )
    return Mistake(problem, sheets[0].file, question=Question("Which column shows abundance?", choices))


def offered(doubt: Mistake, step_id: str) -> Mistake:
    """A doubt for a command or a later step to raise, and so with the scenario's own keys."""
    return replace(doubt, question=doubt.question and doubt.question.within(f".{step_id}"))

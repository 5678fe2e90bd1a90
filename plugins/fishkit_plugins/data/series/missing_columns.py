"""The questions to ask when a series lacks its year, its catch or any measure of abundance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishkit import InputError, Mistake, Question
from fishkit_plugins.data.cells import vocabulary as words
from fishkit_plugins.data.cells.headers import ERRORS, INDICES, handles, parse_header, words_of
from fishkit_plugins.data.cells.times import is_calendar_time
from fishkit_plugins.data.columns.rows import no_year
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.meaning.effort_guess import is_time_fished
from fishkit_plugins.data.meaning.sample import LIKELY, spearman_t
from fishkit_plugins.data.meaning.totals import find_totals
from fishkit_plugins.data.notes import Choices, mistake, names_text, quoted, which_column
from fishkit_plugins.data.options import Columns, listed
from fishkit_plugins.data.series.one_stock import are_tows, for_cpue

_STOCK_SIZES = words.SURVEYS | {"tb", "tsb", "bio", "stock"}
_NO_AMOUNTS = words.MEASURES | words.OTHER_THINGS | words.CODES | words.LIMITS | words.SPREADS
_NO_AMOUNTS = (_NO_AMOUNTS | {"discards", "bycatch"}) - _STOCK_SIZES


def refuse_unclear_columns(sheets: Sequence[Sheet], given: Columns) -> None:
    """Raises every question about the columns at once."""
    mistakes = [doubt for sheet in sheets for doubt in sheet.doubts]
    mistakes += [_no_year(sheet) for sheet in sheets if not sheet.having("year")]
    if not any(m.code == "which-catch" for m in mistakes) and not any(s.having("catch") for s in sheets):
        mistakes.append(_no_catch(sheets, given))
    if mistakes:
        raise InputError(*mistakes)


def _named(fields: Sequence[Field]) -> dict[str, Field]:
    return {name: f for name, f in zip(handles([f.header for f in fields]), fields, strict=True) if f.header}


def _looks_like_years(field: Field) -> bool:
    cells = field.cells.sample()
    return sum(map(is_calendar_time, cells)) > 0.7 * len(cells)


def _amounts(sheets: Sequence[Sheet]) -> dict[str, Field]:
    """The unused columns that could be a catch, an effort or an index."""
    undated = [f for s in sheets if not s.having("year") for f in s.fields if _looks_like_years(f)][:1]
    named = {name: field for sheet in sheets for name, field in _named(sheet.unnamed_numbers()).items()}
    return {n: f for n, f in named.items() if not f.aside and f not in undated and (f.values > 0).any()}


def _no_year(sheet: Sheet) -> Mistake:
    unused = _named(sheet.having(None))
    likely = [name for name, field in unused.items() if _looks_like_years(field)]
    if not likely and sheet.having("month", "quarter"):
        return no_year([sheet.file])
    counting = [n for n, f in unused.items() if f.values is not None and (np.diff(f.values) == 1).all()]
    names = likely or counting
    cause = f"None of the columns ({names_text(f.header for f in sheet.fields)}) is known as the year."
    remedy = f'Name it: columns = {{ year = "{names[0] if names else "…"}" }}.'
    question = which_column("year", names) if names else None
    return mistake("which-year", cause, remedy, sheet.file, question=question)


def _no_catch(sheets: Sequence[Sheet], given: Columns) -> Mistake:
    years, amounts = sheets[0].values("year"), _amounts(sheets)
    plain = [name for name in amounts if not set(parse_header(name).words) & (_NO_AMOUNTS | _STOCK_SIZES)]
    crowded = years is not None and len(years) > 2 * len(set(years))
    if crowded and sheets[0].having(*INDICES) and (not plain or are_tows(sheets[0])):
        return for_cpue(sheets[0], "These are catch rates, several to a year, with no catch.")
    parts = [] if sheets[1:] else [amounts[name].values for name in plain]
    found = find_totals(plain, np.column_stack(parts)) if parts else []
    unused = [header for header, usage in sheets[0].headers.items() if not usage.role]
    named = [header for header in unused if words.TOTAL.fullmatch(words.fold(parse_header(header).name))]
    totals = [*named, *(plain[i] for i in reversed(found))]
    guessed = [f.header for f in sheets[0].having("effort") if words.LANDINGS & {*words_of(f.header)}]
    names = list(dict.fromkeys([*totals, *plain, *amounts, *guessed]))
    choices: Choices = {}
    for name in names:
        others = [other for other in _unknown_abundance(sheets, given) if other != name and not totals]
        seconds: Choices = {"": {}}
        if len(others) == 1:
            seconds = _as_abundance(others[0], amounts[others[0]], amounts.get(name), sheets[0], given)
        for label, keys in seconds.items():
            choices[quoted(name) + (label and f", with {label}")] = {"columns.catch": name, **keys}
    if not totals and len(plain) > 1 and not sheets[1:]:
        # Two columns with unknown names are more likely a catch and an effort than two parts of a catch.
        sizes = list(map(np.nanmean, parts))
        alike = (plain[2:] and max(sizes) < 30 * min(sizes)) or all(map(_is_period, plain))
        summed: Choices = {"their sum": {"columns.catch": plain}}
        choices = summed | choices if alike else choices | summed
    question = Question("Which column is the catch?", choices, columns=names) if names else None
    headers = names_text(dict.fromkeys(field.header for sheet in sheets for field in sheet.fields), 12)
    remedy = f'Name it: columns = {{ catch = "{names[0] if names else "…"}" }}. '
    remedy += 'If it is in another file, list both: file = ["catch.csv", "cpue.csv"].'
    cause = f"None of the columns ({headers}) is known as the catch."
    return mistake("which-catch", cause, remedy, sheets[0].file, question=question)


def _is_period(name: str) -> bool:
    return bool(words.PERIODS.fullmatch(" ".join(parse_header(name).words)))


def _unknown_abundance(sheets: Sequence[Sheet], given: Columns) -> list[str]:
    """In data with neither effort nor an index, the unused columns that could be either."""
    if [] in (given.index, given.cpue) or any(sheet.having("effort", *INDICES) for sheet in sheets):
        return []
    said = {name: set(parse_header(f.header).words) for name, f in _amounts(sheets).items() if not f.faults}
    names = [n for n in said if not said[n] & _NO_AMOUNTS and not words.TOTAL_WORD.search(words.fold(n))]
    names = [name for name in names if not _is_period(name)]
    return sorted(names, key=lambda name: not said[name] & _STOCK_SIZES)


def _as_abundance(name: str, field: Field, catch: Field | None, sheet: Sheet, given: Columns) -> Choices:
    """The likelier role first. Effort moves with the catch, and has seldom fallen all along, as an index often has."""
    index: Choices = {f"{quoted(name)} as an index": {"columns.index": name}}
    if given.effort is not None or set(parse_header(name).words) & _STOCK_SIZES:
        return index
    effort: Choices = {f"{quoted(name)} as the effort": {"columns.effort": name}}
    years, comparable = sheet.values("year"), field in sheet.fields and catch in sheet.fields
    follows = catch and comparable and years is not None and spearman_t(field.values, catch.values) > LIKELY
    likely = is_time_fished(header := parse_header(name)) or header.role == "effort"
    return (
        effort | index
        if likely or (follows and spearman_t(field.values, years) > -LIKELY)
        else index | effort
    )


def abundance_doubt(sheets: Sequence[Sheet], given: Columns) -> Mistake | None:
    if not (names := _unknown_abundance(sheets, given)):
        return None
    errors = [set(parse_header(field.header).words) for sheet in sheets for field in sheet.having(*ERRORS)]
    choices: Choices = {}
    if with_errors := [name for name in names if any(set(parse_header(name).words) < own for own in errors)]:
        label = f"{names_text(with_errors)} as {'indices' if with_errors[1:] else 'an index'}"
        choices[label] = {"columns.index": with_errors if with_errors[1:] else with_errors[0]}
    amounts, catch = _amounts(sheets), next(iter(sheets[0].having("catch")), None)
    for name in names:
        choices |= _as_abundance(name, amounts[name], catch, sheets[0], given)
    # Only a few commands are printed, and this must be among them.
    offers = list(choices.items())
    offers.insert(5, ("none: use the catch alone", {"columns.ignore": [*listed(given.ignore), *names]}))
    cause = f"No column is known as effort or an index of abundance, and these are unused: {names_text(names, 12)}."
    remedy = f'Name one, as in columns = {{ index = "{names[0]}" }}, or leave them out with `columns.ignore`.'
    question = Question("Which column shows abundance?", dict(offers), columns=names)
    return mistake("which-abundance", cause, remedy, sheets[0].file, question=question)


def offered(doubt: Mistake, step_id: str) -> Mistake:
    """A doubt for a command or a later step to raise, and so with the scenario's own keys."""
    return replace(doubt, question=doubt.question and doubt.question.within(f".{step_id}"))

"""Gives each catch, effort and index the columns that go with it: errors, weights and times."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from fishkit_plugins.data.cells.grid import Floats
from fishkit_plugins.data.cells.headers import COMPANIONS, ERRORS, INDICES, parse_header, role_of, words_of
from fishkit_plugins.data.cells.vocabulary import FORMS, WEIGHT_UNITS, fold
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.meaning.sample import spearman_t
from fishkit_plugins.data.notes import Notes, quoted, refusal

_OWN_WORDS = {*ERRORS, "sdfactor", "log", "ln", "year", "yr", "time", "timing", "of", "pct", "percent"}


def with_companions(sheets: Sequence[Sheet], notes: Notes, *, errors_in_order: bool) -> list[Sheet]:
    """Each companion's values move to its owner's `beside`, as "se", "sd_factor" or "timing".

    With `errors_in_order`, the errors go with the indices by position and not by name.
    """
    companions = [field for sheet in sheets for field in sheet.having(*COMPANIONS)]
    if not companions:
        return list(sheets)
    home = {field: sheet for sheet in sheets for field in sheet.fields}
    indices = [field for field in home if field.role in INDICES]
    amounts = [field for field in home if field.role in ("catch", "effort")]
    errors = [field for field in companions if field.role in ERRORS]
    if errors_in_order and len(errors) != len(indices):
        cause, key = f"There are {len(indices)} indices.", f"columns.{errors[0].role if errors else 'se'}"
        raise refusal(
            "unpaired-errors", cause, "Give one column of errors for each index, in order.", key=key
        )
    # "survey, cv, cpue, cv"
    unnamed = len(errors) == len(indices) and not any(map(_owners_words, errors))
    alternate = unnamed and all(e.position == i.position + 1 for i, e in zip(indices, errors, strict=True))
    beside: dict[Field, dict[str, Floats]] = {}
    # A CV is on a known scale, so it comes before a standard error.
    for field in sorted(companions, key=lambda field: field.role != "cv"):
        kind = "se" if field.role in ERRORS else str(field.role)
        by_place = kind == "se" and (errors_in_order or alternate)
        owner = indices[errors.index(field)] if by_place else _owner(field, indices, amounts)
        if kind == "timing" and len(indices) == 1:
            owner = indices[0]
        if (np.isnan(field.values) | ((field.values == 1) & (kind == "sd_factor"))).all():
            continue
        if owner is None or kind in beside.get(owner, ()) or (kind == "timing" and owner not in indices):
            header, remedy = field.header, f"Name the pair index_NAME and {kind}_NAME."
            notes.leave_out("columns-left-out", quoted(header), "it is of no one index.", remedy, [header])
            continue
        values = _on_rows_of(home[owner], home[field], field.values)
        values = _log_errors(field, values, owner, notes) if kind == "se" else values
        beside.setdefault(owner, {})[kind] = values
    kept = {f: replace(f, beside=beside[f]) if f in beside else f for f in home if f not in companions}
    return [replace(sheet, fields=[kept[f] for f in sheet.fields if f in kept]) for sheet in sheets]


def _owners_words(field: Field) -> set[str]:
    """What a companion's header says of its owner: "north" in se_north, or in SE (north)."""
    said = words_of(field.header)
    if said[:1] == said[-1:] == ["se"] and said[1:]:
        return set(said[1:])  # se_SE, for the south-east.
    return set(said) - _OWN_WORDS - FORMS - WEIGHT_UNITS


@lru_cache(maxsize=4096)
def _telling_words(header: str) -> frozenset[str]:
    return frozenset(words_of(header)) - FORMS - WEIGHT_UNITS


def _owner(field: Field, indices: Sequence[Field], amounts: Sequence[Field]) -> Field | None:
    said = _owners_words(field)
    own = {other: _telling_words(other.header) for other in (*indices, *amounts)}
    named = {other: _telling_words(parse_header(other.header).name) for other in own}
    general = {word for word in said if role_of(word) in INDICES}
    for owners in (
        [other for other in indices if fold(other.header) == fold(field.header)],
        [other for other in own if said in (own[other], named[other])],
        [other for other in indices if said == set(parse_header(other.header).tag.split()) != set()],
        [other for other in own if said and said <= own[other]],
        [other for other in indices if said - general and said - general <= own[other]],
        [other for other in amounts if said and {*map(role_of, said)} == {other.role}],
        indices if said == general else [],
    ):
        if len(owners) == 1:
            return owners[0]
    return None


def _on_rows_of(sheet: Sheet, other: Sheet, values: Floats) -> Floats:
    """The values of another file, by year and month."""
    if other is sheet:
        return values

    def periods(sheet: Sheet) -> list[tuple[float, ...]]:
        return list(zip(*(f.values.tolist() for f in sheet.having("year", "quarter", "month")), strict=True))

    known = dict(zip(periods(other), values.tolist(), strict=True))
    return np.array([known.get(period, np.nan) for period in periods(sheet)])


def _log_errors(field: Field, errors: Floats, owner: Field, notes: Notes) -> Floats:
    """Standard errors on the log scale, from a column whose values show what scale it is on."""
    if np.isnan(errors).all():
        return errors
    header, usual = quoted(field.header), np.nanmedian(errors)
    if field.role == "cv":
        if "%" in field.header or usual > 3:
            notes.how.append(f"{header} as a percentage")
            errors = errors / 100
        elif usual > 1:
            remedy = "If it is a percentage, divide it by 100."
            notes.warn("large-errors", f"{header} is mostly above 1, or 100%.", remedy, [field.header])
        return np.sqrt(np.log1p(errors**2))
    shares = np.divide(errors, owner.values, out=np.full(len(errors), np.nan), where=owner.values > 0)
    known = shares[shares > 0]
    says_log = {"log", "ln", "logse", "selog"} & set(fold(field.header).split())
    if len(known) and 0.01 < np.median(known) < 1 and not says_log:
        # An error on the log scale is seldom outside these, and does not grow in step with its index.
        steadier = np.std(np.log(known)) < 0.6 * np.std(np.log(errors[shares > 0]))
        in_step = steadier and spearman_t(errors, owner.values) > 6
        if in_step or not 0.01 <= usual <= 1:
            cause = f"{header} is in the units of {quoted(owner.header)}, as its values show, and became a share of it."
            remedy = "If it is on the log scale already, put log in its header."
            notes.warn("large-errors" if usual > 1 else "errors-rescaled", cause, remedy, [field.header])
            return np.sqrt(np.log1p(shares**2))
    if usual > 1:
        cause = f"{header} is read on the log scale, where 0.2 is about 20%, but is mostly above 1."
        notes.warn("large-errors", cause, "Rescale it.", [field.header])
    return errors

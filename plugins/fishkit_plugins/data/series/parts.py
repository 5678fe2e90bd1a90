"""The key `add`: sums the districts, ports or countries of one stock, but never a total with its parts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from fishkit import list_text, years_text
from fishkit_plugins.data.cells.grid import Floats, Ints, Mask, group_codes
from fishkit_plugins.data.cells.headers import INDICES, LABELS, TIMES, parse_header
from fishkit_plugins.data.cells.vocabulary import TOTAL_WORD, fold
from fishkit_plugins.data.columns.sheet import Field, Sheet
from fishkit_plugins.data.limits import check_shape
from fishkit_plugins.data.meaning.totals import find_totals
from fishkit_plugins.data.notes import Notes, names_text, quoted
from fishkit_plugins.data.series.one_stock import names_stocks, periods_of

_KEPT_APART = (*TIMES, *LABELS, "day")


def with_parts_added(sheet: Sheet, notes: Notes, *, as_series: bool) -> Sheet:
    """One row for each period. Rows that are no series keep their species, gears and vessels apart too."""
    added = [field for field in sheet.fields if field.added]
    if not added:
        return sheet
    headers = [field.header for field in added]
    labels = [f for f in sheet.fields if not f.added and (f.role in _KEPT_APART or names_stocks(f))]
    keys = [periods_of(sheet)[0]] if as_series else [f.array() for f in labels] or [np.zeros(len(sheet))]
    group = pd.Series(sheet.lines).groupby(keys, sort=False, dropna=False).ngroup().to_numpy()
    parts = _Parts(group, added)
    amounts = sheet.having("catch") or sheet.unnamed_numbers() or sheet.having("effort")
    catch = np.sum([field.values for field in amounts] or [np.full(len(sheet), np.nan)], axis=0)
    counted = _without_totals(parts, catch, headers, notes)
    if as_series and sheet.having("catch"):
        _report_missing(parts, catch, counted, sheet.values("year"), headers, notes)
    first = np.unique(group, return_index=True)[1]
    by_gear = any({"gear", "fleet"} & {f.role, *parse_header(f.header).words} for f in added)
    effort = np.sum([f.values for f in sheet.having("effort")] or [np.zeros(len(sheet))], axis=0)
    rate = _ratio(catch, effort)
    fields = []
    for field in sheet.fields:
        if field.role == "effort" and by_gear and sheet.having("catch") and not parts.agree(field.values):
            # Days of trawling and of gillnetting have no sum.
            own = replace(field, role="cpue", name="cpue", header="CPUE", unit="", values=rate, beside={})
            fields += [] if sheet.having("cpue") else _indices(own, parts, notes)
        elif field.role == "effort":
            values = _effort(field, parts, np.where(counted, catch, np.nan), counted, notes)
            fields.append(replace(field.take(first), values=values, beside={}))
        elif (
            field.role in INDICES
            and not (by_gear or parts.agree(field.values))
            and _is_like(field.values, rate)
        ):
            notes.how.append(f"{quoted(field.header)} worked out afresh from catch and effort")
            sums = (parts.sum(np.where(counted & (rate >= 0), v, np.nan)) for v in (catch, effort))
            fields.append(replace(field.take(first), values=_ratio(*sums), unit="", beside={}))
        elif field.role in INDICES:
            fields += _indices(field, parts, notes)
        elif field.role == "catch" or field in sheet.unnamed_numbers():
            values = parts.sum(np.where(counted, field.values, np.nan))
            fields.append(replace(field.take(first), values=values, beside={}))
        elif not field.added:
            fields.append(field.take(first))
    notes.how.append(f"summed over {names_text(headers)}")
    return replace(sheet.take(first), fields=fields)


class _Parts:
    """Each row's `group`, which becomes one row, and its `part`, by its place in `names`."""

    def __init__(self, group: Ints, added: list[Field]) -> None:
        self.group, self.part = group, group_codes([field.cells for field in added], len(group))
        firsts = np.unique(self.part, return_index=True)[1]
        self.names = [" / ".join(field.cells.labels.text(row) for field in added) for row in firsts]
        check_shape(int(group.max()) + 1, len(self.names))

    def grid(self, values: Floats) -> Floats:
        """Shape (groups, parts), NaN where a part has no value."""
        grid = np.full((self.group.max() + 1, len(self.names)), np.nan)
        grid[self.group, self.part] = values
        return grid

    def sum(self, values: Floats) -> Floats:
        return np.asarray(pd.Series(values).groupby(self.group).sum(min_count=1), np.float64)

    def agree(self, values: Floats) -> bool:
        """Whether a value of the whole stock is repeated on the rows of its parts."""
        found = pd.Series(values).groupby(self.group).agg(["count", "nunique"])
        return bool(found["count"].max() > 1 and found["nunique"].max() == 1)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), np.nan)


def _is_like(index: Floats, rate: Floats) -> bool:
    both = (index > 0) & (rate > 0)
    return both.sum() > 2 and bool(np.std(np.log(index[both] / rate[both])) < 0.05)


def _without_totals(parts: _Parts, catch: Floats, headers: list[str], notes: Notes) -> Mask:
    """The rows to add. A total counts only where its parts are not given."""
    totals = find_totals(parts.names, parts.grid(catch))
    is_total = np.isin(parts.part, totals)
    counted = ~is_total | np.isnan(parts.sum(np.where(is_total, np.nan, catch)))[parts.group]
    if not counted.all():
        names = names_text(parts.names[i] for i in totals)
        remedy = "To use a total instead, choose it with `where`."
        notes.leave_out("totals-left-out", names, "that is the total of other rows.", remedy, headers)
    return counted


def _report_missing(
    parts: _Parts, catch: Floats, counted: Mask, years: Ints, headers: list[str], notes: Notes
) -> None:
    known = ~np.isnan(parts.grid(np.where(counted, catch, np.nan)))
    totals = [i for i, name in enumerate(parts.names) if TOTAL_WORD.search(fold(name))]
    lacking = ~known & known.any(axis=0) & known.any(axis=1, keepdims=True)
    lacking &= ~known[:, totals].any(axis=1, keepdims=True)
    lacking[:, totals] = False
    when = {parts.names[i]: years[lacking[parts.group, i]] for i in np.flatnonzero(lacking.any(axis=0))}
    gaps = [f"{quoted(name)} in {years_text(own)}" for name, own in when.items()]
    if gaps:
        cause = f"There is no catch for {list_text(gaps, 4)}, so the sum may be too low there."
        notes.warn("parts-missing", cause, "Add those catches, with 0 if there was none.", headers)


def _effort(field: Field, parts: _Parts, catch: Floats, counted: Mask, notes: Notes) -> Floats:
    """The effort of the parts that have one is raised to the whole catch, which keeps their catch rate."""
    if parts.agree(field.values):
        notes.how.append(f"{quoted(field.header)} counted once, since every part has the same")
        return np.fmax.reduce(parts.grid(field.values), axis=1)
    unmatched = np.isnan(catch) & (not np.isnan(catch).all())
    effort = parts.sum(np.where(counted & ~unmatched, field.values, np.nan))
    if not (lacking := (catch > 0) & ~(field.values > 0)).any():
        return effort
    names = names_text(parts.names[i] for i in np.unique(parts.part[lacking]))
    cause = f"Some catches of {names} have no effort, so they were taken to have the others' catch rate."
    notes.warn("effort-raised", cause, "Add their effort if it is known.", [field.header])
    return effort * _ratio(parts.sum(catch), parts.sum(np.where(lacking, np.nan, catch)))


def _indices(field: Field, parts: _Parts, notes: Notes) -> list[Field]:
    """Indices have no sum, so each part keeps its own, unless they are all one."""
    known = ~np.isnan(field.values)
    owners = np.unique(parts.part[known]).tolist()
    shared = len(owners) < 2 or parts.agree(field.values)
    if not shared:
        notes.how.append(f"each part's {quoted(field.header)} as an index of its own")
    found = []
    for owner in [None] if shared else owners:
        own = known if owner is None else known & (parts.part == owner)
        # In each group, a row of this part if there is one.
        order = np.argsort(~own, kind="stable")
        rows = order[np.unique(parts.group[order], return_index=True)[1]]
        whole = replace(field.take(rows), values=np.where(own, field.values, np.nan)[rows])
        part = "" if owner is None else parts.names[owner]
        name, header = f"{field.name}_{part}", f"{field.header} of {part}"
        found.append(replace(whole, name=name, header=header) if part else whole)
    return found

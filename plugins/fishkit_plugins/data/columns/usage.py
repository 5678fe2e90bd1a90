"""Says which column was taken for each role, in the user's own spelling, and which were left out."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from fishkit import list_text
from fishkit_plugins.data.cells.headers import TIMES, find
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.columns.sheet import Sheet
from fishkit_plugins.data.notes import names_text, quoted
from fishkit_plugins.data.options import DataOptions

UNUSED = "unused"
_PHRASES = {
    "index": "an index",
    "cpue": "CPUE",
    "se": "a standard error",
    "cv": "a CV",
    "span": "the duration",
}
_PHRASES |= {"sd_factor": "a factor of the error", "effort_factor": "a multiplier of the effort"}
_PHRASES |= {"where": "a filter", "by": "the stock", "add": "the parts to add up", "other": "further columns"}


def columns_table(sheets: Sequence[Sheet], options: DataOptions, *, as_series: bool) -> pd.DataFrame:
    """Rows that are no series keep their other columns, which a later step may use as species or factors."""
    rows = []
    for sheet in sheets:
        roles = {header: usage.role for header, usage in sheet.headers.items()}
        for field in sheet.fields:
            if field.header in roles and field.role not in TIMES:
                other = None if as_series or field.aside else "other"
                roles[field.header] = field.role or roles[field.header] or other
        headers = list(roles)
        for key, names in options.selecting().items():
            roles |= {headers[i]: key for name in names for i in find(name, headers)}
        named = {header: role or UNUSED for header, role in roles.items() if header[:1].strip()}
        rows += [(sheet.file, header, role, *sheet.headers[header][1:]) for header, role in named.items()]
    return usage_table(rows)


def usage_table(rows: Sequence[tuple[object, ...]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=["file", "column", "role", "position", "line"])


def columns_text(table: pd.DataFrame) -> str:
    """ "Used 'year', with 'Y' as the catch. Left out the column 'boats'." """
    by_role: dict[str, list[str]] = {}
    for header, role in dict.fromkeys(zip(table["column"], table["role"], strict=True)):
        by_role.setdefault(role, []).append(header)
    unused, used = by_role.pop(UNUSED, []), []
    plain = [by_role.pop(role)[0] for role in list(by_role) if list(map(fold, by_role[role])) == [role]]
    for role, headers in by_role.items():
        phrase = _PHRASES.get(role, f"the {role}")
        phrase = "indices" if role == "index" and headers[1:] else phrase
        names = names_text(headers) if len(headers) < 12 else f"{quoted(headers[0])} to {quoted(headers[-1])}"
        used.append(f"{names} as {phrase}")
    left_out = f" Left out the column{'s' * (len(unused) > 1)} {names_text(unused, 12)}." * bool(unused)
    return f"Used {', with '.join(filter(None, [names_text(plain, 12), list_text(used, 12)]))}.{left_out}"

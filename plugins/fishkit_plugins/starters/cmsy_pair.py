"""Turns CMSY's pair of files into a scenario and a table of settings."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
import tomli
import tomli_w

import fishkit
from fishkit import Caveat, InputError, Mistake, Registry, Result, list_text
from fishkit_plugins.starters.cmsy_settings import CmsyRow, read_cmsy_settings
from fishkit_plugins.starters.drafts import data_keys

_CMSY = """
# CMSY as published in 2017. It uses catch alone, so its status is an assumption, and
# it guesses any depletion that the table leaves blank.
[fit.cmsy]
estimator = "cmsy"
"""
_ASSESS = """
# fishkit's own answer and next year's catch, from the index wherever a stock has one.
[assess.main]
"""
_ASKED = (".resilience", ".start", ".final")
# CMSY's header for each key.
_HEADERS = {
    "creep": "e.creep",
    "resilience": "Resilience",
    ".r.": "r.low",
    "start": "stb.low",
    "final": "endb.low",
}
_PAIRS = (("r.low", "r.hi"), ("stb.low", "stb.hi"), ("intb.low", "intb.hi"), ("endb.low", "endb.hi"))


@dataclass(frozen=True)
class Translation:
    """`reading` is the data step's result, with the table in use."""

    scenario: str
    table: bytes
    reading: Result


def translate(
    catch: Path, rows: Sequence[CmsyRow], table_name: str, settings: Mapping[str, Any], registry: Registry
) -> Translation:
    data = {"by": "Stock"} | data_keys(catch, settings)
    indexed = _has_index(data, registry)
    known = [row for row in rows if row.text("Stock").casefold() in indexed]
    with_index = [row for row in known if indexed[row.text("Stock").casefold()] and _wants_index(row)]
    lacking = [row for row in known if row not in with_index and not (_has_rate(row) and _final(row))]
    assess = bool(with_index) and not lacking
    cells = [_cells(row, assess, indexed.get(row.text("Stock").casefold(), False)) for row in rows]
    # The columns that a user may want to fill in stay, even if they are empty.
    table = pd.DataFrame(cells).loc[:, lambda frame: (frame != "").any() | frame.columns.str.endswith(_ASKED)]
    top = {"title": catch.stem, "seed": 1, "data": {"main": data | {"settings": table_name}}}
    text = f"# {table_name} has each stock's own keys. A blank cell keeps the value given here.\n"
    text += tomli_w.dumps(top) + _CMSY + _ASSESS * assess
    warnings = _half_ranges(rows)
    if with_index and lacking:
        cause = (
            f"CMSY ignores the index that {len(with_index)} of these stocks have. `assess` would use it, but needs a "
            f"resilience and a final depletion for the rest ({list_text((r.text('Stock') for r in lacking), 5)})."
        )
        warnings.append(Caveat("cmsy-settings", cause, "Fill those in, and run init again."))
    reading = _checked(text, table, table_name, rows, registry)
    warnings = [*reading.warnings, *warnings]
    return Translation(text, _as_csv(table), Result(warnings=warnings, summary=reading.summary))


def told_apart(first: Path, second: Path, registry: Registry) -> tuple[Path, list[CmsyRow]]:
    """The file of catches, and the other's rows. They may come in either order."""
    for catch, other in ((first, second), (second, first)):
        if rows := read_cmsy_settings(other, registry):
            return catch, rows
    cause = "This is not CMSY's file of settings, which has columns Stock and Resilience, and a row for each stock."
    raise InputError(
        Mistake(cause, str(second), code="not-cmsy", remedy="For any other data, give init one file.")
    )


def _has_index(data: Mapping[str, Any], registry: Registry) -> dict[str, bool]:
    """By each stock's name in lower case."""
    read = fishkit.check({"data": {"main": data}, "fit": {"any": {}}}, plugins=registry)["data.main"]
    rows = read.tables["rows"]
    found = rows.loc[:, "catch":].iloc[:, 1:].notna().any(axis=1).groupby(rows.iloc[:, 0]).any()
    return {str(name).casefold(): bool(has) for name, has in found.items()}


def _wants_index(row: CmsyRow) -> bool:
    return row.text("btype").casefold() != "none"


def _has_rate(row: CmsyRow) -> bool:
    return bool(row.text("Resilience") or row.range("r.low", "r.hi"))


def _final(row: CmsyRow) -> str:
    return row.range("endb.low", "endb.hi")


def _cells(row: CmsyRow, assess: bool, indexed: bool) -> dict[str, str]:
    first, last, rates = row.year("StartYear"), row.year("EndYear"), row.range("r.low", "r.hi")
    middle = row.range("intb.low", "intb.hi") if row.text("int.yr") else ""
    shared = {
        "resilience": row.text("Resilience"),
        "start": row.range("stb.low", "stb.hi"),
        "final": _final(row),
    }
    cells = {
        "Stock": row.text("Stock"),
        "data.main.years": f"[{first or 1}, {last or 9999}]" if first or last else "",
        "data.main.columns.index": "[]" if assess and not _wants_index(row) else "",
        **{f"fit.cmsy.{key}": cell for key, cell in shared.items()},
        "fit.cmsy.parameters.r.range": rates,
        "fit.cmsy.middle.year": row.year("int.yr") if middle else "",
        "fit.cmsy.middle.range": middle,
    }
    if assess:
        cells["data.main.effort_creep"] = (
            _fraction(row.number("e.creep")) if indexed and _wants_index(row) else ""
        )
        cells |= {f"assess.main.{key}": cell for key, cell in shared.items()}
        # As in CMSY, a range of r takes the place of the resilience.
        cells["assess.main.parameters.r.range"] = rates
    return cells


def _fraction(percent: str) -> str:
    """CMSY's own examples write F or FALSE for no creep."""
    if percent.casefold() in ("f", "false", "no", "none"):
        return ""
    try:
        return f"{float(percent) / 100:g}"
    except ValueError:
        return percent


def _half_ranges(rows: Sequence[CmsyRow]) -> list[Caveat]:
    groups = [*_PAIRS, ("int.yr", "intb.low")]
    halves = [row for row in rows if any(bool(row.text(one)) != bool(row.text(two)) for one, two in groups)]
    names = list_text((f"{row.text('Stock')} (line {row.line})" for row in halves), 10)
    cause = f"A range is only half given for {names}. As in CMSY, the default is used instead."
    return [Caveat("cmsy-settings", cause, "Give both ends.")] if halves else []


def _checked(
    text: str, table: pd.DataFrame, name: str, rows: Sequence[CmsyRow], registry: Registry
) -> Result:
    """The table is not written yet, so it is given as a frame. Its mistakes are placed in the user's own file."""
    frame, scenario = "<frame data.main.settings>", tomli.loads(text)
    scenario["data"]["main"]["settings"] = table

    def placed(mistake: Mistake) -> Mistake:
        row = rows[(mistake.line or 0) - 2] if mistake.file == frame and (mistake.line or 0) > 1 else None
        mistake = replace(mistake, message=mistake.message.replace(frame, rows[0].file))
        if mistake.file != frame:
            return mistake
        header = next((own for key, own in _HEADERS.items() if key in (mistake.key or "")), None)
        return replace(
            mistake, file=rows[0].file, line=row.line if row else None, key=header and f"column '{header}'"
        )

    try:
        reading = fishkit.check(scenario, plugins=registry)["data.main"]
    except InputError as error:
        raise InputError(*map(placed, error.mistakes)) from None
    warnings = [replace(w, message=w.message.replace(frame, name)) for w in reading.warnings]
    return Result(warnings=warnings, summary=reading.summary)


def _as_csv(table: pd.DataFrame) -> bytes:
    """With the mark that makes a spreadsheet read it as UTF-8, and no cell that it would take for a formula."""
    out = io.StringIO()
    rows = [table.columns, *table.to_numpy()]
    csv.writer(out).writerows(
        [("'" if re.match(r"[=+@]|-\D", cell) else "") + cell for cell in row] for row in rows
    )
    return out.getvalue().encode("utf-8-sig")

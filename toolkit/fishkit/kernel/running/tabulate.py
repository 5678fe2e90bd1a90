"""Gathers a step's rows, one for each group, into one outcome."""

from __future__ import annotations

import logging
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishkit.contracts.errors import describe
from fishkit.contracts.result import Brief, Caveat, Result
from fishkit.contracts.run import Outcome, Status
from fishkit.contracts.step import StepKind
from fishkit.kernel.output.loading import column_of
from fishkit.kernel.running.group_outcome import Columns, GroupOutcome
from fishkit.kernel.running.groups import RESERVED, GroupKey
from fishkit.kernel.scenario.sweep import point_text

_NAMED = 3
_WARNING_PARTS = ("code", "message", "cause", "remedy", "columns")
_log = logging.getLogger("fishkit")


@dataclass(frozen=True)
class Tabulation:
    """`by` is the column that the step's sources are split by, if any, and leads `columns`."""

    kind: StepKind
    by: str | None
    columns: list[str]
    rows: Mapping[GroupKey, GroupOutcome]

    def outcome(self, wholes: Sequence[Result] = ()) -> Outcome:
        """The step is "ok" if any group is. `wholes` are a source's results before they were divided."""
        statuses = {row.status for row in self.rows.values()}
        groups = self._groups()
        read: list[Result | GroupOutcome] = [*wholes, *self.rows.values()]
        files = {name: digest for each in read for name, digest in each.files.items()}
        failed = {self._name(key): row for key, row in self.rows.items() if row.status == "failed"}
        errors = [replace(error, group=name) for name, row in failed.items() for error in row.errors]
        if "ok" not in statuses:
            status: Status = "failed" if "failed" in statuses else "skipped"
            result = Result(tables={"groups": groups}, warnings=self._warnings(), files=files)
            return Outcome(status, result, all(row.bad_input for row in self.rows.values()), errors=errors)
        tables = {"groups": groups} | self._tables()
        shown = self._overview(groups) or Result(summary=[self._count()])
        brief = self._worded(shown.brief or self._brief(shown))
        summary, warnings = [*shown.summary], [*shown.warnings, *self._warnings()]
        if self.by and wholes:
            summary = [*wholes[0].summary, *summary]
            tables |= {name: table for name, table in wholes[0].tables.items() if name not in tables}
            warnings += dict.fromkeys(warning for whole in wholes for warning in whole.warnings)
        tables |= shown.tables
        result = Result(shown.values, tables, warnings, shown.charts, summary, brief, files)
        return Outcome("ok", result, errors=errors)

    def _groups(self) -> pd.DataFrame:
        rows = self.rows.values()
        cells = {name: [key[i] for key in self.rows] for i, name in enumerate(self.columns)}
        cells["status"] = [row.status for row in rows]
        for name in dict.fromkeys(name for row in rows for name in row.values):
            cells[self._free(name, RESERVED)] = [row.values.get(name) for row in rows]
        cells["reason"] = [row.reason for row in rows]
        return pd.DataFrame({name: column_of(column) for name, column in cells.items()})

    def _free(self, name: str, reserved: Collection[str] = ()) -> str:
        return f"own_{name}" if name in self.columns or name in reserved else name

    def _tables(self) -> dict[str, pd.DataFrame]:
        pieces: dict[str, dict[GroupKey, Columns]] = {}
        notes = {}
        for key, row in self.rows.items():
            for name, table in row.tables.items():
                pieces.setdefault(_table_name(name), {})[key] = table
            if row.status == "ok" and row.warnings:
                cells = [(w.code, w.message, w.cause, w.remedy, ", ".join(w.columns)) for w in row.warnings]
                notes[key] = dict(zip(_WARNING_PARTS, np.array(cells, dtype=object).T, strict=True))
        if notes:
            pieces["warnings"] = dict(notes)
        return {name: self._stacked(tables) for name, tables in pieces.items()}

    def _stacked(self, tables: Mapping[GroupKey, Columns]) -> pd.DataFrame:
        lengths = [len(next(iter(table.values()), ())) for table in tables.values()]
        stacked = {
            name: column_of([key[i] for key in tables]).repeat(lengths).reset_index(drop=True)
            for i, name in enumerate(self.columns)
        }
        for name in dict.fromkeys(name for table in tables.values() for name in table):
            column = _joined([table.get(name) for table in tables.values()], lengths)
            if not (name in self.columns and column.astype(str).equals(stacked[name].astype(str))):
                stacked[self._free(name)] = column
        return pd.DataFrame(stacked, copy=False)

    def _warnings(self) -> list[Caveat]:
        """One for each code, which names the first few groups and quotes the first, or each that failed."""
        by_code: dict[str, dict[GroupKey, Caveat]] = {}
        for key, row in self.rows.items():
            for warning in row.warnings:
                by_code.setdefault(warning.code, {}).setdefault(key, warning)
        ordered = sorted(by_code, key=lambda code: code not in ("failed", "skipped"))
        return [self._merged(by_code[code]) for code in ordered]

    def _merged(self, warnings: Mapping[GroupKey, Caveat]) -> Caveat:
        """It has the parts of the first. A question is kept only if every group asks the same."""
        first = next(iter(warnings.values()))
        question = first.question if all(w.question == first.question for w in warnings.values()) else None
        message = self._message(first.code, {key: warning.message for key, warning in warnings.items()})
        return replace(first, message=message, question=question)

    def _message(self, code: str, messages: Mapping[GroupKey, str]) -> str:
        names = [self._name(key) for key in list(messages)[:_NAMED]]
        others = len(messages) - len(names)
        who = "; ".join(names) + (f" and {others:,} more" if others else "")
        if len(messages) == len(self.rows) > 1:
            who = f"All {len(messages):,} groups"
        if code in ("failed", "skipped"):
            who += " failed" if code == "failed" else " skipped"
        if len(set(messages.values())) == 1:
            return f"{who}: {next(iter(messages.values()))}"
        # Each different message, and the first group to give it.
        firsts: dict[str, GroupKey] = {}
        for key, message in messages.items():
            firsts.setdefault(message, key)
        quoted = list(firsts.items())[: _NAMED if code == "failed" else 1]
        return " ".join([f"{who}.", *(f"For {self._name(key)}: {message}" for message, key in quoted)])

    def _name(self, key: GroupKey) -> str:
        cells = dict(zip(self.columns, key, strict=True))
        part = [str(cells.pop(self.by))] if self.by else []
        return " at ".join(part + ([point_text(cells)] if cells else []))

    def _overview(self, groups: pd.DataFrame) -> Result | None:
        try:
            shown = self.kind.overview(groups.copy(), list(self.columns))
            if not isinstance(shown, Result | None):
                raise TypeError(f"it returned {type(shown).__name__}, not a fishkit.Result")
        except Exception as error:
            _log.debug("The overview of %s raised", self.kind.name, exc_info=True)
            _log.warning(
                "The overview of '%s' steps broke (%s), and is left out.", self.kind.name, describe(error)
            )
            return None
        return shown

    def _count(self) -> str:
        finished = sum(row.status == "ok" for row in self.rows.values())
        return f"Ran for {finished:,} of {len(self.rows):,} groups, by {' and '.join(self.columns)}."

    def _worded(self, brief: Brief) -> Brief:
        """With the labels and units that every group shares."""
        briefs = [row.brief for row in self.rows.values() if row.status == "ok" and row.brief]
        if not briefs:
            return brief
        labels, units = (
            {name: text for name, text in own[0].items() if all(other.get(name) == text for other in own)}
            for own in ([each.labels for each in briefs], [each.units for each in briefs])
        )
        return replace(brief, labels={**labels, **brief.labels}, units={**units, **brief.units})

    def _brief(self, overview: Result) -> Brief:
        """What the step shows when it runs once: its values side by side or, if it shows none, its tables."""
        first = next(row for row in self.rows.values() if row.status == "ok")
        own = first.brief or Brief(list(first.values), dict.fromkeys(first.tables, ()))
        tables: dict[str, list[str]] = {name: [] for name in overview.tables}
        if own.values:
            tables["groups"] = [*self.columns, "status", *(self._free(name, RESERVED) for name in own.values)]
        else:
            for name, columns in own.tables.items():
                tables[_table_name(name)] = list(dict.fromkeys([*self.columns, *columns])) if columns else []
        return Brief(list(overview.values), tables, [chart.name for chart in overview.charts], own.conclusion)


def _table_name(name: str) -> str:
    return f"own_{name}" if name in ("groups", "warnings") else name


def _joined(arrays: Sequence[Any], lengths: Sequence[int]) -> pd.Series:
    """One column from each group's piece of it, which is None where a group lacks that column."""
    if all(array is not None for array in arrays):
        kinds = {array.dtype.kind for array in arrays}
        if kinds <= {"i", "f"} or kinds == {"b"}:
            return pd.Series(np.concatenate(arrays), copy=False)
    cells: list[Any] = []
    for array, length in zip(arrays, lengths, strict=True):
        cells += [None] * length if array is None else array.tolist()
    return column_of(cells)

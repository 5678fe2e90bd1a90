"""Which of a sheet's tables to read: the key `table`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fishkit import InputError, Mistake, Question, RawTable, count_text, list_text
from fishkit_plugins.data.cells.headers import QUANTITIES, parse_header
from fishkit_plugins.data.cells.times import is_calendar_time
from fishkit_plugins.data.cells.vocabulary import fold
from fishkit_plugins.data.notes import Choices, Notes, mistake, names_text, quoted, refusal
from fishkit_plugins.data.options import DataOptions, listed
from fishkit_plugins.data.tables.blocks import Block, find_blocks
from fishkit_plugins.data.tables.header_row import line_numbers, titled_quantity, without_lines
from fishkit_plugins.data.tables.periods_across import period_columns

_CONTINUED = re.compile(r"[\W\d_]|\b(?:cont\w*|page|table|suite)\b", re.IGNORECASE)


class Chosen(NamedTuple):
    """Several `tables` are to be joined by year. A `stack` has, by name, tables that are further rows of one."""

    tables: list[RawTable]
    stack: Mapping[str, RawTable] = {}


def chosen_tables(raw: RawTable, options: DataOptions, notes: Notes, *, as_records: bool) -> Chosen:
    raw = without_lines(raw, options.skip)
    blocks = find_blocks(raw, notes)
    tables, wanted = [block.cut_from(raw) for block in blocks] or [raw], listed(options.table)
    titles = [block.title for block in blocks]
    titled = blocks and all(titles) and len(set(titles)) == len(titles)
    names = titles if titled else [str(n + 1) for n in range(len(tables))]
    if blocks[1:] and wanted and max(wanted) <= len(tables):
        notes.how.append(f"table {list_text(wanted)} of {len(tables)}")
        stack = {names[n - 1]: tables[n - 1] for n in wanted} if isinstance(options.table, list) else {}
        return Chosen([tables[wanted[0] - 1]], stack)
    if max(wanted, default=1) > len(tables) and len(listed(options.file)) == 1:
        cause = f"The sheet has {count_text(len(tables), 'table')}."
        raise refusal("no-such-table", cause, "Count from 1.", key="table")
    if not blocks[1:]:
        return Chosen(tables)
    alike = len({_headers(block) for block in blocks}) == 1
    if alike and _continue_one_another(blocks):
        repeats_header = all((b.columns, b.headers) == (blocks[0].columns, blocks[0].headers) for b in blocks)
        if repeats_header and _has_years(blocks[0]):
            return Chosen([replace(blocks[0], rows=range(len(blocks[0].grid))).cut_from(raw)])
        return Chosen(tables[:1], dict(zip(names, tables, strict=True)))
    held = [titled_quantity([[title]]) for title in titles]
    roles = [{parse_header(header).role for header in block.headers} & {*QUANTITIES} for block in blocks]
    roles = [own or {named} - {None} for own, named in zip(roles, held, strict=True)]
    if sum("catch" in own for own in roles) == 1 and all(roles):
        if all((block.rows, block.keys()) == (blocks[0].rows, blocks[0].keys()) for block in blocks):
            return Chosen([replace(blocks[0], columns=[c for b in blocks for c in b.columns]).cut_from(raw)])
        if not as_records and not options.by and (all(held) or len(set(filter(None, titles))) < 2):
            notes.how.append(f"{len(tables)} tables joined by year")
            return Chosen(tables)
    raise InputError(_which_table(blocks, tables, alike))


def _headers(block: Block) -> tuple[str, ...]:
    periods = period_columns(block.headers)[1]
    return tuple(fold(header) for i, header in enumerate(block.headers) if header and i not in periods)


def _continue_one_another(blocks: Sequence[Block]) -> bool:
    """As the pages of one table do. Tables with the same periods, or with titles of their own, do not."""
    titles = [block.title for block in blocks if block.title]
    if len({_CONTINUED.sub("", title).casefold() for title in titles} - {""}) > 1:
        return False
    keys = [block.keys() for block in blocks]
    shared = sum(len(set(own)) for own in keys) - len(set().union(*keys))
    yearly = len({year for title in titles for year in re.findall(r"\b\d{4}\b", title)}) == len(blocks)
    logbooks = any(len(set(own)) < len(own) for own in keys) and len(set(titles)) < 2
    return 2 * shared < min(map(len, keys)) or logbooks or (yearly and not any(map(_has_years, blocks)))


def _has_years(block: Block) -> bool:
    return any(parse_header(h).role in ("year", "date") or is_calendar_time(h) for h in block.headers)


def _which_table(blocks: Sequence[Block], tables: Sequence[RawTable], alike: bool) -> Mistake:
    choices: Choices = {}
    for n, (block, table) in enumerate(zip(blocks, tables, strict=True), 1):
        place = f"line {line_numbers(table)[block.header_at]}, column {block.columns[0] + 1}"
        name = quoted(block.title) if block.title else names_text(filter(None, block.headers), 3)
        choices[f"{n}: {name}, at {place}"] = {"table": n}
    if alike:
        every = list(range(1, len(blocks) + 1))
        choices["their sum"] = {"table": every, "add": "table"}
        choices["each in turn"] = {"table": every, "by": "table"}
    question = Question("Which table is wanted?", choices)
    cause = f"The sheet holds {len(blocks)} tables."
    return mistake("which-table", cause, "Say which: table = 1.", key="table", question=question)

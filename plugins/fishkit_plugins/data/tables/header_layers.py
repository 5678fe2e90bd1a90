"""Headers of several rows: groups above the names, and second halves, units and descriptions below."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from fishkit_plugins.data.cells.headers import QUANTITIES, Match, parse_header, words_of
from fishkit_plugins.data.cells.numbers import is_broken, is_missing, marks_of
from fishkit_plugins.data.cells.times import is_calendar_time, month_of, quarter_of
from fishkit_plugins.data.cells.vocabulary import EFFORT_UNITS, WEIGHT_UNITS

Row = Sequence[str]
_MOST_BELOW = 6


def whole_header(top: Sequence[Row], at: int) -> tuple[list[str], set[int], int]:
    """The headers around row `at`, the rows that they were made of, and the first row of data."""
    headers, used, start = list(top[at]), {at}, at + 1
    if start < len(top) and (dated := _dated(headers, top[start])):
        return dated, {at, start}, start + 1
    if at and (grouped := _grouped(top[at - 1], headers)):
        headers, used = grouped, {at - 1, at}
    while start < min(len(top), at + _MOST_BELOW) and _describes(top[at], top[start]):
        start += 1
    below = list(range(at + 1, start))
    if len(below) == 1 or (below and _completes(headers, top[below[0]])):
        used.add(below[0])
        headers = _merged(headers, top[below.pop(0)])
    if below and _unit_share(top[units := max(below, key=lambda i: _unit_share(top[i]))]):
        used.add(units)
        pairs = zip_longest(headers, top[units], fillvalue="")
        headers = [_with_unit(header, unit) if header else "" for header, unit in pairs]
    return headers, used, start


def _spanning(row: Row, width: int) -> list[str]:
    """A merged cell's text is in its first column only."""
    cells = [*row, *[""] * (width - len(row))]
    for i in range(1, len(cells)):
        cells[i] = cells[i] or cells[i - 1]
    return cells


def _dated(upper: Row, lower: Row) -> list[str] | None:
    """Years that each span their months or quarters."""
    years = _spanning(upper, len(lower))
    pairs = dict(enumerate(zip(years, lower, strict=False)))
    pairs = {
        i: (y, c) for i, (y, c) in pairs.items() if y.isdecimal() and is_calendar_time(y) and not marks_of(c)
    }
    parts = {i: f"{year}Q{quarter}" for i, (year, cell) in pairs.items() if (quarter := quarter_of(cell))}
    parts |= {i: f"{year}M{month:02}" for i, (year, cell) in pairs.items() if (month := month_of(cell))}
    if len(set(parts.values())) < max(len(parts), 4) or 2 * len(parts) < sum(map(bool, lower)):
        return None
    return [
        parts.get(i, low or high) for i, (high, low) in enumerate(zip_longest(upper, lower, fillvalue=""))
    ]


def _grouped(above: Row, names: Row) -> list[str] | None:
    """The names with their groups, such as gears, if the row above tells repeated quantities apart."""
    groups = _spanning(above, len(names))
    keys = [parse_header(name).name.casefold() for name in names]
    counts = Counter(keys)
    amounts = [i for i, name in enumerate(names) if parse_header(name).role in QUANTITIES]
    repeated = [i for i in amounts if counts[keys[i]] > 1]
    if not repeated or len({(groups[i], names[i]) for i in repeated}) < len(repeated):
        return None
    if len({groups[i] for i in repeated}) < 2:
        return None
    grouped = {i: f"{groups[i]} {names[i]}".strip() for i in amounts if i >= repeated[0]}
    return [grouped.get(i, name) for i, name in enumerate(names)]


def _describes(headers: Row, row: Row) -> bool:
    """Whether a row under the header holds words where the data have a time and numbers."""
    times = [i for i, header in enumerate(headers) if parse_header(header).role in ("year", "date")]
    cells = [cell for cell in row if not is_missing(cell)]
    if not times or not cells or cells[0].startswith("#") or list(row) == list(headers):
        return False
    only_first = len(cells) == 1 and row[0] == cells[0]
    dated = any(character.isdigit() for character in "".join(row[times[0] :][:1]))
    return not (only_first or dated or any(marks_of(c) or is_calendar_time(c) or is_broken(c) for c in cells))


def _completes(upper: Row, lower: Row) -> bool:
    """Whether some column has its only name in the lower row."""
    return any(below and not above for above, below in zip_longest(upper, lower, fillvalue=""))


def _unit_share(row: Row) -> float:
    words = [word for cell in row for word in words_of(cell)]
    return sum(word in WEIGHT_UNITS or word in EFFORT_UNITS for word in words) / max(len(words), 1)


def _with_unit(header: str, unit: str) -> str:
    return header if is_missing(unit) or unit == header else f"{header} ({unit.strip('()[]')})"


def _merged(upper: Row, lower: Row) -> list[str]:
    headers, repeats = [], Counter(parse_header(cell).name for cell in lower)
    for above, group, below in zip_longest(upper, _spanning(upper, len(lower)), lower, fillvalue=""):
        if is_missing(below):
            headers.append(above)
        elif not group:
            headers.append(below)
        elif parse_header(below).match == Match.CERTAIN and not parse_header(group).role:
            headers.append(f"{group} {below}" if repeats[parse_header(below).name] > 1 else below)
        else:
            headers.append(_with_unit(group, below))
    return headers

"""A scenario with one part's own settings, whose mistakes are placed in the row and column that set them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fishkit.contracts.errors import Mistake, did_you_mean, mistake
from fishkit.contracts.registry import Registry
from fishkit.contracts.result import Split
from fishkit.contracts.step import StepKind
from fishkit.kernel.plugins.keys import keys_with_any_plugin
from fishkit.kernel.scenario.document import Scenario
from fishkit.kernel.scenario.plan import Header, Plan, make_plan
from fishkit.kernel.scenario.toml_text import KeyPath, split_key


@dataclass(frozen=True)
class SettingCell:
    """`value` is None in a blank cell. `row` holds the file and the line."""

    header: str
    value: Any
    row: Mistake

    def mistake(self, problem: Mistake) -> Mistake:
        return replace(problem, file=self.row.file, line=self.row.line, key=f"column '{self.header}'")


@dataclass(frozen=True)
class _WithRow(Scenario):
    cells: Mapping[KeyPath, SettingCell] = field(default_factory=dict)

    def mistake(self, path: KeyPath, problem: Mistake) -> Mistake:
        near = [cell for own, cell in self.cells.items() if len(path) > 2 and overlap(own, path)]
        if near:
            return min(near, key=lambda cell: cell.value is None).mistake(problem)
        if row := next((cell.row for own, cell in self.cells.items() if own[:2] == path[:2]), None):
            return replace(problem, file=row.file, line=row.line, key=".".join(path))
        return super().mistake(path, problem)


def cells_of(splits: Iterable[Split], part: str) -> list[SettingCell]:
    return [
        SettingCell(header, value, split.rows[part])
        for split in splits
        for header, value in split.settings.get(part, {}).items()
    ]


def plan_with(scenario: Scenario, cells: Iterable[SettingCell], registry: Registry) -> Plan:
    by_path = {split_key(cell.header): cell for cell in cells}
    # A table is set before the keys inside it.
    ordered = (by_path[path] for path in sorted(by_path, key=len))
    changed = scenario.overriding({cell.header: cell.value for cell in ordered if cell.value is not None})
    placed = _WithRow(**vars(changed), cells=by_path)
    return make_plan(replace(placed, overridden=scenario.overridden), registry)


def header_mistakes(split: Split, scenario: Scenario, registry: Registry) -> Iterator[Mistake]:
    """What is wrong for every row."""
    keys = _known_keys(scenario, registry)
    for cell in cells_of([split], next(iter(split.settings), "")):
        if problem := _wrong_header(cell.header, keys):
            yield replace(cell.mistake(problem), line=None)


def overlap(one: KeyPath, other: KeyPath) -> bool:
    return one[: len(other)] == other[: len(one)]


def _known_keys(scenario: Scenario, registry: Registry) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for kind in registry.all(StepKind):
        named = scenario.document.get(kind.name)
        if isinstance(named, dict) and kind.name not in Header.model_fields:
            found |= {
                f"{kind.name}.{name}": [] if kind.source else keys_with_any_plugin(kind, registry)
                for name in named
            }
    return found


def _wrong_header(header: str, keys: Mapping[str, list[str]]) -> Mistake | None:
    try:
        path = split_key(header)
    except ValueError:
        path = ()
    if len(path) < 3:
        last = header.casefold().rpartition(".")[2]
        meant = next((f"{step_id}.{last}" for step_id, known in keys.items() if last in known), None)
        remedy = f"Did you mean '{meant}'?" if meant else "To keep it as a note, start the header with #."
        return mistake("unknown-key", "This header is not a key such as KIND.NAME.KEY.", remedy)
    step_id = ".".join(path[:2])
    if step_id not in keys:
        return mistake("unknown-key", f"There is no step '{step_id}'.", did_you_mean(step_id, keys))
    if not keys[step_id]:
        cause = f"{step_id} reads its file once, for every row."
        return mistake("bad-setting", cause, "Set this key in the scenario.")
    if path[2] not in keys[step_id]:
        return mistake("unknown-key", f"Unknown key '{path[2]}'.", did_you_mean(path[2], keys[step_id]))
    return None

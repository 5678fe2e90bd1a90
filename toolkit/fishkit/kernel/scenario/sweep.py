"""A scenario's `[sweep]`: a validated plan for each point of a grid of values."""

from __future__ import annotations

import itertools
import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import Any

from fishkit.contracts.errors import InputError, Mistake, did_you_mean, mistake
from fishkit.contracts.plugin import Plugin
from fishkit.contracts.registry import Registry
from fishkit.contracts.result import Scalar
from fishkit.kernel.scenario.document import Scenario
from fishkit.kernel.scenario.plan import Header, Plan, make_plan
from fishkit.kernel.scenario.step import Step
from fishkit.kernel.scenario.toml_text import KeyPath, split_key

MAX_POINTS = 10_000
_MOST_MISTAKES = 20
_EXAMPLE = 'Write it like "KIND.NAME.KEY" = [1, 2].'
_bad = partial(mistake, "bad-sweep")


@dataclass(frozen=True)
class SweptKey:
    """A swept key. `written` is its place in the sweep's own table."""

    path: KeyPath
    written: KeyPath
    values: Any

    @property
    def column(self) -> str:
        return ".".join(self.path)

    @property
    def key(self) -> str:
        """As TOML, where a part that holds a dot needs quotes."""
        return ".".join(part if _parts(part) == (part,) else json.dumps(part) for part in self.path)


@dataclass(frozen=True)
class Point:
    """`cells` has each swept key's value as a table shows it."""

    cells: Mapping[str, Scalar]
    plan: Plan


@dataclass(frozen=True)
class Sweep:
    """Without a sweep there are no axes and one point."""

    axes: Sequence[SweptKey]
    points: Sequence[Point]

    @property
    def first(self) -> Plan:
        return self.points[0].plan

    @cached_property
    def steps(self) -> dict[str, Step]:
        """The first plan's steps, and their variants with other references, for `Context.wanted`."""
        variants = {repr((s.id, list(s.references()))): s for p in self.points for s in p.plan.steps.values()}
        return {**self.first.steps, **(variants if self.axes else {})}

    def columns(self, registry: Registry) -> dict[str, list[str]]:
        """For each step, the swept keys that can change its result."""
        uses: dict[str, set[str]] = {step_id: set() for step_id in self.first.steps}
        for point in self.points:
            upstream: dict[str, set[str]] = {}
            for step in point.plan.steps.values():
                upstream[step.id] = {step.id}.union(*(upstream[i] for i in step.needs))
                uses[step.id] |= upstream[step.id]
        found = {}
        for step_id, step in self.first.steps.items():
            random = not step.is_source(registry)
            found[step_id] = [
                axis.column
                for axis in self.axes
                if ".".join(axis.path[:2]) in uses[step_id] or (axis.path == ("seed",) and random)
            ]
        return found

    def plugins(self, registry: Registry) -> list[tuple[type[Plugin], Plugin]]:
        """Every plugin that a step names, with its extension point."""
        steps = (step for point in self.points for step in point.plan.steps.values())
        return list({id(pair[1]): pair for step in steps for pair in step.plugins(registry)}.values())

    def resolved(self) -> dict[str, Any]:
        """The scenario written out, but for defaults that differ between points."""
        document = reduce(_common, (point.plan.resolved() for point in self.points))
        return document | ({"sweep": {axis.key: axis.values for axis in self.axes}} if self.axes else {})


def make_sweep(
    scenario: Scenario, registry: Registry, plan: Callable[[Scenario, Registry], Plan] = make_plan
) -> Sweep:
    axes = _checked_axes(scenario)
    points = []
    # Each mistake, and the points that have it.
    mistakes: dict[Mistake, list[Mapping[str, Scalar]]] = {}
    for values in itertools.product(*(axis.values for axis in axes)):
        cells = {axis.column: _cell(value) for axis, value in zip(axes, values, strict=True)}
        try:
            points.append(Point(cells, plan(_at(scenario, axes, values), registry)))
        except InputError as error:
            for found in error.mistakes:
                mistakes.setdefault(found, []).append(cells)
    if mistakes:
        raise refusal(mistakes, axes)
    return Sweep(axes, points)


def refusal(
    mistakes: Mapping[Mistake, Sequence[Mapping[str, Scalar]]], axes: Sequence[SweptKey]
) -> InputError:
    """Takes each mistake with the points that have it. One that only some have says which was the first."""
    found = []
    for each, points in mistakes.items():
        note = f" (In the sweep, at {point_text(points[0])}.)" if len(points) < _size(axes) else ""
        found.append(replace(each, message=each.message + note))
    return InputError(*(found[:_MOST_MISTAKES] if axes else found))


def _size(axes: Sequence[SweptKey]) -> int:
    return math.prod(len(axis.values) for axis in axes)


def point_text(cells: Mapping[str, Scalar]) -> str:
    return ", ".join(f"{column} = {cell}" for column, cell in cells.items())


def _at(scenario: Scenario, axes: Sequence[SweptKey], values: Sequence[Any]) -> Scenario:
    """The scenario at one point. A swept key takes the line that it has in the sweep."""
    lines = dict(scenario.lines)
    for axis in axes:
        lines = {path: line for path, line in lines.items() if not _within(path, axis.path)}
        if axis.written in scenario.lines:
            lines[axis.path] = scenario.lines[axis.written]
    changed = scenario.overriding({axis.key: value for axis, value in zip(axes, values, strict=True)})
    return replace(changed, lines=lines, overridden=scenario.overridden)


def _checked_axes(scenario: Scenario) -> list[SweptKey]:
    table = scenario.document.get("sweep")
    found = list(_axes(table, (), ("sweep",))) if isinstance(table, dict) and table else []
    # `--set` has the last word, so it holds a swept key at one value.
    axes = [axis for axis in found if axis.path not in scenario.overridden]
    steps = {
        (kind, name)
        for kind, named in scenario.document.items()
        if kind not in Header.model_fields and isinstance(named, dict)
        for name in named
    }
    mistakes = []
    for position, axis in enumerate(axes):
        taken = [other.path for other in axes[:position]]
        taken += [path for path in scenario.overridden if _within(path, axis.path)]
        if problem := _wrong_key(axis, steps, taken) or _wrong_values(axis.values):
            mistakes.append(scenario.mistake(axis.written, problem))
    if not mistakes and (size := _size(axes)) > MAX_POINTS:
        cause = f"This grid has {size:,} points, and the limit is {MAX_POINTS:,}."
        mistakes.append(scenario.mistake(("sweep",), _bad(cause, "Sweep fewer values or keys.")))
    if mistakes:
        raise InputError(*mistakes)
    return axes


def _axes(node: Any, path: KeyPath, written: KeyPath) -> Iterator[SweptKey]:
    if isinstance(node, dict) and node:
        for key, inner in node.items():
            yield from _axes(inner, path + _parts(key), (*written, key))
    else:
        yield SweptKey(path, written, node)


def _wrong_key(axis: SweptKey, steps: set[tuple[str, str]], taken: list[KeyPath]) -> Mistake | None:
    if axis.path != ("seed",):
        if len(axis.path) < 3:
            return _bad("A sweep varies `seed` or a key of a step.", _EXAMPLE)
        if axis.path[:2] not in steps:
            step_id = ".".join(axis.path[:2])
            return _bad(f"There is no step '{step_id}'.", did_you_mean(step_id, map(".".join, steps)))
    for other in taken:
        if _within(other, axis.path) or _within(axis.path, other):
            return _bad(
                f"This overlaps {'.'.join(other)}, which is also swept or set.", "Keep one of the two."
            )
    return None


def _wrong_values(values: Any) -> Mistake | None:
    if not isinstance(values, list) or not values:
        return _bad("A swept key needs a list of one or more values.", _EXAMPLE)
    seen = set()
    for cell in map(_cell, values):
        if cell in seen:
            return _bad(f"The value {cell} is listed twice.", "List each once.")
        seen.add(cell)
    return None


def _parts(key: str) -> KeyPath:
    try:
        return split_key(key)
    except ValueError:
        return (key,)


def _within(path: KeyPath, table: KeyPath) -> bool:
    return path[: len(table)] == table


def _cell(value: Any) -> Scalar:
    return (
        value if isinstance(value, str | int | float) else json.dumps(value, default=str, ensure_ascii=False)
    )


def _common(one: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
    common = {}
    for key, value in one.items():
        if isinstance(value, dict) and isinstance(other.get(key), dict):
            common[key] = _common(value, other[key])
        elif value == other.get(key):
            common[key] = value
    return common

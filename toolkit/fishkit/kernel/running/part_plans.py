"""Gives each part of a split source the plan that its own settings make."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from fishkit.contracts.errors import InputError, Mistake, mistake
from fishkit.contracts.registry import Registry
from fishkit.contracts.result import Result, Split
from fishkit.contracts.run import Outcome
from fishkit.contracts.step import StepKind
from fishkit.kernel.running.sources import read_sources
from fishkit.kernel.scenario.document import Scenario
from fishkit.kernel.scenario.part_settings import cells_of, header_mistakes, overlap, plan_with
from fishkit.kernel.scenario.plan import Plan, make_plan
from fishkit.kernel.scenario.sweep import Point, Sweep, make_sweep
from fishkit.kernel.scenario.toml_text import split_key
from fishkit.kernel.workers.executor import Host

_QUOTED = 5
_log = logging.getLogger("fishkit")


def sweep_of(scenario: Scenario, registry: Registry) -> Sweep:
    """A scenario may leave a needed key to its table of settings. It then borrows the first row that serves."""
    splits = cache(lambda: _splits_alone(scenario, registry))

    def plan(point: Scenario, registry: Registry) -> Plan:
        try:
            return make_plan(point, registry)
        except InputError:
            if not splits():
                raise
        _refuse([wrong for split in splits() for wrong in header_mistakes(split, point, registry)])
        mistakes: list[Mistake] = []
        for part in dict.fromkeys(part for split in splits() for part in split.settings):
            cells = cells_of(splits(), part)
            try:
                made = plan_with(point, cells, registry)
            except InputError as error:
                mistakes += error.mistakes
            else:
                return replace(made, scenario=point, borrowed=[split_key(cell.header) for cell in cells])
        raise InputError(*list(dict.fromkeys(mistakes))[:_QUOTED])

    return make_sweep(scenario, registry, plan)


def with_part_plans(
    sweep: Sweep, point: Point, sources: Mapping[str, Outcome], registry: Registry
) -> tuple[dict[str, Outcome], dict[str, Plan]]:
    """The sources, with each part failed whose settings are wrong, and the plans of the other parts."""
    found = {step_id: outcome.result.product(Split) for step_id, outcome in sources.items()}
    splits = {step_id: split for step_id, split in found.items() if split and split.settings}
    if not splits:
        return dict(sources), {}
    _refuse(list(_column_mistakes(sweep, point.plan, splits, registry)))
    plans: dict[str, Plan] = {}
    failed: dict[str, InputError] = {}
    alike: dict[str, Plan] = {}
    readable = (
        name for split in splits.values() for name, part in split.parts.items() if isinstance(part, Result)
    )
    for part in dict.fromkeys(readable):
        cells = cells_of(splits.values(), part)
        key = repr([(cell.header, cell.value) for cell in cells])
        try:
            plans[part] = alike[key] = alike.get(key) or plan_with(point.plan.scenario, cells, registry)
        except InputError as error:
            cause = "The table of settings has no row for this, and the scenario needs one."
            failed[part] = InputError(*[mistake("no-settings-row", cause)] * (not cells), *error.mistakes)
    if failed and not plans:
        _refuse(list(dict.fromkeys(m for error in failed.values() for m in error.mistakes))[:_QUOTED])
    return {**sources, **{i: _failing(sources[i], split, failed) for i, split in splits.items()}}, plans


def _splits_alone(scenario: Scenario, registry: Registry) -> list[Split]:
    """The splits that have settings, read without the steps that follow them."""
    kinds = {kind.name: kind for kind in registry.all(StepKind) if kind.source}
    document = {word: named for word, named in scenario.document.items() if word in kinds}
    steps = []
    with contextlib.suppress(InputError):
        plan = make_plan(replace(scenario, document=document), registry)
        steps = [step for step in plan.running if kinds[step.kind].has_settings(step.options)]
    if not steps:
        return []
    (outcomes,) = read_sources(Sweep([], [Point({}, replace(plan, running=steps))]), Host(registry))
    splits = (outcome.result.product(Split) for outcome in outcomes.values())
    return [split for split in splits if split and split.settings]


def _column_mistakes(
    sweep: Sweep, plan: Plan, splits: Mapping[str, Split], registry: Registry
) -> Iterator[Mistake]:
    for source, split in splits.items():
        if wrong := list(header_mistakes(split, plan.scenario, registry)):
            yield from wrong
            continue
        reached = _reached_from(source, plan, registry)
        for cell in cells_of([split], next(iter(split.settings))):
            path, problem = split_key(cell.header), None
            if (step_id := ".".join(path[:2])) not in reached:
                cause = f"{step_id} does not run for each part of {source}."
                problem = mistake("bad-setting", cause, "Set this key in the scenario.")
            elif any(overlap(path, axis.path) for axis in sweep.axes):
                problem = mistake("bad-setting", "This key is also swept.", "Keep one of the two.")
            elif point_set := [given for given in plan.scenario.overridden if overlap(path, given)]:
                _log.warning(
                    "--set %s holds only where %s leaves it blank.", ".".join(point_set[0]), cell.row.file
                )
            if problem:
                yield replace(cell.mistake(problem), line=None)


def _reached_from(source: str, plan: Plan, registry: Registry) -> set[str]:
    """The steps that run for each part, and the templates that those run."""
    reached = {source}
    for step in plan.running:
        if reached.intersection(step.inputs) and not step.gathers(registry):
            reached.add(step.id)
    return reached.union(*(set(plan.steps[i].needs) - set(plan.steps[i].inputs) for i in reached))


def _failing(outcome: Outcome, split: Split, failed: Mapping[str, InputError]) -> Outcome:
    parts = {name: failed.get(name, part) for name, part in split.parts.items()}
    products = [replace(split, parts=parts) if made is split else made for made in outcome.result.products]
    return replace(outcome, result=replace(outcome.result, products=products))


def _refuse(mistakes: Sequence[Mistake]) -> None:
    if mistakes:
        raise InputError(*mistakes)

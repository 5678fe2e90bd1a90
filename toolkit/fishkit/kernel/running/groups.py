"""Divides a run into groups: one for each point of the sweep and each part of a split source."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from fishkit.contracts.errors import InputError, Mistake, mistake
from fishkit.contracts.registry import Registry
from fishkit.contracts.result import Result, Scalar, Split
from fishkit.contracts.run import Outcome
from fishkit.kernel.running.group_outcome import GroupOutcome
from fishkit.kernel.running.one_step import StepContext, asked_by, outcome_of, step_context
from fishkit.kernel.scenario.plan import Plan
from fishkit.kernel.scenario.step import Step
from fishkit.kernel.scenario.sweep import Point, Sweep
from fishkit.kernel.workers.executor import Host

MAX_GROUPS = 100_000
# The columns that every table `groups` has.
RESERVED = ("status", "reason")
# A group's cell in each of a step's columns.
GroupKey = tuple[Scalar, ...]
# By step, and then by group.
Rows = Mapping[str, Mapping[GroupKey, GroupOutcome]]


@dataclass(frozen=True, eq=False)
class Group:
    """A task: runs `to_run` in order from the outcomes `given`, and reports on the steps in `keys`.

    The steps in `handed_on` are needed by a later stage, so their products come back too.
    """

    seed: int
    steps: Mapping[str, Step]
    given: Mapping[str, Outcome]
    to_run: Sequence[str]
    keys: Mapping[str, GroupKey]
    handed_on: Collection[str]
    folder: Path
    part: str | None

    def __call__(self, host: Host) -> dict[str, GroupOutcome]:
        outcomes = dict(self.given)
        for step_id in self.to_run:
            step = self.steps[step_id]
            on_sources = all(self.steps[i].is_source(host.registry) for i in step.inputs)
            context = step_context(step, self.seed, self.steps, outcomes, host, self.folder, self.part)
            outcomes[step_id] = _outcome_with_cause(step, context, on_sources)
        return {
            step_id: GroupOutcome.of(outcomes[step_id], step_id in self.handed_on) for step_id in self.keys
        }


def _outcome_with_cause(step: Step, context: StepContext, on_sources: bool) -> Outcome:
    """In a long table, the row of a group that stopped must give the cause, not just the step before."""
    outcome = outcome_of(step, context, check=on_sources)
    if outcome.status != "skipped":
        return outcome
    cause = next(stopped for stopped in map(context.outcome, step.inputs) if stopped.status != "ok")
    if on_sources and cause.bad_input:
        return cause
    if cause.status == "skipped":
        return cause
    warning = replace(cause.result.warnings[0], code="skipped", message=f"{outcome.reason} {cause.reason}")
    return replace(outcome, result=Result(warnings=[warning]), errors=cause.errors)


@dataclass(frozen=True)
class Layout:
    """`sources` has the outcomes of the sources at each point of the sweep, and `plans` the parts' own plans."""

    sweep: Sweep
    sources: Sequence[Mapping[str, Outcome]]
    plans: Sequence[Mapping[str, Plan]]
    registry: Registry

    @cached_property
    def swept(self) -> dict[str, list[str]]:
        return self.sweep.columns(self.registry)

    @cached_property
    def by(self) -> dict[str, str | None]:
        """For each step, the column that its sources are split by."""
        found: dict[str, str | None] = {}
        for point, sources in zip(self.sweep.points, self.sources, strict=True):
            for step_id, splits in self._splits(point.plan, sources).items():
                names = sorted({split.by for split in splits})
                by = names[0] if names else None
                if problem := _wrong_split(names, found.setdefault(step_id, by)):
                    raise InputError(point.plan.scenario.mistake(point.plan.steps[step_id].path, problem))
        return found

    def columns(self, step_id: str) -> list[str]:
        """What tells a step's groups apart. A step with no columns runs once."""
        by = self.by[step_id]
        return ([by] if by else []) + self.swept[step_id]

    @cached_property
    def stages(self) -> dict[str, int]:
        """Each stage ends before the next begins. A step that gathers shares none with those before or after it."""
        found = dict.fromkeys(self._inputs, 0)
        gathering = {step.id for step in self.sweep.first.running if step.gathers(self.registry)}
        # A sweep may change what refers to what, so no one order of the steps need suit every point.
        for _ in found if gathering else ():
            for step_id, inputs in self._inputs.items():
                after = (found[i] + (step_id in gathering or i in gathering) for i in inputs)
                found[step_id] = max(after, default=0)
        return found

    @cached_property
    def handed_on(self) -> set[str]:
        """The steps whose products a later stage uses."""
        stages = self.stages
        return {i for step_id, inputs in self._inputs.items() for i in inputs if stages[i] < stages[step_id]}

    @cached_property
    def _inputs(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for point in self.sweep.points:
            for step in point.plan.running:
                found.setdefault(step.id, set()).update(step.inputs)
        return found

    def gathered(self, earlier: Rows, position: int = 0) -> dict[str, Outcome]:
        """What earlier stages hand on at one point of the sweep. A split step is "ok" if any of its parts is."""
        parts: dict[str, dict[str | None, Outcome]] = {}
        sources = self.sources[position]
        for part, keys in self._keys(self.sweep.points[position], sources) if earlier else ():
            for step_id in self.handed_on.intersection(keys, earlier):
                if whole := earlier[step_id][keys[step_id]].whole:
                    parts.setdefault(step_id, {})[part] = whole
        found = {}
        for step_id, own in parts.items():
            first = next(iter(own.values()))
            if any(each.status == "ok" for each in own.values()):
                first = sources.get(step_id, Outcome("ok", Result()))
            found[step_id] = own.get(None) or replace(first, parts={str(part): own[part] for part in own})
        return found

    def groups(self, steps: Collection[str], shared: Mapping[str, Outcome], earlier: Rows) -> list[Group]:
        """The groups of these steps. `shared` has the steps that ran once, and `earlier` the earlier stages' rows."""
        found: list[Group] = []
        seen: set[tuple[str, GroupKey]] = set()
        for position, point in enumerate(self.sweep.points):
            sources, plans = self.sources[position], self.plans[position]
            known = {**shared, **sources, **self.gathered(earlier, position)}
            for part, keys in self._keys(point, sources):
                # Several points look the same to a step that only some of the swept keys reach.
                if fresh := {i: key for i, key in keys.items() if i in steps and (i, key) not in seen}:
                    seen.update(fresh.items())
                    plan = point.plan if part is None else plans.get(part, point.plan)
                    found.append(_group(plan, known, part, fresh, self.handed_on.intersection(fresh)))
            if len(found) > MAX_GROUPS:
                cause = f"This makes over {MAX_GROUPS:,} groups, which is the limit."
                problem = mistake("too-large", cause, "Divide it into several runs.")
                raise InputError(point.plan.scenario.mistake(("sweep",) if self.sweep.axes else (), problem))
        return found

    def _keys(
        self, point: Point, sources: Mapping[str, Outcome]
    ) -> Iterator[tuple[str | None, dict[str, GroupKey]]]:
        """Each part at this point, with the key of every step that has a row for it."""
        parts: dict[tuple[str | None, str | None], dict[str, GroupKey]] = {}
        for step_id, splits in self._splits(point.plan, sources).items():
            if self.columns(step_id):
                cells = tuple(point.cells[column] for column in self.swept[step_id])
                names: list[str | None] = [name for split in splits for name in split.parts]
                for part in names if splits else [None]:
                    keys = parts.setdefault((self.by[step_id], part), {})
                    keys[step_id] = cells if part is None else (part, *cells)
        return ((part, keys) for (_, part), keys in parts.items())

    def _splits(self, plan: Plan, sources: Mapping[str, Outcome]) -> dict[str, list[Split]]:
        """For each step that runs, the splits upstream of it that no step has gathered."""
        found: dict[str, list[Split]] = {}
        for step in plan.running:
            own = sources[step.id].result.product(Split) if step.id in sources else None
            inputs = () if step.gathers(self.registry) else step.inputs
            found[step.id] = [own] if own else list(dict.fromkeys(s for i in inputs for s in found[i]))
        return found


def _wrong_split(names: list[str], elsewhere: str | None) -> Mistake | None:
    if len(names) > 1:
        cause = f"This step uses data split by '{names[0]}' and data split by '{names[1]}'."
        return mistake("bad-split", cause, "Split both alike.")
    if (names[0] if names else None) != elsewhere:
        cause = "The sweep changes which column this step's data are split by."
        return mistake("bad-split", cause, "Use the same `by` throughout.")
    if elsewhere in RESERVED:
        cause = f"The table `groups` has a column '{elsewhere}' of its own."
        return mistake("bad-split", cause, "Rename that column in the data.")
    return None


def _group(
    plan: Plan,
    known: Mapping[str, Outcome],
    part: str | None,
    keys: Mapping[str, GroupKey],
    handed_on: Collection[str],
) -> Group:
    needed = set(keys)
    for step in reversed(plan.running):
        if step.id in needed and step.id not in known:
            needed.update(step.inputs)
    ordered = [step_id for step_id in plan.steps if step_id in needed]
    given = {i: _part_of(i, known[i], part) for i in ordered if i in known}
    to_run = [step_id for step_id in ordered if step_id not in known]
    # A worker may have started in another folder.
    return Group(plan.seed, plan.steps, given, to_run, keys, handed_on, plan.scenario.folder.absolute(), part)


def _part_of(step_id: str, outcome: Outcome, part: str | None) -> Outcome:
    split = outcome.result.product(Split)
    if part is None or not (split or outcome.parts):
        return outcome
    if split is None:
        return outcome.parts.get(part) or Outcome.stopped("skipped", f"{step_id} did not run for '{part}'.")
    found = split.parts.get(part)
    if isinstance(found, Result):
        return Outcome("ok", found)
    errors = found.mistakes if found else [mistake("no-such-group", f"{step_id} has no {split.by} '{part}'.")]
    return Outcome.stopped("failed", InputError(*(asked_by(step_id, error) for error in errors)))

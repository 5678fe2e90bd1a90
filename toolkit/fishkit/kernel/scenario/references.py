"""Fills in and checks the references between steps, and orders the steps by them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any

from fishkit.contracts.errors import Mistake, did_you_mean, mistake
from fishkit.contracts.options import Ref
from fishkit.contracts.step import StepKind
from fishkit.kernel.scenario.step import Step
from fishkit.kernel.scenario.validation import Faults

_bad = partial(mistake, "bad-reference")


def resolve(
    step: Step, declared: Mapping[str, StepKind | None], kinds: list[StepKind]
) -> tuple[Step, Faults, Faults]:
    """The step filled in, its wrong references, and those that no step can fill.

    `declared` has every step in the scenario, valid or not; its kind is None if that is unknown.
    """
    faults: Faults = []
    lacking: Faults = []
    filled: dict[str, Any] = {}
    for key, ref, ids in step.references():
        fitting = [i for i, kind in declared.items() if kind and _provides(kind, ref) and i != step.id]
        givers = " or ".join(f"[{kind.name}.NAME]" for kind in kinds if _provides(kind, ref))
        problems = [_wrong_target(target, fitting, declared, step, givers) for target in ids]
        if len(set(ids)) < len(ids):
            problems.append(_bad("A step is listed twice.", "List each once."))
        if not ids and (need := step.options.need(key)) != "unused":
            # A step that this one already uses in another role is not meant again.
            others = [target for target in fitting if target not in (*step.needs, *filled.values())]
            if ref.many:
                fitting = others or (fitting if ref.template else [])
            elif others and set(fitting) - set(others) <= set(step.needs):
                fitting = others
            if len(fitting) > 1 and not ref.many:
                cause = f"This is ambiguous: {', '.join(fitting)} all fit."
                problems.append(_bad(cause, f'Add {key} = "{fitting[0]}".'))
            elif fitting:
                filled[key] = fitting if ref.many else fitting[0]
            elif need == "required" and None not in declared.values():
                cause = f"{step.id} needs a step to use as its {key}."
                lacking.append(((*step.path, key), mistake("missing-step", cause, f"Add one: {givers}.")))
        faults += [((*step.path, key), problem) for problem in problems if problem]
    return replace(step, options=step.options.model_copy(update=filled)), faults, lacking


def templates(steps: Mapping[str, Step]) -> set[str]:
    """The steps that others refer to, but only as templates."""
    referred = {step_id for step in steps.values() for step_id in step.needs}
    return referred - {step_id for step in steps.values() for step_id in step.inputs}


def _provides(kind: StepKind, ref: Ref) -> bool:
    return any(issubclass(product, ref.types) for product in kind.provides)


def _wrong_target(
    target: str, fitting: list[str], declared: Mapping[str, StepKind | None], step: Step, givers: str
) -> Mistake | None:
    if target in fitting or (target in declared and declared[target] is None):
        return None
    if target == step.id:
        return _bad(f"This is a cycle: {step.id} refers to itself.", "Name another step.")
    if target in declared:
        remedy = f"Use one of: {', '.join(fitting)}." if fitting else f"Add a step that does: {givers}."
        return _bad(f"{target} does not give what this key needs.", remedy)
    same_name = [step_id for step_id in fitting if step_id.partition(".")[2] == target]
    return _bad(f"There is no step '{target}'.", did_you_mean(same_name[0] if same_name else target, fitting))


def order(steps: Mapping[str, Step]) -> tuple[list[Step], Faults]:
    """The scenario's own order, except that a step follows those it refers to."""
    inputs = {
        step_id: [i for i in step.needs if i in steps and i != step_id] for step_id, step in steps.items()
    }
    try:
        depth: dict[str, int] = {}
        position = {step_id: place for place, step_id in enumerate(steps)}
        for step_id in TopologicalSorter(inputs).static_order():
            depth[step_id] = max((depth[i] + 1 for i in inputs[step_id]), default=0)
            position[step_id] = max(position[i] for i in (step_id, *inputs[step_id]))
    except CycleError as error:
        cycle = error.args[1][::-1]
        cause = f"These steps refer to one another in a cycle: {' → '.join(cycle)}."
        return [], [(steps[cycle[0]].path, _bad(cause, "Remove one reference."))]
    return sorted(steps.values(), key=lambda step: (position[step.id], depth[step.id])), []

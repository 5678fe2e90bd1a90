"""Reads the user's files and checks the steps that use them, before anything is computed."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import replace

from fishkit.contracts.errors import InputError, Mistake
from fishkit.contracts.result import Result, Scalar, Split
from fishkit.contracts.run import Outcome
from fishkit.contracts.step import StepKind
from fishkit.kernel.running.one_step import StepContext, asked_by, run_step, step_context
from fishkit.kernel.scenario.plan import Plan
from fishkit.kernel.scenario.step import Step
from fishkit.kernel.scenario.sweep import Sweep, refusal
from fishkit.kernel.workers.executor import Host

_PARTS_QUOTED = 5
_log = logging.getLogger("fishkit")


def read_sources(sweep: Sweep, host: Host) -> list[dict[str, Outcome]]:
    """The sources' outcomes at each point. Raises all their mistakes together."""
    read: dict[str, Outcome | InputError] = {}
    mistakes: dict[Mistake, list[Mapping[str, Scalar]]] = {}
    found = []
    for point in sweep.points:
        outcomes: dict[str, Outcome] = {}
        for step in point.plan.running:
            try:
                if step.is_source(host.registry):
                    if (key := repr((step.id, step.options))) not in read:
                        read[key] = _read(step, _context(step, point.plan, sweep.steps, outcomes, host))
                    if isinstance(outcome := read[key], InputError):
                        raise outcome
                    outcomes[step.id] = outcome
                elif all(_is_whole(outcomes.get(step_id)) for step_id in step.inputs):
                    context = _context(step, point.plan, point.plan.steps, outcomes, host)
                    host.registry.get(StepKind, step.kind).check(step.options, context)
                else:
                    gathers = step.gathers(host.registry)
                    behind = {i: _source_behind(i, point.plan, outcomes, gathers) for i in step.inputs}
                    context = _context(step, point.plan, point.plan.steps, behind, host)
                    host.registry.get(StepKind, step.kind).check_sources(step.options, context)
            except InputError as error:
                for mistake in error.mistakes:
                    mistakes.setdefault(_placed(mistake, step, point.plan), []).append(point.cells)
            except Exception:
                # The step itself will meet this again, and fail alone.
                _log.debug("Checking %s raised", step.id, exc_info=True)
        found.append(outcomes)
    if mistakes:
        raise refusal(mistakes, sweep.axes)
    return found


def _context(
    step: Step, plan: Plan, steps: Mapping[str, Step], outcomes: Mapping[str, Outcome], host: Host
) -> StepContext:
    context = step_context(step, plan.seed, steps, outcomes, host, plan.scenario.folder)
    return replace(context, _frames=plan.scenario.frames)


def _read(step: Step, context: StepContext) -> Outcome | InputError:
    try:
        outcome = run_step(step, context)
    except InputError as error:
        return error
    split = outcome.result.product(Split)
    if split is None or any(isinstance(part, Result) for part in split.parts.values()):
        return outcome
    wrong = [m for part in split.parts.values() if isinstance(part, InputError) for m in part.mistakes]
    return InputError(
        Mistake(f"No {split.by} has data that can be used.", code="no-usable-group"), *wrong[:_PARTS_QUOTED]
    )


def _placed(mistake: Mistake, step: Step, plan: Plan) -> Mistake:
    """A mistake that names no file is about the step's own keys."""
    mistake = asked_by(step.id, mistake)
    key = mistake.key.split(".") if mistake.key else ()
    return mistake if mistake.file else plan.scenario.mistake((*step.path, *key), mistake)


def _source_behind(step_id: str, plan: Plan, sources: Mapping[str, Outcome], even_split: bool) -> Outcome:
    """The one source that a step rests on, or an outcome with no products."""
    while step_id not in sources and len(inputs := plan.steps[step_id].inputs) == 1:
        step_id = inputs[0]
    usable = _is_whole(sources.get(step_id)) or (even_split and step_id in sources)
    return sources[step_id] if usable else Outcome("ok", Result())


def _is_whole(outcome: Outcome | None) -> bool:
    return outcome is not None and outcome.status == "ok" and outcome.result.product(Split) is None

"""Runs one step in its context, so that whatever its plugin does affects that step alone."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import pandas as pd

from fishkit.contracts.context import Context
from fishkit.contracts.errors import InputError, StepError, describe
from fishkit.contracts.options import Options
from fishkit.contracts.result import Caveat, Result
from fishkit.contracts.run import Outcome
from fishkit.contracts.step import StepKind
from fishkit.kernel.scenario.step import Step
from fishkit.kernel.workers import interrupt
from fishkit.kernel.workers.executor import Executor, Host

T = TypeVar("T")
R = TypeVar("R")
_log = logging.getLogger("fishkit")


@dataclass(frozen=True, eq=False)
class StepContext(Context):
    """The context of a step in a scenario."""

    _steps: Mapping[str, Step] = field(default_factory=dict)
    _executor: Executor = field(default_factory=Executor)
    _folder: Path = Path()
    _frames: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def wanted(self, kind: type) -> bool:
        references = (reference for step in self._steps.values() for reference in step.references())
        return any(self.step_id in ids and issubclass(kind, ref.types) for _, ref, ids in references)

    def locate(self, name: str) -> Path | pd.DataFrame:
        return self._frames[name] if name in self._frames else self._folder / name

    def map(self, function: Callable[[Context, T], R], items: Iterable[T], label: str) -> list[R]:
        tasks = [
            partial(
                _call, function, item, self.seed, self.step_id, self._steps, (*self._branch, f"{label} {i}")
            )
            for i, item in enumerate(items)
        ]
        host = Host(self.registry, self._executor, self.progress)
        values = dict(self._executor.run(tasks, host, label))
        return [values[position] for position in range(len(tasks))]

    def rerun(self, step_id: str, *products: object) -> Result:
        step = self._steps[step_id]
        # A step that is only a template refers to nothing yet.
        unset = {
            key: [self.step_id] if ref.many else self.step_id
            for key, ref, ids in step.references()
            if not ids
            and step.options.need(key) != "unused"
            and any(isinstance(p, ref.types) for p in products)
        }
        stand_in = Outcome("ok", Result(products=products))
        context = replace(self.branch(step_id), _inputs=dict.fromkeys([*step.inputs, self.step_id], stand_in))
        return self.registry.get(StepKind, step.kind).run(step.options.model_copy(update=unset), context)


def step_context(
    step: Step, seed: int, steps: Mapping[str, Step], outcomes: Mapping[str, Outcome], host: Host
) -> StepContext:
    inputs = {step_id: outcomes[step_id] for step_id in step.inputs}
    return StepContext(host.registry, seed, step.id, host.progress, inputs, (), steps, host.executor)


def _call(
    function: Callable[[Context, T], R],
    item: T,
    seed: int,
    step_id: str,
    steps: Mapping[str, Step],
    branch: tuple[str, ...],
    host: Host,
) -> R:
    context = StepContext(host.registry, seed, step_id, host.progress, {}, branch, steps, host.executor)
    return function(context, item)


def outcome_of(step: Step, context: Context, check: bool = False) -> Outcome:
    """With `check`, the step's own check of its data comes first."""
    if blocked := _missing_inputs(step, context):
        return Outcome.stopped("skipped", f"It needs {', '.join(blocked)}, which gave no result.")
    try:
        return run_step(step, context, check)
    except InputError as error:
        return Outcome.stopped("failed", str(error), bad_input=True)


def run_step(step: Step, context: Context, check: bool = False) -> Outcome:
    """Lets only InputError through."""
    try:
        with warnings.catch_warnings():
            # A search passes through overflows by design; results are checked instead.
            warnings.simplefilter("ignore", RuntimeWarning)
            kind = context.registry.get(StepKind, step.kind)
            options, notes = _vouched(step, context)
            if check:
                # A copy, so that the check takes nothing from the step's random stream.
                kind.check(options, replace(context))
            result = kind.run(options, context)
        if not isinstance(result, Result):
            raise TypeError(f"it returned {type(result).__name__}, not a fishkit.Result")
    except InputError:
        raise
    except StepError as error:
        return Outcome.stopped("failed", str(error))
    except MemoryError:
        return Outcome.stopped("failed", "It ran out of memory. Ask for fewer draws, replicates or years.")
    except (Exception, SystemExit) as error:
        _log.debug("%s raised", step.id, exc_info=True)
        plugin = step.plugin(context.registry)
        culprit = f"The {plugin.noun} '{plugin.name}' from {context.registry.provider(plugin).name}"
        advice = "Tell its author; --debug shows the traceback."
        return Outcome.stopped("failed", f"{culprit} broke ({describe(error)}). {advice}")
    finally:
        interrupt.check()
    own = {warning.code for warning in result.warnings}
    if notes := [note for note in notes if note.code not in own]:
        result = replace(result, warnings=[*notes, *result.warnings])
    return Outcome("ok", result)


def _vouched(step: Step, context: Context) -> tuple[Options, list[Caveat]]:
    """The step's options without the inputs whose products refuse to be used, and the products' warnings."""
    options, notes = step.options, []
    for key, ref, ids in step.references():
        if ref.template or not ref.vouched:
            continue
        refused = {}
        for step_id in ids:
            try:
                for product in context.outcome(step_id).result.products:
                    if isinstance(product, ref.types) and hasattr(product, "vouch"):
                        notes += product.vouch(step_id)
            except StepError as error:
                refused[step_id] = str(error)
        if refused:
            kept = [step_id for step_id in ids if step_id not in refused]
            if not any(context.outcome(step_id).status == "ok" for step_id in kept):
                raise StepError(" ".join(refused.values()))
            options = options.model_copy(update={key: kept})
            notes += [Caveat("input-left-out", reason) for reason in refused.values()]
    return options, list(dict.fromkeys(notes))


def _missing_inputs(step: Step, context: Context) -> list[str]:
    missing = []
    for _, ref, ids in step.references():
        if ref.template:
            continue
        stopped = [step_id for step_id in ids if context.outcome(step_id).status != "ok"]
        if not ref.many or stopped == ids:
            missing += stopped
    return missing

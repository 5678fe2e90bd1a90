"""Runs one step in its context, so that whatever its plugin does affects that step alone."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import pandas as pd

from fishkit.contracts.context import Context
from fishkit.contracts.errors import InputError, Mistake, StepError, describe
from fishkit.contracts.options import Options
from fishkit.contracts.result import Caveat, Result
from fishkit.contracts.run import Outcome
from fishkit.contracts.step import StepKind
from fishkit.kernel.running.confinement import CONFINEMENT
from fishkit.kernel.scenario.step import Step
from fishkit.kernel.workers import interrupt
from fishkit.kernel.workers.executor import Executor, Host

T = TypeVar("T")
R = TypeVar("R")
E = TypeVar("E", Caveat, Mistake)
_log = logging.getLogger("fishkit")


@dataclass(frozen=True, eq=False)
class StepContext(Context):
    """The context of a step in a scenario."""

    _steps: Mapping[str, Step] = field(default_factory=dict)
    _executor: Executor = field(default_factory=Executor)
    _folder: Path = Path()
    _frames: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    # What the step was told by `wanted`, on which its result may depend.
    _told: dict[type, bool] = field(default_factory=dict)

    def wanted(self, kind: type) -> bool:
        references = (reference for step in self._steps.values() for reference in step.references())
        self._told[kind] = any(
            self.step_id in ids and issubclass(kind, ref.types) for _, ref, ids in references
        )
        return self._told[kind]

    def locate(self, name: str) -> Path | pd.DataFrame:
        if name in self._frames:
            return self._frames[name]
        return confinement.locate(name) if (confinement := CONFINEMENT.get()) else self._folder / name

    def map(
        self, function: Callable[[Context, T], R], items: Iterable[T], label: str, shown: str = ""
    ) -> list[R]:
        tasks = [
            partial(
                _call, function, item, self.seed, self.step_id, self._steps, (*self._branch, f"{label} {i}")
            )
            for i, item in enumerate(items)
        ]
        host = Host(self.registry, self._executor, self.progress)
        values = dict(self._executor.run(tasks, host, shown or label))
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
    step: Step,
    seed: int,
    steps: Mapping[str, Step],
    outcomes: Mapping[str, Outcome],
    host: Host,
    folder: Path,
    part: str | None = None,
) -> StepContext:
    inputs = {step_id: outcomes[step_id] for step_id in step.inputs}
    return StepContext(
        host.registry, seed, step.id, host.progress, inputs, (), part, steps, host.executor, folder
    )


def _call(
    function: Callable[[Context, T], R],
    item: T,
    seed: int,
    step_id: str,
    steps: Mapping[str, Step],
    branch: tuple[str, ...],
    host: Host,
) -> R:
    context = StepContext(host.registry, seed, step_id, host.progress, {}, branch, None, steps, host.executor)
    return function(context, item)


def outcome_of(step: Step, context: StepContext, check: bool = False) -> Outcome:
    """With `check`, the step's own check of its data comes first."""
    if blocked := _missing_inputs(step, context):
        return Outcome.stopped("skipped", f"It needs {', '.join(blocked)}, which gave no result.")
    try:
        return run_step(step, context, check)
    except InputError as error:
        return Outcome.stopped("failed", InputError(*(asked_by(step.id, each) for each in error.mistakes)))


def run_step(step: Step, context: StepContext, check: bool = False) -> Outcome:
    """Lets only InputError through."""
    confinement = CONFINEMENT.get()
    if confinement is None or confinement.kept is None or context._frames:
        return _computed(step, context, check)
    templates = [context._steps[i].options for i in step.needs if i not in step.inputs]
    seed = None if step.is_source(context.registry) else context.seed
    key = (
        step.id,
        repr([step.options, *templates]),
        seed,
        context.part,
        *map(_identity, context._inputs.values()),
    )
    told, outcome = confinement.kept.get(key, ({}, None))
    if outcome is None or any(context.wanted(kind) != answer for kind, answer in told.items()):
        outcome = _computed(step, context, check)
        confinement.kept[key] = context._told, outcome
    return outcome


def _identity(outcome: Outcome) -> Hashable:
    """A kept result is the very same object each time."""
    if outcome.parts:
        return tuple((name, _identity(part)) for name, part in outcome.parts.items())
    return outcome.reason or outcome.result


def _computed(step: Step, context: Context, check: bool) -> Outcome:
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
        return Outcome.stopped("failed", error)
    except MemoryError:
        remedy = "Ask for fewer draws, replicates or years."
        return Outcome.stopped(
            "failed", StepError("It ran out of memory.", code="out-of-memory", remedy=remedy)
        )
    except (Exception, SystemExit) as error:
        _log.debug("%s raised", step.id, exc_info=True)
        plugin = step.plugin(context.registry)
        culprit = f"The {plugin.noun} '{plugin.name}' from {context.registry.provider(plugin).name}"
        cause, remedy = (
            f"{culprit} broke ({describe(error)}).",
            "Tell its author; --debug shows the traceback.",
        )
        return Outcome.stopped("failed", StepError(cause, code="plugin-broke", remedy=remedy))
    finally:
        interrupt.check()
    own = {warning.code for warning in result.warnings}
    notes = [note for note in notes if note.code not in own]
    if notes or any(warning.question for warning in result.warnings):
        result = replace(result, warnings=[*notes, *(asked_by(step.id, each) for each in result.warnings)])
    return Outcome("ok", result)


def asked_by(step_id: str, message: E) -> E:
    """The answers to a step's question, as keys of the scenario."""
    return replace(message, question=message.question and message.question.within(step_id))


def _vouched(step: Step, context: Context) -> tuple[Options, list[Caveat]]:
    """The step's options without the inputs whose products refuse to be used, and the products' warnings."""
    options, notes = step.options, []
    for key, ref, ids in step.references():
        if ref.template or not ref.vouched:
            continue
        refused, first = {}, None
        for step_id in ids:
            try:
                for product in context.outcome(step_id).result.products:
                    if isinstance(product, ref.types) and hasattr(product, "vouch"):
                        notes += product.vouch(step_id)
            except StepError as error:
                refused[step_id] = Caveat("input-left-out", str(error), error.remedy, error.columns)
                first = first or error
        if first:
            kept = [step_id for step_id in ids if step_id not in refused]
            if not any(context.outcome(step_id).status == "ok" for step_id in kept):
                raise StepError(
                    " ".join(note.message for note in refused.values()), code=first.code, remedy=first.remedy
                )
            options = options.model_copy(update={key: kept})
            notes += refused.values()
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

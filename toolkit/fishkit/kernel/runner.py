"""Runs a plan: sources first, then every other step in order."""

from __future__ import annotations

import logging
import platform
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace

import fishkit
from fishkit.contracts.errors import InputError, Mistake
from fishkit.contracts.options import Named
from fishkit.contracts.result import Split
from fishkit.contracts.run import Outcome, Run
from fishkit.contracts.step import StepKind
from fishkit.kernel.attempt import attempt, run_step
from fishkit.kernel.context import Context, Progress
from fishkit.kernel.executor import Executor
from fishkit.kernel.plan import Plan
from fishkit.kernel.registry import Registry
from fishkit.kernel.step import Step, annotated

_log = logging.getLogger("fishkit")


@dataclass(frozen=True)
class Runner:
    plan: Plan
    registry: Registry
    executor: Executor
    progress: Progress

    def check(self) -> Run:
        return self._finished(self._read_sources())

    def run(self) -> Run:
        outcomes = self._read_sources()
        remaining = [step for step in self.plan.steps.values() if step.id not in outcomes]
        for done, step in enumerate(remaining):
            self.progress("Steps", done, len(remaining))
            outcomes[step.id] = attempt(step, self._context(step, outcomes))
        self.progress("Steps", len(remaining), len(remaining))
        return self._finished(outcomes)

    def _context(self, step: Step, outcomes: Mapping[str, Outcome]) -> Context:
        scenario = self.plan.scenario
        return Context(
            self.registry,
            self.plan.seed,
            step.id,
            self.progress,
            _inputs={step_id: outcomes[step_id] for step_id in step.inputs},
            _steps=self.plan.steps,
            _executor=self.executor,
            _folder=scenario.folder,
            _frames=scenario.frames,
        )

    def _read_sources(self) -> dict[str, Outcome]:
        """Reads every source and checks the steps that use them, raising all their mistakes together."""
        outcomes: dict[str, Outcome] = {}
        mistakes: list[Mistake] = []
        for step in self.plan.steps.values():
            kind = self.registry.get(StepKind, step.kind)
            try:
                if kind.source:
                    outcomes[step.id] = run_step(step, self._context(step, outcomes))
                elif all(_is_whole(outcomes.get(step_id)) for step_id in step.inputs):
                    kind.check(step.options, self._context(step, outcomes))
            except InputError as error:
                mistakes += [self._placed(mistake, step) for mistake in error.mistakes]
            except Exception:
                # The step itself will meet this again, and fail alone.
                _log.debug("Checking %s raised", step.id, exc_info=True)
        if mistakes:
            raise InputError(*dict.fromkeys(mistakes))
        return outcomes

    def _placed(self, mistake: Mistake, step: Step) -> Mistake:
        """A mistake that names no file is about the step's own keys."""
        if mistake.file:
            return mistake
        key = tuple(mistake.key.split(".")) if mistake.key else ()
        return self.plan.scenario.mistake((*step.path, *key), mistake.message)

    def _finished(self, outcomes: Mapping[str, Outcome]) -> Run:
        steps = {step_id: outcomes[step_id] for step_id in self.plan.steps if step_id in outcomes}
        run = Run(self.plan.title, self.plan.seed, steps, self._versions(), self.plan.resolved())
        return replace(run, registry=self.registry)

    def _versions(self) -> dict[str, str]:
        versions = {"fishkit": fishkit.__version__, "python": platform.python_version()}
        versions |= {name: sys.modules[name].__version__ for name in ("numpy", "pandas")}
        for step in self.plan.steps.values():
            names = [(n.point, getattr(step.options, key)) for key, n in annotated(type(step.options), Named)]
            used = [step.plugin(self.registry), *(self.registry.get(*pair) for pair in names if pair[1])]
            versions |= {p.name: p.version for p in map(self.registry.provider, used) if p.version}
        return versions


def _is_whole(outcome: Outcome | None) -> bool:
    return outcome is not None and outcome.status == "ok" and outcome.result.product(Split) is None

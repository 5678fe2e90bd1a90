"""Everything a running step may use."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from fishkit.contracts.errors import StepError
from fishkit.contracts.result import Result
from fishkit.contracts.run import Outcome
from fishkit.contracts.step import StepKind
from fishkit.kernel.executor import Executor, Host, Progress, no_progress
from fishkit.kernel.registry import Registry
from fishkit.kernel.step import Step

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True, eq=False)
class Context:
    """Given to a step by the kernel. In a test, `Context(Registry())` serves a plugin that needs no inputs.

    Call `progress(label, done, total)` during long work.
    """

    registry: Registry
    seed: int = 0
    step_id: str = ""
    progress: Progress = no_progress
    _inputs: Mapping[str, Outcome] = field(default_factory=dict)
    _steps: Mapping[str, Step] = field(default_factory=dict)
    _branch: tuple[str, ...] = ()
    _executor: Executor = field(default_factory=Executor)
    _folder: Path = Path()
    _frames: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    @cached_property
    def rng(self) -> np.random.Generator:
        """This step's random stream, which depends only on the seed and the step's id."""
        digest = hashlib.sha256(repr((self.seed, self.step_id, self._branch)).encode()).digest()
        return np.random.default_rng(int.from_bytes(digest, "big"))

    def branch(self, label: str) -> Context:
        """The same context with an independent random stream, which is the same for the same label."""
        return replace(self, _branch=(*self._branch, label))

    def outcome(self, step_id: str) -> Outcome:
        """How a step that this one refers to ended."""
        return self._inputs[step_id]

    def take(self, step_id: str | None, kind: type[T]) -> T:
        """The product of a step that this one refers to."""
        product = self._inputs[step_id].result.product(kind) if step_id else None
        if product is None:
            raise StepError(f"{step_id or 'No step'} gave no {kind.__name__} for {self.step_id} to use.")
        return product

    def wanted(self, kind: type) -> bool:
        """Whether a later step refers to this one for a product of this type."""
        references = (reference for step in self._steps.values() for reference in step.references())
        return any(self.step_id in ids and issubclass(kind, ref.types) for _, ref, ids in references)

    def locate(self, name: str) -> Path | pd.DataFrame:
        """For a source: the file that the scenario names, or the frame given in its place from Python."""
        return self._frames[name] if name in self._frames else self._folder / name

    def map(self, function: Callable[[Context, T], R], items: Iterable[T], label: str) -> list[R]:
        """`function(context, item)` for each item, in order, on as many workers as the run has.

        Each call has its own random stream, set by `label` and the item's position, so the answer does not
        depend on the workers. The function and items must pickle. Its context has no inputs to `take`.
        """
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
        """Runs another step of the scenario with these products in place of its inputs' products."""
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
) -> Context:
    inputs = {step_id: outcomes[step_id] for step_id in step.inputs}
    return Context(host.registry, seed, step.id, host.progress, inputs, steps, _executor=host.executor)


def _call(
    function: Callable[[Context, T], R],
    item: T,
    seed: int,
    step_id: str,
    steps: Mapping[str, Step],
    branch: tuple[str, ...],
    host: Host,
) -> R:
    return function(
        Context(host.registry, seed, step_id, host.progress, {}, steps, branch, host.executor), item
    )

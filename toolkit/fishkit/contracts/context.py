"""Everything a running step may use. The kernel's subclass adds the scenario's other steps, and workers."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from fishkit.contracts.errors import StepError
from fishkit.contracts.registry import Registry
from fishkit.contracts.result import Result
from fishkit.contracts.run import Outcome

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
R = TypeVar("R")
# Told the label, the amount done and the total.
Progress = Callable[[str, int, int], None]


def no_progress(label: str, done: int, total: int) -> None:
    pass


@dataclass(frozen=True, eq=False)
class Context:
    """Given to a step by the kernel. In a test, `Context(Registry())` serves a plugin that needs no inputs.

    Call `progress(label, done, total)` during long work. `part` names the stock, or other part of a split source,
    that the step is running for.
    """

    registry: Registry
    seed: int = 0
    step_id: str = ""
    progress: Progress = no_progress
    _inputs: Mapping[str, Outcome] = field(default_factory=dict)
    _branch: tuple[str, ...] = ()
    part: str | None = None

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

    def parts(self, step_id: str) -> Mapping[str, Outcome]:
        """For a step that `gathers`: how another step ended for each part, by name, with its products.

        A step that was not split has one part, called "".
        """
        outcome = self._inputs[step_id]
        return outcome.parts or {"": outcome}

    def take(self, step_id: str | None, kind: type[T]) -> T:
        """The product of a step that this one refers to."""
        product = self._inputs[step_id].result.product(kind) if step_id else None
        if product is None:
            raise StepError(f"{step_id or 'No step'} gave no {kind.__name__} for {self.step_id} to use.")
        return product

    def wanted(self, kind: type) -> bool:
        """Whether a later step refers to this one for a product of this type."""
        return False

    def locate(self, name: str) -> Path | pd.DataFrame:
        """The file that the scenario names or, for a source, the frame given in its place from Python."""
        return Path(name)

    def map(
        self, function: Callable[[Context, T], R], items: Iterable[T], label: str, shown: str = ""
    ) -> list[R]:
        """`function(context, item)` for each item, in order, on as many workers as the run has.

        Each call has its own random stream, set by `label` and the item's position, so the answer does not
        depend on the workers. The function and items must pickle. Its context has no inputs to `take`.
        Progress is reported under the words `shown`, or else under the label.
        """
        waiting, values = list(items), []
        for position, item in enumerate(waiting):
            self.progress(shown or label, position, len(waiting))
            values.append(function(replace(self.branch(f"{label} {position}"), _inputs={}), item))
        self.progress(shown or label, len(waiting), len(waiting))
        return values

    def rerun(self, step_id: str, *products: object) -> Result:
        """Runs another step of the scenario with these products in place of its inputs' products."""
        raise KeyError(step_id)

"""What the checks need to know about one kind of plugin."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from fishkit.contracts.context import Context
from fishkit.contracts.registry import Registry

Numbers = Mapping[str, Any]
Aspect = Literal["truth", "units", "gaps"]


@dataclass(frozen=True)
class Case:
    """How the simulated input is recorded: the factor on each unit, and what is missing in some periods."""

    catch_unit: float = 1.0
    effort_unit: float = 1.0
    missing: tuple[str, ...] = ()


class Subject:
    """A plugin with its keys. `tolerance` is how far, as a share, an answer may be from the truth."""

    tolerance = 0.1
    gaps: tuple[Case, ...] = (Case(missing=("effort",)), Case(missing=("catch", "effort")))

    def __init__(self, plugin: Any, keys: Mapping[str, Any]) -> None:
        self.plugin, self.keys = plugin, keys
        self.registry = Registry()

    def exemption(self, aspect: Aspect) -> str | None:
        """Why there is nothing of this kind to check."""
        return None

    def inputs(self, case: Case) -> tuple[Any, ...]:
        raise NotImplementedError

    def call(self, inputs: tuple[Any, ...], context: Context) -> Any:
        raise NotImplementedError

    def numbers(self, output: Any, case: Case) -> Numbers:
        """Everything that the output says, in the units of the plain case."""
        raise NotImplementedError

    def found_and_true(self) -> tuple[Numbers, Numbers]:
        raise NotImplementedError

    def essentials(self, numbers: Numbers) -> Numbers:
        """The numbers that noise, other units and a few gaps should hardly move."""
        return numbers

    def output(self, inputs: tuple[Any, ...]) -> Any:
        return self.call(inputs, Context(self.registry, seed=1))

    def answer(self, case: Case) -> Numbers:
        return self.numbers(self.output(self.inputs(case)), case)

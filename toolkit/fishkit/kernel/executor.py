"""Runs many independent tasks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from fishkit.kernel.registry import Registry

Task = Callable[[Registry], Any]


class Executor:
    """Runs tasks one after another in this process."""

    def run(self, tasks: Sequence[Task], registry: Registry) -> Iterator[tuple[int, Any]]:
        """Each task's position and value, as they finish."""
        for position, task in enumerate(tasks):
            yield position, task(registry)

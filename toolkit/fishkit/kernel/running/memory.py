"""Refuses a run whose tables cannot fit in memory, before the work and not after it."""

from __future__ import annotations

import contextlib
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from fishkit.contracts.errors import InputError, mistake
from fishkit.kernel.running.group_outcome import GroupOutcome
from fishkit.kernel.running.groups import Group, Layout
from fishkit.kernel.scenario.sweep import Sweep

_CELL_BYTES, _COLUMN_BYTES = 8, 200
# Tables are held once in pieces and once joined, and joining needs room besides.
_COPIES = 2.5
# Any machine has this much, so a small run need not ask.
_SURELY_FREE = 100e6
_GROUPS_TO_JUDGE_BY = 3
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def free_bytes() -> float:
    """What this process may still take, within the machine, its container and its own limits."""
    import psutil

    process = psutil.Process()
    used = process.memory_info()
    free = [psutil.virtual_memory().total - used.rss]
    for file in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            free.append(int(Path(file).read_text()) - used.rss)
    for name, part in (("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")):
        if (
            hasattr(psutil, name)
            and (limit := process.rlimit(getattr(psutil, name))[0]) != psutil.RLIM_INFINITY
        ):
            free.append(limit - getattr(used, part, 0))
    return max(min(free), 0)


def check_declared(layout: Layout) -> None:
    """Adds up the tables whose size follows from their steps' keys."""
    sweep = layout.sweep
    if not any(step.options.table_cells() for point in sweep.points for step in point.plan.running):
        return
    steps = [step for step in sweep.first.running if not layout.columns(step.id)]
    steps += [
        group.steps[step_id] for group in layout.groups(layout.stages, {}, {}) for step_id in group.keys
    ]
    sizes: Counter[str] = Counter()
    for step in steps:
        sizes[step.id] += _CELL_BYTES * step.options.table_cells()
    if _COPIES * sizes.total() > _SURELY_FREE:
        _refuse_over(free_bytes(), sizes, sweep)


class Forecast:
    """Judges the groups to come by the smallest that each step has given so far."""

    def __init__(self, groups: Sequence[Group], sweep: Sweep) -> None:
        self._grid = sweep
        self._waiting = Counter(step_id for group in groups for step_id in group.keys)
        self._kept: Counter[str] = Counter()
        self._least: dict[str, int] = {}
        self._finished = 0
        self._free = math.inf

    def add(self, group: Group, rows: Mapping[str, GroupOutcome]) -> None:
        self._finished += 1
        for step_id, row in rows.items():
            size = _CELL_BYTES * row.cells(len(group.keys[step_id]))
            size += _COLUMN_BYTES * sum(map(len, row.tables.values()))
            self._waiting[step_id] -= 1
            self._kept[step_id] += size
            if row.status == "ok":
                self._least[step_id] = min(size, self._least.get(step_id, size))
        kept = self._kept.total()
        sizes = self._kept + Counter({i: size * self._waiting[i] for i, size in self._least.items()})
        if _COPIES * sizes.total() > _SURELY_FREE and (
            self._finished >= _GROUPS_TO_JUDGE_BY or kept > _SURELY_FREE
        ):
            if self._free == math.inf:
                self._free = free_bytes() + kept
            _refuse_over(self._free, sizes, self._grid)


def _refuse_over(free: float, sizes: Counter[str], sweep: Sweep) -> None:
    if (needed := _COPIES * sizes.total()) <= free:
        return
    largest = sweep.first.steps[sizes.most_common(1)[0][0]]
    cause = (
        f"This run's tables need about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free. "
        f"The largest are from {largest.id}."
    )
    remedy = "Ask it for fewer replicates, draws or years, or divide the steps, stocks or sweep among several runs."
    problem = mistake("too-large", cause, remedy)
    raise InputError(sweep.first.scenario.mistake(("sweep",) if sweep.axes else largest.path, problem))

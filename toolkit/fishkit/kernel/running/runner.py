"""Runs a scenario: its sources, then the steps that run once, then its groups, stage by stage."""

from __future__ import annotations

import datetime
import logging
import platform
import sys
from collections import ChainMap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import fishkit
from fishkit.contracts.run import Outcome, Run
from fishkit.contracts.step import StepKind
from fishkit.kernel.running import memory
from fishkit.kernel.running.group_outcome import GroupOutcome
from fishkit.kernel.running.groups import Group, GroupKey, Layout
from fishkit.kernel.running.one_step import outcome_of, step_context
from fishkit.kernel.running.part_plans import with_part_plans
from fishkit.kernel.running.resume import Store
from fishkit.kernel.running.sources import read_sources
from fishkit.kernel.running.tabulate import Tabulation
from fishkit.kernel.scenario.sweep import Sweep
from fishkit.kernel.workers.executor import Host

_log = logging.getLogger("fishkit")


class _PartlyFailed(Run):
    """Some group gave no result, which a script must not take for success."""

    @property
    def exit_status(self) -> int:
        return super().exit_status or 1


@dataclass(frozen=True)
class Runner:
    """Finished groups are kept under `out`, and taken from there when their inputs are the same."""

    sweep: Sweep
    host: Host
    out: Path | None = None

    def run(self, only_sources: bool = False) -> Run:
        layout = self._layout()
        memory.check_declared(layout)
        grouped = any(map(layout.columns, layout.stages))
        store = Store.open(self.out, self.host.registry) if self.out and grouped else None
        outcomes = {i: outcome for i, outcome in layout.sources[0].items() if not layout.columns(i)}
        by_step: dict[str, dict[GroupKey, GroupOutcome]] = {}
        wanted = layout.sources[0] if only_sources else layout.stages
        for stage in sorted(set(layout.stages.values())):
            steps = [i for i in wanted if layout.stages[i] == stage and i not in outcomes]
            self._run_once([i for i in steps if not layout.columns(i)], outcomes, layout.gathered(by_step))
            groups = layout.groups(set(steps), outcomes, by_step)
            for group, rows in zip(groups, self._rows(groups, store), strict=True):
                for step_id, key in group.keys.items():
                    by_step.setdefault(step_id, {})[key] = rows[step_id]
        if store:
            store.remove_unused()
        outcomes |= {step_id: self._tabulated(step_id, rows, layout) for step_id, rows in by_step.items()}
        reported, whole = self._reported(outcomes), True
        for step_id in (step_id for step_id in by_step if step_id not in reported):
            statuses = [row.status for row in by_step[step_id].values()]
            whole &= set(statuses) <= {"ok"}
            if {"ok", "failed"} <= set(statuses):
                message = "%s failed for %d of %d groups. Its table `groups` says why."
                _log.warning(message, step_id, statuses.count("failed"), len(statuses))
        return self._finished(outcomes, Run if whole else _PartlyFailed)

    def _run_once(
        self, steps: Sequence[str], outcomes: dict[str, Outcome], gathered: Mapping[str, Outcome]
    ) -> None:
        """Adds to `outcomes`."""
        plan, known = self.sweep.first, ChainMap(outcomes, dict(gathered))
        for done, step_id in enumerate(steps):
            self.host.progress("Steps", done, len(steps))
            step = plan.steps[step_id]
            context = step_context(step, plan.seed, self.sweep.steps, known, self.host, plan.scenario.folder)
            outcomes[step_id] = outcome_of(step, replace(context, _frames=plan.scenario.frames))
        self.host.progress("Steps", len(steps), len(steps))

    def _reported(self, outcomes: Mapping[str, Outcome]) -> set[str]:
        """The steps whose failed parts are for a step that gathered them to report."""
        found: set[str] = set()
        for step in reversed(self.sweep.first.running):
            if step.id in found or (step.id in outcomes and step.gathers(self.host.registry)):
                found.update(step.inputs)
        return found

    def _layout(self) -> Layout:
        read = zip(self.sweep.points, read_sources(self.sweep, self.host), strict=True)
        sources, plans = zip(
            *(with_part_plans(self.sweep, *each, self.host.registry) for each in read), strict=True
        )
        return Layout(self.sweep, sources, plans, self.host.registry)

    def _rows(self, groups: Sequence[Group], store: Store | None) -> list[dict[str, GroupOutcome]]:
        keys = [store.key(group) if store else None for group in groups]
        forecast, found = memory.Forecast(groups, self.sweep), []
        for group, key in zip(groups, keys, strict=True):
            found.append((store and key and store.load(key)) or {})
            if found[-1]:
                forecast.add(group, found[-1])
        waiting = [position for position, rows in enumerate(found) if not rows]
        if kept := len(groups) - len(waiting):
            _log.info("Resuming: %d of %d groups were finished already.", kept, len(groups))
        for place, rows in self.host.executor.run([groups[i] for i in waiting], self.host, "Groups"):
            found[waiting[place]] = rows
            # A file that a step reads for itself may change unseen.
            read = any(row.files for i, row in rows.items() if i in groups[waiting[place]].to_run)
            if store and not read and (key := keys[waiting[place]]):
                store.save(key, rows)
            forecast.add(groups[waiting[place]], rows)
        return found

    def _tabulated(self, step_id: str, rows: Mapping[GroupKey, GroupOutcome], layout: Layout) -> Outcome:
        kind = self.host.registry.get(StepKind, self.sweep.first.steps[step_id].kind)
        if layout.by[step_id]:
            # A part's rows stay together, so that its points can be compared.
            order = {part: place for place, part in enumerate(dict.fromkeys(key[0] for key in rows))}
            rows = dict(sorted(rows.items(), key=lambda item: order[item[0][0]]))
        wholes = dict.fromkeys(sources[step_id].result for sources in layout.sources if step_id in sources)
        return Tabulation(kind, layout.by[step_id], layout.columns(step_id), rows).outcome(list(wholes))

    def _finished(self, outcomes: Mapping[str, Outcome], kind: type[Run]) -> Run:
        plan = self.sweep.first
        steps = {step_id: outcomes[step_id] for step_id in plan.steps if step_id in outcomes}
        scenario, today = self.sweep.resolved(), datetime.date.today().isoformat()
        return kind(plan.title, plan.seed, steps, self._versions(), scenario, self.host.registry, today)

    def _versions(self) -> dict[str, str]:
        registry = self.host.registry
        versions = {"fishkit": fishkit.__version__, "python": platform.python_version()}
        versions |= {name: sys.modules[name].__version__ for name in ("numpy", "pandas")}
        providers = (registry.provider(plugin) for _, plugin in self.sweep.plugins(registry))
        return versions | {provider.name: provider.version for provider in providers if provider.version}

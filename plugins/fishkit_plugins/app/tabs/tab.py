"""A browser tab's work. It lives in the server, so that a reload loses nothing."""

from __future__ import annotations

import asyncio
import copy
import secrets
import tempfile
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from fishkit import Registry
from fishkit_plugins.app.jobs.messages import Failure, Inputs, Opened, Reading, Tables
from fishkit_plugins.app.jobs.purposes import CONTROL_STEPS
from fishkit_plugins.app.jobs.tables import merged, step_ids, value_at, with_value
from fishkit_plugins.app.tabs.agenda import Agenda
from fishkit_plugins.app.tabs.workers import Task, Workers

TYPED_HEADERS = ("Year", "Catch", "Effort", "Index")
_MOST_UNDO = 100
_NO_FILES = "empty"
_SECONDS_TO_RELOAD = 60
# The keys of these do not change how the data are read.
_LATER = ("assess", "mixed", "outlook")


@dataclass
class Place:
    """Where the user is, and what they have typed but not yet used.

    `roles` by header, `labels` by role and `understood` are from the last look at the data. They shape the forms.
    """

    screen: str = "start"
    tool: str = ""
    file: str = ""
    first_row: int | None = None
    typed: list[list[str]] = field(default_factory=lambda: [list(TYPED_HEADERS)])
    pasted: str = ""
    keeps_script: bool = False
    roles: dict[str, str] = field(default_factory=dict)
    labels: dict[str, Sequence[str]] = field(default_factory=dict)
    understood: Reading | None = None


class Tab:
    """`started` holds the long tasks that the user has asked for, and `offered` the downloads on show."""

    def __init__(self, workers: Workers, root: Path) -> None:
        self.id, self.root = secrets.token_hex(16), root
        self.inputs, self.place = Inputs(), Place()
        self.history: list[Inputs] = []
        self.changed = asyncio.Event()
        self.agenda = Agenda(workers, self.changed.set)
        self.notice: Failure | None = None
        self.opening: Task | None = None
        self.started: set[Task] = set()
        self.start_asked = False
        self.offered: dict[str, Task] = {}
        self.connected = False

    def change(self, inputs: Inputs) -> None:
        if inputs != self.inputs:
            self.history = [*self.history[-_MOST_UNDO:], self.inputs]
            self.inputs = inputs
            self.agenda.abandon()

    def disconnect(self) -> None:
        """A page that does not come back was closed, and its calculations are stopped."""
        self.connected = False
        asyncio.get_running_loop().call_later(_SECONDS_TO_RELOAD, self._abandon_if_closed)

    def _abandon_if_closed(self) -> None:
        if not self.connected:
            self.agenda.abandon()

    def open(self, job: str, folder: str | None = None, *, add: bool = False, **arguments: Any) -> None:
        """Starts a job that fills a new folder. The work in hand stays until it succeeds."""
        arguments |= {"beside": asdict(self.inputs)} if add else {}
        folder = folder or tempfile.mkdtemp(dir=self.root)
        self.opening = Task.of("Opening the files", f"opening.{job}", folder, **arguments)

    def settle(self) -> None:
        """Takes up files that have been opened since the last look."""
        if self.opening and (opened := self.agenda.need(self.opening)):
            self.opening = None
            if isinstance(opened, Opened):
                self.change(opened.inputs)
                self.place = Place(opened.screen, typed=self.place.typed)
            else:
                self.notice = opened

    def task(self, label: str, job: str, **arguments: Any) -> Task:
        return Task.of(label, job, self.inputs.folder or str(self.root / _NO_FILES), **arguments)

    def ask(self, label: str, job: str, **arguments: Any) -> Any:
        return self.agenda.need(self.task(label, job, **arguments))

    @property
    def data_keys(self) -> Tables:
        keys: Tables = value_at(self.inputs.settings, ["data", "main"], {})
        return keys

    def reading(self) -> Reading | None:
        inputs = self.inputs
        settings = {kind: steps for kind, steps in inputs.settings.items() if kind not in _LATER}
        found = self.ask(
            "Reading the data",
            "reading.reading",
            files=inputs.files,
            purpose=inputs.purpose,
            settings=settings,
        )
        if isinstance(found, Failure):
            return Reading(inputs.purpose, {}, found.mistakes)
        if found and not found.mistakes:
            self.place.understood = found
        return found

    def scenario(self, reading: Reading) -> Tables:
        """The main steps with the user's keys, less those of the controls and of other purposes."""
        settings, own = self.inputs.settings, step_ids(reading.scenario)
        for step_id in step_ids(settings):
            if step_id not in own or step_id in CONTROL_STEPS:
                settings = with_value(settings, step_id.split(".", 1), None)
        return merged(reading.scenario, settings)


class Tabs:
    """Every tab of one server. Each new one opens the `file` of the command line."""

    def __init__(self, registry: Registry, root: Path, file: Path | None) -> None:
        self.workers, self.root, self._file = Workers(registry), root, file
        self.all: dict[str, Tab] = {}
        (root / _NO_FILES).mkdir()

    def attach(self, tab_id: str) -> Tab:
        """The tab that a page had before its reload. A duplicated page gets a copy, and goes its own way."""
        known = self.all.get(tab_id)
        if known and not known.connected:
            return known
        tab = Tab(self.workers, self.root)
        self.all[tab.id] = tab
        if known:
            tab.inputs, tab.history, tab.place = known.inputs, known.history, copy.deepcopy(known.place)
            tab.started, tab.agenda.results = set(known.started), dict(known.agenda.results)
        elif self._file:
            tab.open("local_file", path=str(self._file))
        return tab

    async def stop(self) -> None:
        for tab in self.all.values():
            tab.agenda.cancel()
        await self.workers.stop()

"""The command line's two streams: reports on standard output, and everything else on standard error."""

from __future__ import annotations

import contextlib
import logging
import re
import sys
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TextIO

from fishkit.cli.launcher import launcher
from fishkit.contracts.errors import InputError, StepError, describe, mistakes_of
from fishkit.kernel.workers import interrupt

if TYPE_CHECKING:
    from fishkit.contracts.registry import Registry
    from fishkit.contracts.run import Run

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
# Messages mark keys and commands as Markdown does, which means nothing in a terminal.
_CODE_MARKS = re.compile(r"(?<![^\s(\[])`([^`]+)`(?![\w`])")
_OFFERED = re.compile(r"(?m)^( +)fishkit(?= [a-z])")
_BAR_AFTER_SECONDS = 1.0
_LOG_EVERY_SECONDS = 10.0
_log = logging.getLogger("fishkit")


def unmarked(text: str) -> str:
    return _CODE_MARKS.sub(r"\1", text)


def say(text: str, stream: TextIO | None = None) -> None:
    """Writes a line, on standard error by default. Users' text cannot steer the terminal."""
    stream = stream or sys.stderr
    if stream.isatty():
        # A command on the screen gets pasted here. One in a log may be run anywhere.
        text = _OFFERED.sub(lambda found: found[1] + launcher(), text)
    stream.write(_CONTROL.sub(lambda found: repr(found[0])[1:-1], unmarked(text)) + "\n")
    stream.flush()


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # What fails after Ctrl-C is no fault to report.
        if record.levelno < logging.WARNING or not interrupt.pressed():
            say(self.format(record))


@contextlib.contextmanager
def notices() -> Iterator[None]:
    """Shows fishkit's log on standard error."""
    handler, level = _Notices(), _log.level
    _log.addHandler(handler)
    _log.setLevel(logging.INFO)
    try:
        yield
    finally:
        _log.removeHandler(handler)
        _log.setLevel(level)


def plugin_prints_to_stderr() -> contextlib.AbstractContextManager[Any]:
    """A plugin that prints must not spoil `--json`."""
    return contextlib.redirect_stdout(sys.stderr)


class ProgressBars(contextlib.AbstractContextManager):
    """Bars on a terminal and an occasional line elsewhere. Quick work shows nothing."""

    def __init__(self) -> None:
        self._started = self._logged = time.monotonic()
        self._bars: Any = None
        self._tasks: dict[str, Any] = {}

    def __call__(self, label: str, done: int, total: int) -> None:
        now = time.monotonic()
        label = _CONTROL.sub("?", label)
        if not sys.stderr.isatty():
            if now - self._logged > _LOG_EVERY_SECONDS and done < total:
                self._logged = now
                say(f"Still working. {label}: {done:,} of {total:,} done.")
        elif now - self._started > _BAR_AFTER_SECONDS:
            self._draw(label, done, total)

    def _draw(self, label: str, done: int, total: int) -> None:
        if self._bars is None:
            from rich import console, progress

            columns = progress.TextColumn("{task.description}", markup=False), progress.BarColumn()
            counts = progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
            self._bars = progress.Progress(
                *columns, *counts, console=console.Console(stderr=True), transient=True
            )
            self._bars.start()
        if label not in self._tasks:
            self._tasks[label] = self._bars.add_task(label)
        self._bars.update(self._tasks[label], completed=done, total=total)
        if done >= total:
            self._bars.remove_task(self._tasks.pop(label))

    def __exit__(self, *_: object) -> None:
        if self._bars is not None:
            self._bars.stop()


def refuse(error: InputError | StepError, as_json: bool) -> None:
    """Says why there is no run. With `as_json`, a program gets the same in parts, as results with no steps."""
    say("\n".join([str(error), *getattr(error, "__notes__", ())]))
    if as_json:
        from fishkit.contracts import saved

        errors = [each.to_data() for each in mistakes_of(error)]
        sys.stdout.writelines([*saved.chunks({"errors": errors}, {}), "\n"])


def show(run: Run, registry: Registry, as_json: bool, detail: bool) -> None:
    for step_id, outcome in run.steps.items():
        if outcome.status == "failed":
            say(f"{step_id} failed: {outcome.reason}")
    if as_json:
        sys.stdout.writelines(run.json_chunks())
        sys.stdout.write("\n")
        return
    from rich.console import Console

    from fishkit.contracts.run import Reporter

    console = Console(markup=False, emoji=False, highlight=False)
    for reporter in registry.all(Reporter):
        try:
            if (report := reporter.console(run, detail)) is not None:
                console.print(report)
        except OSError:
            raise
        except Exception as error:
            _log.debug("%s raised", reporter.name, exc_info=True)
            provider = registry.provider(reporter).name
            problem = f"The reporter '{reporter.name}' from {provider} broke ({describe(error)})."
            if provider == "fishkit":
                remedy = "--json gives the results, and --debug the traceback."
                raise StepError(problem, code="reporter-broke", remedy=remedy) from error
            say(problem)

"""A finished run, and the extension point for showing it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from fishkit.contracts import saved
from fishkit.contracts.errors import StepError, did_you_mean
from fishkit.contracts.plugin import Plugin
from fishkit.contracts.registry import Registry
from fishkit.contracts.result import Caveat, Result

if TYPE_CHECKING:
    from rich.console import RenderableType

Status = Literal["ok", "failed", "skipped"]


@dataclass(frozen=True, eq=False)
class Outcome:
    """How one step ended. Unless it is "ok", its result holds only a warning that says why."""

    status: Status
    result: Result
    bad_input: bool = False

    @classmethod
    def stopped(cls, status: Status, reason: str, bad_input: bool = False) -> Outcome:
        return cls(status, Result(warnings=[Caveat(status, reason)]), bad_input)

    @property
    def reason(self) -> str | None:
        """Why the step failed or was skipped."""
        return None if self.status == "ok" else " ".join(w.message for w in self.result.warnings)


@dataclass(frozen=True, eq=False)
class Run:
    """Every step's outcome, in the order run. `run["fit.a"]` is that step's result.

    `scenario` is the scenario with its defaults and references filled in.
    """

    title: str
    seed: int
    steps: Mapping[str, Outcome]
    versions: Mapping[str, str] = field(default_factory=dict)
    scenario: Mapping[str, Any] = field(default_factory=dict)
    registry: Registry | None = field(default=None, repr=False)

    def __getitem__(self, step_id: str) -> Result:
        if step_id not in self.steps:
            raise KeyError(f"There is no step '{step_id}'. {did_you_mean(step_id, self.steps)}")
        outcome = self.steps[step_id]
        if outcome.status != "ok":
            raise StepError(f"{step_id} has no result ({outcome.status}): {outcome.reason}")
        return _Displayed(**vars(outcome.result), shown=replace(self, steps={step_id: outcome}))

    @property
    def exit_status(self) -> int:
        if any(outcome.bad_input for outcome in self.steps.values()):
            return 2
        return int(any(outcome.status != "ok" for outcome in self.steps.values()))

    def to_json(self) -> str:
        """The strict JSON of `fishkit run --json`, which `fishkit.load` reads back."""
        return "".join(self.json_chunks())

    def json_chunks(self) -> Iterator[str]:
        """The same JSON in pieces, for a run too large to hold as one text."""
        header = {
            "title": self.title,
            "seed": self.seed,
            "versions": dict(self.versions),
            "scenario": self.scenario,
        }
        return saved.chunks(
            header, {i: (outcome.status, outcome.result) for i, outcome in self.steps.items()}
        )

    def _repr_html_(self) -> str | None:
        reporters = self.registry.all(Reporter) if self.registry else []
        return next(filter(None, (reporter.notebook(self) for reporter in reporters)), None)


@dataclass(frozen=True, eq=False)
class _Displayed(Result):
    """A result that displays itself in a notebook."""

    shown: Run | None = field(default=None, repr=False)

    def _repr_html_(self) -> str | None:
        return self.shown._repr_html_() if self.shown else None


class Reporter(Plugin):
    """Turns a run into something to read. Override the methods that apply; the kernel prints and writes."""

    hook_name = "fishkit_reporters"
    noun = "reporter"

    def console(self, run: Run, detail: bool) -> RenderableType | None:
        """What to print on standard output."""
        return None

    def files(self, run: Run) -> Mapping[str, bytes | Iterable[bytes]]:
        """What to write under `--out`, by relative path with forward slashes. Give a large file in pieces."""
        return {}

    def notebook(self, run: Run) -> str | None:
        """An HTML fragment for a notebook cell."""
        return None

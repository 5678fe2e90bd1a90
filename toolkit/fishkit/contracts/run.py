"""A finished run, and the extension point for showing it."""

from __future__ import annotations

import copy
import io
from collections.abc import ItemsView, Iterable, Iterator, Mapping, Sequence, ValuesView
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from fishkit.contracts import saved
from fishkit.contracts.chart import Chart
from fishkit.contracts.errors import Document, InputError, Mistake, StepError, did_you_mean, mistakes_of
from fishkit.contracts.plugin import Plugin
from fishkit.contracts.registry import Registry
from fishkit.contracts.result import Caveat, Result, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from rich.console import RenderableType

Status = Literal["ok", "failed", "skipped"]


@dataclass(frozen=True, eq=False)
class Outcome:
    """How one step ended. Unless it is "ok", its result holds only a warning that says why.

    `errors` gives the reasons in parts. A step that ran in groups has those of each group that failed.
    `parts` has each part's own outcome, in what a step that `gathers` is given.
    """

    status: Status
    result: Result
    bad_input: bool = False
    parts: Mapping[str, Outcome] = field(default_factory=dict)
    errors: Sequence[Mistake] = ()

    @classmethod
    def stopped(
        cls, status: Status, reason: str | InputError | StepError, bad_input: bool = False
    ) -> Outcome:
        errors = (Mistake(reason, code=status),) if isinstance(reason, str) else mistakes_of(reason)
        first = errors[0] if errors else Mistake("")
        warning = Caveat(status, str(reason), first.remedy, first.columns, first.question)
        return cls(
            status, Result(warnings=[warning]), bad_input or isinstance(reason, InputError), {}, errors
        )

    @property
    def reason(self) -> str | None:
        """Why the step failed or was skipped."""
        return None if self.status == "ok" else " ".join(w.message for w in self.result.warnings)


@dataclass(frozen=True, eq=False, repr=False)
class Run(Mapping[str, "StepResult"]):
    """A mapping from each step's id to its result, in the order run. `steps` says how each ended.

    `run["fit.a"]` raises StepError if that step failed or was skipped, and `get` gives its default. In
    `items` and `values`, such a step has a result that holds only the reason.

    `scenario` is the scenario with its defaults and references filled in. `date` is the day of the run, as
    2026-03-31, or empty in older results. `print(run)` gives the short report, and a notebook shows the page.
    """

    title: str
    seed: int
    steps: Mapping[str, Outcome]
    versions: Mapping[str, str] = field(default_factory=dict)
    scenario: Document = field(default_factory=dict)
    registry: Registry | None = field(default=None, repr=False)
    date: str = ""

    # A run is one particular run, however alike another's results are.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __getitem__(self, step_id: str) -> StepResult:
        if step_id not in self.steps:
            raise KeyError(f"There is no step '{step_id}'. {did_you_mean(str(step_id), self.steps)}")
        outcome = self.steps[step_id]
        if outcome.status != "ok":
            first = next(iter(outcome.errors), Mistake("", code=outcome.status))
            reason = f"{step_id} has no result ({outcome.status}): {outcome.reason}"
            raise StepError(reason, code=first.code, remedy=first.remedy, columns=first.columns)
        return StepResult.of(self, step_id)

    def __iter__(self) -> Iterator[str]:
        return iter(self.steps)

    def __len__(self) -> int:
        return len(self.steps)

    def __contains__(self, step_id: object) -> bool:
        return step_id in self.steps

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        names = [
            i if outcome.status == "ok" else f"{i} ({outcome.status})" for i, outcome in self.steps.items()
        ]
        briefs = (outcome.result.brief for outcome in self.steps.values())
        answer = next((brief.headline for brief in briefs if brief and brief.conclusion), ())
        return "\n  ".join([f"<Run {listed([repr(self.title)])}", *answer, f"steps: {listed(names)}>"])

    def __str__(self) -> str:
        from rich.console import Console

        text = io.StringIO()
        console = Console(file=text, force_jupyter=False, markup=False, emoji=False, highlight=False)
        for report in filter(None, (reporter.console(self, False) for reporter in self._reporters())):
            console.print(report)
        return text.getvalue().rstrip() or repr(self)

    def get(self, step_id: str, default: Any = None) -> Any:
        return self[step_id] if step_id in self and self.steps[step_id].status == "ok" else default

    def items(self) -> ItemsView[str, StepResult]:
        return {step_id: StepResult.of(self, step_id) for step_id in self}.items()

    def values(self) -> ValuesView[StepResult]:
        return dict(self.items()).values()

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
            "date": self.date,
            "versions": dict(self.versions),
            "scenario": self.scenario,
        }
        steps = {i: saved.dump_step(each.status, each.result, each.errors) for i, each in self.steps.items()}
        return saved.chunks(header, steps)

    def _repr_html_(self) -> str | None:
        return next(filter(None, (reporter.notebook(self) for reporter in self._reporters())), None)

    def _reporters(self) -> list[Reporter]:
        return list(self.registry.all(Reporter)) if self.registry else []


class StepResult(Result):
    """A result as a run hands it out. It can draw its charts, and it and they show themselves in a notebook."""

    _run: Run | None = None

    @classmethod
    def of(cls, run: Run, step_id: str) -> StepResult:
        # The result was checked when it was made, which takes long for a large table.
        own, shown = run.steps[step_id].result, object.__new__(cls)
        charts = tuple(map(copy.copy, own.charts))
        vars(shown).update(vars(own), values=dict(own.values), tables=dict(own.tables), charts=charts)
        vars(shown)["_run"] = replace(run, steps={step_id: run.steps[step_id]})
        for chart in charts:
            vars(chart)["_plot"] = shown.plot
        return shown

    def plot(self, name: str | None = None, ax: Axes | None = None) -> Figure:
        """The chart of this name, or the first, as a matplotlib figure. Give `ax` to draw on axes of your own."""
        charts = {chart.name: chart for chart in self.charts}
        if not charts or (name is not None and name not in charts):
            hint = f"Its charts are {', '.join(charts)}." if charts else "It has none."
            raise KeyError(f"This result has no chart{f' {name!r}' if name else ''}. {hint}")
        chart = self.charts[0] if name is None else charts[name]
        figures = (
            (reporter.draw_chart(self, chart, ax) for reporter in self._run._reporters()) if self._run else ()
        )
        if (figure := next(filter(None, figures), None)) is None:
            raise StepError(
                "No reporter is there to draw this. Take the result from fishkit.run or fishkit.load."
            )
        return figure

    def _repr_html_(self) -> str | None:
        return None if self._run is None else self._run._repr_html_()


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

    def fragment(self, run: Run, part: Literal["sheet", "details"]) -> str | None:
        """One part of the page as HTML with its styles, for a window to show."""
        return None

    def svg(self, result: Result, chart: Chart) -> str | None:
        """One chart as an inline SVG element."""
        return None

    def draw_chart(self, result: Result, chart: Chart, ax: Axes | None) -> Figure | None:
        """One of a result's charts with matplotlib, on `ax` if that is given."""
        return None

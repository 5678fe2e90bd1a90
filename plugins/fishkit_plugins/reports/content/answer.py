"""The first screen: what a run found, how sure it is, and the few caveats and charts that bear on it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, zip_longest
from typing import TypeVar

from fishkit import Brief, Caveat, Chart, KeyFigure, Result, Run
from fishkit_plugins.reports.content import outline
from fishkit_plugins.reports.content.words import step_heading, step_name, step_title, tone_of

_MOST_FINDINGS = 4
_MOST_FIGURES = 4
_MOST_CAVEATS = 3
_MOST_PANELS = 4
_MOST_OTHERS = 3
_CONFIDENCES = ("high", "medium", "low")
T = TypeVar("T")


@dataclass(frozen=True)
class Finding:
    """What one step says. `name` tells it from its peers, if it has any."""

    step_id: str
    sentences: Sequence[str]
    figures: Sequence[KeyFigure]
    confidence: str | None
    because: str
    remarks: Sequence[str]
    name: str = ""

    @classmethod
    def of(cls, step_id: str, result: Result) -> Finding:
        brief = result.brief or Brief()
        # A result with no first screen of its own may still hold a verdict.
        held = (result.values.get(name) for name in ("confidence", "verdict") if not brief.headline)
        confidence = brief.confidence or next((str(word) for word in held if tone_of(word)), None)
        return cls(
            step_id, brief.headline or result.summary, brief.figures, confidence, brief.because, brief.remarks
        )


@dataclass(frozen=True)
class Panel:
    step_id: str
    chart: Chart


@dataclass(frozen=True)
class Answer:
    """`alerts` are the warnings that lead the report. `also` is what the run's other ends found.

    `stopped` are the steps that gave no result, less those that a comparison accounts for. `spoken_for` are the
    conclusions that a leading step covers, as the advice for a mixed fishery does its species' assessments.
    """

    alerts: list[str]
    findings: list[Finding]
    also: list[Finding]
    caveats: list[str]
    stopped: list[str]
    spoken_for: list[str]
    panels: list[Panel]
    kobe: Panel | None

    def unsaid(self, result: Result) -> list[str]:
        """A result's warnings, less those whose cause the first screen has given."""
        said = [*self.alerts, *self.caveats, *self.remarks]
        said += [text for finding in self.findings for text in (*finding.sentences, finding.because)]
        left = (w for w in result.warnings if not any(w.cause in text for text in said))
        return list(dict.fromkeys(warning.message for warning in left))

    @property
    def remarks(self) -> list[str]:
        """Of several answers, only what is true of them all."""
        every = [finding.remarks for finding in self.findings]
        return [remark for remark in every[0] if all(remark in own for own in every)] if every else []

    @property
    def leading(self) -> list[str]:
        return [finding.step_id for finding in self.findings]


def answer_of(run: Run) -> Answer:
    leading, covered = _leading(run), outline.covered(run)
    findings = [_finding(run, step_id) for step_id in leading]
    if len(findings) > 1:
        shown = _MOST_FIGURES if len(findings) == 2 else 0
        findings = [replace(f, name=step_name(f.step_id), figures=f.figures[:shown]) for f in findings]
    stopped = [s for s, outcome in run.steps.items() if outcome.status != "ok" and s not in covered]
    panels = list(_in_turn(_panels(run, step_id) for step_id in leading))
    panels = list({(panel.step_id, panel.chart.name): panel for panel in panels}.values())[:_MOST_PANELS]
    alerts = _alerts(run)
    spoken_for = [s for s in outline.conclusions(run) if any(s in _brief(run, by).covers for by in leading)]
    caveats = _caveats(run, findings, spoken_for)
    for place, finding in enumerate(findings):
        # A verdict's reason is often the cause of a warning, which goes on to the remedy.
        same = [text for text in (*alerts, *caveats) if finding.because and text.startswith(finding.because)]
        if same:
            findings[place] = replace(
                finding, because="See the warning above." if same[0] in alerts else same[0]
            )
            caveats = [text for text in caveats if text != same[0]]
    others = [s for s in outline.ends(run) if s not in (*leading, *spoken_for) and _brief(run, s).headline]
    also = [Finding.of(step_id, run.steps[step_id].result) for step_id in others[:_MOST_OTHERS]]
    kinds = [step_id.partition(".")[0] for step_id in run.steps]
    also = [
        replace(
            f, name=(step_heading if kinds.count(f.step_id.partition(".")[0]) > 1 else step_title)(f.step_id)
        )
        for f in also
    ]
    return Answer(
        alerts, findings, also, caveats[:_MOST_CAVEATS], stopped, spoken_for, panels, _kobe(run, panels)
    )


def _leading(run: Run) -> list[str]:
    """A later kind of step builds on the earlier, as advice does on a comparison."""
    computed = [step_id for step_id in outline.ends(run) if not run.steps[step_id].result.files]
    speaking = [
        s for s in outline.conclusions(run) or computed if Finding.of(s, run.steps[s].result).sentences
    ]
    # An answer with a confidence of its own gives way only to a step that builds on it, not to a comparison.
    if graded := {s for s in speaking if _brief(run, s).confidence in _CONFIDENCES}:
        speaking = [
            s for s in speaking if graded & {s, *outline.grounds(run, [s])} - {*_brief(run, s).covers}
        ]
    kinds = [step_id.partition(".")[0] for step_id in speaking]
    latest = list(dict.fromkeys(kinds))[-1:]
    return [step_id for step_id, kind in zip(speaking, kinds, strict=True) if kind in latest][:_MOST_FINDINGS]


def _brief(run: Run, step_id: str) -> Brief:
    return run.steps[step_id].result.brief or Brief()


def _finding(run: Run, step_id: str) -> Finding:
    """A step is no surer than what it rests on. One with no picture of its own shows that step's figures too."""
    finding, brief = Finding.of(step_id, run.steps[step_id].result), _brief(run, step_id)
    grounds = [Finding.of(other, run.steps[other].result) for other in outline.grounds(run, [step_id])]
    figures = {figure.label: figure for figure in finding.figures}
    borrows = not (_named_panels(run, step_id) or brief.charts)
    for figure in next((ground.figures for ground in grounds if borrows and ground.figures), ()):
        figures.setdefault(figure.label, figure)
    sure = next((ground for ground in grounds if ground.confidence), finding)
    # That its inputs were sound says little of a step with findings of its own.
    if not brief.confidence and (
        finding.confidence == sure.confidence
        or (finding.confidence is None and (borrows or tone_of(sure.confidence) != "good"))
    ):
        finding = replace(finding, confidence=sure.confidence, because=sure.because)
    return replace(finding, figures=list(figures.values())[:_MOST_FIGURES])


def _alerts(run: Run) -> list[str]:
    """Whichever step gave them, and however many they are."""
    warnings = (warning for outcome in run.steps.values() for warning in outcome.result.warnings)
    return list(dict.fromkeys(warning.message for warning in warnings if warning.leads))


def _caveats(run: Run, findings: list[Finding], spoken_for: list[str]) -> list[str]:
    """The answer's own come first, then those of what it rests on, then those of any other end of the run."""
    leading = [finding.step_id for finding in findings]
    grounds = outline.grounds(run, leading)
    for step_id in leading:
        covers = [other for other in _brief(run, step_id).covers if other in run.steps]
        if not set(covers) & set(grounds):
            # A conclusion that singles out none of the steps it covers rests on them all.
            grounds += [*outline.grounds(run, covers), *covers]
    chosen: dict[str, Caveat] = {}
    for step_ids in (leading, *([step_id] for step_id in (*grounds, *outline.ends(run)))):
        for caveat in _in_turn(_bearing(run, step_id) for step_id in step_ids if step_id not in spoken_for):
            if caveat.message not in [other.message for other in chosen.values()]:
                chosen.setdefault(caveat.code, caveat)
    if findings and all(
        finding.confidence in ("doubtful", "low") and finding.because for finding in findings
    ):
        chosen.pop("doubtful-fit", None)  # The verdict has said so, and why.
    return [caveat.cause if _is_tried(run, caveat) else caveat.message for caveat in chosen.values()]


def _is_tried(run: Run, caveat: Caveat) -> bool:
    """A step cannot see that another has already tried what it suggests, such as a seasonal analyser."""
    kinds = [steps for steps in run.scenario.values() if isinstance(steps, dict)]
    steps = [options for steps in kinds for options in steps.values() if isinstance(options, dict)]
    choices = list(caveat.question.choices.values()) if caveat.question else []
    return bool(choices) and all(any(keys.items() <= step.items() for step in steps) for keys in choices)


def _bearing(run: Run, step_id: str) -> list[Caveat]:
    outcome, codes = run.steps[step_id], _brief(run, step_id).caveats
    warnings = [w for w in outcome.result.warnings if not w.leads] if outcome.status == "ok" else []
    return warnings if codes is None else [w for code in codes for w in warnings if w.code == code]


def _panels(run: Run, step_id: str) -> list[Panel]:
    own, grounds = _brief(run, step_id), outline.grounds(run, [step_id])
    choices = [(step_id, _named_panels(run, step_id)), (step_id, list(own.charts))]
    choices += [(other, _named_panels(run, other)) for other in grounds]
    choices += [(s, [chart.name for chart in run.steps[s].result.charts]) for s in (step_id, *grounds)]
    source, names = next((choice for choice in choices if choice[1]), (step_id, []))
    charts = {chart.name: chart for chart in run.steps[source].result.charts}
    return [Panel(source, charts[name]) for name in names]


def _named_panels(run: Run, step_id: str) -> list[str]:
    charts = [chart.name for chart in run.steps[step_id].result.charts]
    return [name for name in _brief(run, step_id).panels if name in charts]


def _kobe(run: Run, panels: list[Panel]) -> Panel | None:
    """The Kobe plot that goes with the panels, if they are all of one step and it is not among them."""
    sources = {panel.step_id for panel in panels}
    if len(sources) != 1 or any(panel.chart.quadrants for panel in panels):
        return None
    step_id = sources.pop()
    return next(
        (Panel(step_id, chart) for chart in run.steps[step_id].result.charts if chart.quadrants), None
    )


def _in_turn(lists: Iterable[Sequence[T]]) -> Iterator[T]:
    """The first of each list, then the second of each."""
    return (item for item in chain.from_iterable(zip_longest(*lists)) if item is not None)

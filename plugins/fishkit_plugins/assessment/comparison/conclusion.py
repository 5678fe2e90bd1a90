"""What a set of fits says together, and which one speaks for them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from fishkit import Caveat, Context, Estimator, Fit, KeyFigure, number_text
from fishkit_plugins.assessment.fitting.status import (
    key_figures,
    msy_sentence,
    status_sentence,
    status_values,
)
from fishkit_plugins.assessment.intervals.correlation import has_process_error
from fishkit_plugins.assessment.intervals.uncertainty import Uncertainty
from fishkit_plugins.assessment.observations import is_regression
from fishkit_plugins.assessment.validation.verdict import reason_for_verdict


class _Question(NamedTuple):
    code: str
    probability: str
    bad_side: int
    yes: str
    no: str


_QUESTIONS = {
    "b_bmsy": _Question(
        "status-disagreement", "p_overfished", -1, "the stock is overfished", "the stock is not overfished"
    ),
    "f_fmsy": _Question(
        "fishing-disagreement",
        "p_overfishing",
        1,
        "fishing is above the sustainable rate",
        "fishing is within the sustainable rate",
    ),
}
_MOST_NAMED = 3
_MOST_SURER = 0.2


class Conclusion:
    """`fits` are in order of rank. Only valid fits that were estimated from the data count.

    The `leader` is no regression while any other fit counts. Then a usable fit comes first, then one with
    process error, then one with priors, and only then the rank: predicting next year well says little about MSY.
    """

    def __init__(self, fits: Mapping[str, Fit], context: Context) -> None:
        self._all, self._context = fits, context
        self.fits = {
            name: fit
            for name, fit in fits.items()
            if fit.verdict != "invalid"
            and context.registry.get(Estimator, fit.options.estimator).capabilities.estimates
        }
        self.leader = min(self.fits, key=self._standing, default=None)
        self.verdict = self.fits[self.leader].verdict if self.leader else None

    def _standing(self, name: str) -> tuple[bool, ...]:
        fit = self.fits[name]
        merits = fit.verdict == "usable", has_process_error(fit), fit.estimate.bayesian
        return fit.status_assumed, is_regression(fit), *(not merit for merit in merits)

    def _sides(self, ratio: str) -> tuple[list[str], list[str]]:
        """The fits that say yes to a question, and those that say no."""
        excess = {
            name: _QUESTIONS[ratio].bad_side * (fit.values[ratio] - 1)
            for name, fit in self.fits.items()
            if not fit.status_assumed
        }
        return [name for name in excess if excess[name] > 0], [name for name in excess if excess[name] <= 0]

    def _uncertainty(self, name: str) -> Uncertainty:
        return self._context.outcome(name).result.product(Uncertainty) or Uncertainty()

    def _status(self, fit: Fit) -> dict[str, Any]:
        """Without a probability if any fit is on the other side, or one with process error is far less sure."""
        status = status_values(fit)
        peers = [status_values(other) for other in self.fits.values() if has_process_error(other)]
        for ratio, question in _QUESTIONS.items():
            key = question.probability
            sureness = [abs(each[key] - 0.5) for each in (status, *peers) if each[key] is not None]
            if all(self._sides(ratio)) or (sureness and sureness[0] > min(sureness) + _MOST_SURER):
                status[key] = None
        return status

    def agreement(self) -> Iterator[str]:
        for ratio, question in _QUESTIONS.items():
            yes, no = self._sides(ratio)
            count, claim = len(yes) + len(no), question.yes if yes else question.no
            if yes and no:
                verb = "say" if len(yes) > 1 else "says"
                yield f"Of {count} fits, {len(yes)} {verb} that {claim}, and {len(no)} that it is not."
            elif count:
                who = {1: "The one fit with a status says", 2: "Both fits say"}.get(
                    count, f"All {count} fits say"
                )
                yield f"{who} that {claim}."
        if assumed := [name for name, fit in self.fits.items() if fit.status_assumed]:
            whose = "The status" if len(assumed) == len(self.fits) else f"In {_listed(assumed)} the status"
            yield f"{whose} is assumed, not estimated: catch alone cannot show it."

    def _no_support(self) -> str:
        if self.leader is None:
            return "No valid fit was estimated from these data, so they support no catch limit."
        if self.fits[self.leader].status_assumed:
            return "MSY follows from the assumptions, so these fits cannot be ranked."
        rough = any(fit.verdict == "usable" for fit in self.fits.values())
        lacking = "No fit is usable" + " apart from rough checks" * rough
        return f"{lacking}, so these data alone do not support a catch limit."

    def details(self, best: str | None) -> Iterator[str]:
        if self.leader and self.verdict == "usable":
            fit = self.fits[self.leader]
            said = msy_sentence(fit, self._uncertainty(self.leader)), status_sentence(fit, self._status(fit))
            yield f"From {self.leader}: {' '.join(filter(None, said))}"
        elif not (self.leader and self.fits[self.leader].status_assumed):
            yield self._no_support()
        usable = [fit.values["msy"] for fit in self.fits.values() if fit.verdict == "usable"]
        kind, spread = (
            ("usable", usable) if usable else ("doubtful", [f.values["msy"] for f in self.fits.values()])
        )
        if len(spread) > 1:
            least, most = number_text(min(spread)), number_text(max(spread))
            yield f"Among the {len(spread)} {kind} fits, MSY runs from {least} to {most}."
        if best is not None:
            yield f"{best} predicts held-out years best, and its verdict is {self._all[best].verdict}."

    def figures(self) -> list[KeyFigure]:
        if self.leader is None:
            return []
        fit = self.fits[self.leader]
        figures = key_figures(fit, self._uncertainty(self.leader), self._status(fit))
        disputed = any(all(self._sides(ratio)) for ratio in _QUESTIONS)
        return [figure._replace(tone=None) for figure in figures] if disputed else figures

    def because(self) -> str:
        if self.leader is None:
            return ""
        fit = self.fits[self.leader]
        source = f"The figures are from {self.leader}" + ", which allows for good and bad years" * (
            has_process_error(fit) and not fit.status_assumed
        )
        return f"{source}. {reason_for_verdict(fit) if self.verdict == 'usable' else self._no_support()}"

    def doubts(self) -> list[Caveat]:
        """The leader's gravest, since the short report leaves out each fit's own warnings."""
        reasons = self.fits[self.leader].reasons[:1] if self.leader else ()
        # The headline says so if the status is assumed.
        return [
            Caveat("doubtful-fit", f"{self.leader}: {r.message}")
            for r in reasons
            if r.code != "status-assumed"
        ]

    def disagreements(self) -> Iterator[Caveat]:
        for ratio, question in _QUESTIONS.items():
            yes, no = self._sides(ratio)
            if yes and no:
                yield Caveat(
                    question.code,
                    f"The fits disagree about whether {question.yes}. It is, by {_listed(yes)}; it is not, by "
                    f"{_listed(no)}.",
                )


def _listed(names: list[str]) -> str:
    if len(names) <= _MOST_NAMED + 1:
        return ", ".join(names)
    return f"{', '.join(names[:_MOST_NAMED])} and {len(names) - _MOST_NAMED} more"

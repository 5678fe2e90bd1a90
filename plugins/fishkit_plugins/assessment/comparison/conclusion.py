"""What a set of fits says together, and which one speaks for them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from fishkit import Caveat, Context, Estimator, Fit, KeyFigure, count_text, list_text, number_text
from fishkit_plugins.assessment.comparison.families import Vote, by_family, finds_trouble, vote
from fishkit_plugins.assessment.fitting.status import (
    key_figures,
    msy_sentence,
    range_figures,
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
    asked: str
    bad: str
    good: str


_QUESTIONS = {
    "b_bmsy": _Question(
        "status-disagreement",
        "p_overfished",
        "the stock is overfished",
        "the stock overfished",
        "the stock not overfished",
    ),
    "f_fmsy": _Question(
        "fishing-disagreement",
        "p_overfishing",
        "fishing is above the sustainable rate",
        "fishing too heavy",
        "fishing sustainable",
    ),
}
_MOST_SURER = 0.2


class Conclusion:
    """`fits` are in order of rank. Only valid fits that were estimated from the data count.

    The `leader` is no regression while any other fit counts. Then a usable fit comes first, then one with
    process error, then one with priors, and only then the rank: predicting next year well says little about MSY.
    """

    def __init__(self, fits: Mapping[str, Fit], context: Context) -> None:
        self.all, self._context = fits, context
        self.fits = {
            name: fit
            for name, fit in fits.items()
            if fit.verdict != "invalid"
            and context.registry.get(Estimator, fit.options.estimator).capabilities.estimates
        }
        self._families = by_family(self.fits)
        self.leader = min(self.fits, key=self._standing, default=None)
        self.verdict = self.fits[self.leader].verdict if self.leader else None

    def _standing(self, name: str) -> tuple[bool, ...]:
        fit = self.fits[name]
        merits = fit.verdict == "usable", has_process_error(fit), fit.estimate.bayesian
        return fit.status_assumed, is_regression(fit), *(not merit for merit in merits)

    def _sides(self, ratio: str) -> tuple[list[str], list[str]]:
        """The fits that say yes to a question, and those that say no."""
        answers = {name: finds_trouble(fit, ratio) for name, fit in self.fits.items()}
        return [n for n in answers if answers[n] is True], [n for n in answers if answers[n] is False]

    def _votes(self, ratio: str) -> list[Vote]:
        return [cast for members in self._families.values() if (cast := vote(members.values(), ratio))]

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

    def _agreed(self, ratio: str) -> tuple[str, str]:
        """Who finds what. Both are empty unless the fits that have an answer agree."""
        (yes, no), kinds = self._sides(ratio), len(self._votes(ratio))
        if bool(yes) == bool(no):
            return "", ""
        one = "The one fit finds" if len(yes + no) == 1 else "The fits are all one kind of model, which finds"
        who = {1: one, 2: "Both kinds of model find"}.get(kinds, f"All {kinds} kinds of model find")
        return who, _QUESTIONS[ratio].bad if yes else _QUESTIONS[ratio].good

    def agreement(self) -> Iterator[str]:
        (who, stock), (who_else, fishing) = map(self._agreed, _QUESTIONS)
        if who and who == who_else:
            yield f"{who} {stock}, and {fishing}."
        else:
            disputed = [question.asked for ratio, question in _QUESTIONS.items() if all(self._sides(ratio))]
            said = [f"The fits disagree about whether {', and whether '.join(disputed)}."] if disputed else []
            said += [f"{by} {what}." for by, what in ((who, stock), (who_else, fishing)) if by]
            yield from filter(None, [" ".join(said)])
        if assumed := [name for name, fit in self.fits.items() if fit.status_assumed]:
            whose = (
                "The status" if len(assumed) == len(self.fits) else f"In {list_text(assumed, 3)} the status"
            )
            yield f"{whose} is assumed, not estimated: catch alone cannot show it."

    @property
    def _disputed(self) -> bool:
        return any(all(self._sides(ratio)) for ratio in _QUESTIONS)

    @property
    def supported(self) -> bool:
        """Whether one fit can speak for them all."""
        return self.leader is not None and (self.verdict == "usable" or self.fits[self.leader].status_assumed)

    def headline(self) -> Iterator[str]:
        if not self.supported:
            rough = " apart from rough checks" * any(fit.verdict == "usable" for fit in self.fits.values())
            why = f"no fit is usable{rough}" if self.fits else "no valid fit was estimated from them"
            yield f"These data alone do not support a catch limit: {why}."
        yield from self.agreement()

    def remarks(self) -> Iterator[str]:
        if len(self.fits) == len(self._families):
            return
        # The headline counts only the kinds that estimate the status.
        silent = [kind for kind, fits in self._families.items() if not vote(fits.values(), "b_bmsy")]
        apart = f" ({list_text(silent).lower()} fits do not estimate the status)" * (
            bool(silent) and bool(self._votes("b_bmsy"))
        )
        yield (
            f"These {len(self.fits)} fits are variants of {count_text(len(self._families), 'kind')} of model{apart}. "
            "Fits of one kind share their assumptions, so their agreement is not independent evidence."
        )

    def details(self, best: str | None) -> Iterator[str]:
        if self.leader and self.verdict == "usable":
            fit = self.fits[self.leader]
            said = msy_sentence(fit, self._uncertainty(self.leader)), status_sentence(fit, self._status(fit))
            yield f"From {self.leader}: {' '.join(filter(None, said))}"
        usable = [fit.values["msy"] for fit in self.fits.values() if fit.verdict == "usable"]
        kind, spread = (
            ("usable", usable) if usable else ("doubtful", [f.values["msy"] for f in self.fits.values()])
        )
        if len(spread) > 1:
            least, most = number_text(min(spread)), number_text(max(spread))
            yield f"Among the {len(spread)} {kind} fits, MSY runs from {least} to {most}."
        if best is not None:
            yield f"{best} predicts held-out years best, and its verdict is {self.all[best].verdict}."

    def figures(self) -> list[KeyFigure]:
        """The leader's or, if it is not to be relied on, the range over every fit."""
        if self.leader is None:
            return []
        fit = self.fits[self.leader]
        if not self.supported and len(self.fits) > 1:
            return range_figures(list(self.fits.values()))
        status = self._status(fit)
        figures = key_figures(fit, self._uncertainty(self.leader), status)
        if status["p_overfished"] is None and len(votes := self._votes("b_bmsy")) > 1:
            split = f"{votes.count('split')} more split" * ("split" in votes)
            figures.append(
                KeyFigure(
                    "Kinds of model that find it overfished", f"{votes.count('yes')} of {len(votes)}", split
                )
            )
        return [figure._replace(tone=None) for figure in figures] if self._disputed else figures

    def because(self) -> str:
        if self.leader is None:
            return ""
        fit = self.fits[self.leader]
        if fit.status_assumed:
            return (
                f"The figures are from {self.leader}. MSY follows from the assumptions, so no fit is ranked."
            )
        if not self.supported:
            return f"Even the soundest fit, {self.leader}, is doubtful."
        why = ", which allows for good and bad years" * has_process_error(fit)
        return f"The figures are from {self.leader}{why}. {reason_for_verdict(fit)}"

    def disagreements(self) -> Iterator[Caveat]:
        for ratio, question in _QUESTIONS.items():
            yes, no = self._sides(ratio)
            if yes and no:
                yield Caveat(
                    question.code,
                    f"The fits disagree about whether {question.asked}. It is, by {list_text(yes, 3)}; "
                    f"it is not, by {list_text(no, 3)}.",
                    "Do not choose the answer that you prefer. Give both, and act on the more careful one.",
                )

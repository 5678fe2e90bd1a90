"""The two things that catch cannot tell, asked in words that an officer can answer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from fishkit import Depletion, GrowthModel, Mistake, Question, Resilience
from fishkit_plugins.catch_only.assumptions import is_whole, rate_name
from fishkit_plugins.catch_only.options import AssumptionOptions


def missing_assumptions(model: GrowthModel, options: AssumptionOptions) -> Iterator[Mistake]:
    if not (options.resilience or is_whole(options.parameters.get(rate_name(model) or ""))):
        yield Mistake(
            "A fit to catch alone must be told how fast the stock grows.",
            key="resilience",
            question=Question(
                "How quickly does this species recover?",
                _choices("resilience", Resilience.choices),
                code="needs-resilience",
            ),
            code="needs-resilience",
            remedy=f"Give `resilience` ({', '.join(Resilience.choices)}; FishBase lists it for each "
            "species), or a range of r in `parameters`.",
        )
    if not (options.final or options.guesses_windows):
        yield Mistake(
            "A fit to catch alone must be told how much of the stock is left.",
            key="final",
            question=Question(
                "How fished is the stock now? Your answer sets its status.",
                _choices("final", Depletion.choices),
                code="needs-final",
            ),
            code="needs-final",
            remedy=f"Give `final` ({', '.join(Depletion.choices)}; or shares of the unfished stock, such as "
            "[0.2, 0.6]), from what fishers and officers know.",
        )


def _choices(key: str, meanings: Mapping[str, str]) -> dict[str, dict[str, str]]:
    return {f"{word.replace('-', ' ')}: {meaning}": {key: word} for word, meaning in meanings.items()}

"""The built-in analysers. They differ in what the next state depends on: the last, the season too, or the last two."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fishkit import Context, InputError, MarkovAnalyser, Mistake, Result, StateHistory
from fishkit_plugins.markov.chains.estimates import by_era, by_season
from fishkit_plugins.markov.chains.pairs import Pairs
from fishkit_plugins.markov.options import ChainOptions
from fishkit_plugins.markov.sources.history import MAX_STATES

MAX_NODES = 360
MAX_ROWS = 500_000
MAX_TALLIED = 10**7
MAX_STEPS = 10_000
MAX_DRAWN_CELLS = 2 * 10**8


class Dominance(MarkovAnalyser):
    """One transition matrix for all periods, as in Kuriakose and Mini (2006), with intervals and tests."""

    name = "dominance"
    options = ChainOptions

    def seasons(self, history: StateHistory) -> int:
        return 1

    def check(self, history: StateHistory, options: ChainOptions) -> None:
        seasons = self.seasons(history)
        if mistakes := [*_too_large(history, seasons, options), *_empty_eras(history, options.era_starts)]:
            raise InputError(*mistakes)

    def analyse(self, history: StateHistory, options: ChainOptions, context: Context) -> Result:
        from fishkit_plugins.markov.findings.analysis import analyse

        return analyse(history, self.seasons(history), options, context)


class Seasonal(Dominance):
    """One transition matrix for each quarter or month, for a fishery whose species take turns through the year."""

    name = "seasonal"

    def seasons(self, history: StateHistory) -> int:
        if history.per_year == 1 or history.matrix is not None:
            raise InputError(
                Mistake(
                    "A seasonal chain needs the state of each quarter or month.",
                    key="analyser",
                    code="unsuitable-chain",
                    remedy='Give data with a column of quarters or months, or a sequence with period = "quarter" or '
                    '"month".',
                )
            )
        return history.per_year


class SecondOrder(Dominance):
    """The next state depends on the last two, for a fishery in which the test of order finds that it does."""

    name = "second-order"

    def check(self, history: StateHistory, options: ChainOptions) -> None:
        if not len(history.runs(3)):
            raise InputError(
                Mistake(
                    "A second-order chain needs the states of three periods in a row.",
                    key="analyser",
                    code="unsuitable-chain",
                    remedy="Give data or a sequence.",
                )
            )
        if (pairs := np.count_nonzero(by_season(history, 1))) > MAX_STATES:
            raise InputError(
                Mistake(
                    f"{pairs:,} pairs of states occur, and the limit is {MAX_STATES}.",
                    key="analyser",
                    code="unsuitable-chain",
                    remedy="Group rare species.",
                )
            )
        super().check(Pairs(history).history, options)

    def analyse(self, history: StateHistory, options: ChainOptions, context: Context) -> Result:
        from fishkit_plugins.markov.findings.second_order import analyse

        return analyse(history, options, context)


def _too_large(history: StateHistory, seasons: int, options: ChainOptions) -> Iterator[Mistake]:
    size = len(history.states)
    cells = seasons * size**2
    if seasons * size > MAX_NODES:
        yield Mistake(
            f"{size} states are too many for {seasons} seasons.",
            key="analyser",
            code="unsuitable-chain",
            remedy=f"Group them into {MAX_NODES // seasons} or fewer.",
        )
    elif len(options.horizons(history)) > (
        most := min(MAX_ROWS // max(cells, size * len(history.sequences)), MAX_STEPS)
    ):
        yield Mistake(
            f"At most {most:,} steps can be shown for this chain.",
            key="steps",
            code="unsuitable-chain",
            remedy="List those you need, as in [1, 4, 1000].",
        )
    if len(history.sequences) * cells > MAX_TALLIED:
        yield Mistake(
            f"{size} states are too many for {len(history.sequences):,} sequences.",
            key="pool",
            code="unsuitable-chain",
            remedy="Group rare species.",
        )
    if options.draws * cells > MAX_DRAWN_CELLS:
        yield Mistake(
            f"With {size} states, ask for {MAX_DRAWN_CELLS // cells:,} draws or fewer.",
            key="draws",
            code="unsuitable-chain",
        )


def _empty_eras(history: StateHistory, starts: list[int]) -> Iterator[Mistake]:
    if not starts:
        return
    if history.matrix is not None:
        yield Mistake(
            "A matrix has no dates.",
            key="eras",
            code="unsuitable-chain",
            remedy="Give data or a sequence, or remove this key.",
        )
    elif not by_era(history, 1, starts).any(axis=(1, 2, 3)).all():
        span = " to ".join(map(history.label, (history.periods.min(), history.periods.max())))
        problem = (
            f"One era has no transitions. The data run from {span}: list only where each later era begins."
        )
        yield Mistake(problem, key="eras", code="unsuitable-chain")

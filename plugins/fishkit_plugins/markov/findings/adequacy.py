"""Is a first-order chain enough, and is it the same in every season and era?"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd

from fishkit import Caveat, Context, Question, Result, StateHistory, number_text
from fishkit_plugins.markov.arrays import Integers
from fishkit_plugins.markov.chains.contingency import g_test
from fishkit_plugins.markov.chains.design_effect import shared_surprise
from fishkit_plugins.markov.chains.estimates import by_era, by_season, by_sequence, triples
from fishkit_plugins.markov.options import ChainOptions

SIGNIFICANT = 0.05
_COLUMNS = ["test", "statistic", "df", "p_value", "method", "finding"]
# What each test finds when p is small, and when it is not.
_FINDINGS = {
    "independence": ("the last state matters", "no sign that the last state matters"),
    "order": ("the state before last matters too", "no sign that the state before last matters"),
    "seasons": ("the seasons differ", "no sign that the seasons differ"),
    "eras": ("the eras differ", "no sign that the eras differ"),
    "sequences": ("the pooled sequences differ", "no sign that the pooled sequences differ"),
    "third_order": ("three states back matters too", "no sign that three states back matters"),
}
_ALWAYS = ("independence", "order", "seasons", "eras")
# Beyond this, pooled sequences tell little more than fewer would.
_MOST_INFLATION = 1.5


def adequacy(
    history: StateHistory,
    counts: Integers | None,
    options: ChainOptions,
    context: Context,
    pairs: StateHistory | None = None,
) -> Result:
    """`counts` is (seasons, from, to). With several seasons, every test compares like seasons only.

    A second-order chain gives its history of `pairs`, and the tests of that chain then compare like pairs.
    """
    values: dict[str, float | None] = {f"p_{name}": None for name in _ALWAYS}
    if counts is None:
        return Result(values)
    rows = []
    warnings = list(_moving_together(pairs or history, len(counts)))
    for name, tables in _comparisons(history, counts, options, pairs):
        evidence = g_test(tables, options.draws, context.branch(name))
        values[f"p_{name}"] = p = evidence.p_value
        finding = None if math.isnan(p) else _FINDINGS[name][p >= SIGNIFICANT]
        rows.append(
            {"test": name.replace("_", "-"), **asdict(evidence), "finding": finding or evidence.method}
        )
        if finding:
            warnings += _doubts(name, p, len(counts) > 1, pairs is not None)
    return Result(values, {"tests": pd.DataFrame(rows, columns=_COLUMNS)}, warnings)


def _comparisons(
    history: StateHistory, counts: Integers, options: ChainOptions, pairs: StateHistory | None
) -> Iterator[tuple[str, Integers]]:
    """For each test, tables whose rows should not differ. Their columns are the next state."""
    yield "independence", counts
    if history.matrix is not None:
        return
    yield "order", np.swapaxes(triples(history, len(counts)), 1, 2)
    if pairs is not None:
        yield "third_order", np.swapaxes(triples(pairs, 1), 1, 2)
        history = pairs
    if history.per_year > 1:
        yield "seasons", np.swapaxes(by_season(history, history.per_year), 0, 1)
    if options.era_starts:
        yield "eras", np.moveaxis(by_era(history, len(counts), options.era_starts), 0, 2)
    if len(history.sequences) > 1:
        yield "sequences", np.moveaxis(by_sequence(history, len(counts)), 0, 2)


def _moving_together(history: StateHistory, seasons: int) -> Iterator[Caveat]:
    if len(history.sequences) > 1 and (inflation := shared_surprise(history, seasons)) > _MOST_INFLATION:
        yield Caveat(
            "sequences-in-step",
            "The pooled sequences change together, so they are not separate evidence. The intervals "
            f"should be about {number_text(math.sqrt(inflation), 2)} times as wide, and the p-values "
            "are too small.",
            "If they share one stock, add up their landings instead, by removing `pool`.",
        )


def _doubts(test: str, p: float, seasonal: bool, second_order: bool) -> Iterator[Caveat]:
    shown = "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
    if test == "independence" and p >= SIGNIFICANT and not second_order:
        yield Caveat(
            "no-memory",
            f"The data do not show that the last state matters ({shown}). The forecast may be no better than "
            f"each state's usual share{' of that season' if seasonal else ''}.",
        )
    if test == "order" and second_order and p >= SIGNIFICANT:
        yield Caveat(
            "first-order-enough",
            f"The data do not show that the state before last matters ({shown}).",
            'The simpler chain has more data for each probability: try analyser = "dominance".',
        )
    if p >= SIGNIFICANT:
        return
    if test == "third_order":
        yield Caveat(
            "third-order",
            f"The state three periods back matters too ({shown}), which this chain ignores.",
            "Treat its forecasts as rough. Differences between seasons or eras can cause this.",
        )
    elif test == "sequences":
        yield Caveat(
            "sequences-differ",
            f"Transitions differ between the pooled sequences ({shown}), and one chain averages them.",
            "Give each its own, with the data step's `by`.",
        )
    elif test == "order" and not second_order:
        yield Caveat(
            "second-order",
            f"The state before last matters too ({shown}), which this chain ignores. Differences between seasons "
            "or eras can cause this. Its stays, forecasts and intervals are rough.",
            "" if seasonal else 'Try analyser = "second-order".',
            question=None if seasonal else _try("Allow for the state before last?", "second-order"),
        )
    elif test == "seasons" and not seasonal:
        yield Caveat(
            "seasons-differ",
            f"Transitions differ between seasons ({shown}), and one matrix averages them.",
            'Try analyser = "seasonal".',
            question=_try("Allow for seasons?", "seasonal"),
        )
    elif test == "eras":
        yield Caveat(
            "eras-differ",
            f"Transitions differ between eras ({shown}), and the limit and forecast mix them.",
            f"See the table `{'era_transitions' if second_order else 'eras'}`, or keep only the "
            "latest era with the data step's `years`.",
        )


def _try(text: str, analyser: str) -> Question:
    return Question(text, {analyser: {"analyser": analyser}}, code="which-analyser")

"""What follows from a chain in which the next state depends on the last two."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Caveat, Chart, Context, Layer, Result, StateHistory, list_text
from fishkit_plugins.markov.arrays import Floats, Integers
from fishkit_plugins.markov.chains.chain import Chain
from fishkit_plugins.markov.chains.estimates import (
    by_era,
    by_season,
    limiting_intervals,
    row_shares,
    transition_intervals,
)
from fishkit_plugins.markov.chains.pairs import Pairs
from fishkit_plugins.markov.findings.adequacy import adequacy
from fishkit_plugins.markov.findings.analysis import BRIEF_STATES, era_names, gathered, leader
from fishkit_plugins.markov.findings.outlook import APPROACH, approach, forecast
from fishkit_plugins.markov.findings.structure import structure_warnings
from fishkit_plugins.markov.findings.tables import Labels, long_table
from fishkit_plugins.markov.options import ChainOptions


def analyse(history: StateHistory, options: ChainOptions, context: Context) -> Result:
    pairs, steps = Pairs(history), options.horizons(history)
    counts = by_season(pairs.history, 1)
    chain, starts = Chain(pairs.matrix(counts[0])[None]), pairs.starts()
    ahead = chain.ahead(steps)[:, 0] @ pairs.members
    path = _from(starts[:1], chain.ahead(APPROACH)[:, 0] @ pairs.members)[0]
    after = pairs.history.states[np.nan_to_num(starts[0]).argmax()]
    parts = [
        _transitions(history, pairs, chain, counts[0], options.level),
        _long_run(history, pairs, chain, counts, options, context),
        Result(tables={"n_step": _by_pair(history, pairs, {"probability": ahead}, steps=steps)}),
        forecast(history, steps, _from(starts, ahead)),
        approach(history, path, chain.limiting @ pairs.members, after),
        adequacy(history, by_season(history, 1), options, context, pairs.history),
        _eras(history, pairs, options.era_starts),
    ]
    return gathered(parts, roomy=len(history.states) < BRIEF_STATES - 1)


def _from(starts: Floats, ahead: Floats) -> Floats:
    """(sequences, steps, states), from (steps, pairs, states). Only the pairs that it may start from need be known."""
    unknown = (starts > 0) @ np.isnan(ahead) | np.isnan(starts[:, :1])
    return np.where(unknown, np.nan, starts @ np.nan_to_num(ahead)).swapaxes(0, 1)


def _by_pair(
    history: StateHistory, pairs: Pairs, columns: Mapping[str, Any], **outer: Sequence[Any]
) -> pd.DataFrame:
    """From arrays of shape (*outer, pairs, states)."""
    table = long_table({**outer, "from": range(len(pairs.last)), "to": history.states}, columns)
    names, pair = np.array(history.states), table["from"].to_numpy()
    table.insert(len(outer), "before", names[pairs.before[pair]])
    return table.assign(**{"from": names[pairs.last[pair]]})


def _transitions(history: StateHistory, pairs: Pairs, chain: Chain, counts: Integers, level: float) -> Result:
    count, chance = (counts @ pairs.members).astype(np.int64), chain.matrices[0] @ pairs.members
    lower, upper = transition_intervals(count, level)
    table = _by_pair(history, pairs, {"count": count, "probability": chance, "lower": lower, "upper": upper})
    table["pair"] = np.repeat(pairs.history.states, len(history.states))
    square = pd.DataFrame(chance, columns=[f"to {state}" for state in history.states])
    square.insert(0, "from", pairs.history.states)
    layer = Layer("heatmap", "transitions", "to", "pair", value="probability")
    chart = Chart("matrix", "Transition probabilities", "To", "From the last two states", [layer])
    borrowed = [
        pairs.history.states[at] for at in np.flatnonzero(~count.any(axis=1) & ~np.isnan(chance[:, 0]))
    ]
    doubt = "Nothing has yet followed {}, so what comes next is taken from the last state alone."
    warnings = (
        [Caveat("pair-never-left", doubt.format(list_text(borrowed)), "Group rare species to avoid this.")]
        if borrowed
        else []
    )
    return Result(tables={"matrix": square, "transitions": table}, charts=[chart], warnings=warnings)


def _long_run(
    history: StateHistory,
    pairs: Pairs,
    chain: Chain,
    counts: Integers,
    options: ChainOptions,
    context: Context,
) -> Result:
    limiting, stay = chain.limiting @ pairs.members, pairs.stay(chain.limiting[0])
    # A pair that nothing has followed is drawn from the prior alone.
    lower, upper = limiting_intervals(
        counts, limiting, options.level, options.draws, context, pairs.possible, pairs.members
    )
    columns = {
        "observed": row_shares(np.bincount(history.codes, minlength=len(history.states))),
        "limiting": limiting,
        "lower": lower,
        "upper": upper,
        "mean_stay": stay,
        "mean_return": 1 / np.where(limiting > 0, limiting, np.nan),
    }
    labels, every = Labels(pairs.history.states, [""]), np.ones(chain.limiting.shape, bool)
    tables = {"states": Labels(history.states, [""]).by_state(columns)}
    if len(chain.classes) > 1:
        tables["limiting_by_start"] = _by_pair(
            history, pairs, {"probability": chain.limiting_by_start()[0] @ pairs.members}
        )
    # Some pairs occur once and never again, which says nothing about the states.
    warnings = [
        w
        for w in structure_warnings(chain, history, counts, every, labels)
        if w.code != "transient" or (limiting == 0).any()
    ]
    return replace(leader(history, limiting[0], stay), tables=tables, warnings=warnings)


def _eras(history: StateHistory, pairs: Pairs, starts: list[int]) -> Result:
    if not starts:
        return Result()
    counts = (by_era(pairs.history, 1, starts)[:, 0] @ pairs.members).astype(np.int64)
    columns = {"count": counts, "probability": row_shares(counts)}
    return Result(
        tables={"era_transitions": _by_pair(history, pairs, columns, era=era_names(history, starts))}
    )

"""Estimates a chain from a history, and gathers what follows from it into one result."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fishkit import (
    Brief,
    Caveat,
    Chart,
    Context,
    Layer,
    Result,
    StateHistory,
    list_text,
    number_text,
    percent_text,
)
from fishkit_plugins.markov.arrays import Floats, Integers
from fishkit_plugins.markov.chains.chain import Chain
from fishkit_plugins.markov.chains.estimates import (
    by_era,
    by_season,
    last_positions,
    limiting_intervals,
    row_shares,
    transition_intervals,
)
from fishkit_plugins.markov.findings.adequacy import adequacy
from fishkit_plugins.markov.findings.outlook import APPROACH, approach, forecast
from fishkit_plugins.markov.findings.structure import structure_warnings
from fishkit_plugins.markov.findings.tables import Labels
from fishkit_plugins.markov.options import ChainOptions
from fishkit_plugins.markov.wording import season_names

# A matrix with more columns than this does not fit a console.
BRIEF_STATES = 6
_LABELS = {
    "before": "State before last",
    "p_sequences": "p-value that the pooled sequences are alike",
    "p_third_order": "p-value that two states back are enough",
}


def analyse(history: StateHistory, seasons: int, options: ChainOptions, context: Context) -> Result:
    counts = (
        by_season(history, seasons)
        if seasons > 1
        else None
        if history.counts is None
        else history.counts[None]
    )
    chain = Chain(history.probabilities[None] if counts is None else row_shares(counts))
    labels = Labels(history.states, season_names(history)[:seasons])
    steps = options.horizons(history)
    ahead = chain.ahead(steps)
    ends = last_positions(history)
    season, state = history.periods[ends] % seasons, history.codes[ends]
    outlook = Result({"last_state": None})
    if history.matrix is None:
        outlook = forecast(history, steps, ahead[:, season, state].swapaxes(0, 1))
    else:
        season = state = np.zeros(1, np.int64)
    path, after = chain.ahead(APPROACH)[:, season[0], state[0]], f"{history.states[state[0]]} dominates"
    parts = [
        _transitions(chain, counts, labels, options.level),
        _long_run(chain, history, counts, labels, options, context),
        Result(tables={"n_step": labels.by_pair({"probability": ahead}, steps=steps)}),
        outlook,
        approach(history, path, np.roll(chain.limiting, -season[0], axis=0), after),
        adequacy(history, counts, options, context),
        _eras(history, labels, options.era_starts),
    ]
    return gathered(parts, roomy=seasons == 1 and chain.size <= BRIEF_STATES)


def gathered(parts: list[Result], roomy: bool) -> Result:
    """If the console is not `roomy` enough, the short report leaves out the larger tables."""
    tables = {name: table for part in parts for name, table in part.tables.items()}
    charts = [chart for part in parts for chart in part.charts]
    summary = [sentence for part in parts for sentence in part.summary]
    short: dict[str, list[str]] = {
        "matrix": [],
        "states": list(tables["states"].dropna(axis=1, how="all").columns),
        "tests": ["test", "p_value", "finding"],
        "eras": [],
    }
    if not roomy:
        del short["matrix"], short["eras"]
        short["states"] = [name for name in short["states"] if name != "mean_return"]
    return Result(
        {name: value for part in parts for name, value in part.values.items()},
        tables,
        [warning for part in parts for warning in part.warnings],
        charts,
        summary,
        Brief(
            tables={k: v for k, v in short.items() if k in tables},
            charts=[chart.name for chart in charts],
            headline=summary[:2],
            panels=[chart.name for chart in charts if chart.name in ("matrix", "approach")],
            labels=_LABELS,
        ),
    )


def _transitions(chain: Chain, counts: Integers | None, labels: Labels, level: float) -> Result:
    lower, upper = (np.nan, np.nan) if counts is None else transition_intervals(counts, level)
    count = np.nan if counts is None else counts
    table = labels.by_pair({"count": count, "probability": chain.matrices, "lower": lower, "upper": upper})
    wheres = [{"season": season} for season in labels.seasons] if chain.seasons > 1 else [{}]
    charts = [
        Chart(
            "_".join(["matrix", *where.values()]).lower(),
            " out of ".join(["Transition probabilities", *where.values()]),
            "To",
            "From",
            [Layer("heatmap", "transitions", "to", "from", value="probability", where=where)],
        )
        for where in wheres
    ]
    return Result(tables={"matrix": labels.square(chain.matrices), "transitions": table}, charts=charts)


def _long_run(
    chain: Chain,
    history: StateHistory,
    counts: Integers | None,
    labels: Labels,
    options: ChainOptions,
    context: Context,
) -> Result:
    lower = upper = share = np.full(chain.limiting.shape, np.nan)
    seen = np.ones(chain.limiting.shape, bool)
    if counts is not None:
        lower, upper = limiting_intervals(counts, chain.limiting, options.level, options.draws, context)
        seen = counts.any(axis=2) | chain.dead_ends
    if history.matrix is None:
        nodes = history.periods % chain.seasons * chain.size + history.codes
        periods = np.bincount(nodes, minlength=seen.size).reshape(seen.shape)
        seen, share = periods > 0, row_shares(periods)
    columns = {
        "observed": share,
        "limiting": chain.limiting,
        "lower": lower,
        "upper": upper,
        "mean_stay": chain.stay,
        "mean_return": chain.passage.diagonal(axis1=1, axis2=2),
    }
    tables = {"states": labels.by_state(columns), "first_passage": labels.by_pair({"mean": chain.passage})}
    if len(chain.classes) > 1:
        tables["limiting_by_start"] = labels.by_pair({"probability": chain.limiting_by_start()})
    warnings = list(structure_warnings(chain, history, counts, seen, labels))
    stay = chain.stay[0] if chain.seasons == 1 else np.full(chain.size, np.nan)
    return replace(leader(history, chain.limiting.mean(axis=0), stay), tables=tables, warnings=warnings)


def leader(history: StateHistory, limiting: Floats, stay: Floats) -> Result:
    """Which state holds most of the long run. Both arrays are by state."""
    leaders, share = np.flatnonzero(limiting >= limiting.max() - 1e-12), limiting.max()
    values = {"leader": history.states[leaders[0]] if len(leaders) == 1 else None, "leader_share": share}
    if not len(leaders):
        return Result(values, summary=["This chain has no single limit; the warnings say why."])
    names = list_text([history.states[at] for at in leaders])
    if len(history.codes) and (history.codes == history.codes[0]).all():
        return Result(values, summary=[f"The leader never changed: {names} dominated every {history.unit}."])
    verb = "dominates" if len(leaders) == 1 else "each dominate"
    sentence = f"If conditions stay the same, {names} {verb} {percent_text(share)} of {history.unit}s in the long run"
    if len(leaders) == 1 and np.isfinite(stay[leaders[0]]):
        sentence += f", for {number_text(stay[leaders[0]], 2)} {history.unit}s at a time on average"
    return Result(values, summary=[f"{sentence}."])


def era_names(history: StateHistory, starts: list[int]) -> list[str]:
    first, last = history.periods.min() // history.per_year, history.periods.max() // history.per_year
    ends = [*(start - 1 for start in starts), last]
    return [f"{begin}–{end}" for begin, end in zip([first, *starts], ends, strict=True)]


def _eras(history: StateHistory, labels: Labels, starts: list[int]) -> Result:
    if not starts:
        return Result()
    names = era_names(history, starts)
    counts = by_era(history, len(labels.seasons), starts)
    chains = [Chain(row_shares(era)) for era in counts]
    columns = {
        "limiting": [chain.limiting for chain in chains],
        "mean_stay": [chain.stay for chain in chains],
    }
    tables = {
        "eras": labels.by_state({"transitions": counts.sum(axis=-1), **columns}, era=names),
        "era_transitions": labels.by_pair({"count": counts, "probability": row_shares(counts)}, era=names),
    }
    without = [name for name, chain in zip(names, chains, strict=True) if np.isnan(chain.limiting).any()]
    doubt = (
        "There is no single limit for {}: within that era, nothing follows some state, or some states never lead "
        "to one another."
    )
    return Result(
        tables=tables,
        warnings=[
            Caveat(
                "era-without-limit",
                doubt.format(list_text(without)),
                "Group rare species, or choose longer eras.",
            )
        ]
        if without
        else [],
    )

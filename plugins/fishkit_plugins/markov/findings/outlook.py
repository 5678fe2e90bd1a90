"""The forecast from the last state, and its approach to the limit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fishkit import Chart, Guide, Layer, Result, StateHistory
from fishkit_plugins.markov.arrays import Floats
from fishkit_plugins.markov.chains.chain import Chain
from fishkit_plugins.markov.findings.tables import long_table
from fishkit_plugins.markov.wording import percent

_LEAST_STEPS, _MOST_STEPS = 8, 60
_SETTLED = 0.001
_MOST_LINES = 8


def forecast(history: StateHistory, steps: Sequence[int], ahead: Floats) -> Result:
    """`ahead` is (steps, seasons, from, to)."""
    if history.matrix is not None:
        return Result({"last_state": None})
    last, state = history.periods[-1], history.codes[-1]
    chances = ahead[:, last % ahead.shape[1], state]
    table = long_table({"steps": steps, "state": history.states}, {"probability": chances})
    table.insert(1, "period", np.repeat([history.label(last + step) for step in steps], len(history.states)))
    sentence = f"The last state is {history.states[state]}"
    likeliest = None if np.isnan(chances[0]).any() else np.flatnonzero(chances[0] >= chances[0].max() - 1e-12)
    if likeliest is None:
        sentence += f", and the data give no forecast for {history.label(last + steps[0])}."
    else:
        names = " or ".join(history.states[at] for at in likeliest)
        chance = percent(chances[0].max()) + (" each" if len(likeliest) > 1 else "")
        sentence += f"; the likeliest in {history.label(last + steps[0])} is {names} ({chance})."
    return Result({"last_state": history.states[state]}, {"forecast": table}, summary=[sentence])


def approach(chain: Chain, history: StateHistory) -> Result:
    """From the last state, or from the first row of a matrix, until the probabilities stop changing."""
    season, start = (history.periods[-1] % chain.seasons, history.codes[-1]) if len(history.codes) else (0, 0)
    path = chain.ahead(range(_MOST_STEPS + 1))[:, season, start]
    limits = chain.limiting[(season + np.arange(len(path))) % chain.seasons]
    unsettled = np.flatnonzero(~(abs(path - limits).max(axis=1) < _SETTLED))
    path = path[: max(_LEAST_STEPS, 2 * chain.seasons, *(unsettled + 1)) + 1]
    path = path[~np.isnan(path[:, 0])]
    if len(path) < 2:
        return Result()
    shown = np.sort(np.argsort(-path.sum(axis=0), kind="stable")[:_MOST_LINES])
    names = [history.states[at] for at in shown]
    table = long_table({"steps": range(len(path)), "state": names}, {"probability": path[:, shown]})
    one_limit = chain.seasons == 1 and not np.isnan(limits).any()
    chart = Chart(
        "approach",
        f"Outlook after {history.states[start]} dominates"
        + ("; level lines are the long run" if one_limit else ""),
        f"{history.unit.capitalize()}s ahead",
        "Probability of dominating",
        [Layer("line", "approach", "steps", "probability", by="state")],
        [Guide("y", float(limits[0, at])) for at in shown] if one_limit else [],
        from_zero=True,
    )
    return Result(tables={"approach": table}, charts=[chart])

"""The forecast from the last state, and its approach to the limit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fishkit import Chart, Guide, Layer, Result, StateHistory, list_text, percent_text
from fishkit_plugins.markov.arrays import Floats, Integers
from fishkit_plugins.markov.chains.estimates import last_positions
from fishkit_plugins.markov.findings.tables import long_table

APPROACH = range(61)
_LEAST_STEPS = 8
_SETTLED = 0.001
_MOST_LINES = 8


def forecast(history: StateHistory, steps: Sequence[int], chances: Floats) -> Result:
    """`chances` is (sequences, steps, states), from the end of each sequence."""
    ends, names = last_positions(history), history.sequences or ("",)
    table = long_table({"sequence": names, "steps": steps, "state": history.states}, {"probability": chances})
    periods = [history.label(last + step) for last in history.periods[ends] for step in steps]
    table.insert(2, "period", np.repeat(periods, len(history.states)))
    last_states = {history.states[code] for code in history.codes[ends]}
    return Result(
        {"last_state": last_states.pop() if len(last_states) == 1 else None},
        {"forecast": table if history.sequences else table.drop(columns="sequence")},
        summary=[_forecast_text(history, history.periods[ends] + steps[0], chances[:, 0])],
    )


def _forecast_text(history: StateHistory, periods: Integers, chances: Floats) -> str:
    """For each sequence, the first period forecast and its chances."""
    when, likeliest = (
        [history.label(period) for period in periods],
        [_likeliest(history, row) for row in chances],
    )
    if not history.sequences:
        last = f"The last state is {history.states[history.codes[-1]]}"
        if likeliest[0] is None:
            return f"{last}, and the data give no forecast for {when[0]}."
        return f"{last}; the likeliest in {when[0]} is {likeliest[0]}."
    together = len(set(when)) == 1
    each = [
        f"{state or 'unknown'} for {name}{'' if together else f' in {period}'}"
        for name, state, period in zip(history.sequences, likeliest, when, strict=True)
    ]
    return f"The likeliest {f'in {when[0]}' if together else 'next'} is {list_text(each)}."


def _likeliest(history: StateHistory, chances: Floats) -> str | None:
    if np.isnan(chances).any():
        return None
    names = [history.states[at] for at in np.flatnonzero(chances >= chances.max() - 1e-12)]
    return f"{' or '.join(names)} ({percent_text(chances.max())}{' each' * (len(names) > 1)})"


def approach(history: StateHistory, path: Floats, limiting: Floats, after: str) -> Result:
    """The `path` (APPROACH, states) until it stops changing. `limiting` is by season, from that of its start."""
    seasons = len(limiting)
    limits = limiting[np.arange(len(path)) % seasons]
    unsettled = np.flatnonzero(~(abs(path - limits).max(axis=1) < _SETTLED))
    path = path[: max(_LEAST_STEPS, 2 * seasons, *(unsettled + 1)) + 1]
    path = path[~np.isnan(path[:, 0])]
    if len(path) < 2:
        return Result()
    shown = np.sort(np.argsort(-path.sum(axis=0), kind="stable")[:_MOST_LINES])
    names = [history.states[at] for at in shown]
    table = long_table({"steps": range(len(path)), "state": names}, {"probability": path[:, shown]})
    one_limit = seasons == 1 and not np.isnan(limits).any()
    chart = Chart(
        "approach",
        f"Outlook after {after}" + ("; level lines are the long run" if one_limit else ""),
        f"{history.unit.capitalize()}s ahead",
        "Probability of dominating",
        [Layer("line", "approach", "steps", "probability", by="state")],
        [Guide("y", float(limits[0, at])) for at in shown] if one_limit else [],
        from_zero=True,
    )
    return Result(tables={"approach": table}, charts=[chart])

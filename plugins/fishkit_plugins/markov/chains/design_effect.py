"""How far pooled sequences change together, which makes them less evidence than their number suggests."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishkit import StateHistory
from fishkit_plugins.markov.chains.estimates import by_season, row_shares

_LATEST = 20_000


def shared_surprise(history: StateHistory, seasons: int) -> float:
    """The factor by which it raises the variance of counts, or 1 unless that is over three standard errors.

    A surprise is the state that came less its probabilities. Those of independent sequences in one period are
    uncorrelated, so the square of their sum is on average the sum of their squares.
    """
    at, size = history.runs(), len(history.states)
    at = at[np.argsort(history.periods[at], kind="stable")[-_LATEST:]]
    chances = row_shares(by_season(history, seasons))[history.periods[at] % seasons, history.codes[at]]
    surprise = np.eye(size)[history.codes[at + 1]] - chances
    by_period = pd.DataFrame(surprise).groupby(history.periods[at]).sum()
    squares = pd.Series((surprise**2).sum(axis=1)).groupby(history.periods[at]).sum()
    excess = (by_period**2).sum(axis=1) - squares
    return float(1 + excess.sum() / squares.sum()) if excess.sum() > 3 * (excess**2).sum() ** 0.5 else 1.0

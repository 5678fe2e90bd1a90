"""How far the model misses a full assessment, added to its draws.

Mostly the two agree, give or take. But where fishing has hardly varied, a stock that was fished down long ago
looks like one near its unfished size. So with a chance that the data's signs set, the model's status is
replaced by that of such stocks. A stock that is better off than it looks also yields more, so one error moves
both status and MSY, and F/Fmsy follows from the two.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, ndtri

from fishkit_plugins.calibrated.learnt import Miss
from fishkit_plugins.calibrated.posterior import Posterior


class Signs(NamedTuple):
    """The first three are over the years that have an index."""

    contrast: Any  # the sd of ln F
    tracking: Any  # the correlation of ln catch with ln biomass
    early_catch: Any  # ln of the first catches' share of the largest
    vagueness: Any  # ln of the model's own sd of ln MSY
    statement: Any  # 1 if the user said how fished the stock was, or is


def signs(posterior: Posterior) -> Signs:
    stock = posterior.stock
    share = stock.catch[stock.indexed] / stock.catch.max()
    catch, biomass = np.log(share + 0.01), posterior.depletion.mean(axis=0)[stock.indexed]
    # The floor keeps a catch or a stock that hardly moves from giving a strong correlation.
    spreads = np.hypot([catch.std(), biomass.std()], 0.05)
    tracking = np.mean((catch - catch.mean()) * (biomass - biomass.mean())) / spreads.prod()
    stated = bool(stock.start or stock.final)
    return Signs(
        float(np.std(catch - biomass)),
        tracking,
        np.log(share[:5].mean() + 0.02),
        np.log(posterior.msy.std()),
        float(stated),
    )


def hidden_chance(signs: Signs, miss: Miss) -> Any:
    # Data that pin MSY leave less room for a hidden depletion. The assessed stocks are too alike in this to
    # set a coefficient, so the odds are taken as proportional to the sd.
    return expit(
        miss.odds
        + signs.vagueness
        + miss.by_contrast * signs.contrast
        + miss.by_tracking * signs.tracking
        + miss.by_early_catch * signs.early_catch
        + miss.by_statement * signs.statement
    )


def status_centres(centre: Any, sd: Any, miss: Miss) -> tuple[Any, Any]:
    """The centre of ln(B/Bmsy) in the two cases, for the model's own and its sd. Neither talks a depleted stock up."""
    usual = miss.shift * sd + np.minimum(centre, miss.slope * centre)
    return usual, np.minimum(usual, miss.hidden_status)


def errors(status: Any, chance: float, miss: Miss, rng: np.random.Generator) -> tuple[Any, Any]:
    """What to add to each draw of the last ln(B/Bmsy), and of ln MSY."""
    # Evenly spread shares keep sampling noise out of the probabilities.
    case, share = ((rng.permutation(len(status)) + 0.5) / len(status) for _ in range(2))
    error = ndtri(share)
    usual, hidden = status_centres(status.mean(), status.std(), miss)
    missed = np.where(
        case < chance,
        hidden + miss.hidden_sd * error,
        usual + status - status.mean() + miss.status_sd * error,
    )
    return missed - status, miss.msy_sd * error

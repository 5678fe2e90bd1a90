"""A fit bends to what the user states, so only a fit without it can show that the data disagree."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fishkit import Caveat, Prior, number_text, percent_text
from fishkit_plugins.calibrated.discrepancy import Signs, calibrated_answer
from fishkit_plugins.calibrated.learnt import Learnt
from fishkit_plugins.calibrated.model.knowledge import ANY_R, FASTEST, Knowledge
from fishkit_plugins.calibrated.model.posterior import Posterior, own_answer
from fishkit_plugins.calibrated.model.selection import FEWEST_VALUES
from fishkit_plugins.calibrated.model.stock import Stock

# A statement is doubted if all its central 95% lies beyond these quantiles of the fit without it.
_ENDS, _NORMAL_99 = (0.005, 0.5, 0.995), np.array([-2.33, 0, 2.33])
_SETS = 1000


def contradictions(stock: Stock, learnt: Learnt) -> Iterator[Caveat]:
    known = stock.knowledge
    doubts = [*_about_r(known)]
    if (known.final or known.r or known.q) and stock.series.index().observed.sum() >= FEWEST_VALUES:
        plain = Stock.of(stock.series, Knowledge(start=known.start, r=ANY_R))
        doubts += _against_data(known, Posterior.of(plain, learnt.priors), learnt)
    yield from {doubt.code: doubt for doubt in reversed(doubts)}.values()


def _about_r(known: Knowledge) -> Iterator[Caveat]:
    if known.r is None:
        return
    if known.r.quantile(0.5) > FASTEST:
        cause = f"The `r` that you gave is faster than this model's stock can grow, so the fit uses r = {FASTEST:g}."
        yield Caveat(
            "r-contradicted", cause, "Check `r`, or give a high `resilience` in its place.", leads=True
        )
    elif known.resilience and _outside(known.r, *known.resilience.range):
        low, high = known.resilience.range
        cause = f"A species of {known.resilience} resilience has an r of {low:g} to {high:g}. The fit uses your `r`."
        yield Caveat("r-contradicted", cause, "Check `r` and `resilience`, and remove one.", leads=True)


def _against_data(known: Knowledge, plain: Posterior, learnt: Learnt) -> Iterator[Caveat]:
    sets, stock = plain.resampled(_SETS).parameters, plain.stock
    low, middle, high = np.quantile(sets.rate, _ENDS)
    if known.r and _outside(known.r, low, high):
        cause = (
            f"These catches and this index suggest an r near {number_text(middle, 2)}, far from the `r` that you "
            "gave. The answer uses yours."
        )
        yield Caveat("r-contradicted", cause, "Check `r`, or remove it.", leads=True)
    for index, scale in zip(stock.indices, plain.mean_paths.scales + stock.levels, strict=True):
        low, middle, high = np.exp(np.quantile(scale - sets.unfished, _ENDS)) / stock.unit
        if index.name in known.q and _outside(known.q[index.name], low, high):
            cause = (
                f"The catches suggest a q near {number_text(middle, 2)} for '{index.label}', far from the `q` that "
                "you gave. The answer uses yours."
            )
            remedy = "Check that the index is in the same units as the catch, or remove `q`."
            yield Caveat("q-contradicted", cause, remedy, [index.label], leads=True)
    own = own_answer(plain.sets, plain.weights)
    status = calibrated_answer(own, Signs.of(plain), learnt.discrepancy).status.mean
    low, middle, high = np.exp(status + _NORMAL_99 * own.status.sd) / 2
    if known.final and (high < known.final[0] or low > known.final[1]):
        cause = (
            f"The data alone put the stock at {percent_text(middle)} of unfished, far from what you stated."
        )
        yield Caveat(
            "final-contradicted", cause, "Check `final`, `start`, and whether the index follows the stock."
        )


def _outside(stated: Prior, low: float, high: float) -> bool:
    least, most = stated.quantile([0.025, 0.975])
    return bool(most < low or least > high)

"""Whether a fit can support the catch that a rule takes from it.

The thresholds were chosen on fully assessed stocks: `tests/benchmarks/advice.py` scores them.
"""

from __future__ import annotations

import numpy as np

from fishkit import Fit, Stocks, number_text

# Times the largest catch ever taken.
_UNTRIED = 1.5
# The ratio between the ends of the middle 80% of the draws' catch at Fmsy.
_VAGUE = 4.0
# A rise or a fall from the last catch.
_DRASTIC = 5.0


def why_unsupported(catch: float, last_catch: float, fit: Fit) -> str | None:
    """A phrase to follow "the fit", or None if it supports the catch."""
    if fit.series is None or not (largest := np.nanmax(fit.series.catch, initial=0)) > 0:
        return None
    doubtful = fit.verdict != "usable"
    if catch > _UNTRIED * largest and (doubtful or _is_vague(fit)):
        return (
            f"{'is doubtful' if doubtful else 'leaves the size of the stock open'}, and would allow "
            f"{number_text(catch / largest, 2)} times the largest catch ever taken"
        )
    if (
        doubtful
        and fit.draws is None
        and last_catch > 0
        and not 1 / _DRASTIC <= catch / last_catch <= _DRASTIC
    ):
        change = (
            f"multiply the last catch by {number_text(catch / last_catch, 2)}"
            if catch > last_catch
            else f"cut the last catch by over {1 - 1 / _DRASTIC:.0%}"
        )
        return f"is doubtful, has no measure of its own error, and would {change}"
    return None


def _is_vague(fit: Fit) -> bool:
    if fit.draws is None:
        return True
    stocks = Stocks.of(fit, fit.draws)
    low, high = np.nanpercentile(stocks.catch_at(stocks.fmsy), [10, 90])
    return not high <= _VAGUE * low

"""The harvest control rule: from indicators to a catch. docs/methods/advice.md has the equations.

It takes arrays, with an element for each stock, so that `tests/benchmarks/tune_advice.py` can tune it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishkit import LIMIT_B_BMSY
from fishkit_plugins.assessment.harvest.indicators import Array, DataIndicators, ModelIndicators

# The sd of ln(catch at Fmsy) as a long index tells it, and the years of index that halve its weight.
_INDEX_SD, _SHORT_INDEX = 0.65, 5
# A steady stock's index is smoothed with the year before, and a swinging stock's trend is carried on. These are
# ln swing, and that year's weight.
_SMOOTHING = ((-0.4, -0.1), (0.35, -0.25))
_RISE, _RECENT_WEIGHT, _MOST_PULL = (0.3, 0.8), (0.1, 0.33), 1.2
# The range of ln swing that the rule was tuned on.
_SWINGS = (-0.7, 0.7)
_CLOSURE = LIMIT_B_BMSY / 2
_CEILING = 0.97


@dataclass(frozen=True)
class Tuning:
    """Tuned in closed loop, and on assessed stocks. A name ending `_by_swing` is a slope on ln swing."""

    margin: float = -0.11
    margin_by_swing: float = -0.78
    margin_by_coverage: float = 1.0
    margin_by_peak: float = -0.9
    usual_peak: float = 0.75
    usual_peak_by_swing: float = 0.5
    rise: float = 1.26
    rise_by_swing: float = -0.8
    recent: float = 0.16
    recent_by_swing: float = -0.51
    trigger: float = -0.13
    trigger_by_swing: float = 0.44
    steepness: float = 0.96
    ceiling_by_status: float = 0.1


class Control(NamedTuple):
    """`catches` and `weights` are the model's, the index's and the recent catch's, along the first axis."""

    catches: Array
    weights: Array
    margin: Array
    rebuilding: Array
    ceiling: Array

    @property
    def catch(self) -> Array:
        """Before the `ceiling`."""
        return np.prod(self.catches**self.weights, axis=0) * self.margin * self.rebuilding


def control(
    model: ModelIndicators, data: DataIndicators, limited: bool, tuning: Tuning, caution: float = 1.0
) -> Control:
    """If `limited`, a low recent catch was the limit's doing, and says nothing against the stock."""
    t, swing, status = tuning, np.clip(np.log(data.swing), *_SWINGS), np.log(model.b_bmsy)
    index = np.log(data.latest) + np.interp(swing, *_SMOOTHING) * np.log(data.earlier / data.latest)
    # A year of plenty is one in which the stock is above Bmsy, and the index above its mean.
    plenty = np.maximum(np.minimum(status, index), 0)
    # A swinging stock's good years pass quickly, so the catch follows only part of them.
    rise = np.clip(t.rise + t.rise_by_swing * swing, *_RISE)
    followed = np.minimum(index, rise * index)
    by_model = np.log(model.msy) + np.minimum(status, 0) + rise * plenty
    by_index = np.log(data.usual_catch) + followed
    trust = 1 / (1 + model.sd**2 * data.years / (data.years + _SHORT_INDEX) / _INDEX_SD**2)
    both = trust * by_model + (1 - trust) * by_index
    pull = np.clip(np.log(data.recent_rate + 1e-300) + followed - both, -_MOST_PULL, _MOST_PULL)
    recent = np.clip(t.recent + t.recent_by_swing * swing, *_RECENT_WEIGHT) * data.recently_open
    recent = np.where(limited & (pull < 0), 0.0, recent)
    boom = np.log(data.peak + 1e-300) - t.usual_peak - t.usual_peak_by_swing * swing
    margin = np.minimum(t.margin + t.margin_by_swing * swing, 0)
    margin = margin + t.margin_by_coverage * (data.coverage - 1) + t.margin_by_peak * np.maximum(boom, 0)
    level = trust * status + (1 - trust) * index
    shortfall = np.minimum(level - t.trigger - t.trigger_by_swing * swing, 0)
    share = caution * _CEILING * np.minimum(model.b_bmsy, 1) ** t.ceiling_by_status
    return Control(
        np.exp([by_model, by_index, both + pull]),
        np.array([trust * (1 - recent), (1 - trust) * (1 - recent), recent]),
        caution * np.exp(margin),
        np.where(level > np.log(_CLOSURE), np.exp(t.steepness * shortfall), 0.0),
        np.minimum(share, _CEILING) * np.minimum(model.catch_at_fmsy, model.msy) * np.exp(3 * plenty),
    )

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
_INDEX_SD, _SHORT_INDEX = 0.58, 5
# The most that the year before last may smooth the index of a steady stock, or sharpen that of a swinging one.
_SMOOTHING = (-0.25, 0.35)
_RECENT_WEIGHT, _MOST_PULL = (0.1, 0.35), 1.2
# The range of ln swing that the rule was tuned on.
_SWINGS = (-0.7, 0.9)
_CLOSURE = LIMIT_B_BMSY / 2


@dataclass(frozen=True)
class Tuning:
    """Tuned in closed loop, and on assessed stocks. A name ending `_by_swing` is a slope on ln swing."""

    margin: float = -0.13
    margin_by_swing: float = -0.41
    margin_by_coverage: float = 1.0
    margin_by_peak: float = -0.9
    usual_peak: float = 0.67
    usual_peak_by_swing: float = 0.38
    rise_by_swing: float = -0.59
    smoothing: float = -0.25
    smoothing_by_swing: float = -0.55
    recent: float = 0.13
    recent_by_swing: float = -0.36
    trigger: float = -0.05
    steepness: float = 1.18


class Control(NamedTuple):
    """`catches` and `weights` are the model's, the index's and the recent catch's, along the first axis."""

    catches: Array
    weights: Array
    margin: Array
    rebuilding: Array

    @property
    def catch(self) -> Array:
        return np.prod(self.catches**self.weights, axis=0) * self.margin * self.rebuilding


def control(model: ModelIndicators, data: DataIndicators, limited: bool, tuning: Tuning) -> Control:
    """If `limited`, a low recent catch was the limit's doing, and says nothing against the stock."""
    t, swing, status = tuning, np.clip(np.log(data.swing), *_SWINGS), np.log(model.b_bmsy)
    smoothing = np.clip(t.smoothing + t.smoothing_by_swing * swing, *_SMOOTHING)
    index = np.log(data.latest) + smoothing * np.log(data.earlier / data.latest)

    def followed(level: Array) -> Array:
        """A swinging stock's good years pass quickly, so the catch follows only part of them."""
        return np.minimum(level, np.clip(1 + t.rise_by_swing * swing, 0.3, 1) * level)

    by_model, by_index = np.log(model.msy) + followed(status), np.log(data.usual_catch) + followed(index)
    trust = 1 / (1 + model.sd**2 * data.years / (data.years + _SHORT_INDEX) / _INDEX_SD**2)
    both = trust * by_model + (1 - trust) * by_index
    pull = np.clip(np.log(data.recent_rate + 1e-300) + followed(index) - both, -_MOST_PULL, _MOST_PULL)
    recent = np.clip(t.recent + t.recent_by_swing * swing, *_RECENT_WEIGHT) * data.recently_open
    recent = np.where(limited & (pull < 0), 0.0, recent)
    boom = np.maximum(np.log(data.peak + 1e-300) - t.usual_peak - t.usual_peak_by_swing * swing, 0)
    margin = (
        t.margin
        + t.margin_by_swing * swing
        + t.margin_by_coverage * (data.coverage - 1)
        + t.margin_by_peak * boom
    )
    level = trust * status + (1 - trust) * index
    return Control(
        np.exp([by_model, by_index, both + pull]),
        np.array([trust * (1 - recent), (1 - trust) * (1 - recent), recent]),
        np.exp(margin),
        np.where(level > np.log(_CLOSURE), np.exp(t.steepness * np.minimum(level - t.trigger, 0)), 0.0),
    )


def ceiling(model: ModelIndicators) -> Array:
    """Just under the catch at Fmsy for an overfished stock. Above Bmsy it lifts quickly, and without a jump."""
    return 0.97 * np.minimum(model.catch_at_fmsy, model.msy * model.b_bmsy) * np.maximum(model.b_bmsy, 1) ** 2

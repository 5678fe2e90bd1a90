"""Whether the indices tell different stories of the stock (Francis 2011, Can. J. Fish. Aquat. Sci. 68: 1124)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from fishkit import Caveat, Index, list_text, number_text
from fishkit_plugins.assessment.assess.assessment import Assessment
from fishkit_plugins.assessment.assess.doubts.sensitivity import Case
from fishkit_plugins.assessment.fitting.status import about

_FEWEST_SHARED = 6
# Two indices of one stock keep their ratio. It has drifted if its trend moves by this factor, beyond doubt.
_DRIFT, _F_STATISTIC = math.log(2), 6.0
# Drift matters if the indices' own statuses or catches differ by these factors, or if they move in opposite ways.
_STATUS_APART, _CATCH_APART, _OPPOSITE = 1.4, 2.0, -0.5
_MOST_NAMED = 4


def conflict_warnings(base: Assessment, cases: Sequence[Case]) -> list[Caveat]:
    alone = {base.series.index(c.variant.value): c.found for c in cases if c.variant.assumption == "index"}
    pairs = [pair for pair in combinations(alone, 2) if _disagree(*pair, alone[pair[0]], alone[pair[1]])]
    if not pairs:
        return []
    named = sorted({index for pair in pairs for index in pair}, key=lambda i: (_status(alone[i]), i.label))
    shown = named if len(named) <= _MOST_NAMED else [named[0], named[-1]]
    answers = [
        f"By '{index.label}' alone, B/Bmsy is {number_text(_status(alone[index]), 2)} and the advice is "
        + (
            "to close the fishery."
            if (advice := alone[index].advice).closed
            else f"{about(advice.catch, base.series)}."
        )
        for index in shown
    ]
    cause = (
        f"The indices {list_text((repr(i.label) for i in named), _MOST_NAMED)} disagree. {' '.join(answers)}"
    )
    hint = " A survey is usually more reliable than a catch rate." * (len({i.survey for i in named}) > 1)
    remedy = f"Decide which index follows the stock, and leave out any other with `columns.ignore`.{hint}"
    return [Caveat("indices-disagree", cause, remedy, [index.label for index in named], leads=True)]


def _status(found: Assessment) -> float:
    return found.fit.values["b_bmsy"]


def _disagree(one: Index, other: Index, by_one: Assessment, by_other: Assessment) -> bool:
    """Compares quadratic trends of their logarithms, over the years in which both were running."""
    years = [np.flatnonzero(index.observed) for index in (one, other)]
    first, last = max(own[0] for own in years), min(own[-1] for own in years)
    shared = min(
        (own[(own >= first) & (own <= last)] for own in years), key=lambda own: (len(own), own.sum())
    )
    if len(shared) < _FEWEST_SHARED:
        return False
    logs = np.column_stack(
        [
            np.interp(shared, own, np.log(index.values[own]))
            for index, own in zip((one, other), years, strict=True)
        ]
    )
    design = np.vander(shared - shared.mean(), 3)
    trends = design @ np.linalg.lstsq(design, logs, rcond=None)[0]
    drift, noise = np.diff(trends).ravel(), np.diff(logs - trends).ravel()
    if np.ptp(drift) < _DRIFT or drift.var() / 2 < _F_STATISTIC * noise.var() / (len(shared) - 3):
        return False
    low, high = sorted(map(_status, (by_one, by_other)))
    less, more = sorted(found.advice.catch for found in (by_one, by_other))
    return bool(
        high > _STATUS_APART * low or more > _CATCH_APART * less or np.corrcoef(logs.T)[0, 1] < _OPPOSITE
    )

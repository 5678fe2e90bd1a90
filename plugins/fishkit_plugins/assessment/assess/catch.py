"""Next year's catch, from the model if it can support one and otherwise from the index."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fishkit import CatchSeries, Fit, Registry
from fishkit_plugins.assessment.fitting.status import PROBABLE
from fishkit_plugins.assessment.management.next_catch import NextCatch, catch_from_fit, catch_from_series

# Even an unsure model can support a cut, if it is this sure of overfishing.
_CLEAR_OVERFISHING = 0.8


def advised_catch(fit: Fit, status: Mapping[str, Any], registry: Registry) -> tuple[NextCatch, str]:
    """The catch, and its basis."""
    assert fit.series is not None
    modelled = _capped(catch_from_fit(fit, registry), fit.series, fit.values["msy"])
    if fit.status_assumed:
        return modelled, "catch"
    if fit.verdict == "usable" and modelled.catch is not None:
        return modelled, "model"
    # ICES takes a further 20% off an index rule, unless the stock is thought to be in good order.
    healthy = max(status["p_overfished"], status["p_overfishing"]) <= 1 - PROBABLE
    followed = _capped(catch_from_series(fit.series, registry, buffer=not healthy), fit.series)
    if modelled.catch is None or status["p_overfishing"] < _CLEAR_OVERFISHING:
        return followed, "index"
    lower = followed.catch is None or modelled.catch < followed.catch
    return (modelled, "model") if lower else (followed, "index")


def _capped(advised: NextCatch, series: CatchSeries, msy: float = math.inf) -> NextCatch:
    """A limit often stands for years, so it goes no higher than can be taken every year, or than has been."""
    ceiling, name = min((msy, "MSY"), (float(np.nanmax(series.catch)), "the largest catch so far"))
    if advised.catch is None or advised.catch <= ceiling:
        return advised
    warnings = [warning for warning in advised.warnings if warning.code != "above-msy"]
    return replace(advised, catch=ceiling, how=f"held to {name}", warnings=warnings)

"""How the answer moves if fishing has been growing more efficient."""

from __future__ import annotations

import pandas as pd

from fishkit import Context, Fit, Result
from fishkit_plugins.assessment.fits import refit
from fishkit_plugins.assessment.fitting.status import status_values

RATE = 0.02
_NOTICEABLE = 0.1
_SHOWN = ("msy", "b_bmsy", "f_fmsy")


def creep_result(fit: Fit, context: Context) -> Result:
    """Nothing if every index is a survey. The rate is on top of any that the data step applied."""
    series = fit.series
    if series is None or fit.status_assumed or all(index.survey for index in series.indices):
        return Result()
    moved = refit(fit.options, series.with_creep(RATE), context.branch("creep"))
    if moved is None:
        return Result()
    rows = [
        {"effort_creep": rate, **{name: each.values[name] for name in _SHOWN}, **status_values(each)}
        for rate, each in ((0.0, fit), (RATE, moved))
    ]
    sentence = (
        f"If fishing has gained {RATE:.0%} a year in efficiency unnoticed, B/Bmsy is "
        f"{moved.values['b_bmsy']:.2f} and F/Fmsy {moved.values['f_fmsy']:.2f}."
    )
    if all(abs(moved.values[name] / fit.values[name] - 1) < _NOTICEABLE for name in _SHOWN[1:]):
        sentence = f"An unnoticed gain of {RATE:.0%} a year in fishing efficiency would change little."
    return Result(tables={"creep": pd.DataFrame(rows).drop(columns="kobe")}, summary=[sentence])

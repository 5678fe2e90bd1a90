"""Fits grouped by what they assume. Variants of one model agree with one another whether or not it is right."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Literal

import pandas as pd

from fishkit import Fit
from fishkit_plugins.assessment.intervals.correlation import has_process_error
from fishkit_plugins.assessment.observations import is_regression

Vote = Literal["yes", "no", "split"]
LABELS = {
    "families": "The fits, grouped by kind of model",
    "family": "Kind of model",
    "msy_lowest": "Lowest MSY",
    "msy_highest": "Highest MSY",
    "overfished": "Stock too small?",
    "overfishing": "Fishing too heavy?",
}


def family_of(fit: Fit) -> str:
    """Neither the growth curve nor the optimiser makes a new kind."""
    if fit.status_assumed:
        return "Catch alone"
    if fit.estimate.reference is not None:
        return "Equilibrium"
    if has_process_error(fit):
        return "State-space"
    return "Regression" if is_regression(fit) else "Observation error"


def by_family(fits: Mapping[str, Fit]) -> dict[str, dict[str, Fit]]:
    families: dict[str, dict[str, Fit]] = {}
    for name, fit in fits.items():
        families.setdefault(family_of(fit), {})[name] = fit
    return families


def finds_trouble(fit: Fit, ratio: str) -> bool | None:
    """Whether B/Bmsy is below 1, or F/Fmsy above it. None if the fit did not estimate that."""
    value = fit.values[ratio]
    if fit.status_assumed or math.isnan(value):
        return None
    return bool(value < 1 if ratio == "b_bmsy" else value > 1)


def vote(fits: Iterable[Fit], ratio: str) -> Vote | None:
    """A kind of model has one vote, however many variants of it were fitted."""
    answers = {finds_trouble(fit, ratio) for fit in fits} - {None}
    return None if not answers else "split" if len(answers) > 1 else "yes" if True in answers else "no"


def families_table(fits: Mapping[str, Fit]) -> pd.DataFrame:
    rows = [
        (
            family,
            ", ".join(name.removeprefix("fit.") for name in members),
            min(fit.values["msy"] for fit in members.values()),
            max(fit.values["msy"] for fit in members.values()),
            vote(members.values(), "b_bmsy"),
            vote(members.values(), "f_fmsy"),
        )
        for family, members in by_family(fits).items()
    ]
    return pd.DataFrame(
        rows, columns=["family", "fits", "msy_lowest", "msy_highest", "overfished", "overfishing"]
    )

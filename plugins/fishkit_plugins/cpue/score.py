"""How well an index follows the true abundance of a simulation."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishkit import Caveat, number_text
from fishkit_plugins.cpue.index import logarithm, trend

MEASURES = ["correlation", "error", "hyperstability", "hyperstability_se"]


def score(index: pd.Series, abundance: pd.Series) -> dict[str, float]:
    """`error` is the root mean square difference once each is divided by its mean.

    `hyperstability` is β in index = q × abundance^β, from the years in which both are above zero.
    """
    known = index.notna() & abundance.notna()
    index, abundance = index[known], abundance[known]
    if len(index) < 3 or not (index.any() and abundance.any()):
        return dict.fromkeys(MEASURES, np.nan)
    correlation = index.corr(abundance) if min(index.nunique(), abundance.nunique()) > 1 else np.nan
    error = ((index / index.mean() - abundance / abundance.mean()) ** 2).mean() ** 0.5
    return dict(
        zip(MEASURES, (correlation, error, *trend(logarithm(abundance), logarithm(index))), strict=True)
    )


def overall(scores: pd.DataFrame) -> dict[str, float]:
    """Means over replicates. With several, the standard error comes from their spread."""
    means = {name: scores[name].mean() for name in MEASURES}
    if scores["hyperstability"].count() > 2:
        means["hyperstability_se"] = scores["hyperstability"].sem()
    return means


def verdict(means: dict[str, float]) -> list[Caveat]:
    exponent = means["hyperstability"]
    if not abs(exponent - 1) > max(0.15, 3 * means["hyperstability_se"]):
        return []
    code, effect = ("hyperstable", "understates") if exponent < 1 else ("hyperdepleted", "overstates")
    message = (
        f"The index varies as abundance to the power {number_text(exponent, 2)}, so it {effect} a decline."
    )
    return [Caveat(code, f"{message} Compare it with another method's.")]

"""How well an index follows the true abundance of a simulation."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fishkit import Caveat, number_text, percent_text
from fishkit_plugins.cpue.models.index import DRIFT, logarithm, trend

MEASURES = ["correlation", "error", "hyperstability", "hyperstability_se"]
# With less contrast than this between the best and worst years, the exponent is noise.
LEAST_CONTRAST = 1.5
# As a share of the first year, the least fall that is worth calling hidden.
_HIDDEN = 0.15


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
    varied = abundance.max() >= LEAST_CONTRAST * abundance.min()
    exponent = trend(logarithm(abundance), logarithm(index)) if varied else (np.nan, np.nan)
    return dict(zip(MEASURES, (correlation, error, *exponent), strict=True))


def overall(scores: pd.DataFrame) -> dict[str, float]:
    """Means over replicates. The standard error is from the spread within or between them, whichever is more."""
    within = (scores["hyperstability_se"].pow(2).mean() / max(scores["hyperstability"].count(), 1)) ** 0.5
    between = scores.sem()["hyperstability"]
    means = {name: scores[name].mean() for name in MEASURES}
    return means | {"hyperstability_se": np.fmax(within, between)}


def sentence(means: dict[str, float], replicates: int) -> str:
    exponent = (
        "Abundance varied too little to measure hyperstability."
        if np.isnan(means["hyperstability"])
        else f"Its hyperstability exponent is {means['hyperstability']:.2f} ± {means['hyperstability_se']:.2f} "
        "(1 is ideal)."
    )
    return (
        f"Against the true abundance{f', over {replicates} replicates' * (replicates > 1)}, its correlation is "
        f"{number_text(means['correlation'], 2)} and its error {percent_text(means['error'])}. {exponent}"
    )


def hidden_decline(table: pd.DataFrame, nominal: bool) -> Iterator[str]:
    """Where the index stayed well above a falling stock, the year in which they differed most."""
    known = table.dropna(subset=["index", "true_abundance"]).reset_index(drop=True)
    if known.empty or not known.loc[0, ["index", "true_abundance"]].all():
        return
    falling = known.iloc[: int(known["true_abundance"].argmin()) + 1]
    shown, true = (falling[name] / falling[name][0] for name in ("index", "true_abundance"))
    margin = np.maximum(np.exp(3 * np.hypot(falling["se"], falling["se"][0])), DRIFT)
    gap = (shown - true).where((true < 1 / DRIFT) & (shown > margin * true))
    if gap.max() > _HIDDEN:
        worst = int(gap.argmax())
        yield (
            f"{'Nominal CPUE' if nominal else 'The index'} hid the depletion: in year {falling['year'][worst]} it "
            f"stood at {percent_text(shown[worst])} of its first value, "
            f"when the stock was down to {percent_text(true[worst])}."
        )


def verdict(means: dict[str, float]) -> list[Caveat]:
    exponent = means["hyperstability"]
    if not abs(exponent - 1) > max(0.15, 3 * means["hyperstability_se"]):
        return []
    code, effect = ("hyperstable", "understates") if exponent < 1 else ("hyperdepleted", "overstates")
    return [
        Caveat(
            code,
            f"The index varies as abundance to the power {number_text(exponent, 2)}, so it {effect} a "
            "decline.",
            "Compare it with another method's.",
        )
    ]

"""Prior against posterior: how far the data changed each prior, and what that means for the verdict."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Caveat, Prior, list_text
from fishkit_plugins.bayes.model.posterior import Posterior

# Two normal curves overlap by this much if one is a third narrower, or half a standard deviation along.
_UNCHANGED = 0.8
_SLICES = 20
# Data contradict a prior if half the posterior is in its far tail, or this much is piled against a limit there.
_FAR_TAIL, _PILED = 0.01, 0.05
_BINS = 50


def prior_table(posterior: Posterior, samples: Mapping[str, Any], level: float) -> pd.DataFrame:
    rows, shares = [], [0.5, (1 - level) / 2, (1 + level) / 2]
    for name, prior in posterior.priors.items():
        row = {"name": name, "prior": prior.text(), "source": "default" if prior.default else "given"}
        for side, limits in (
            ("prior", prior.quantile(shares)),
            ("posterior", np.quantile(samples[name], shares)),
        ):
            row |= dict(zip((f"{side}_median", f"{side}_lower", f"{side}_upper"), limits, strict=True))
        rows.append(row | {"overlap": overlap(prior, samples[name]) if prior.free else np.nan})
    return pd.DataFrame(rows)


def overlap(prior: Prior, sample: Any) -> float:
    """The probability that prior and posterior share: 1 if the data changed nothing."""
    counts, _ = np.histogram(np.clip(prior.cdf(sample), 0, 1), _SLICES, (0, 1))
    return float(np.minimum(counts / len(sample), 1 / _SLICES).sum())


def density_table(posterior: Posterior, samples: Mapping[str, Any]) -> pd.DataFrame:
    """Both curves for each free parameter, with the higher peak at 1."""
    parts = []
    for name in posterior.free:
        prior, sample = posterior.priors[name], samples[name]
        low, high = np.quantile(sample, [0.002, 0.99])
        # As much of the prior as leaves the posterior visible.
        ends = np.clip(prior.quantile([0.002, 0.98]), 2 * low - high, 2 * high - low)
        edges = np.linspace(min(low, ends[0]), max(high, ends[1]), _BINS + 1)
        heights = np.array([np.diff(prior.cdf(edges)), np.histogram(sample, edges)[0] / len(sample)])
        curves = dict(zip(("prior", "posterior"), heights / heights.max(), strict=True))
        parts.append(pd.DataFrame({"name": name, "value": (edges[1:] + edges[:-1]) / 2, **curves}))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["name", "value"])


def prior_warnings(posterior: Posterior, samples: Mapping[str, Any]) -> tuple[list[Caveat], list[Caveat]]:
    """Doubts, and warnings.

    Leaning on the user's own prior is what priors are for. Leaning on a default for the stock's growth rate or
    size is a doubt, since the default knows nothing of this stock.
    """
    priors = {name: posterior.priors[name] for name in posterior.free}
    kinds = {name: p.kind for name, p in zip(posterior.priors, posterior.model.parameters, strict=False)}
    unchanged = [name for name, prior in priors.items() if overlap(prior, samples[name]) > _UNCHANGED]
    guessed = [name for name in unchanged if priors[name].default and kinds.get(name, "shape") != "shape"]
    doubts, warnings = [], []
    if guessed:
        message = (
            f"The data say little or nothing about {list_text(guessed, word='or')}, so MSY rests on a "
            "default prior that knows nothing of this stock."
        )
        doubts.append(
            Caveat(
                "default-prior-decides",
                message,
                "Give your own in `parameters`: a plausible range, or for r a resilience class.",
            )
        )
    if others := [name for name in unchanged if name not in guessed]:
        message = (
            f"The data say little or nothing about {list_text(others, word='or')}: the posterior repeats "
            "the prior."
        )
        warnings.append(
            Caveat("prior-not-updated", message, "Try other priors, to see whether the answer moves.")
        )
    for name, prior in priors.items():
        places = prior.cdf(samples[name])
        if conflict := _conflict(name, prior, places):
            (warnings if "variance" in name else doubts).append(conflict)
        elif kinds.get(name) == "biomass" and name not in unchanged and _open_above(places):
            message = (
                f"The data do not rule out a much larger stock, so the prior of {name} sets the upper limit "
                "of MSY."
            )
            (doubts if prior.default else warnings).append(
                Caveat(
                    "prior-limits-size",
                    message,
                    "Base that prior, or one for q, on a survey or on similar stocks.",
                )
            )
    return doubts, warnings


def _open_above(places: Any) -> bool:
    """Whether the prior's top 2% is at least a quarter as likely, given the data, as its likeliest tenth."""
    tenths, _ = np.histogram(places, 10, (0, 1))
    return bool((places > 0.98).sum() / 0.02 > 0.25 * tenths.max() / 0.1)


def _conflict(name: str, prior: Prior, places: Any) -> Caveat | None:
    """`places` are the prior's probabilities below each draw."""
    if np.isinf(prior.quantile(1 - _FAR_TAIL)):
        return None  # Every real value is in the far tail of so vague a prior.
    tails = {"bottom": places < _FAR_TAIL, "top": places > 1 - _FAR_TAIL}
    for (end, beyond), limited in zip(tails.items(), prior.cut, strict=True):
        if beyond.mean() > (_PILED if limited else 0.5):
            message = f"The data push {name} to the very {end} of its prior ({prior.text()})."
            return Caveat(
                "at-bound" if limited else "prior-conflict",
                message,
                "Check the prior, its limits and its units.",
            )
    return None

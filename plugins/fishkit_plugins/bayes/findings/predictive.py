"""The posterior predictive check (Gelman, Meng & Stern 1996): could the fitted model have produced these indices?"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Caveat, Draws
from fishkit_plugins.bayes.model.posterior import Posterior, squared_errors

_MOST_REPLICATES = 2000
_SURPRISING = 0.01
_SYMPTOMS = {
    "p_scatter": ("scatters more than the model allows", "Widen its observation_variance."),
    "p_outlier": ("has a value too far from the fit for chance", "Check the year with the largest residual."),
    "p_runs": ("stays above or below the fit for years on end", "Check it for a change in catchability."),
}


def predictive_check(
    posterior: Posterior, draws: Draws, expected: Sequence[Any], level: float, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame, list[Caveat]]:
    """Intervals for each observation, p-values for each index, and warnings.

    `expected` has each index without observation error, shape (draws, years).
    """
    kept = slice(None, None, -(-len(draws) // _MOST_REPLICATES))
    intervals, checks, warnings = [], [], []
    for index, (_, variance), means in zip(posterior.indices, posterior.index_names, expected, strict=True):
        seen = index.observed
        observed, logs = index.values[seen], np.log(means[kept, seen])
        sd = np.sqrt(draws.parameters[variance][kept, None] + squared_errors(index)[seen])
        noise = rng.standard_normal(logs.shape)
        lower, upper = np.exp(np.quantile(logs + sd * noise, [(1 - level) / 2, (1 + level) / 2], axis=0))
        columns = {"year": posterior.series.years[seen], "observed": observed, "lower": lower, "upper": upper}
        intervals.append(pd.DataFrame({"series": index.name, **columns}))
        worse = _discrepancies(noise) >= _discrepancies((np.log(observed) - logs) / sd)
        p_values = dict(zip(_SYMPTOMS, worse.mean(axis=1), strict=True))
        covered = ((lower <= observed) & (observed <= upper)).mean()
        checks.append({"series": index.name, "observations": len(observed), "covered": covered, **p_values})
        for name, (symptom, remedy) in _SYMPTOMS.items():
            if p_values[name] < _SURPRISING:
                cause = f"'{index.label}' {symptom} (posterior predictive p = {p_values[name]:.3f})."
                warnings.append(Caveat("predictive-check", cause, remedy, [index.label]))
    return pd.concat(intervals, ignore_index=True), pd.DataFrame(checks), warnings


def _discrepancies(residuals: Any) -> Any:
    """In the order of `_SYMPTOMS`, for standardised residuals of shape (draws, observations)."""
    squares = (residuals**2).sum(axis=1)
    neighbours = (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1)
    return np.array([squares, np.abs(residuals).max(axis=1), neighbours / squares])

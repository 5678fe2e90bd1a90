"""The versions of a stock that a fit allows."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from fishkit import Caveat, Draws, Fit
from fishkit_plugins.projection.forward import Array
from fishkit_plugins.projection.options import ProjectOptions

RECENT_F_YEARS = 3
# A flat likelihood can give draws that no stock could have: this many times Bmsy, or fished at this F.
_ABSURD_B_BMSY, _ABSURD_F = 20, 100
_NOTABLE_SHARE, _MOST_SHARE = 0.01, 0.25


@dataclass(frozen=True, eq=False)
class Stocks:
    """One row, or element, for each version. `method` names their source; None is the best estimate alone."""

    rows: Array
    bmsy: Array
    fmsy: Array
    q: Array
    final_biomass: Array
    recent_f: Array
    process_sd: Array
    method: str | None

    def only(self, chosen: np.ndarray) -> Stocks:
        return replace(self, **{each.name: getattr(self, each.name)[chosen] for each in fields(self)[:-1]})


def choose_stocks(fit: Fit, options: ProjectOptions, rng: np.random.Generator) -> tuple[Stocks, list[Caveat]]:
    """The fit's draws in random order, no more than are needed, or else its best estimate."""
    best = _stocks(fit, None)
    if fit.draws is None or not options.uncertainty:
        return best, []
    drawn = _stocks(fit, fit.draws)
    absurd = (drawn.final_biomass > _ABSURD_B_BMSY * drawn.bmsy) | (drawn.recent_f > _ABSURD_F)
    for name in ("bmsy", "fmsy", "q", "final_biomass", "recent_f"):
        absurd |= np.isfinite(getattr(best, name)) & ~np.isfinite(getattr(drawn, name))
    found = f"{absurd.mean():.0%} of the draws from {options.fit} describe no possible stock"
    remedy = "The data leave the stock's size open: try `bootstrap`, or priors with `state-space`."
    if absurd.mean() > _MOST_SHARE:
        message = f"{found}, so only its best estimate is projected, and the risks are far too sure. {remedy}"
        return best, [Caveat("impossible-draws", message)]
    left_out = Caveat("impossible-draws", f"{found}, and are left out. {remedy}")
    chosen = rng.permutation(np.flatnonzero(~absurd))[: options.draws]
    return drawn.only(chosen), [left_out] if absurd.mean() > _NOTABLE_SHARE else []


def _stocks(fit: Fit, sample: Draws | None) -> Stocks:
    past = fit.history if sample is None else sample
    parameters = fit.parameters if sample is None else sample.parameters
    rows, points = fit.model.rows(parameters), fit.model.reference_points(parameters)
    count = 1 if sample is None else len(sample)
    columns = {
        "bmsy": points.bmsy,
        "fmsy": points.fmsy,
        "q": fit.catchability if sample is None else fit.catchability_draws,
        "final_biomass": np.nan if past is None else past.biomass[..., -1],
        "recent_f": np.nan if past is None else _mean_of_known(past.f[..., -RECENT_F_YEARS:]),
        "process_sd": 0.0 if sample is None or sample.process_sd is None else sample.process_sd,
    }
    return Stocks(
        rows=np.broadcast_to(rows, (count, rows.shape[1])).copy(),
        method=None if sample is None else sample.method,
        **{name: np.broadcast_to(column, count) for name, column in columns.items()},
    )


def _mean_of_known(values: Array) -> Array:
    return np.nansum(values, axis=-1) / np.sum(~np.isnan(values), axis=-1)

"""A level's draws, summarised by year and over the whole period."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from fishkit import LIMIT_B_BMSY, Fit, StepError, quantiles
from fishkit_plugins.projection.futures import Array, Projection
from fishkit_plugins.projection.options import Level, ProjectOptions


@dataclass(frozen=True)
class Benchmarks:
    """What averages are compared with. The recent ones are NaN without data."""

    msy: float
    bmsy: float
    recent_yield: float = np.nan
    recent_biomass: float = np.nan

    @classmethod
    def of(cls, fit: Fit, recent: int) -> Benchmarks:
        catch = np.nan if fit.series is None else np.nanmean(fit.series.catch[-recent:])
        biomass = np.nan if fit.history is None else np.nanmean(fit.history.biomass[:-1][-recent:])
        return cls(fit.values["msy"], fit.values["bmsy"], float(catch), float(biomass))


def summarise(
    futures: Projection, level: Level, benchmarks: Benchmarks, options: ProjectOptions
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The columns of the table by year, and the row for the whole period."""
    wanted = np.array(options.by_year(level))[:, None]
    ran = futures.run(wanted if isinstance(level, tuple) else level)
    biomass, f, caught = ran.biomass, ran.f, np.multiply(ran.f, ran.exposed, out=ran.exposed)
    means = {"f": f.mean(axis=1), "biomass": biomass[:-1].mean(axis=1), "yield": caught.mean(axis=1)}
    final, final_ratios = biomass[-1].mean(), biomass[-1:] / futures.stocks.bmsy
    if not np.isfinite([*means.values()]).all() or not np.isfinite(final_ratios).all():
        raise StepError(
            f"At the level {options.plan(level)} the growth model gives no finite biomass.",
            code="no-biomass",
            remedy="Try lower levels, check `start`, or set uncertainty = false.",
        )
    below, endangered = (
        _share(biomass < futures.stocks.bmsy),
        _share(biomass < LIMIT_B_BMSY * futures.stocks.bmsy),
    )
    key: dict[str, Any] = {"plan": options.plan(level)} if options.planned else {}
    key |= {"multiplier": np.nan, options.level_column: wanted.mean() if isinstance(level, tuple) else level}
    by_year = {name: np.full(len(f), value) for name, value in key.items()}
    by_year |= {options.level_column: wanted[:, 0], "year": futures.years} | means
    for name, draws in (("f", f), ("biomass", biomass[:-1]), ("yield", caught)):
        lower, median, upper = quantiles(draws, [(1 - options.interval) / 2, 0.5, (1 + options.interval) / 2])
        by_year |= {f"{name}_lower": lower, f"{name}_median": median, f"{name}_upper": upper}
    by_year |= {
        "p_below_bmsy": below[:-1],
        "p_above_fmsy": _share(f > futures.stocks.fmsy),
        "p_below_limit": endangered[:-1],
    }
    period = {name: values.mean() for name, values in means.items()}
    period |= {
        "yield_msy": period["yield"] / benchmarks.msy,
        "biomass_bmsy": period["biomass"] / benchmarks.bmsy,
        "yield_recent": np.divide(period["yield"], benchmarks.recent_yield or np.nan),
        "biomass_recent": np.divide(period["biomass"], benchmarks.recent_biomass or np.nan),
        "years_above_msy": int((means["yield"] > benchmarks.msy).sum()),
        "final_biomass": final,
        "final_b_bmsy": quantiles(final_ratios, [0.5]).item(),
        "final_p_below_bmsy": below[-1],
        "final_p_below_limit": endangered[-1],
        "peak_p_below_bmsy": below[1:].max(),
    }
    if options.by_catch:
        short = caught < wanted * (1 - 1e-9)
        by_year |= {"shortfall": ((wanted - caught) * short).mean(axis=1), "p_shortfall": _share(short)}
        period |= {"shortfall": by_year["shortfall"].mean(), "p_shortfall": short.any(axis=0).mean()}
    return by_year, key | period


def _share(happened: Any) -> Array:
    return np.array([np.count_nonzero(year) for year in happened]) / happened.shape[1]

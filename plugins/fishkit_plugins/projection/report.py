"""Runs each level, and says what came of it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Caveat, Context, Fit, Result, number_text, percent_text, years_text
from fishkit_plugins.projection.charts import charts
from fishkit_plugins.projection.first_screen import brief
from fishkit_plugins.projection.futures import Projection
from fishkit_plugins.projection.options import ProjectOptions
from fishkit_plugins.projection.rules import find_optimum
from fishkit_plugins.projection.species import species_tables
from fishkit_plugins.projection.tables import Benchmarks, summarise

# The first biomass has a mean, a median and a best estimate. They should agree within this factor.
_SKEWED = 1.3


def project(futures: Projection, fit: Fit, options: ProjectOptions, context: Context) -> Result:
    benchmarks = Benchmarks.of(fit, options.recent)
    by_year, periods = [], []
    for done, level in enumerate(options.levels, 1):
        columns, period = summarise(futures, level, benchmarks, options)
        by_year.append(columns)
        periods.append(period | {"optimal": False})
        context.progress("Projecting", done, len(options.levels))
    years = pd.DataFrame({name: np.concatenate([each[name] for each in by_year]) for name in by_year[0]})
    tables = {"years": years}
    values: dict[str, Any] = dict.fromkeys(
        ("optimal_multiplier", "optimal_catch", "optimal_yield", "optimal_biomass")
    )
    summary, headline, warnings = [], [], [*fit.vouch(str(options.fit)), *futures.caveats]
    if options.optimise:
        optimum = find_optimum(futures, benchmarks.msy, options, context)
        headline = optimum.headline
        summary.append(" ".join(headline))
        warnings += optimum.caveats
        if optimum.level is not None:
            columns, period = summarise(futures, optimum.level, benchmarks, options)
            tables["optimum"] = pd.DataFrame(columns)
            periods.append(period | {"optimal": True})
            values |= {f"optimal_{name}": period[name] for name in (options.level_column, "yield", "biomass")}
            summary.append(_outcome("At that level", period, futures))
            headline = [
                *headline[:-1],
                f"{headline[-1]} Biomass then ends at {period['final_b_bmsy']:.2f} times Bmsy.",
            ]
            warnings += _safety_caveats(period, options)
    if "optimum" not in tables and not options.by_catch and 1 in options.levels:
        summary.append(_outcome("At multiplier 1", periods[options.levels.index(1)], futures))
    tables["levels"] = pd.DataFrame(periods).sort_values(options.level_column, ignore_index=True)
    if fit.series is not None:
        tables["past"] = _past(fit, fit.series.years, fit.series.catch)
    if options.species:
        tables |= species_tables(tables, benchmarks, options)
    warnings += [*_shortfall_caveats(years), *_skew_caveats(years, fit, options)]
    values |= {"verdict": fit.verdict, "first_year": futures.years[0], "last_year": futures.years[-1]}
    return Result(
        values=values | vars(benchmarks),
        tables=tables,
        warnings=warnings,
        charts=charts(tables, fit, options),
        summary=[*summary, *_doubt(fit, options), *futures.basis],
        brief=brief(fit, tables["levels"], headline, futures, options),
    )


def _past(fit: Fit, years: Any, catch: Any) -> pd.DataFrame:
    """One year longer than the data, so that estimated biomass meets the projection."""
    biomass = np.nan if fit.history is None else fit.history.biomass
    return pd.DataFrame(
        {"year": np.append(years, years[-1] + 1), "catch": np.append(catch, np.nan), "biomass": biomass}
    )


def _outcome(opening: str, period: dict[str, Any], futures: Projection) -> str:
    change = period["yield_recent"] - 1
    recent = (
        f", {abs(change):.0%} {'below' if change < 0 else 'above'} recent catches"
        if np.isfinite(change)
        else ""
    )
    above = f", and exceeds MSY in {count} of the years" if (count := period["years_above_msy"]) else ""
    return (
        f"{opening}, yield averages {number_text(period['yield'])} in {years_text(futures.years)}{recent}{above}. "
        f"Biomass ends at {period['final_b_bmsy']:.2f} times Bmsy (the median), and below Bmsy in "
        f"{percent_text(period['final_p_below_bmsy'])} of draws."
    )


def _doubt(fit: Fit, options: ProjectOptions) -> list[str]:
    return [f"This rests on {options.fit}, whose verdict is doubtful."] if fit.verdict == "doubtful" else []


def _safety_caveats(period: dict[str, Any], options: ProjectOptions) -> Iterator[Caveat]:
    if options.optimise == "yield-below-msy" and period["peak_p_below_bmsy"] > 0.5:
        yield Caveat(
            "optimum-below-bmsy",
            "Yield below MSY does not make this level safe: a small stock gives a small yield. Biomass ends "
            f"a year below Bmsy in {percent_text(period['peak_p_below_bmsy'])} of draws.",
            'Use optimise = "risk".',
        )


def _shortfall_caveats(years: pd.DataFrame) -> Iterator[Caveat]:
    if "p_shortfall" in years and len(short := years[years["p_shortfall"] > 0]):
        cases = [
            f"{level if isinstance(level, str) else number_text(rows['catch'].iloc[0])} in "
            f"{percent_text(rows['p_shortfall'].max())} of draws (the earliest in {rows['year'].min()})"
            for level, rows in short.groupby("plan" if "plan" in years else "catch")
        ]
        yield Caveat(
            "catch-shortfall",
            f"The stock cannot supply a catch of {'; or '.join(cases[:5])}{'; or more' * (len(cases) > 5)}. "
            "`yield` is what it does supply, and `shortfall` the rest.",
        )


def _skew_caveats(years: pd.DataFrame, fit: Fit, options: ProjectOptions) -> Iterator[Caveat]:
    if options.start or fit.history is None:
        return
    mean, median, best = years["biomass"][0], years["biomass_median"][0], fit.history.biomass[-1]
    if max(mean, median, best) > _SKEWED * min(mean, median, best):
        yield Caveat(
            "skewed-draws",
            f"The fit's biomass ends at {number_text(best)}, but its draws start from a mean of "
            f"{number_text(mean)} and a median of {number_text(median)}: the stock's size is poorly known.",
            "Go by the probabilities rather than the means, and compare with uncertainty = false.",
        )

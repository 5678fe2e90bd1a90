"""What a `cpue` step shows and hands on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from fishkit import (
    Brief,
    CatchSeries,
    Caveat,
    Chart,
    Index,
    Layer,
    Result,
    TrueAbundance,
    number_text,
    years_text,
)
from fishkit_plugins.cpue import score
from fishkit_plugins.cpue.index import Standardised
from fishkit_plugins.cpue.options import CpueOptions
from fishkit_plugins.cpue.trips import Trips


def described(
    table: pd.DataFrame,
    trips: Trips,
    standardised: Standardised,
    species: str | None,
    options: CpueOptions,
    units: Mapping[str, str],
) -> Result:
    known = table.dropna(subset="index")
    first, last = known.iloc[0], known.iloc[-1]
    summary = (
        f"The index{f' of {species}' if species else ''} {standardised.summary}. It went from "
        f"{number_text(first['index'])} in year {first['year']:.0f} to {number_text(last['index'])} "
        f"in year {last['year']:.0f}."
    )
    values = {"method": options.method, "species": species, "records": len(trips.rows)}
    charts = [_chart(options), *standardised.charts]
    return Result(
        values={**values, "zero_share": (trips.rows["catch"] == 0).mean(), **standardised.values},
        tables={"index": table, **standardised.tables},
        warnings=[*trips.warnings, *standardised.warnings, *_gaps(table), *_pooled(trips, species)],
        charts=charts,
        summary=[summary],
        brief=Brief(
            tables={"index": ["year", "catch", "effort", "index", "se"]}, charts=[c.name for c in charts]
        ),
        products=[_series(table, units)],
    )


def scored(result: Result, abundance: pd.DataFrame, scores: pd.DataFrame) -> Result:
    """Adds the truth: one replicate's `abundance`, and the `scores` of them all."""
    table = result.tables["index"]
    true = table["year"].map(abundance.set_index("year")["mean"])
    table = table.assign(
        true_abundance=true,
        scaled_abundance=true * table["index"].mean() / true[table["index"].notna()].mean(),
    )
    means, count = score.overall(scores), int(scores["error"].count())
    chart, *others = result.charts
    line = Layer("line", "index", "year", "scaled_abundance", label="True abundance, scaled")
    return replace(
        result,
        values={**result.values, **means, "replicates_scored": count},
        tables={**result.tables, "index": table, "scores": scores},
        warnings=[*result.warnings, *score.verdict(means)],
        charts=[replace(chart, layers=[*chart.layers, line]), *others],
        summary=[*result.summary, score.sentence(means, count)] if count else result.summary,
        brief=Brief(charts=[chart.name for chart in result.charts]) if count else result.brief,
        products=[*result.products, TrueAbundance(abundance)],
    )


def _series(table: pd.DataFrame, units: Mapping[str, str]) -> CatchSeries:
    years, catch, effort, index, se = (
        table[name].to_numpy() for name in ("year", "catch", "effort", "index", "se")
    )
    kept = {name: unit for name, unit in units.items() if name in ("catch", "effort")}
    return CatchSeries(years, catch, effort, [Index("cpue", index, se)], kept)


def _chart(options: CpueOptions) -> Chart:
    layers = [
        Layer("band", "index", "year", "lower", upper="upper", label="95% interval"),
        Layer("line", "index", "year", "index", label="Index"),
    ]
    # Fishing power changes the unit of effort, so nominal CPUE would be on another scale.
    if options.method in ("glm", "vessel-groups"):
        layers.append(Layer("points", "index", "year", "nominal", label="Nominal CPUE"))
    return Chart(
        "index",
        f"Index of abundance ({options.method})",
        "Year",
        "Catch per unit effort",
        layers,
        from_zero=True,
    )


def _gaps(table: pd.DataFrame) -> list[Caveat]:
    warnings = []
    if (lacking := ~(table["index"] > 0)).any():
        message = f"The index is missing or zero in {years_text(table['year'][lacking])}, for want of usable catches."
        warnings.append(
            Caveat("index-gaps", f"{message} A fit learns nothing of abundance from those years.")
        )
    if table["se"].isna().all():
        message = (
            "There are too few records to measure their scatter. For standard errors, give several a year."
        )
        warnings.append(Caveat("no-standard-errors", message))
    return warnings


def _pooled(trips: Trips, species: str | None) -> list[Caveat]:
    if species or "species" not in trips.logbook or not (count := trips.logbook["species"].nunique()):
        return []
    message = (
        f"The index is of all {count} species together, which can hide the decline of one. Set `species`."
    )
    return [Caveat("species-combined", message)]

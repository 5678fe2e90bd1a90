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
    Layer,
    Result,
    TrueAbundance,
    years_text,
)
from fishkit_plugins.cpue.findings import score
from fishkit_plugins.cpue.findings.change import change
from fishkit_plugins.cpue.findings.series import series_of, share_sampled, total_warnings
from fishkit_plugins.cpue.logbook.columns import Columns
from fishkit_plugins.cpue.logbook.trips import Trips
from fishkit_plugins.cpue.models.index import Standardised, index_table
from fishkit_plugins.cpue.options import CpueOptions

_LABELS = {
    "areas": "Areas",
    "areas.weight": "Share of the whole area",
    "areas.filled": "Filled in from other areas",
    "sampled_catch": "Catch in the records",
}


def described(
    trips: Trips,
    standardised: Standardised,
    columns: Columns,
    options: CpueOptions,
    units: Mapping[str, str],
    total: CatchSeries | None,
) -> Result:
    species = columns.species
    table = index_table(trips, standardised, None if total is None else pd.Series(total.catch, total.years))
    series = series_of(table, trips, units, total, columns.tows)
    point = change(table, species, options.method)
    summary = [*point, f"The index {standardised.summary}."]
    if total is not None:
        summary.append(share_sampled(table, units, total, str(options.total_catch)))
    values = {"method": options.method, "species": species, "records": len(trips.rows)}
    charts = [_chart(options, units.get(columns.rate or "")), *standardised.charts]
    shown = [name for name in ("year", "catch", "effort", "index", "se") if table[name].notna().any()]
    return Result(
        values={**values, "zero_share": (trips.rows["catch"] == 0).mean(), **standardised.values},
        tables={"index": table, **standardised.tables},
        warnings=[
            *trips.warnings,
            *standardised.warnings,
            *_gaps(table, total is not None or columns.tows or not table["catch"].count()),
            *_pooled(trips, species),
            *([] if total is None else total_warnings(table, units, total, str(options.total_catch))),
        ],
        charts=charts,
        summary=summary,
        brief=Brief(
            tables={"index": shown},
            charts=[chart.name for chart in charts],
            headline=point,
            remarks=summary[len(point) :],
            panels=[chart.name for chart in charts],
            labels=_LABELS,
            units={**series.units, "weight": "share", "sampled_catch": units.get("catch", "")},
        ),
        products=[series],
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
    hidden = [*score.hidden_decline(table, result.values["method"] == "nominal")]
    brief = result.brief or Brief()
    remarks = [*brief.remarks, score.sentence(means, count)] if count else []
    line = Layer("line", "index", "year", "scaled_abundance", label="True abundance, scaled")
    return replace(
        result,
        values={**result.values, **means, "replicates_scored": count},
        tables={**result.tables, "index": table, "scores": scores},
        warnings=[*result.warnings, *score.verdict(means)],
        charts=[replace(chart, layers=[*chart.layers, line]), *others],
        summary=[*hidden, *result.summary, score.sentence(means, count)] if count else result.summary,
        brief=replace(brief, tables={}, headline=hidden or brief.headline, remarks=remarks)
        if count
        else brief,
        products=[*result.products, TrueAbundance(abundance.assign(method=result.values["method"]))],
    )


def _chart(options: CpueOptions, unit: str | None) -> Chart:
    layers = [
        Layer("band", "index", "year", "lower", upper="upper", label="95% interval"),
        Layer("line", "index", "year", "index", label="Index"),
    ]
    # Fishing power changes the unit of effort, so nominal CPUE would be on another scale.
    if options.method in ("glm", "vessel-groups"):
        layers.append(Layer("points", "index", "year", "nominal", label="Nominal CPUE"))
    return Chart(
        "index",
        "Nominal index of abundance" if options.method == "nominal" else "Standardised index of abundance",
        "Year",
        f"Catch rate ({unit})" if unit else "Catch per unit effort",
        layers,
        from_zero=True,
    )


def _gaps(table: pd.DataFrame, sampled: bool) -> list[Caveat]:
    """A survey or a sample may well skip years, so for those only the years with records count."""
    warnings = []
    within = (table["records"] > 0) | (not sampled)
    if (lacking := within & ~(table["index"] > 0)).any():
        message = f"The index is missing or zero in {years_text(table['year'][lacking])}, for want of usable catches."
        warnings.append(
            Caveat("index-gaps", f"{message} A fit learns nothing of abundance from those years.")
        )
    if table["se"].isna().all():
        warnings.append(
            Caveat(
                "no-standard-errors",
                "There are too few records to measure their scatter.",
                "For standard errors, give several a year.",
            )
        )
    return warnings


def _pooled(trips: Trips, species: str | None) -> list[Caveat]:
    if species or "species" not in trips.logbook or not (count := trips.logbook["species"].nunique()):
        return []
    return [
        Caveat(
            "species-combined",
            f"The index is of all {count} species together, which can hide the decline of one.",
            "Set `species`.",
        )
    ]

"""The `abm` step: runs a runner's replicates, and stacks them."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from fishkit import (
    AbmOptions,
    AbmRunner,
    Brief,
    Caveat,
    Chart,
    Context,
    Layer,
    Records,
    Replicate,
    Result,
    Selector,
    StepKind,
    TrueAbundance,
    number_text,
    years_text,
)
from fishkit_plugins.abm.vessel_cpue import stock_measures, vessel_cpue


class AbmStep(StepKind):
    """Simulates fish and vessels one by one, giving a logbook and the true abundance behind it."""

    name = "abm"
    options = AbmOptions
    selector = Selector("runner", AbmRunner)
    provides = (Records, TrueAbundance)

    def run(self, options: AbmOptions, context: Context) -> Result:
        replicates = context.map(_simulate, [options] * options.replicates, "Replicates")
        tables = _stacked(replicates)
        logbook, abundance = tables["logbook"], tables["abundance"]
        rates = vessel_cpue(logbook, abundance)
        measures = stock_measures(logbook, abundance, rates)
        species = measures.drop(columns="replicate").groupby("species").mean().reset_index()
        charts = [
            *_charts(species["species"].tolist()),
            *context.registry.get(AbmRunner, options.runner).charts(options),
        ]
        records = logbook.astype({"vessel": str, "species": str, "catch": float, "effort": float})
        return Result(
            values={
                "years": options.years,
                "replicates": options.replicates,
                "vessels": logbook["vessel"].nunique(),
            },
            tables={"species": species, "replicates": measures, "vessel_cpue": rates} | tables,
            warnings=_warnings(replicates),
            charts=charts,
            summary=_summary(options, species),
            brief=Brief(tables={"species": ()}, charts=[chart.name for chart in charts]),
            products=[Records(records, context.step_id), TrueAbundance(abundance.astype({"species": str}))],
        )


def _simulate(context: Context, options: AbmOptions) -> Replicate:
    replicate = context.registry.get(AbmRunner, options.runner).simulate(options, context)
    if not isinstance(replicate, Replicate):
        raise TypeError(f"it returned {type(replicate).__name__}, not a fishkit.Replicate")
    return replicate


def _stacked(replicates: Sequence[Replicate]) -> dict[str, pd.DataFrame]:
    parts: dict[str, dict[int, pd.DataFrame]] = {}
    for number, one in enumerate(replicates, 1):
        for name, table in {"logbook": one.logbook, "abundance": one.abundance, **one.tables}.items():
            parts.setdefault(name, {})[number] = table.drop(columns="replicate", errors="ignore")
    return {
        name: pd.concat(tables, names=["replicate"]).reset_index(level=0).reset_index(drop=True)
        for name, tables in parts.items()
    }


def _warnings(replicates: Sequence[Replicate]) -> list[Caveat]:
    seen: dict[Caveat, list[int]] = {}
    for number, one in enumerate(replicates, 1):
        for warning in one.warnings:
            seen.setdefault(warning, []).append(number)
    if len(replicates) == 1:
        return list(seen)
    return [
        Caveat(
            warning.code,
            f"In {len(where)} of {len(replicates)} replicates ({years_text(where)}): {warning.message}",
        )
        for warning, where in seen.items()
    ]


def _summary(options: AbmOptions, species: pd.DataFrame) -> list[str]:
    over = f"Means of {options.replicates} simulations" if options.replicates > 1 else "In one simulation"
    changes = [
        f"{row['species']} went from {number_text(row['first_abundance'])} to {number_text(row['last_abundance'])}"
        for row in species.to_dict("records")
    ]
    return [f"{over}, from year 1 to year {options.years}: {'; '.join(changes)}."]


def _charts(species: Sequence[str]) -> list[Chart]:
    truth = Layer("line", "abundance", "year", "mean", by="species", where={"replicate": 1})
    charts = [
        Chart("abundance", "True abundance, replicate 1", "Year", "Mean abundance", [truth], from_zero=True)
    ]
    for name in species:
        where: dict[str, str | float] = {"replicate": 1, "species": name}
        layers = [
            Layer("points", "vessel_cpue", "year", "cpue", where=where, label="One vessel's CPUE"),
            Layer(
                "line", "vessel_cpue", "year", "scaled_abundance", where=where, label="True abundance, scaled"
            ),
        ]
        title = f"Vessels' CPUE of {name}, replicate 1"
        charts.append(Chart(f"cpue_{name}", title, "Year", "Catch per unit effort", layers, from_zero=True))
    return charts

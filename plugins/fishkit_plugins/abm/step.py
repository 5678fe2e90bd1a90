"""The `abm` step: runs a runner's replicates, and stacks them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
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
from fishkit_plugins.abm.headline import headline, key_figures
from fishkit_plugins.abm.vessel_cpue import stock_measures, vessel_cpue

_TRUTH = Layer("line", "abundance", "year", "mean", by="species", where={"replicate": 1})
_ABUNDANCE = Chart(
    "abundance", "True abundance, replicate 1", "Year", "Mean number of fish", [_TRUTH], from_zero=True
)


class AbmStep(StepKind):
    """Simulates fish and vessels one by one, giving a logbook and the true abundance behind it."""

    name = "abm"
    options = AbmOptions
    selector = Selector("runner", AbmRunner)
    provides = (Records, TrueAbundance)

    def run(self, options: AbmOptions, context: Context) -> Result:
        replicates = context.map(
            _simulate, [options] * options.replicates, "Replicates", "Simulating the fleet"
        )
        tables, warnings = _stacked(replicates), _warnings(replicates)
        del replicates  # They are as large as the tables.
        logbook, abundance = tables["logbook"], tables["abundance"]
        rates = vessel_cpue(logbook, abundance)
        measures = stock_measures(logbook, abundance, rates)
        species = measures.drop(columns="replicate").groupby("species").mean().reset_index()
        vessel_charts = [_vessel_chart(name) for name in species["species"]]
        own_charts = list(context.registry.get(AbmRunner, options.runner).charts(options))
        shown = [chart.name for chart in vessel_charts[:2] + own_charts[:1]]
        records = _as_records(logbook)
        return Result(
            values={
                "years": options.years,
                "replicates": options.replicates,
                "vessels": logbook["vessel"].nunique(),
            },
            tables={"species": species, "replicates": measures, "vessel_cpue": rates} | tables,
            warnings=warnings,
            charts=[_ABUNDANCE, *vessel_charts, *own_charts],
            summary=_summary(options, species),
            brief=Brief(
                tables={"species": ()},
                charts=shown,
                headline=headline(species, options.years),
                figures=key_figures(species, options.years),
                panels=[*shown, _ABUNDANCE.name],
                units={"vessel_cv": "share"},
            ),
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
            parts.setdefault(name, {})[number] = (
                table.drop(columns="replicate") if "replicate" in table else table
            )
    stacked = {}
    for name, tables in parts.items():
        stacked[name] = pd.concat(tables.values(), ignore_index=True)
        stacked[name].insert(
            0, "replicate", np.repeat(list(tables), [len(table) for table in tables.values()])
        )
    return stacked


def _as_records(logbook: pd.DataFrame) -> pd.DataFrame:
    """Shares the columns that need no change, which pandas 2 would copy."""
    columns = dict(logbook.items())
    for name in ("vessel", "species"):
        if not pd.api.types.is_string_dtype(columns[name]):
            columns[name] = columns[name].astype(str)
    return pd.DataFrame(
        columns | {name: columns[name].astype(float) for name in ("catch", "effort")}, copy=False
    )


def _warnings(replicates: Sequence[Replicate]) -> list[Caveat]:
    seen: dict[Caveat, list[int]] = {}
    for number, one in enumerate(replicates, 1):
        for warning in one.warnings:
            seen.setdefault(warning, []).append(number)
    if len(replicates) == 1:
        return list(seen)
    return [
        replace(
            warning,
            message=f"In {len(where)} of {len(replicates)} replicates ({years_text(where)}): {warning.message}",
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


def _vessel_chart(species: str) -> Chart:
    where: dict[str, str | float] = {"replicate": 1, "species": species}
    layers = [
        Layer("points", "vessel_cpue", "year", "cpue", where=where, label="One vessel's CPUE"),
        Layer("line", "vessel_cpue", "year", "scaled_abundance", where=where, label="True abundance, scaled"),
    ]
    title = f"CPUE of {species}, replicate 1"
    return Chart(f"cpue_{species}", title, "Year", "Catch per unit effort", layers, from_zero=True)

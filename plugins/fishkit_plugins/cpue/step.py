"""The `cpue` step."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from fishkit import (
    CatchSeries,
    Caveat,
    Context,
    InputError,
    Mistake,
    Records,
    Registry,
    Result,
    StepError,
    StepKind,
    TrueAbundance,
)
from fishkit_plugins.cpue.findings.result import described, scored
from fishkit_plugins.cpue.findings.score import MEASURES, score
from fishkit_plugins.cpue.logbook.columns import Columns, resolve
from fishkit_plugins.cpue.logbook.replicates import Replicates
from fishkit_plugins.cpue.logbook.sizes import area_weights
from fishkit_plugins.cpue.logbook.species import refuse_false_trip_names
from fishkit_plugins.cpue.logbook.trips import Trips, trips_of
from fishkit_plugins.cpue.models.index import Standardised, index_table
from fishkit_plugins.cpue.models.methods import METHODS
from fishkit_plugins.cpue.options import CpueOptions


class CpueStep(StepKind):
    """Turns a logbook or a survey's tows into a yearly index of abundance, which a fit can take as its data."""

    name = "cpue"
    options = CpueOptions
    provides = (CatchSeries,)

    def mistakes(self, options: CpueOptions, registry: Registry) -> Iterable[Mistake]:
        return options.misplaced()

    def check(self, options: CpueOptions, context: Context) -> None:
        _prepared(options, context)

    def run(self, options: CpueOptions, context: Context) -> Result:
        records, columns, replicates = _prepared(options, context)
        chosen, numbers = replicates.chosen, replicates.numbers
        total = context.take(options.total_catch, CatchSeries) if options.total_catch else None
        trips, standardised = _standardised(replicates.logbook(chosen), columns, options)
        result = described(trips, standardised, columns, options, records.units, total)
        if len(numbers) > 1:
            note = f"The series is replicate {chosen} of {len(numbers)}."
            result = replace(
                result, values={**result.values, "replicate": chosen}, summary=[*result.summary, note]
            )
        if total is None and context.wanted(CatchSeries) and (columns.tows or "catch" not in records.frame):
            what = "are a survey's tows" if "catch" in records.frame else "have catch rates alone"
            result = replace(
                result,
                warnings=[
                    Caveat(
                        "sample-catch",
                        f"These records {what}, and an assessment needs the fishery's whole catch.",
                        'Read that in another data step, and name it here: total_catch = "data.NAME".',
                    ),
                    *result.warnings,
                ],
            )
        if options.replicate not in (None, chosen):
            result = replace(
                result,
                warnings=[
                    *result.warnings,
                    Caveat(
                        "one-replicate",
                        f"There is no replicate {options.replicate}, so the only one was used.",
                        "Remove `replicate`.",
                    ),
                ],
            )
        truth = context.outcome(str(options.data)).result.product(TrueAbundance)
        if truth is None:
            return result

        abundance = _abundance(truth.frame, columns.species)
        scores = []
        for done, number in enumerate(numbers):
            context.progress("Scoring replicates", done, len(numbers))
            # A replicate that gives no index is counted, and leaves the others' scores standing.
            with contextlib.suppress(StepError, InputError):
                index = (
                    result.tables["index"]
                    if number == chosen
                    else index_table(*_standardised(replicates.logbook(number), columns, options))
                )
                true = abundance[abundance["replicate"] == number].set_index("year")["mean"]
                scores.append({"replicate": number, **score(index["index"], index["year"].map(true))})
        context.progress("Scoring replicates", len(numbers), len(numbers))
        table = pd.DataFrame(scores, columns=["replicate", *MEASURES]).set_index("replicate").reindex(numbers)
        return scored(result, abundance[abundance["replicate"] == chosen], table.reset_index())


def _prepared(options: CpueOptions, context: Context) -> tuple[Records, Columns, Replicates]:
    """Refuses keys and columns that do not suit one another."""
    records = context.take(options.data, Records)
    columns, replicates = resolve(options, records), Replicates(records, options.replicate)
    if columns.area:
        area_weights(records.frame, columns.area, options.area_sizes)
    if options.shared_effort is not False:
        refuse_false_trip_names(replicates.logbook(replicates.chosen), columns)
    return records, columns, replicates


def _standardised(
    logbook: pd.DataFrame, columns: Columns, options: CpueOptions
) -> tuple[Trips, Standardised]:
    trips = trips_of(logbook, columns, options)
    return trips, METHODS[options.method](trips, columns, options)


def _abundance(frame: pd.DataFrame, species: str | None) -> pd.DataFrame:
    """One species or, for None, their sum. Species peak at different times, so the summed peak is a bound."""
    kept = frame if species is None else frame[frame["species"] == species]
    amounts = [name for name in ("mean", "peak", "start", "end") if name in frame]
    return kept.groupby(["replicate", "year"], as_index=False)[amounts].sum().assign(species=species or "all")

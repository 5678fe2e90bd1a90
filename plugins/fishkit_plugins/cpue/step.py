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
    years_text,
)
from fishkit_plugins.cpue.columns import Columns, resolve
from fishkit_plugins.cpue.index import index_table
from fishkit_plugins.cpue.methods import METHODS
from fishkit_plugins.cpue.options import CpueOptions
from fishkit_plugins.cpue.result import described, scored
from fishkit_plugins.cpue.score import MEASURES, score
from fishkit_plugins.cpue.trips import trips_of


class CpueStep(StepKind):
    """Turns a logbook into a yearly index of abundance, which a fit can take as its data."""

    name = "cpue"
    options = CpueOptions
    provides = (CatchSeries,)

    def mistakes(self, options: CpueOptions, registry: Registry) -> Iterable[Mistake]:
        return options.misplaced()

    def check(self, options: CpueOptions, context: Context) -> None:
        records = context.take(options.data, Records)
        resolve(options, records)
        _replicates(options, records)

    def run(self, options: CpueOptions, context: Context) -> Result:
        records = context.take(options.data, Records)
        columns = resolve(options, records)
        chosen, logbooks = _replicates(options, records)
        result = _indexed(logbooks[chosen], columns, options, records)
        if len(logbooks) > 1:
            note = f"The series is replicate {chosen} of {len(logbooks)}."
            result = replace(
                result, values={**result.values, "replicate": chosen}, summary=[*result.summary, note]
            )
        if options.replicate not in (None, chosen):
            message = (
                f"There is no replicate {options.replicate}, so the only one was used. Remove `replicate`."
            )
            result = replace(result, warnings=[*result.warnings, Caveat("one-replicate", message)])
        truth = context.outcome(str(options.data)).result.product(TrueAbundance)
        if truth is None:
            return result

        abundance = _abundance(truth.frame, columns.species)
        scores = []
        for done, (number, logbook) in enumerate(logbooks.items()):
            context.progress("Scoring replicates", done, len(logbooks))
            # A replicate that gives no index is counted, and leaves the others' scores standing.
            with contextlib.suppress(StepError):
                index = (result if number == chosen else _indexed(logbook, columns, options, records)).tables[
                    "index"
                ]
                true = abundance[abundance["replicate"] == number].set_index("year")["mean"]
                scores.append({"replicate": number, **score(index["index"], index["year"].map(true))})
        context.progress("Scoring replicates", len(logbooks), len(logbooks))
        table = (
            pd.DataFrame(scores, columns=["replicate", *MEASURES])
            .set_index("replicate")
            .reindex(list(logbooks))
        )
        return scored(result, abundance[abundance["replicate"] == chosen], table.reset_index())


def _indexed(logbook: pd.DataFrame, columns: Columns, options: CpueOptions, records: Records) -> Result:
    trips = trips_of(logbook, columns, options)
    standardised = METHODS[options.method](trips, columns, options)
    return described(
        index_table(trips, standardised), trips, standardised, columns.species, options, records.units
    )


def _replicates(options: CpueOptions, records: Records) -> tuple[int, dict[int, pd.DataFrame]]:
    """The chosen replicate's number, and each one's logbook. A real logbook is replicate 1."""
    frame = records.frame
    name = next((name for name in frame.columns if name.casefold() == "replicate"), None)
    numbers = pd.to_numeric(frame[name], errors="coerce") if name else pd.Series(1, frame.index)
    if (wrong := numbers % 1 != 0).any():
        problem = "A replicate must be a whole number. Correct it, or rename the column if this is not a simulation."
        raise InputError(records.mistake(problem, int(frame.index[wrong][0]), name))
    logbooks = {int(number): frame[numbers == number] for number in sorted(numbers.unique())}
    if not logbooks:
        raise StepError("The logbook is empty, so there is no index.")
    # A trial passes one replicate at a time, whichever the key names.
    if options.replicate is None or len(logbooks) == 1:
        return min(logbooks), logbooks
    if options.replicate not in logbooks:
        problem = f"There is no replicate {options.replicate}. Choose from {years_text(logbooks)}."
        raise InputError(Mistake(problem, key="replicate"))
    return options.replicate, logbooks


def _abundance(frame: pd.DataFrame, species: str | None) -> pd.DataFrame:
    """One species or, for None, their sum. Species peak at different times, so the summed peak is a bound."""
    kept = frame if species is None else frame[frame["species"] == species]
    amounts = [name for name in ("mean", "peak", "start", "end") if name in frame]
    return kept.groupby(["replicate", "year"], as_index=False)[amounts].sum().assign(species=species or "all")

"""The `data` step."""

from __future__ import annotations

import hashlib

import pandas as pd
from pydantic import Field

from fishkit import (
    Brief,
    CatchSeries,
    Context,
    Index,
    InputError,
    Mistake,
    Options,
    Records,
    Result,
    Split,
    StepKind,
)


class DataOptions(Options):
    file: str = Field(description="The data file, relative to the scenario.")
    by: str | None = Field(None, description="A column of stocks: every later step runs once for each.")


class DataStep(StepKind):
    """Reads a table: a yearly series, a logbook, landings by species or a column of states."""

    name = "data"
    options = DataOptions
    provides = (CatchSeries, Records)
    source = True

    def run(self, options: DataOptions, context: Context) -> Result:
        source, files = context.locate(options.file), {}
        if isinstance(source, pd.DataFrame):
            frame = source.reset_index(drop=True)
        elif source.is_file():
            frame = pd.read_csv(source)
            files = {options.file: hashlib.sha256(source.read_bytes()).hexdigest()}
        else:
            raise InputError(Mistake("There is no such file. Check the path.", options.file))
        frame.index += 2
        frame = frame.astype(
            {c: float for c in frame.select_dtypes("number") if c not in ("year", "quarter", "month")}
        )
        frame = frame.astype({c: str for c in ("species", "state", "vessel", "gear") if c in frame})
        if options.by is None:
            return _result(frame, options, context, files)
        parts = {str(k): _result(v, options, context, {}) for k, v in frame.groupby(options.by, sort=False)}
        return Result(tables={"rows": frame}, brief=Brief(), files=files, products=[Split(options.by, parts)])


def _result(frame: pd.DataFrame, options: DataOptions, context: Context, files: dict[str, str]) -> Result:
    products: list[object] = [Records(frame, options.file)]
    if {"year", "catch"} <= set(frame) and frame["year"].is_unique:
        full = frame.set_index("year").reindex(range(frame["year"].min(), frame["year"].max() + 1))
        names = [c for c in full if c in ("index", "cpue") or c.startswith("index_")]
        indices = [Index(c, full[c].to_numpy(), full.get("se_" + c.removeprefix("index_"))) for c in names]
        products.append(
            CatchSeries(full.index.to_numpy(), full["catch"].to_numpy(), full.get("effort"), indices)
        )
    elif context.wanted(CatchSeries) and not context.wanted(Records):
        raise InputError(Mistake("A series needs the columns year and catch, one row a year.", options.file))
    summary = [f"Read {len(frame)} rows from {options.file}."]
    return Result(tables={"rows": frame}, summary=summary, brief=Brief(), files=files, products=products)

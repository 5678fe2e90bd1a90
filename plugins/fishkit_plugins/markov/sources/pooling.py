"""Parts a table's rows into sequences, such as ports, that are counted apart and share one chain."""

from __future__ import annotations

import numpy as np

from fishkit import InputError, MarkovOptions, Mistake, Records, did_you_mean
from fishkit_plugins.markov.arrays import Integers
from fishkit_plugins.markov.sources.history import MAX_MISTAKES, MAX_SEQUENCES
from fishkit_plugins.markov.sources.names import encode, folded


def find_column(records: Records, wanted: str, key: str) -> str:
    for name in records.frame:
        if folded(name) == folded(wanted):
            return str(name)
    hint = did_you_mean(wanted, map(str, records.frame))
    raise InputError(
        Mistake(f"{records.file} has no column '{wanted}'.", key=key, code="no-such-column", remedy=hint)
    )


def pool_column(records: Records, options: MarkovOptions) -> list[str]:
    """The column that `pool` names, or none."""
    if options.pool is None:
        return []
    name = find_column(records, options.pool, "pool")
    if name in ("year", "quarter", "month", "species", "catch"):
        raise InputError(
            Mistake(
                f"'{name}' has a role of its own.",
                key="pool",
                code="bad-pool",
                remedy="Name the column of places.",
            )
        )
    return [name]


def sequence_rows(records: Records, options: MarkovOptions) -> dict[str, Integers]:
    """The rows of each sequence. Without `pool` there is one, called ""."""
    if not (column := pool_column(records, options)):
        return {"": np.arange(len(records.frame))}
    names, codes, _ = encode(records.frame[column[0]])
    if len(blank := records.frame.index[codes < 0][:MAX_MISTAKES]):
        raise InputError(
            *(
                records.mistake(
                    "This row belongs to no sequence.",
                    int(line),
                    column[0],
                    code="bad-pool",
                    remedy="Fill it in, or remove the row.",
                )
                for line in blank
            )
        )
    refuse_many_sequences(len(names), "pool")
    return dict(
        zip(names, np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()), strict=False)
    )


def refuse_many_sequences(count: int, key: str) -> None:
    if count > MAX_SEQUENCES:
        raise InputError(
            Mistake(
                f"These are {count:,} sequences.",
                key=key,
                code="bad-pool",
                remedy=f"Pool {MAX_SEQUENCES:,} or fewer.",
            )
        )

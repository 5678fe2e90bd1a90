"""Sizes past which a file is refused before memory is spent on it."""

from __future__ import annotations

from fishkit_plugins.data.notes import refusal

MAX_BYTES = 500_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 100_000_000
MAX_STOCKS = 100_000


def check_bytes(size: int, what: str = "This file") -> None:
    if size > MAX_BYTES:
        cause = f"{what} is {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:,.0f} MB."
        raise refusal("too-large", cause, "Save only the rows and columns that you need.")


def check_shape(rows: int, columns: int = 1) -> None:
    sizes = ("rows", rows, MAX_ROWS), ("columns", columns, MAX_COLUMNS), ("cells", rows * columns, MAX_CELLS)
    for what, size, limit in sizes:
        if size > limit:
            remedy = "Save only the rows and columns that you need, with no stray cells beyond them."
            raise refusal("too-large", f"This table has {size:,} {what}, and the limit is {limit:,}.", remedy)

"""Columns that people keep beside their data, and that must never change an answer."""

import numpy as np


def with_unrelated_columns(clean, described, rng, tables=16):
    """Copies of a table with a few errors, limits, counts, codes and parts of dates put in at random.

    Between them they have every such column. Some describe the column `described`.
    """
    clean, rows = clean.reset_index(drop=True), len(clean)
    values = clean[described].to_numpy()

    def whole(low, high):
        return rng.integers(low, high + 1, rows)

    columns = {
        f"{described}_cv": rng.uniform(0.1, 0.4, rows).round(2),
        f"{described}_se": (values * rng.uniform(0.1, 0.4, rows)).round(2),
        f"SD {described}": (values * rng.uniform(0.5, 1.5, rows)).round(2),
        f"{described}_lwr": (values * 0.7).round(2),
        f"{described} upper": (values * 1.4).round(2),
        f"{described}_q95": (values * rng.uniform(1.3, 1.6, rows)).round(2),
        f"n_{described}": whole(5, 60),
        "n": whole(5, 60),
        "samples": whole(5, 60),
        "crew": whole(2, 40),
        "limit": np.full(rows, 25),
        "id": np.arange(rows) + 1,
        "record_no": rng.permutation(rows) + 100,
        "set_id": np.arange(rows) + 500,
        "observer_code": whole(1, 50),
        "S.No.": np.arange(rows) + 1,
        "form": [f"{number:03}" for number in whole(1, 50)],
        "remarks": rng.choice(["checked", "late", ""], rows),
        "day": whole(1, 28),
        "week": whole(1, 52),
        "hour": whole(0, 23),
        "day_of_year": whole(1, 365),
        "decade": np.full(rows, 2000),
    }
    for names in np.array_split(rng.permutation(list(columns)), tables):
        table = clean.copy()
        for name in dict.fromkeys([*names, rng.choice(list(columns))]):
            table.insert(int(rng.integers(table.shape[1] + 1)), str(name), columns[name])
        yield table

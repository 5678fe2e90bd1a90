"""The size of each area, from the step's keys or from a column."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fishkit import InputError, Mistake, list_text
from fishkit_plugins.cpue.logbook.columns import find_column, match
from fishkit_plugins.cpue.logbook.levels import BLANK, levels

_KEY = "area_sizes"


def area_weights(frame: pd.DataFrame, area: str, given: dict[str, float] | str | None) -> pd.Series:
    """By the name of each area, its share of the whole. Records with no area get none."""
    areas = levels(frame[area])
    names = [name for name in areas.categories if name != BLANK]
    if isinstance(given, dict):
        sizes = pd.Series({match(name, names, area, _KEY): size for name, size in given.items()}, dtype=float)
        if len(sizes) < len(given):
            raise InputError(
                Mistake(
                    "An area is listed twice, in two spellings.",
                    key=_KEY,
                    code="bad-area-sizes",
                    remedy="List it once.",
                )
            )
    elif given in (None, "equal"):
        sizes = pd.Series(1.0, names)
    else:
        sizes = _from_column(frame[find_column(str(given), frame, _KEY)], areas)
    sizes = sizes.reindex(names)
    if len(lacking := sizes.index[sizes.isna()]):
        raise InputError(
            Mistake(
                f"There is no size for {area} {list_text(map(repr, lacking))}.",
                key=_KEY,
                code="bad-area-sizes",
                remedy="Give one, or 0 to leave it out.",
            )
        )
    if not sizes.sum() > 0:
        raise InputError(
            Mistake(
                f"No {area} has a size above 0.", key=_KEY, code="bad-area-sizes", remedy="Give at least one."
            )
        )
    return sizes / sizes.sum()


def _from_column(column: pd.Series, areas: pd.Categorical) -> pd.Series:
    if column.dtype.kind not in "iuf" or (column < 0).any():
        raise InputError(
            Mistake(
                f"'{column.name}' should hold sizes, which are numbers of 0 or more.",
                key=_KEY,
                code="bad-area-sizes",
                remedy="Correct it.",
            )
        )
    ranges = column.groupby(np.asarray(areas)).agg(["min", "max"]).drop(BLANK, errors="ignore")
    if len(varying := ranges.index[ranges["max"] > ranges["min"]]):
        raise InputError(
            Mistake(
                f"'{column.name}' varies within {list_text(map(repr, varying))}.",
                key=_KEY,
                code="bad-area-sizes",
                remedy="Give each area one size.",
            )
        )
    return ranges["max"]

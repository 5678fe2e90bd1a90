"""Areas with trends of their own, and the index that weights them by size (Campbell 2004)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishkit import Caveat, Chart, Layer, StepError, list_text, percent_text
from fishkit_plugins.cpue.models import glm
from fishkit_plugins.cpue.models.design import MOST_LEVELS, Array
from fishkit_plugins.cpue.models.index import Standardised

_MOST_LINES = 8
_MOST_CELLS = 10 * MOST_LEVELS


def area_weighted(
    rows: pd.DataFrame, area: str, weights: pd.Series, factors: Mapping[str, Any], summary: str
) -> Standardised:
    """`weights` are by the name of each area, and sum to 1."""
    year, years = pd.factorize(rows["year"], sort=True)
    place, names = rows[area].cat.codes.to_numpy(), rows[area].cat.categories
    shape, weight = (len(years), len(names)), weights.reindex(names, fill_value=0.0).to_numpy()
    cell = year * len(names) + place
    if len(np.unique(cell)) > MOST_LEVELS or len(years) * len(names) > _MOST_CELLS:
        raise StepError(
            f"{len(names) - 1:,} levels of {area} in {len(years)} years are too many to each have a trend.",
            code="areas-not-estimable",
            remedy=f"Merge them until at most {MOST_LEVELS:,} combinations of year and {area} are fished.",
        )
    effects = glm.fit(rows, cell, factors, f"year and {area}")
    # The index is the catch rate of the average unit of effort.
    scale = np.average(effects.power, weights=rows["effort"])
    times, rates = effects.rate.index.to_numpy(), effects.rate.to_numpy() * scale
    power = effects.power.to_numpy() / scale
    records = np.bincount(cell, minlength=shape[0] * shape[1])
    # A vessel that never catches anything shows nothing by catching nothing.
    density = np.where(np.bincount(cell, power, len(records)) > 0, 0.0, np.nan)
    density[times] = rates
    fitted = np.nan_to_num(density)[cell]
    main = np.bincount(effects.linked, records[times]).argmax()
    density[times[effects.linked != main]] = np.nan
    density, counted = density.reshape(shape), weight > 0
    _refuse_unknown(density, weights, names, years, area, effects.tied)

    known = density[:, counted]
    filled, pull, unsure = _filled(known, weight[counted], area)
    index = filled @ weight[counted]
    rated = index > 0
    shares = np.zeros((len(years), *shape))
    shares[:, :, counted] = pull
    se = effects.se(shares.reshape(len(years), -1)[rated][:, times] / index[rated, None])
    table = pd.DataFrame(
        {
            "year": np.repeat(years, counted.sum()),
            "area": np.tile(names[counted], len(years)),
            "weight": np.tile(weight[counted], len(years)),
            "index": filled.ravel(),
            "records": records.reshape(shape)[:, counted].ravel(),
            "filled": np.isnan(known).ravel(),
        }
    )
    return Standardised(
        pd.Series(
            power * np.divide(fitted, index[year], out=np.ones(len(rows)), where=rated[year]), rows.index
        ),
        pd.Series(np.sqrt(se**2 + unsure[rated] / index[rated] ** 2), years[rated]),
        summary,
        values={"areas": counted.sum()},
        tables={"effects": effects.levels, "areas": table},
        charts=[_chart(area)] if 1 < counted.sum() <= _MOST_LINES else [],
        warnings=_fill_warnings(table, area),
    )


def _refuse_unknown(
    density: Array, weights: pd.Series, names: pd.Index, years: pd.Index, area: str, tied: list[str]
) -> None:
    known = pd.DataFrame(density, years, names).reindex(columns=weights.index[weights > 0]).notna()
    lost = [f"{area} {name!r}" for name in known.columns[~known.any()]] or list(years[~known.any(axis=1)])
    if lost and tied:
        raise StepError(
            f"The abundance in {list_text(lost)} cannot be told from the effect of "
            f"{' or '.join(tied)}, since none is shared with the rest.",
            code="areas-not-estimable",
            remedy="Leave that out of `factors`, or remove `area` and `area_sizes`.",
        )
    if lost:
        raise StepError(
            f"No usable record shows the abundance in {list_text(lost)}.",
            code="areas-not-estimable",
            remedy="Give an area a size of 0 in `area_sizes` to leave it out, or choose other `years` in "
            "the data step.",
        )


def _filled(density: Array, weight: Array, area: str) -> tuple[Array, Array, Array]:
    """Fills the gaps of (years, areas) from an effect for each year and each area, fitted to the rest.

    Also gives (years, years, areas), how each year's weighted mean moves with the logarithm of each known
    density, and for each year the variance that comes of a filled area not following the others.
    """
    count, gaps = len(density), np.isnan(density)
    pull = np.eye(count)[:, :, None] * np.nan_to_num(density * weight)
    if not gaps.any():
        return density, pull, np.zeros(count)
    year, place = np.nonzero(~gaps)
    cells = pd.DataFrame({"year": year, "catch": (density * weight)[~gaps], "effort": weight[place]})
    effects = glm.fit(cells, year, {area: place})
    if effects.linked.any():
        raise StepError(
            f"Some years share no {area} with the rest, so the gaps cannot be filled.",
            code="areas-not-estimable",
            remedy="Merge areas, or keep the years that overlap.",
        )
    by_area = np.zeros(len(weight))
    by_area[place] = effects.power
    modelled = np.outer(effects.rate.reindex(range(count), fill_value=0.0), by_area)
    seen, unseen = modelled * weight * ~gaps, modelled * weight * gaps
    information = np.block([[np.diag(seen.sum(axis=1)), seen], [seen.T, np.diag(seen.sum(axis=0))]])
    moves = np.hstack([np.diag(unseen.sum(axis=1)), unseen]) @ np.linalg.pinv(
        information, 1e-12, hermitian=True
    )
    through = moves[:, :count, None] + moves[:, None, count:]
    pull += through * np.nan_to_num(density * weight)
    caught = seen > 0
    spare = caught.sum() - caught.any(axis=0).sum() - caught.any(axis=1).sum() + 1
    scatter = ((density[caught] / modelled[caught] - 1) ** 2).sum() / spare if spare > 0 else 0.0
    unsure = scatter * ((unseen**2).sum(axis=1) + ((through * seen) ** 2).sum(axis=(1, 2)))
    return np.where(gaps, modelled, density), pull, unsure


def _fill_warnings(table: pd.DataFrame, area: str) -> list[Caveat]:
    filled = table[table["filled"]]
    if filled.empty:
        return []
    where = list_text(f"{name} in {year}" for name, year in zip(filled["area"], filled["year"], strict=True))
    return [
        Caveat(
            "areas-filled",
            f"Nothing shows the abundance of {area} {where}: up to "
            f"{percent_text(filled.groupby('year')['weight'].sum().max())} of a year's area. It is taken to "
            "follow the other areas, which is too hopeful if the fleet left because the fish had "
            "gone.",
            "Merge areas, or leave one out with a size of 0.",
        )
    ]


def _chart(area: str) -> Chart:
    layer = Layer("line", "areas", "year", "index", by="area")
    return Chart(
        "areas", f"The index of each {area}", "Year", "Catch per unit effort", [layer], from_zero=True
    )

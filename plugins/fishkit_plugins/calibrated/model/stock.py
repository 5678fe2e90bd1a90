"""A series, and what the user says of the stock, as the filter takes them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fishkit import CatchSeries, Caveat, Index, Prior
from fishkit_plugins.calibrated.model.kalman import CHANGE, LEVEL, YEAR, Record
from fishkit_plugins.calibrated.model.knowledge import Knowledge, log_range
from fishkit_plugins.calibrated.model.selection import usable_indices, whole_catch

_VAGUE = 1e4
# A survey is designed to keep its catchability, so it has this share of the variance of a fishery's drift.
_SURVEY_DRIFT = 0.2
# An index's noise is taken to be this sd until its own values say otherwise, with the weight of so many values.
_USUAL_NOISE, _USUAL_WEIGHT, _LEAST_NOISE = 0.2, 2, 0.03
# The sd by which ln biomass may move in a year, between the last catch and a later survey.
_LATE_SD = 0.15
_LEAST_EFFORT_SD = 0.1


class Features(NamedTuple):
    """What the catches alone say. Years of closure change none of it."""

    peak: Any  # ln of the highest three years' catch, over the typical catch
    developed: Any  # from 0, if the first catches were tiny, towards 1
    length: Any  # ln of the number of years with a catch, over 35


@dataclass(frozen=True, eq=False)
class Stock:
    """The `record`'s catches are in multiples of `unit`. Each index is less its mean logarithm, in `levels`."""

    series: CatchSeries
    knowledge: Knowledge
    record: Record
    unit: float
    indices: Sequence[Index]
    levels: Any
    features: Features
    notes: Sequence[Caveat]

    @classmethod
    def of(cls, series: CatchSeries, knowledge: Knowledge) -> Stock:
        catch, filled = whole_catch(series)
        indices, left_out = usable_indices(series, knowledge.q)
        unit = _typical(catch)
        rows, levels = zip(
            *(_index_rows(series, i, position) for position, i in enumerate(indices)), strict=True
        )
        seen = np.vstack([*rows, _effort_rows(catch), _final_rows(knowledge, len(series))])
        catchability = [
            _catchability(index, knowledge.q.get(index.name), math.log(unit) - level)
            for index, level in zip(indices, levels, strict=True)
        ]
        record = Record(catch / unit, seen[np.argsort(seen[:, YEAR], kind="stable")], np.array(catchability))
        features = _features(record.catch)
        return cls(series, knowledge, record, unit, indices, np.array(levels), features, [*filled, *left_out])


def time_of_year(index: Index) -> float:
    """Catch per unit effort is a year's mean, so an index with no timing is taken as of the middle of its year."""
    return 0.5 if index.fraction is None else index.fraction


def usual_change(catch: Any) -> float:
    """The sd of the yearly change in ln catch, from its median size."""
    changes = np.abs(_changes(catch)[1])
    return math.hypot(1.48 * np.median(changes) if len(changes) else 0.0, _LEAST_EFFORT_SD)


def _changes(catch: Any) -> tuple[Any, Any]:
    years = np.flatnonzero((catch[1:] > 0) & (catch[:-1] > 0))
    return years, np.log(catch[years + 1] / catch[years])


def _typical(catch: Any) -> float:
    """A mean in which small catches count for little, and closed years for nothing."""
    weights = np.sqrt(catch)
    return float(weights @ catch / weights.sum())


def _features(catch: Any) -> Features:
    early = catch[np.argmax(catch > 0) :][:3].mean() / catch.max()
    return Features(
        math.log(np.convolve(catch, np.ones(3) / 3).max()),
        early / (early + 0.1),
        math.log(np.count_nonzero(catch) / 35),
    )


def _index_rows(series: CatchSeries, index: Index, position: int) -> tuple[Any, float]:
    found = series.observations(index)
    kept = (found.values > 0) & (found.time >= series.years[0])
    time, logs, variance = found.time[kept], np.log(found.values[kept]), np.nan_to_num(found.se[kept]) ** 2
    year = np.minimum(found.years[kept], series.years[-1])
    if index.timing is None:
        time = np.where(time == year, year + time_of_year(index), time)
    late = np.maximum(time - year - 1, 0) * _LATE_SD**2
    columns = [
        year - series.years[0],
        np.minimum(time - year, 1),
        position,
        logs - logs.mean(),
        variance + late,
    ]
    return np.column_stack(np.broadcast_arrays(*columns, _noise(time, logs, variance))), float(logs.mean())


def _noise(time: Any, logs: Any, stated: Any) -> float:
    """The variance of an index beyond what is stated, from how far each value lies off the line between its
    neighbours (Gasser, Sroka and Jennen-Steinmetz 1986).

    So an index is weighed by its own smoothness, and not by how well it agrees with the others.
    """
    after = (time[1:-1] - time[:-2] + 1e-6) / (time[2:] - time[:-2] + 2e-6)
    gaps = logs[1:-1] - (1 - after) * logs[:-2] - after * logs[2:]
    factor = 1 + after**2 + (1 - after) ** 2
    known = (stated[1:-1] + (1 - after) ** 2 * stated[:-2] + after**2 * stated[2:]) / factor
    weights = (1 + known / _USUAL_NOISE**2) ** -2
    total = weights @ (gaps**2 / factor - known) + _USUAL_WEIGHT * _USUAL_NOISE**2
    return max(float(total / (weights.sum() + _USUAL_WEIGHT)), _LEAST_NOISE**2)


def _effort_rows(catch: Any) -> Any:
    """Fishing mortality changes little in a year, so a change in ln catch is a noisy sign of one in ln biomass.

    A model without this takes every catch as given. It then finds that only a large stock could have survived
    them, which is the main source of its optimism. A large change is put down to the fleet, not the stock.
    """
    (years, changes), usual = _changes(catch), usual_change(catch) ** 2
    return np.column_stack(np.broadcast_arrays(years, 1.0, CHANGE, changes, (usual + changes**2) / 4, 0.0))


def _final_rows(knowledge: Knowledge, years: int) -> Any:
    """Twice as tight as for the start, since it must also overcome what the other priors imply of the end."""
    if knowledge.final is None:
        return np.empty((0, 6))
    centre, sd = log_range(knowledge.final)
    return np.array([[years - 1, 1, LEVEL, centre, (sd / 2) ** 2, 0]])


def _catchability(index: Index, known: Prior | None, offset: float) -> tuple[float, float, float]:
    if known is None:
        return 0.0, _VAGUE, _SURVEY_DRIFT if index.survey else 1.0
    logs = np.log(known.quantile((np.arange(100) + 0.5) / 100))
    return float(logs.mean()) + offset, float(logs.var()), 0.0

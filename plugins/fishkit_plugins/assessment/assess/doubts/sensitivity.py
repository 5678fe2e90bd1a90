"""Sensitivity analysis: the status and the advice again, with one doubtful assumption changed at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fishkit import CatchSeries, Context, Depletion, Index, Resilience
from fishkit_plugins.assessment.assess.assessment import Assessment, reassess
from fishkit_plugins.assessment.assess.options import FEWEST_VALUES, AssessOptions, by_index_name
from fishkit_plugins.assessment.fitting.status import status_values

ANSWERS = ("msy", "b_bmsy", "f_fmsy")
CREEP = 0.02
# A share that never changed would only rescale the answer, so the case to try is one that began lately.
_UNREPORTED, _UNREPORTED_YEARS = 0.25, 10
_USUAL_RESILIENCE = ("low", "high")
_USUAL_START = ("unfished", "heavily-fished")


class Variant(NamedTuple):
    """`assumption` is the kind that was changed, `value` its new value, and `condition` a phrase to follow "if".

    The series' recent catches are `raised` by this factor over those that a limit would apply to.
    """

    assumption: str
    value: str
    condition: str
    series: CatchSeries
    options: AssessOptions
    raised: float = 1.0


@dataclass(frozen=True)
class Case:
    variant: Variant
    found: Assessment

    @property
    def catch(self) -> float:
        return self.found.advice.catch / self.variant.raised


def sensitivity_cases(base: Assessment, given: CatchSeries, context: Context) -> list[Case]:
    """`given` is the series before screening. A variant that gives no answer is left out."""
    variants = [*_of_data(base), *_of_beliefs(base), *_each_index_alone(base)]
    if given is not base.series and not given.incomplete:
        variants.append(Variant("screen", "false", "the doubtful figures are right", given, base.options))
    tried = ((variant, reassess(variant.series, variant.options, context, base.fit)) for variant in variants)
    cases = [Case(variant, found) for variant, found in tried if found]
    # A suspect figure matters only if it may be a real collapse.
    return [case for case in cases if case.variant.assumption != "screen" or case.catch < base.advice.catch]


def sensitivity_tables(base: Assessment, cases: Sequence[Case]) -> dict[str, pd.DataFrame]:
    rows = [("none", "", "As assessed", *_answers(base), base.advice.catch)]
    rows += [(*c.variant[:2], f"If {c.variant.condition}", *_answers(c.found), c.catch) for c in cases]
    table = pd.DataFrame(rows, columns=["assumption", "value", "case", *ANSWERS, "catch"])
    table["change"] = table["catch"] / base.advice.catch - 1 if base.advice.catch > 0 else np.nan
    tables = {"sensitivity": table}
    if crept := [case.found for case in cases if case.variant.assumption == "creep"]:
        creep = [
            {"effort_creep": rate}
            | dict(zip(ANSWERS, _answers(each), strict=True))
            | {name: value for name, value in status_values(each.fit).items() if name != "kobe"}
            | {"catch": each.advice.catch}
            for rate, each in zip((0.0, CREEP), (base, *crept), strict=True)
        ]
        tables["creep"] = pd.DataFrame(creep)
    return tables


def fitted_indices(base: Assessment) -> list[Index]:
    """Those that the estimator used, if it says."""
    used = base.fit.estimate.fitted
    enough = [index for index in base.series.indices if index.observed.sum() >= FEWEST_VALUES]
    return [] if base.fit.status_assumed else [index for index in enough if index.name in used] or enough


def _answers(found: Assessment) -> list[float]:
    return [found.fit.values[name] for name in ANSWERS]


def _of_data(base: Assessment) -> Iterator[Variant]:
    series, options = base.series, base.options
    if not all(index.survey for index in fitted_indices(base)):
        condition = f"fishers have become {CREEP:.0%} more efficient each year"
        yield Variant("creep", f"{CREEP:g}", condition, series.with_creep(CREEP), options)
    since, factor = base.year - min(_UNREPORTED_YEARS, len(series) // 2), 1 + _UNREPORTED
    raised = np.where(series.years >= since, factor, 1.0)
    whole = replace(
        series, catch=series.catch * raised, effort=None if series.effort is None else series.effort * raised
    )
    limits = {key: value * factor for key in ("last_limit", "max_catch") if (value := getattr(options, key))}
    condition = f"the true catch has been {_UNREPORTED:.0%} above these figures since {since}"
    yield Variant("unreported", f"{_UNREPORTED:g}", condition, whole, options.changed(**limits), factor)


def _of_beliefs(base: Assessment) -> Iterator[Variant]:
    """The classes beside one that the user stated, or else the usual ones."""
    series, options, keys = base.series, base.options, type(base.fit.options).model_fields

    def without(*names: str) -> dict[str, object]:
        return {name: value for name, value in options.parameters.items() if name not in names}

    if "start" in keys:
        for word in _beside(options.start) if options.start else _USUAL_START:
            condition = f"the stock was {word.replace('-', ' ')} in {series.years[0]}"
            changed = options.changed(start=Depletion(word), parameters=without("B0", "B0_K"))
            yield Variant("start", word, condition, series, changed)
    if "final" in keys and options.final:
        for word in _beside(options.final):
            condition = f"the stock is now {word.replace('-', ' ')}"
            yield Variant("final", word, condition, series, options.changed(final=Depletion(word)))
    if "resilience" in keys:
        stated = options.resilience
        for word in _neighbours(stated, list(Resilience.choices)) if stated else _USUAL_RESILIENCE:
            condition = f"the species' resilience is {word.replace('-', ' ')}"
            changed = options.changed(resilience=Resilience(word), parameters=without("r"))
            yield Variant("resilience", word, condition, series, changed)


def _beside(stated: Depletion) -> list[str]:
    nearest = min(Depletion.choices, key=lambda word: abs(sum(Depletion(word)) - sum(stated)))
    return _neighbours(nearest, list(Depletion.choices))


def _neighbours(word: str, classes: list[str]) -> list[str]:
    return [other for place, other in enumerate(classes) if abs(place - classes.index(word)) == 1]


def _each_index_alone(base: Assessment) -> Iterator[Variant]:
    series, indices = base.series, fitted_indices(base)
    for index in indices if len(indices) > 1 else ():
        given = {by_index_name(name, series): value for name, value in base.options.parameters.items()}
        kept = {name: value for name, value in given.items() if name != "q" and not name.startswith("q_")}
        # A plain q is that of the longest index.
        names = [f"q_{index.name.removeprefix('index_')}", *["q"] * (index is series.index())]
        if stated := [given[name] for name in names if name in given]:
            kept["q"] = stated[0]
        alone, options = replace(series, indices=[index]), base.options.changed(parameters=kept)
        yield Variant("index", index.name, f"only '{index.label}' is used", alone, options)

"""Markov analysers, tried on a simulated chain."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from fishkit.contracts.context import Context
from fishkit.contracts.result import Result
from fishkit.modelling.markov import Integers, StateHistory
from fishkit.testing.subject import Aspect, Case, Numbers, Subject

_STATES = ("sardine", "mackerel", "anchovy")
_MATRIX = np.array([[0.6, 0.25, 0.15], [0.15, 0.6, 0.25], [0.3, 0.2, 0.5]])
_QUARTERS = 39_000
_TABLE = ["from", "to", "probability"]


@cache
def _chain() -> Integers:
    codes, edges = [0], _MATRIX.cumsum(axis=1)[:, :-1]
    for chance in np.random.default_rng(0).random(_QUARTERS - 1):
        codes.append(int(np.searchsorted(edges[codes[-1]], chance)))
    return np.array(codes)


class MarkovSubject(Subject):
    gaps = (Case(missing=("states",)),)

    def exemption(self, aspect: Aspect) -> str | None:
        if aspect == "units":
            return "states have no units."
        if aspect == "truth" and not self.essentials(self.answer(Case())):
            return "its result has no table `transitions`, with `from`, `to` and `probability`."
        return None

    def inputs(self, case: Case) -> tuple[Any, ...]:
        periods = np.arange(_QUARTERS)
        if case.missing:
            # Three in a row and then four missing, so that every season has both.
            periods = periods[periods % 7 < 3]
        options = self.plugin.options(analyser=self.plugin.name, **self.keys)
        return StateHistory(_STATES, _chain()[periods], periods, "quarter"), options

    def call(self, inputs: tuple[Any, ...], context: Context) -> Any:
        self.plugin.check(*inputs)
        return self.plugin.analyse(*inputs, context)

    def numbers(self, output: Result, case: Case) -> Numbers:
        found: dict[str, Any] = {k: v for k, v in output.values.items() if isinstance(v, int | float)}
        found |= {f"the table {name}": t.select_dtypes("number") for name, t in output.tables.items()}
        table = output.tables.get("transitions")
        if table is not None and set(_TABLE) <= set(table):
            means = table.groupby(_TABLE[:2], observed=True)["probability"].mean()
            found["the matrix"] = [[means.get((one, other), 0) for other in _STATES] for one in _STATES]
        return found

    def essentials(self, numbers: Numbers) -> Numbers:
        return {name: numbers[name] for name in ["the matrix"] if name in numbers}

    def found_and_true(self) -> tuple[Numbers, Numbers]:
        return self.answer(Case()), {"the matrix": _MATRIX}

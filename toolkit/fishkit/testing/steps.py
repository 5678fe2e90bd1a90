"""Kinds of step, tried on a simulated stock and on a fit to it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any
from unittest import SkipTest

import numpy as np

from fishkit.contracts.context import Context
from fishkit.contracts.options import Ref
from fishkit.contracts.result import Result
from fishkit.contracts.run import Outcome
from fishkit.contracts.step import StepKind
from fishkit.modelling.estimation.estimator import Estimator
from fishkit.modelling.estimation.fit import Fit
from fishkit.modelling.growth import GrowthModel
from fishkit.modelling.series import CatchSeries
from fishkit.testing.stocks import typical_stock
from fishkit.testing.subject import Aspect, Case, Numbers, Subject

_STEP_IDS: Mapping[type, str] = {CatchSeries: "data.main", Fit: "fit.main"}


class StepSubject(Subject):
    """What a step works out is unknown here, so its values are held only to what is true of any quantity."""

    def __init__(self, plugin: StepKind, keys: Mapping[str, Any]) -> None:
        super().__init__(plugin, keys)
        if plugin.source:
            raise SkipTest(f"{plugin.name}: it reads the user's files.")
        # The id of the step that each reference is given.
        self._references: dict[str, str | list[str]] = {}
        options = plugin.options.model_construct(**keys)
        for key, field in plugin.options.model_fields.items():
            for ref in (each for each in field.metadata if isinstance(each, Ref)):
                step_id = next((_STEP_IDS[kind] for kind in ref.types if kind in _STEP_IDS), None)
                if step_id and not ref.template and options.need(key) != "unused":
                    self._references[key] = [step_id] if ref.many else step_id
                elif options.need(key) == "required":
                    raise SkipTest(
                        f"{plugin.name}: the checks can supply only a CatchSeries or a Fit, not '{key}'."
                    )

    def exemption(self, aspect: Aspect) -> str | None:
        if aspect == "truth":
            return "only its author knows the right answer. Test that with fishkit.run."
        return None if self._references else "it refers to no data."

    def inputs(self, case: Case) -> tuple[Any, ...]:
        model = self.registry.get(GrowthModel, "schaefer")
        given: list[Any] = [
            self.plugin.options(**{**self._references, **self.keys}),
            typical_stock(model, case),
        ]
        if any(ids in ("fit.main", ["fit.main"]) for ids in self._references.values()):
            mle = self.registry.get(Estimator, "mle").options(data="data.main")
            fitted = self.registry.get(StepKind, "fit").run(mle, _holding(Context(self.registry), given[1:]))
            given.append(fitted.product(Fit))
        return tuple(given)

    def call(self, inputs: tuple[Any, ...], context: Context) -> Any:
        options, context = inputs[0], _holding(context, inputs[1:])
        if mistake := next(iter(self.plugin.mistakes(options, self.registry)), None):
            raise AssertionError(f"It refuses its keys ({mistake}). Give the check others.")
        result = self.plugin.run(options, context)
        if not isinstance(result, Result):
            raise AssertionError(f"`run` must return a fishkit.Result, not {type(result).__name__}.")
        if self.plugin.provides and not any(isinstance(p, self.plugin.provides) for p in result.products):
            raise AssertionError("Its result has none of the products that it `provides`.")
        return result

    def numbers(self, output: Result, case: Case) -> Numbers:
        values = {name: value for name, value in output.values.items() if isinstance(value, int | float)}
        if case == Case():
            return values | {
                f"the table {name}": t.select_dtypes("number") for name, t in output.tables.items()
            }
        if case.missing:
            # Fewer years may change any number, but must not blank one without a word.
            return {name: usual for name, usual in self._usual.items() if name in values or output.warnings}
        return {
            name: _converted(values.get(name, np.nan), usual, case) for name, usual in self._usual.items()
        }

    def essentials(self, numbers: Numbers) -> Numbers:
        return {name: value for name, value in numbers.items() if isinstance(value, int | float)}

    @cached_property
    def _usual(self) -> Numbers:
        return self.essentials(self.answer(Case()))


def _holding(context: Context, products: Any) -> Context:
    inputs = {_STEP_IDS[type(each)]: Outcome("ok", Result(products=[each])) for each in products}
    return replace(context, _inputs=inputs)


def _converted(value: float, usual: float, case: Case) -> float:
    """In the usual units, if it is in any powers of the units of catch and effort."""
    powers = product(range(-2, 3), repeat=2)
    candidates = [value / (case.catch_unit**a * case.effort_unit**b) for a, b in powers]
    return min(candidates, key=lambda candidate: abs(candidate - usual))

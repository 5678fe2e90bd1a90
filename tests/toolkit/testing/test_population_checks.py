"""The checks catch an operating model's likely faults."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from fishkit.testing import check_does_not_depend_on_units, check_recovers_known_parameters
from fishkit_plugins.starters.samples.operating_model import Adults, SampleOperatingModel


@dataclass(frozen=True, eq=False)
class Faulty(Adults):
    fault: str = ""

    def advance(self, fishing, by_catch, shock, most_f):
        fishing = fishing * 0.9 if by_catch and self.fault == "catch" else fishing
        shock = {"drift": 1.1 * shock, "mixing": shock.mean()}.get(self.fault, shock)
        later, f, exposed = super().advance(
            fishing, by_catch, shock, np.inf if self.fault == "cap" else most_f
        )
        if self.fault == "writes":
            self.biomass[:] = later.biomass
        return replace(later, biomass=later.biomass + (self.fault == "units")), f, exposed


class Model(SampleOperatingModel):
    def __init__(self, fault):
        self.fault = fault

    def unfished(self, options, biomass, random):
        stocks = Faulty(**vars(super().unfished(options, biomass.copy(), random)), fault=self.fault)
        return replace(stocks, fmsy=stocks.fmsy / 2) if self.fault == "fmsy" else stocks


@pytest.mark.parametrize(
    ("fault", "check", "words"),
    [
        ("drift", check_recovers_known_parameters, "unfished biomass"),
        ("fmsy", check_recovers_known_parameters, "Fmsy leads to"),
        ("catch", check_recovers_known_parameters, "given catch"),
        ("cap", check_recovers_known_parameters, "too large a catch"),
        ("mixing", check_recovers_known_parameters, "run alone"),
        ("writes", check_does_not_depend_on_units, "leave `self` as it is"),
        ("units", check_does_not_depend_on_units, "converted back"),
    ],
)
def test_a_fault_is_named(fault, check, words):
    check(Model(""))
    with pytest.raises(AssertionError, match=words):
        check(Model(fault))

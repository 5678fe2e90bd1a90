"""Each check catches the fault in a harvest rule that it is meant to."""

import numpy as np
import pytest

import fishkit
from fishkit import testing


def overwrite(seen):
    seen.index[-1] = 1


@pytest.mark.parametrize(
    ("limit", "check", "problem"),
    [
        (
            lambda seen: seen.last_limit * seen.index[-1] / seen.index[-2].mean(),
            "recovers_known_parameters",
            "others",
        ),
        (lambda seen: -seen.last_limit, "recovers_known_parameters", "not negative"),
        (lambda seen: seen.last_limit * np.random.random(), "repeats_under_a_seed", "second run"),
        (lambda seen: seen.last_limit * seen.index[-1], "does_not_depend_on_units", "converted back"),
        (overwrite, "leaves_inputs_alone", "writes to an array"),
        (lambda seen: np.nan_to_num(seen.catch[-10:]).mean(axis=0), "handles_gaps", "With gaps"),
    ],
)
def test_a_faulty_rule_fails(limit, check, problem):
    class Faulty(fishkit.HarvestRule):
        name = "faulty"

        def limit(self, seen, options):
            return limit(seen)

    with pytest.raises(AssertionError, match=problem):
        getattr(testing, f"check_{check}")(Faulty())

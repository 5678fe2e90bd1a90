"""What every harvest rule gets: the multiplier, bounds on change, and a guard against nonsense."""

import numpy as np
import pytest

from fishkit import CatchSeries, Evidence, HarvestRule, RuleOptions


def decide(limit, **keys):
    class Fixed(HarvestRule):
        def limit(self, seen, options):
            return limit

    options = RuleOptions(**keys)
    return Fixed().decide(Evidence.of(CatchSeries([2019, 2020], [50, 100]), options), options).item()


@pytest.mark.parametrize(
    ("limit", "keys", "expected"),
    [
        (150, {"multiplier": 0.5}, 75),
        (150, {"max_increase": 0.2}, 120),
        (150, {"max_increase": 0.2, "multiplier": 0.9}, 120),
        (10, {"max_increase": 0.2}, 10),
        (10, {"max_decrease": 0.3}, 70),
        (10, {"max_decrease": 0.3, "last_limit": 20}, 14),
        (10, {"max_decrease": 0.3, "intermediate_catch": 40}, 28),
        (0, {"max_decrease": 0.3}, 0),
        (50, {"max_increase": 0.2, "last_limit": 0}, 50),
        (50, {"max_increase": 0.2, "last_limit": 0, "restart": 10}, 12),
    ],
)
def test_bounds_come_last_and_neither_prevent_nor_prolong_a_closure(limit, keys, expected):
    assert decide(limit, **keys) == pytest.approx(expected)


@pytest.mark.parametrize("nonsense", [-1, np.inf, np.nan])
def test_nonsense_is_no_limit_even_within_bounds(nonsense):
    assert np.isnan(decide(nonsense, max_increase=0.2, max_decrease=0.2))

"""Conformance checks for any kind of plugin that `fishkit new-plugin` writes.

Each takes the plugin, and any keys that a scenario would give it. It raises AssertionError for a fault, and
unittest.SkipTest, which pytest shows as a skip, with the reason why it does not apply.
"""

from fishkit.testing.checks import (
    CHECKS,
    check_does_not_depend_on_units,
    check_handles_gaps,
    check_leaves_inputs_alone,
    check_pickles,
    check_recovers_known_parameters,
    check_repeats_under_a_seed,
)

__all__ = [
    "CHECKS",
    "check_does_not_depend_on_units",
    "check_handles_gaps",
    "check_leaves_inputs_alone",
    "check_pickles",
    "check_recovers_known_parameters",
    "check_repeats_under_a_seed",
]

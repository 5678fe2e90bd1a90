"""The checks. What differs between kinds of plugin is in their subjects."""

from __future__ import annotations

import pickle
import random
from collections.abc import Mapping
from typing import Any
from unittest import SkipTest

import numpy as np

from fishkit.contracts.errors import InputError, StepError, describe
from fishkit.contracts.plugin import Plugin
from fishkit.testing.fleets import AbmSubject, EffortSubject
from fishkit.testing.populations import OperatingSubject
from fishkit.testing.rules import RuleSubject
from fishkit.testing.states import MarkovSubject
from fishkit.testing.steps import StepSubject
from fishkit.testing.stocks import EstimatorSubject, GrowthSubject
from fishkit.testing.subject import Aspect, Case, Numbers, Subject

_SUBJECTS: Mapping[str, type[Subject]] = {
    "fishkit_estimators": EstimatorSubject,
    "fishkit_growth_models": GrowthSubject,
    "fishkit_effort_generators": EffortSubject,
    "fishkit_harvest_rules": RuleSubject,
    "fishkit_operating_models": OperatingSubject,
    "fishkit_markov_analysers": MarkovSubject,
    "fishkit_abm_runners": AbmSubject,
    "fishkit_steps": StepSubject,
}
# Rounding sends a random search along another path, so it cannot agree to the last digit.
_UNITS_TOLERANCE = 0.02


def check_recovers_known_parameters(plugin: Plugin, **keys: Any) -> None:
    """On simulated, informative data with little noise, the answer is within 10% of the truth.

    A harvest rule must give each of several replicates the limit that it would give that one alone. An operating
    model must reach its own reference points within 1%, and take a stated catch.
    """
    subject = _subject(plugin, keys, "truth")
    _require_close(*subject.found_and_true(), subject.tolerance, "On simulated data", "the truth")


def check_repeats_under_a_seed(plugin: Plugin, **keys: Any) -> None:
    """The same seed gives the same numbers, and global random state is not used."""
    subject, before = _subject(plugin, keys), _global_random_state()
    first, second = subject.answer(Case()), subject.answer(Case())
    _require_close(second, first, 0, "On a second run", "the first run's")
    if _global_random_state() != before:
        raise AssertionError("It uses global random state. Take every random number from context.rng.")


def check_does_not_depend_on_units(plugin: Plugin, **keys: Any) -> None:
    """Recording catch and effort in much larger or smaller units changes the answer by under 2%."""
    subject = _subject(plugin, keys, "units")
    plain = subject.essentials(subject.answer(Case()))
    for case in (Case(1e4, 1e-3), Case(1e-4, 1e3)):
        when = f"With catch × {case.catch_unit:g} and effort × {case.effort_unit:g}, and converted back"
        _require_close(subject.answer(case), plain, _UNITS_TOLERANCE, when, "the usual units'")


def check_leaves_inputs_alone(plugin: Plugin, **keys: Any) -> None:
    """The data, the model and the options are the same after a call as before."""
    subject = _subject(plugin, keys)
    inputs = subject.inputs(Case())
    before = [_contents(given) for given in inputs]
    try:
        subject.output(inputs)
    except ValueError as error:
        if "read-only" not in str(error):
            raise
        raise AssertionError("It writes to an array that it was given. Work on a copy.") from error
    for given, was in zip(inputs, before, strict=True):
        now = _contents(given)
        if any(now.get(name) != held for name, held in was.items()):
            raise AssertionError(f"It changed the {type(given).__name__} that it was given. Work on a copy.")


def check_handles_gaps(plugin: Plugin, **keys: Any) -> None:
    """With periods missing, the answer stays within 10%, or it raises StepError with a reason."""
    subject = _subject(plugin, keys, "gaps")
    whole = subject.essentials(subject.answer(Case()))
    for case in subject.gaps:
        when = f"With gaps in the {' and '.join(case.missing)}"
        try:
            found = subject.answer(case)
        except (StepError, InputError) as refusal:
            if not str(refusal).strip():
                raise AssertionError(f"{when}, it refuses without saying why.") from refusal
        except Exception as error:
            raise AssertionError(f"{when}, it breaks ({describe(error)}). Raise StepError.") from error
        else:
            _require_close(found, whole, subject.tolerance, when, "the whole data's")


def check_pickles(plugin: Plugin, **keys: Any) -> None:
    """The plugin, its inputs and its output can be sent to a worker and back."""
    subject = _subject(plugin, keys)
    inputs = subject.inputs(Case())
    expected = subject.numbers(subject.output(inputs), Case())
    subject.plugin = _sent(plugin, "The plugin")
    output = _sent(subject.output(_sent(inputs, "Its options")), "Its output")
    _require_close(subject.numbers(output, Case()), expected, 0, "After pickling", "the original's")


CHECKS = (
    check_recovers_known_parameters,
    check_repeats_under_a_seed,
    check_does_not_depend_on_units,
    check_leaves_inputs_alone,
    check_handles_gaps,
    check_pickles,
)


def _subject(plugin: Plugin, keys: Mapping[str, Any], aspect: Aspect | None = None) -> Subject:
    if not isinstance(plugin, Plugin) or plugin.hook_name not in _SUBJECTS:
        raise TypeError(
            "give an instance of a StepKind, Estimator, GrowthModel, EffortGenerator, HarvestRule, "
            "OperatingModel, MarkovAnalyser or AbmRunner"
        )
    subject = _SUBJECTS[plugin.hook_name](plugin, keys)
    if aspect and (reason := subject.exemption(aspect)):
        raise SkipTest(f"{plugin.name}: {reason}")
    return subject


def _require_close(found: Numbers, expected: Numbers, tolerance: float, when: str, whose: str) -> None:
    for name, wanted in expected.items():
        got, wanted = np.asarray(found.get(name, np.nan), dtype=float), np.asarray(wanted, dtype=float)
        # NaN twice is a faithful repeat, but never a right answer.
        exact = not tolerance
        if got.shape != wanted.shape or not np.allclose(got, wanted, tolerance, 0, equal_nan=exact):
            with np.printoptions(precision=12 if exact else 4, threshold=9):
                raise AssertionError(f"{when}, {name} is {np.ravel(got)} against {whose} {np.ravel(wanted)}.")


def _global_random_state() -> bytes:
    return pickle.dumps((random.getstate(), np.random.get_state()))


def _contents(given: Any) -> dict[str, str]:
    """By attribute, so that a value cached later is no change."""
    held = vars(given) if hasattr(given, "__dict__") else {"": given}
    with np.printoptions(floatmode="unique", threshold=10**9):
        return {name: repr(value) for name, value in held.items()}


def _sent(thing: Any, what: str) -> Any:
    try:
        return pickle.loads(pickle.dumps(thing))
    except Exception as error:
        remedy = "Define classes and functions at the top of a module, and keep no lambda or open file."
        raise AssertionError(f"{what} cannot be pickled ({describe(error)}). {remedy}") from error

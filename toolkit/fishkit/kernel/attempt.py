"""Runs one step, so that whatever its plugin does affects that step alone."""

from __future__ import annotations

import logging
import warnings

from fishkit.contracts.errors import InputError, StepError, describe
from fishkit.contracts.result import Result
from fishkit.contracts.run import Outcome
from fishkit.contracts.step import StepKind
from fishkit.kernel.context import Context
from fishkit.kernel.step import Step

_log = logging.getLogger("fishkit")


def attempt(step: Step, context: Context) -> Outcome:
    if blocked := _missing_inputs(step, context):
        return Outcome.stopped("skipped", f"It needs {', '.join(blocked)}, which gave no result.")
    try:
        return run_step(step, context)
    except InputError as error:
        return Outcome.stopped("failed", str(error), bad_input=True)


def run_step(step: Step, context: Context) -> Outcome:
    """Lets only InputError through."""
    try:
        with warnings.catch_warnings():
            # A search passes through overflows by design; results are checked instead.
            warnings.simplefilter("ignore", RuntimeWarning)
            result = context.registry.get(StepKind, step.kind).run(step.options, context)
        if not isinstance(result, Result):
            raise TypeError(f"it returned {type(result).__name__}, not a fishkit.Result")
    except InputError:
        raise
    except StepError as error:
        return Outcome.stopped("failed", str(error))
    except MemoryError:
        return Outcome.stopped("failed", "It ran out of memory. Ask for fewer draws, replicates or years.")
    except (Exception, SystemExit) as error:
        _log.debug("%s raised", step.id, exc_info=True)
        plugin = step.plugin(context.registry)
        culprit = f"The {plugin.noun} '{plugin.name}' from {context.registry.provider(plugin).name}"
        advice = "Tell its author; --debug shows the traceback."
        return Outcome.stopped("failed", f"{culprit} broke ({describe(error)}). {advice}")
    return Outcome("ok", result)


def _missing_inputs(step: Step, context: Context) -> list[str]:
    missing = []
    for _, ref, ids in step.references():
        stopped = [step_id for step_id in ids if context.outcome(step_id).status != "ok"]
        if not ref.many or stopped == ids:
            missing += stopped
    return missing

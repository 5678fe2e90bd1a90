"""Runs one step, so that whatever its plugin does affects that step alone."""

from __future__ import annotations

import logging
import warnings
from dataclasses import replace

from fishkit.contracts.errors import InputError, StepError, describe
from fishkit.contracts.result import Result
from fishkit.contracts.run import Outcome
from fishkit.contracts.step import StepKind
from fishkit.kernel import interrupt
from fishkit.kernel.context import Context
from fishkit.kernel.step import Step

_log = logging.getLogger("fishkit")


def attempt(step: Step, context: Context, check: bool = False) -> Outcome:
    """With `check`, the step's own check of its data comes first."""
    if blocked := _missing_inputs(step, context):
        return Outcome.stopped("skipped", f"It needs {', '.join(blocked)}, which gave no result.")
    try:
        return run_step(step, context, check)
    except InputError as error:
        return Outcome.stopped("failed", str(error), bad_input=True)


def run_step(step: Step, context: Context, check: bool = False) -> Outcome:
    """Lets only InputError through."""
    try:
        with warnings.catch_warnings():
            # A search passes through overflows by design; results are checked instead.
            warnings.simplefilter("ignore", RuntimeWarning)
            kind = context.registry.get(StepKind, step.kind)
            if check:
                # A copy, so that the check takes nothing from the step's random stream.
                kind.check(step.options, replace(context))
            result = kind.run(step.options, context)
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
    finally:
        interrupt.check()
    return Outcome("ok", result)


def _missing_inputs(step: Step, context: Context) -> list[str]:
    missing = []
    for _, ref, ids in step.references():
        if ref.template:
            continue
        stopped = [step_id for step_id in ids if context.outcome(step_id).status != "ok"]
        if not ref.many or stopped == ids:
            missing += stopped
    return missing

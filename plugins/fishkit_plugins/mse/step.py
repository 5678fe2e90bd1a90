"""The `mse` step."""

from __future__ import annotations

from collections.abc import Iterator

from fishkit import CatchSeries, Context, InputError, Mistake, Registry, Result, StepKind
from fishkit_plugins.mse.candidates import read_candidates
from fishkit_plugins.mse.options import MseOptions


class MseStep(StepKind):
    """Tests harvest rules in closed loop: which keep the stock safe and the catch steady, seeing only data."""

    name = "mse"
    options = MseOptions

    def mistakes(self, options: MseOptions, registry: Registry) -> Iterator[Mistake]:
        yield from options.mistakes()
        try:
            read_candidates(options, registry)
        except InputError as error:
            yield from error.mistakes

    def check_sources(self, options: MseOptions, context: Context) -> None:
        if not options.is_simulated(context.registry):
            read_candidates(options, context.registry, context.take(options.truth_id, CatchSeries))

    def run(self, options: MseOptions, context: Context) -> Result:
        from fishkit_plugins.mse.evaluation import evaluate
        from fishkit_plugins.mse.report.result import mse_result

        return mse_result(evaluate(options, context))

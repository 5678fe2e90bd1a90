"""The `markov` step: finds each period's state, and hands the history to an analyser."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from fishkit import (
    Context,
    MarkovAnalyser,
    MarkovOptions,
    Mistake,
    Registry,
    Result,
    Selector,
    StepKind,
)


class MarkovStep(StepKind):
    """Which species dominates the landings, and how that changes from one period to the next."""

    name = "markov"
    options = MarkovOptions
    selector = Selector("analyser", MarkovAnalyser)

    def mistakes(self, options: MarkovOptions, registry: Registry) -> Iterator[Mistake]:
        from fishkit_plugins.markov.sources.choice import key_mistakes

        return key_mistakes(options)

    def check(self, options: MarkovOptions, context: Context) -> None:
        from fishkit_plugins.markov.sources.choice import find_history

        analyser = context.registry.get(MarkovAnalyser, options.analyser)
        analyser.check(find_history(options, context).history, options)

    def run(self, options: MarkovOptions, context: Context) -> Result:
        from fishkit_plugins.markov.findings.calendar import calendar
        from fishkit_plugins.markov.sources.choice import find_history

        source = find_history(options, context)
        analyser = context.registry.get(MarkovAnalyser, options.analyser)
        # Groups and simulated data reach here unchecked.
        analyser.check(source.history, options)
        found = analyser.analyse(source.history, options, context)
        if not isinstance(found, Result):
            raise TypeError(f"it returned {type(found).__name__}, not a fishkit.Result")
        shown = calendar(source)
        own_charts = {chart.name for chart in found.charts}
        charts = [] if "periods" in found.tables else [c for c in shown.charts if c.name not in own_charts]
        brief = found.brief and replace(found.brief, charts=[*(c.name for c in charts), *found.brief.charts])
        return replace(
            found,
            values={**shown.values, **found.values},
            tables={**found.tables, **{k: v for k, v in shown.tables.items() if k not in found.tables}},
            warnings=[*source.warnings, *shown.warnings, *found.warnings],
            charts=[*charts, *found.charts],
            summary=[*found.summary, *shown.summary, *source.notes],
            brief=brief,
        )

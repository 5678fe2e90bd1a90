"""MSY under other assumptions: each row is the fit that stating that assumption would give."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fishkit import Resilience, StepError
from fishkit_plugins.catch_only.assumptions import Assumptions, Range, rate_name
from fishkit_plugins.catch_only.methods.survivors import Simulation

Method = Callable[[Assumptions], Simulation]

_FINALS = ((0.1, 0.3), (0.3, 0.5), (0.5, 0.7), (0.7, 0.9))
# With fewer survivors than this, an assumption hardly fits the catches, and its MSY is noise.
_LEAST = 20


def sensitivity_table(
    assumptions: Assumptions, simulation: Simulation, method: Method, level: float
) -> pd.DataFrame:
    rows = [_row("As stated", "none", assumptions, simulation, level)]
    for label, varied, other in _others(assumptions):
        try:
            rows.append(_row(label, varied, other, method(other), level))
        except StepError:
            continue  # The user's own limits rule this one out.
    return pd.DataFrame(rows)


def range_text(shares: Range) -> str:
    return f"{100 * shares[0]:.3g} to {100 * shares[1]:.3g}%"


def _others(assumptions: Assumptions) -> Iterator[tuple[str, str, Assumptions]]:
    for final in _FINALS:
        yield f"{range_text(final)} is left", "final", replace(assumptions, final=final)
    given = {name: entry for name, entry in assumptions.given.items() if name != rate_name(assumptions.model)}
    for word in Resilience.choices:
        if (rates := Resilience(word).range) != assumptions.resilience:
            label = f"{word.replace('-', ' ').capitalize()} resilience"
            yield label, "resilience", replace(assumptions, given=given, resilience=rates)


def _row(
    label: str, varied: str, assumptions: Assumptions, simulation: Simulation, level: float
) -> dict[str, object]:
    msy = (np.nan,) * 3
    if len(simulation.sample) and (varied == "none" or simulation.counts.sum() >= _LEAST):
        sample = assumptions.model.reference_points(simulation.sample.drawn).msy
        msy = simulation.picked.get("msy") or tuple(
            np.quantile(sample, [0.5, (1 - level) / 2, (1 + level) / 2])
        )
    numbers = ("msy", "lower", "upper", "final_low", "final_high", "r_low", "r_high")
    return {
        "assumption": label,
        **dict(zip(numbers, (*msy, *assumptions.final, *assumptions.rates), strict=True)),
        "survivors": int(simulation.counts.sum()),
        "varied": varied,
    }

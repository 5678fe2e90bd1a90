"""MSY under other assumptions: each row is the fit that stating that assumption would give."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fishkit import Resilience, StepError
from fishkit_plugins.catch_only.beliefs import Beliefs, Range, rate_name
from fishkit_plugins.catch_only.methods.survivors import Finding

Method = Callable[[Beliefs], Finding]

_FINALS = ((0.1, 0.3), (0.3, 0.5), (0.5, 0.7), (0.7, 0.9))
# With fewer survivors than this, an assumption hardly fits the catches, and its MSY is noise.
_LEAST = 20


def assumption_table(beliefs: Beliefs, finding: Finding, method: Method, level: float) -> pd.DataFrame:
    rows = [_row("As stated", "none", beliefs, finding, level)]
    for label, varied, other in _others(beliefs):
        try:
            rows.append(_row(label, varied, other, method(other), level))
        except StepError:
            continue  # The user's own limits rule this one out.
    return pd.DataFrame(rows)


def range_text(shares: Range) -> str:
    return f"{100 * shares[0]:.3g} to {100 * shares[1]:.3g}%"


def _others(beliefs: Beliefs) -> Iterator[tuple[str, str, Beliefs]]:
    for final in _FINALS:
        yield f"{range_text(final)} is left", "final", replace(beliefs, final=final)
    given = {name: entry for name, entry in beliefs.given.items() if name != rate_name(beliefs.model)}
    for word in Resilience.choices:
        if (rates := Resilience(word).range) != beliefs.resilience:
            label = f"{word.replace('-', ' ').capitalize()} resilience"
            yield label, "resilience", replace(beliefs, given=given, resilience=rates)


def _row(label: str, varied: str, beliefs: Beliefs, finding: Finding, level: float) -> dict[str, object]:
    msy = (np.nan,) * 3
    if len(finding.sample) and (varied == "none" or finding.counts.sum() >= _LEAST):
        sample = beliefs.model.reference_points(finding.sample.drawn).msy
        msy = finding.picked.get("msy") or tuple(np.quantile(sample, [0.5, (1 - level) / 2, (1 + level) / 2]))
    numbers = ("msy", "lower", "upper", "final_low", "final_high", "r_low", "r_high")
    return {
        "assumption": label,
        **dict(zip(numbers, (*msy, *beliefs.final, *beliefs.rates), strict=True)),
        "survivors": int(finding.counts.sum()),
        "varied": varied,
    }

"""The constants learnt from stocks with a full assessment. `tests/benchmarks/learn.py` writes learnt.json.

The stocks are from the RAM Legacy Stock Assessment Database 4.41 (Ricard, Minto, Jensen & Baum 2012).
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path

FILE = Path(__file__).with_suffix(".json")


@dataclass(frozen=True)
class Centres:
    """The centres of the priors, in natural logarithms. The defaults are where learning starts."""

    # Fmsy over 0.1 a year, against the same for the middle of the resilience class's range.
    fmsy: float = 0.0
    fmsy_by_class: float = 0.8
    # MSY over the typical catch.
    msy: float = 0.0
    shape: float = 0.2
    # B0/K, if the first catches were as large as any.
    start: float = -0.5
    process: float = -3.0


@dataclass(frozen=True)
class Miss:
    """How a full assessment differs from the model, in natural logarithms: see `miss.py`."""

    # In sds of the model's own ln(B/Bmsy), so that a precise answer is hardly moved.
    shift: float = 0.0
    slope: float = 0.8
    status_sd: float = 0.3
    msy_sd: float = 0.3
    hidden_status: float = -0.8
    hidden_sd: float = 0.8
    # The log odds that the index hides a long depletion, and what each of `miss.signs` adds to them.
    odds: float = 0.0
    by_contrast: float = 0.0
    by_tracking: float = 0.0
    by_early_catch: float = 0.0
    by_statement: float = 0.0


@dataclass(frozen=True)
class Learnt:
    centres: Centres
    miss: Miss

    @classmethod
    def shipped(cls) -> Learnt:
        saved = json.loads(FILE.read_text(encoding="utf-8"))
        return cls(Centres(**saved["centres"]), Miss(**saved["miss"]))

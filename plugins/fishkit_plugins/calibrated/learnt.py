"""The constants learnt from stocks whose status is known. `tests/benchmarks/learn.py` writes learnt.json.

docs/methods/assess.md credits the assessments. The defaults here are where learning starts.
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path

FILE = Path(__file__).with_suffix(".json")


@dataclass(frozen=True)
class PriorConstants:
    """For `priors.learnt_log_prior`."""

    msy: float = -0.3
    msy_by_fmsy: float = 0.5
    msy_by_peak: float = -0.7
    msy_by_developed: float = -0.7
    msy_sd: float = 0.3
    msy_sd_by_length: float = -0.4
    status: float = -2.8
    status_curvature: float = 0.9
    instability: float = 0.5


@dataclass(frozen=True)
class DiscrepancyConstants:
    """For `discrepancy.calibrated_answer`."""

    shift: float = 0.3
    shift_by_status: float = -0.3
    shift_by_noise: float = 0.0
    shift_by_index_fall: float = 0.3
    shift_by_fitted_fall: float = 0.0
    shift_by_tracking: float = 0.0
    shift_by_latest: float = 0.0
    shift_by_catch_noise: float = 0.0
    msy_by_status: float = 0.0
    status_sd: float = 0.35
    msy_sd: float = 0.2
    catch_sd: float = 0.35


@dataclass(frozen=True)
class Learnt:
    priors: PriorConstants
    discrepancy: DiscrepancyConstants

    @classmethod
    def shipped(cls) -> Learnt:
        saved = json.loads(FILE.read_text(encoding="utf-8"))
        return cls(PriorConstants(**saved["priors"]), DiscrepancyConstants(**saved["discrepancy"]))

"""The summary leads with what the index did."""

import numpy as np


def test_the_summary_gives_the_fall_and_what_nominal_cpue_hides(cpue, logbook):
    point, contrast, *_ = cpue(logbook).summary
    assert point.startswith(f"The index fell {1 - 0.85**7:.0%}, from ")
    assert contrast.startswith("Nominal CPUE hides the decline")


def test_a_collapse_between_like_ends_is_mentioned(cpue, logbook):
    dip = logbook.assign(catch=logbook["effort"] * np.where(logbook["year"] == 2004, 2, 10))
    assert list(cpue(dip).summary[:2]) == [
        "The index changed little, from 10.0 in 2001 to 10.0 in 2008.",
        "In between it fell to 2.00, in 2004.",
    ]


def test_a_change_that_scatter_could_explain_is_called_so(cpue, logbook):
    scattered = logbook.assign(
        effort=1.0, catch=(logbook["month"] % 2) * np.where(logbook["year"] == 2008, 1.1, 1)
    )
    assert "rose 10%" in (point := cpue(scattered, method="nominal").summary[0])
    assert "within its sampling error" in point

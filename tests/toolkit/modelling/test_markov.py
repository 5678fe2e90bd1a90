import numpy as np
import pytest

from fishkit import StateHistory

GAPPED = StateHistory(("A", "B", "C"), np.array([0, 1, 1, 2, 0]), 8000 + np.array([2, 3, 4, 6, 9]), "quarter")


@pytest.mark.parametrize(
    ("length", "starts"), [(1, [0, 1, 2, 3, 4]), (2, [0, 1]), (3, [0]), (4, []), (9, [])]
)
def test_runs_stop_at_gaps(length, starts):
    assert GAPPED.runs(length).tolist() == starts


def test_a_state_that_nothing_follows_has_no_probabilities():
    assert GAPPED.counts.tolist() == [[0, 1, 0], [0, 1, 0], [0, 0, 0]]
    assert np.isnan(GAPPED.probabilities).all(axis=1).tolist() == [False, False, True]


def test_probabilities_have_no_counts():
    assert StateHistory(("A",), matrix=np.ones((1, 1))).counts is None


def test_periods_are_labelled_as_people_write_them():
    assert [GAPPED.label(period) for period in (8003, 8004)] == ["2000 Q4", "2001 Q1"]
    assert StateHistory((), unit="month").label(24_006) == "2000-07"

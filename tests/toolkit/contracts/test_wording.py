import math

import pytest

from fishkit import count_text, list_text, percent_text


@pytest.mark.parametrize(
    ("share", "whole", "fine"),
    [
        (0, "0%", "0%"),
        (0.0004, "under 1%", "under 0.1%"),
        (0.046, "5%", "4.6%"),
        (0.996, "over 99%", "over 99%"),
        (1, "100%", "100%"),
        (-0.25, "-25%", "-25%"),
        (math.nan, "–", "–"),
    ],
)
def test_nothing_possible_is_rounded_to_certainty(share, whole, fine):
    assert (percent_text(share), percent_text(share, decimals=True)) == (whole, fine)


def test_lists_and_counts_read_as_english():
    assert [list_text("abcde"[:n], 3) for n in range(6)] == [
        "", "a", "a and b", "a, b and c", "a, b, c and d", "a, b, c and 2 more"
    ]  # fmt: skip
    assert list_text([1, 2], word="or") == "1 or 2"
    assert [count_text(n, "year") for n in (1, 1200)] == ["1 year", "1,200 years"]

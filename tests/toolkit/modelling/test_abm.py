import numpy as np
import pandas as pd
import pytest

from fishkit import Replicate

LOGBOOK = pd.DataFrame(
    [{"year": 1, "month": 1, "vessel": "a", "species": "cod", "effort": 1.0, "catch": 2.0}]
)
ABUNDANCE = pd.DataFrame([{"year": 1, "species": "cod", "mean": 5.0, "peak": 6.0}])


@pytest.mark.parametrize(
    ("logbook", "abundance", "words"),
    [
        (LOGBOOK.drop(columns="month"), ABUNDANCE, "logbook lacks the columns month"),
        (LOGBOOK.assign(catch=-1.0), ABUNDANCE, "not negative"),
        (LOGBOOK, ABUNDANCE.assign(mean=np.nan), "must be finite"),
        (LOGBOOK, ABUNDANCE.assign(year=1.5), "must be integers"),
        ([], ABUNDANCE, "must be a pandas DataFrame"),
    ],
)
def test_a_malformed_replicate_is_refused(logbook, abundance, words):
    with pytest.raises((TypeError, ValueError), match=words):
        Replicate(logbook, abundance)

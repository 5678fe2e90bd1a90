import numpy as np
import pandas as pd
import pytest

from fishkit_plugins.abm.headline import headline

SPREAD = "Catch rates differ among vessels by 40% for cod and 2% for sprat."


@pytest.mark.parametrize(
    ("last", "correlation", "first_sentences"),
    [
        (90, 0.1, [SPREAD, "No stock changed by as much as 25% in 30 years."]),
        (
            20,
            0.5,
            ["The cod stock fell by 80% in 30 years.", "Single vessels' catch rates followed it loosely"],
        ),
        (150, np.nan, ["The cod stock rose by 50% in 30 years.", SPREAD]),
    ],
)
def test_the_stock_that_changed_most_leads_or_else_how_vessels_differ(last, correlation, first_sentences):
    columns = {"species": ["sprat", "cod"], "first_abundance": 100, "last_abundance": [101, last]}
    said = headline(pd.DataFrame(columns | {"vessel_cv": [0.02, 0.4], "vessel_correlation": correlation}), 30)
    assert [
        sentence[: len(start)] for sentence, start in zip(said, first_sentences, strict=False)
    ] == first_sentences

"""The quick quantiles against numpy's."""

import numpy as np
import pytest

from fishkit import quantiles


@pytest.mark.parametrize("count", [1, 2, 7, 100, 20_001])
def test_they_are_numpys_whatever_the_ties_and_outliers(count):
    rng = np.random.default_rng(count)
    z = rng.standard_normal((3, count))
    draws = np.vstack([z, np.exp(20 * z), np.maximum(z, 0), z.round(), np.sort(z), np.ones((1, count))])
    shares = [0.95, 0, 0.05, 0.5, 0.5001, 1]
    np.testing.assert_allclose(
        quantiles(draws, shares), np.quantile(draws, shares, axis=1), rtol=1e-9, atol=1e-12
    )


def test_a_draw_that_is_not_finite_is_refused():
    with pytest.raises(ValueError, match="finite"):
        quantiles(np.array([[1.0, np.nan]]), [0.5])

"""A fishkit estimator. Put your own method in `estimate`."""

import numpy as np

import fishkit
from fishkit import CatchSeries, Context, Estimate, FitOptions, GrowthModel


class SampleEstimator(fishkit.Estimator):
    """Schnute's regression, with less weight on years that fit badly."""

    name = "sample"
    capabilities = fishkit.Capabilities(models=("schaefer",))

    def parameter_names(self, model: GrowthModel) -> list[str]:
        return []  # A regression cannot fix or bound any.

    def estimate(
        self, series: CatchSeries, model: GrowthModel, options: FitOptions, context: Context
    ) -> Estimate:
        cpue, effort = np.where(series.cpue() > 0, series.cpue(), np.nan), series.fishing_effort()
        # ln(U[t+1]/U[t]) = r - r/(qK) * mean U - q * mean E. A missing year is NaN, and drops out.
        change = np.diff(np.log(cpue))
        means = np.column_stack([cpue[1:] + cpue[:-1], effort[1:] + effort[:-1]]) / 2
        known = np.isfinite(change) & np.isfinite(means).all(axis=1)
        if known.sum() < 4:
            raise fishkit.StepError("This needs CPUE in at least 4 pairs of consecutive years. Add years.")
        # Dividing by the largest values keeps the answer the same in any units.
        scale = means[known].max(axis=0)
        design = np.column_stack([np.ones(known.sum()), -means[known] / scale])
        weights = np.ones(known.sum())
        for _ in range(30):
            root = np.sqrt(weights)
            found = np.linalg.lstsq(design * root[:, None], change[known] * root)[0]
            miss = np.abs(change[known] - design @ found) + 1e-12
            weights = np.minimum(1, 2 * np.median(miss) / miss)  # Huber's weights.
        r, (crowding, q) = found[0], found[1:] / scale
        return Estimate({"r": r, "K": r / (crowding * q), "q": q})


@fishkit.hook
def fishkit_estimators() -> list[fishkit.Estimator]:
    return [SampleEstimator()]

"""Intervals from the curvature of the likelihood, carried to every quantity by the delta method."""

from __future__ import annotations

import numpy as np

from fishkit_plugins.assessment.surface import Surface
from fishkit_plugins.assessment.uncertainty import Uncertainty

_STEP = 1e-6
_DRAWS = 1000
_CANDIDATES = 4000
_FEWEST_DRAWS = 100


def hessian_uncertainty(surface: Surface, rng: np.random.Generator) -> Uncertainty:
    steps = _STEP * np.eye(surface.size)
    outputs = surface.outputs(np.vstack([np.zeros(surface.size), steps, -steps]))
    centre, ahead, behind = np.split(outputs, [1, 1 + surface.size])
    slopes = (ahead - behind) / (2 * _STEP)
    half_width = surface.t * np.linalg.norm(surface.root.T @ slopes, axis=0)

    # Student's t, as the intervals use. Outputs follow the same straight lines, since running the
    # catches through parameters just off the ridge would collapse the stock.
    spread = np.sqrt(surface.spare / rng.chisquare(surface.spare, (_CANDIDATES, 1)))
    offsets = (spread * rng.standard_normal((_CANDIDATES, surface.size))) @ surface.root.T
    offsets = offsets[((offsets >= surface.lower) & (offsets <= surface.upper)).all(axis=1)][:_DRAWS]
    draws = surface.as_draws("hessian", centre + offsets @ slopes) if len(offsets) >= _FEWEST_DRAWS else None
    return surface.uncertainty("hessian", centre[0] - half_width, centre[0] + half_width, draws)

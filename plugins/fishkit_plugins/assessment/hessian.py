"""Intervals from the curvature of the likelihood, carried to every quantity by the delta method."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fishkit_plugins.assessment.surface import Surface, short_steps
from fishkit_plugins.assessment.uncertainty import Uncertainty

_DRAWS = 1000
_CANDIDATES = 4000
_FEWEST_DRAWS = 100
# Over a wider interval those straight lines lead to impossible stocks, and so to false probabilities.
_WIDEST_SPAN = 100.0


def hessian_uncertainty(surface: Surface, rng: np.random.Generator) -> Uncertainty:
    axes = surface.root.T
    steps = short_steps(axes)
    outputs = surface.outputs(np.vstack([np.zeros(surface.size), steps, -steps]))
    centre, ahead, behind = np.split(outputs, [1, 1 + surface.size])
    # The change in each output for one standard error along each axis.
    slopes = (ahead - behind) / 2 * (np.linalg.norm(axes, axis=1) / np.linalg.norm(steps, axis=1))[:, None]
    half_width = surface.t * np.linalg.norm(slopes, axis=0)

    # Student's t, as the intervals use. Outputs follow the same straight lines, since running the
    # catches through parameters just off the ridge would collapse the stock.
    spread = np.sqrt(surface.spare / rng.chisquare(surface.spare, (_CANDIDATES, 1)))
    errors = spread * rng.standard_normal((_CANDIDATES, surface.size))
    offsets = errors @ axes
    errors = errors[((offsets >= surface.lower) & (offsets <= surface.upper)).all(axis=1)][:_DRAWS]
    found = surface.uncertainty("hessian", centre[0] - half_width, centre[0] + half_width, None)
    widest = np.nanmax([found.span(name) for name in ("msy", "bmsy", "b_bmsy", "f_fmsy")])
    if len(errors) < _FEWEST_DRAWS or not widest < _WIDEST_SPAN:
        return found
    return replace(found, draws=surface.as_draws("hessian", centre + errors @ slopes))

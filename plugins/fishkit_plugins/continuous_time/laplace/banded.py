"""The exact Cholesky factor of J's Hessian, in time that is linear in the points.

The Hessian's band is as wide as a catch interval, but within an interval it is of rank one. So elimination
need carry only four numbers from point to point: z = (x, g, c, e), where c and e are the sums of share × state
over the rest of the catch and effort intervals. Read as a normal distribution, the factor says that

    z[i] = links[i, :, :4] @ z[i + 1] + links[i, :, 4:] @ noise[i],

with two independent noises whose precisions are the point's pivots.
"""

from __future__ import annotations

import math
from typing import Any

from fishkit import compiled
from fishkit_plugins.continuous_time.laplace import layout as at


@compiled
def factorise(model: Any, points: Any, exact: float, links: Any) -> bool:
    """Whether the Hessian is positive definite. `exact` is 1, or 0 for Gauss-Newton's, which always is."""
    stiff = math.exp(-2 * model[at.LOG_PROCESS_SD]) / model[at.STEP]
    walk = math.exp(-2 * model[at.LOG_FISHING_SD]) / model[at.STEP]
    xx = xg = gg = xc = gc = xe = ge = cc = ce = ee = 0.0
    for i in range(len(points)):
        point = points[i]
        if i + 1 == len(points):
            stiff = walk = 0.0
        w, v, c_on, e_on = point.catch_share, point.effort_share, point.catch_goes_on, point.effort_goes_on
        cc += point.catch_weight + exact * point.catch_weight_rest
        ee += point.effort_weight + exact * point.effort_weight_rest
        # Take this point out of c, and then out of e.
        xx += point.xx + exact * point.xx_rest + w * (2 * xc + w * cc)
        xg += point.xg + exact * point.xg_rest + w * (xc + gc + w * cc)
        gg += point.gg + exact * point.gg_rest + w * (2 * gc + w * cc)
        xc, gc, xe, ge = xc + w * cc, gc + w * cc, xe + w * ce, ge + w * ce
        xg, gg, gc, ge = xg + v * xe, gg + v * (2 * ge + v * ee), gc + v * ce, ge + v * ee
        xc, gc, cc, xe, ge, ee, ce = (
            xc * c_on,
            gc * c_on,
            cc * c_on,
            xe * e_on,
            ge * e_on,
            ee * e_on,
            ce * c_on * e_on,
        )
        # Eliminate x, and then g. `n` is the next point's x.
        xn, x_pivot, over = stiff * (point.crowding - 1), xx, 1 / xx
        x_g, x_c, x_e, x_n = -xg * over, -xc * over, -xe * over, -xn * over
        gn, gc, ge = stiff * point.fishing + x_g * xn, gc + x_g * xc, ge + x_g * xe
        g_pivot = gg + x_g * xg
        if not (x_pivot > 0 and g_pivot > 0):
            return False
        over = 1 / g_pivot
        g_n, g_g, g_c, g_e = -gn * over, walk * over, -gc * over, -ge * over
        cc, ce, ee = cc + x_c * xc + g_c * gc, ce + x_c * xe + g_c * ge, ee + x_e * xe + g_e * ge
        xx, xg, gg = x_n * xn + g_n * gn, g_g * gn, -g_g * walk
        xc, gc, xe, ge = x_c * xn + g_c * gn, -g_c * walk, x_e * xn + g_e * gn, -g_e * walk
        point.x_pivot, point.g_pivot = x_pivot, g_pivot
        of_x, of_g = (x_n, 0.0, x_c, x_e, 1.0, 0.0), (g_n, g_g, g_c, g_e, 0.0, 1.0)
        for j in range(6):
            x, g = of_x[j] + x_g * of_g[j], of_g[j]
            links[i, 0, j], links[i, 1, j], links[i, 2, j], links[i, 3, j] = x, g, w * (x + g), v * g
        links[i, 2, 2] += c_on
        links[i, 3, 3] += e_on
    return True


@compiled
def carry(links: Any, i: int, j: int, x: float, g: float, c: float, e: float) -> float:
    """The coefficient of the j-th term behind z[i], in the sum of z[i] with these weights."""
    return links[i, 0, j] * x + links[i, 1, j] * g + links[i, 2, j] * c + links[i, 3, j] * e


@compiled
def forward(points: Any, links: Any, right: Any, noise: Any) -> float:
    """The first half of solving for `right`, shape (points, 2). Returns right' H⁻¹ right."""
    x = g = c = e = total = 0.0
    for i in range(len(points)):
        z = (x + right[i, 0], g + right[i, 1], c, e)
        of_x, of_g = carry(links, i, 4, *z), carry(links, i, 5, *z)
        noise[i, 0], noise[i, 1] = of_x / points[i].x_pivot, of_g / points[i].g_pivot
        total += of_x * noise[i, 0] + of_g * noise[i, 1]
        x, g, c, e = (
            carry(links, i, 0, *z),
            carry(links, i, 1, *z),
            carry(links, i, 2, *z),
            carry(links, i, 3, *z),
        )
    return total


@compiled
def _row(links: Any, i: int, j: int, z: tuple[float, ...]) -> float:
    total = 0.0
    for k in range(6):
        total += links[i, j, 5 - k] * z[5 - k]
    return total


@compiled
def backward(points: Any, links: Any, noise: Any, states: Any, path: Any) -> None:
    """The second half: the change of `states` that follows from `noise`, and that of the `path`."""
    x = g = c = e = 0.0
    for i in range(len(points) - 1, -1, -1):
        z = (x, g, c, e, noise[i, 0], noise[i, 1])
        x, g, c, e = _row(links, i, 0, z), _row(links, i, 1, z), _row(links, i, 2, z), _row(links, i, 3, z)
        states[i, 0], states[i, 1], path[i, 0], path[i, 1] = x, g, x, g
        if i + 1 < len(points):
            path[i + 1, 0] += (points[i].crowding - 1) * x + points[i].fishing * g


@compiled
def covariances(points: Any, links: Any, own: Any, ahead: Any) -> None:
    """The part of H⁻¹ that matters: `own[i]` is the covariance of z[i], and `ahead[i]` that with z[i + 1]."""
    for i in range(len(points) - 1, -1, -1):
        x_variance, g_variance, last = 1 / points[i].x_pivot, 1 / points[i].g_pivot, i + 1 == len(points)
        for j in range(4):
            for k in range(4):
                total = 0.0
                if not last:
                    for m in range(4):
                        total += links[i, j, m] * own[i + 1, m, k]
                ahead[i, j, k] = total
            for k in range(j + 1):
                total = (
                    links[i, j, 4] * links[i, k, 4] * x_variance
                    + links[i, j, 5] * links[i, k, 5] * g_variance
                )
                for m in range(4):
                    total += ahead[i, j, m] * links[i, k, m]
                own[i, j, k] = own[i, k, j] = total

"""The linear algebra of one Levenberg-Marquardt step. Written out, since the matrices are tiny."""

from __future__ import annotations

import math
from typing import Any

from fishkit import compiled


@compiled
def factorise(jacobian: Any, weights: Any, moving: Any, damping: float, basis: Any, triangle: Any) -> None:
    """QR of the weighted Jacobian over √damping·I, by Gram-Schmidt. Normal equations would lose half the digits."""
    n, m = jacobian.shape
    for i in range(n):
        for k in range(m):
            basis[i, k] = jacobian[i, k] * math.sqrt(weights[k]) if moving[i] else 0.0
        for k in range(n):
            basis[i, m + k] = math.sqrt(damping) if k == i else 0.0
        for j in range(i):
            triangle[j, i] = _remove(basis, j, i)
        squares = 0.0
        for k in range(m + n):
            squares += basis[i, k] ** 2
        triangle[i, i] = math.sqrt(squares)
        for k in range(m + n):
            basis[i, k] /= triangle[i, i]


@compiled
def solve(basis: Any, triangle: Any, weights: Any, residuals: Any, step: Any) -> float:
    """The step that best cancels the residuals. Returns the gain that it promises."""
    n, m, gain = len(step), len(weights), 0.0
    for k in range(m + n):
        basis[n, k] = -residuals[k] * math.sqrt(weights[k]) if k < m else 0.0
    for i in range(n):
        step[i] = _remove(basis, i, n)
        gain += step[i] ** 2 / 2
    for i in range(n - 1, -1, -1):
        for j in range(i + 1, n):
            step[i] -= triangle[i, j] * step[j]
        step[i] /= triangle[i, i]
    return gain


@compiled
def _remove(rows: Any, unit: int, target: int) -> float:
    """Takes a unit row's direction out of another row, and returns how much there was."""
    amount = 0.0
    for k in range(rows.shape[1]):
        amount += rows[unit, k] * rows[target, k]
    for k in range(rows.shape[1]):
        rows[target, k] -= amount * rows[unit, k]
    return amount

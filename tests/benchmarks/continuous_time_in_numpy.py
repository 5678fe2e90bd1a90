"""The continuous-time model in plain numpy and scipy, with a banded solver: a baseline, and a check on the tests.

It has SPiCT's default priors, one index, and catches over any intervals. States are ordered x0, f0, x1, f1, ...
"""

import numpy as np
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded
from scipy.optimize import minimize

NAMES = ("m", "K", "n", "process_sd", "fishing_sd", "catch_sd", "q", "observation_sd")
HALF_LOG_2PI = np.log(2 * np.pi) / 2


def normal(error, sd):
    return np.sum(HALF_LOG_2PI + np.log(sd) + error**2 / (2 * sd**2))


class PlainModel:
    """Catch k covers `width` points from `firsts[k]`, and index k is at point `places[k]`."""

    def __init__(self, catch, firsts, width, index, places, size, step=1 / 16, fished=1.0):
        self.catch, self.covered = np.log(catch), np.asarray(firsts)[:, None] + np.arange(width)
        self.index, self.places, self.step = np.log(index), np.asarray(places), step
        self.fished = fished * np.ones(size)
        self.states = np.tile(np.log([2 * max(catch), 0.2]), size)
        self.rows, self.columns = np.tril_indices(2 * width)

    def joint(self, states, theta, derivatives=True):
        m, K, n, sd_b, sd_f, sd_c, q, sd_i = np.exp(theta)
        x, f, h = states[::2], states[1::2], self.step
        fishing, rate = h * self.fished * np.exp(f), h * m / K * n ** (n / (n - 1))
        power = rate * np.exp((n - 1) * (x[:-1] - theta[1]))
        process = np.diff(x) - (rate - power) / (n - 1) + fishing[:-1] + h * sd_b**2 / 2
        parts = (fishing * np.exp(x))[self.covered]
        catch = np.log(parts.sum(axis=1)) - self.catch
        index = np.log(q) + x[self.places] - self.index
        start = np.array([x[0] - theta[1], f[0]]) + 0.2234
        value = normal(process, sd_b * h**0.5) + normal(np.diff(f), sd_f * h**0.5) + normal(start, 10)
        value += normal(catch, sd_c) + normal(index, sd_i)
        if not derivatives:
            return value
        gradient, band = np.zeros(len(states)), np.zeros((max(2 * self.covered.shape[1], 3), len(states)))
        in_x, in_f, stiff, walk = power - 1, fishing[:-1], 1 / (h * sd_b**2), 1 / (h * sd_f**2)
        gradient[:-2:2] += stiff * process * in_x
        gradient[1:-2:2] += stiff * process * in_f - walk * np.diff(f)
        gradient[2::2] += stiff * process
        gradient[3::2] += walk * np.diff(f)
        band[0, :-2:2] += stiff * (in_x**2 + process * (n - 1) * power)
        band[0, 1:-2:2] += stiff * (in_f**2 + process * in_f) + walk
        band[0, 2::2] += stiff
        band[0, 3::2] += walk
        band[1, :-2:2], band[1, 1:-2:2] = stiff * in_x * in_f, stiff * in_f
        band[2, :-2:2], band[2, 1:-2:2] = stiff * in_x, -walk
        gradient[:2] += start / 100
        band[0, :2] += 1 / 100
        gradient[2 * self.places] += index / sd_i**2
        band[0, 2 * self.places] += 1 / sd_i**2
        shares = (parts / parts.sum(axis=1, keepdims=True)).repeat(2, axis=1)
        firsts, error, rows, columns = 2 * self.covered[:, :1], catch[:, None], self.rows, self.columns
        gradient[firsts + np.arange(shares.shape[1])] += error * shares / sd_c**2
        blocks = shares[:, rows] * ((1 - error) * shares[:, columns] + error * (rows // 2 == columns // 2))
        band[rows - columns, firsts + columns] += blocks / sd_c**2
        return value, gradient, band

    def objective(self, theta):
        states = self.states
        for _ in range(200):
            value, gradient, band = self.joint(states, theta)
            if not np.isfinite(band).all():
                break
            damping = 0.0
            while True:
                try:
                    self.factor = cholesky_banded(np.vstack([band[0] + damping, band[1:]]), lower=True)
                    break
                except LinAlgError:
                    damping = max(10 * damping, 1e-2)
            move = cho_solve_banded((self.factor, True), gradient)
            if not damping and np.abs(move).max() < 1e-9:
                self.states = states
                priors = normal(np.array([theta[2] - np.log(2), theta[7] - theta[3], theta[5] - theta[4]]), 2)
                return value + np.log(self.factor[0]).sum() - len(states) * HALF_LOG_2PI + priors
            while np.abs(move).max() > 1e-4 and not self.joint(states - move, theta, False) < value:
                move /= 2
            states = states - move
        return 1e10

    def gradient(self, theta):
        nudges = 1e-4 * np.eye(len(theta))
        return np.array([self.objective(theta + d) - self.objective(theta - d) for d in nudges]) / 2e-4

    def fit(self, start):
        """The estimates, and the sd of ln B/K at the last point."""
        with np.errstate(all="ignore"):
            theta = minimize(self.objective, np.log(start), jac=self.gradient, method="L-BFGS-B").x
        hessian, moves = [], []
        for nudge in 1e-3 * np.eye(len(theta)):
            hessian.append((self.gradient(theta + nudge) - self.gradient(theta - nudge)) / 2e-3)
            ends = [(self.objective(theta + d), self.states[-2])[1] for d in (nudge, -nudge)]
            moves.append((ends[0] - ends[1]) / 2e-3)
        self.objective(theta)
        last = np.zeros(len(self.states))
        last[-2] = 1
        moves = np.array(moves) - (np.array(NAMES) == "K")
        variance = cho_solve_banded((self.factor, True), last)[-2] + moves @ np.linalg.solve(hessian, moves)
        return dict(zip(NAMES, np.exp(theta), strict=True)), variance**0.5

"""The age-structured model for one replicate, in plain numpy: a check on the compiled one, and its baseline."""

import numpy as np
from scipy.special import ndtr


def logistic(length, half, most):
    return 1 / (1 + 19 ** (-(length - half) / (most - half)))


class PlainStock:
    def __init__(self, linf, k, m, l50, plus_age, steps, steepness=0.7, unfished=10_000):
        self.m, self.steps, self.h, self.unfished = m, steps, steepness, unfished
        ages, edges = np.arange(plus_age * steps + 1) / steps, np.arange(61) * linf / 40
        length = (edges[:-1] + edges[1:]) / 2
        weight, selected = (length / linf) ** 3, logistic(length, 0.8 * l50, l50)

        def key(age):
            mean = linf * (1 - np.exp(-k * age))[:, None]
            return np.diff(ndtr((edges[1:-1] - mean) / (0.1 * mean)), prepend=0, append=1)

        self.spawning = np.append(0, key(ages[1:]) @ (weight * logistic(length, l50, 1.15 * l50)))
        self.selectivity, self.weight = (
            key(ages + 0.5 / steps) @ each for each in (selected, selected * weight)
        )
        per_recruit = np.exp(-m * ages)
        per_recruit[-1] /= 1 - np.exp(-m / steps)
        self.r0 = unfished / (per_recruit @ self.spawning)
        self.start = self.r0 * per_recruit

    def year(self, numbers, f, shock):
        z = self.m + f * self.selectivity
        survival, catch, h = np.exp(-z / self.steps), 0.0, self.h
        taken = f * (1 - survival) / z * self.weight
        for _ in range(self.steps):
            catch += numbers @ taken
            alive = numbers * survival
            numbers = np.concatenate([[0], alive[:-1]])
            numbers[-1] += alive[-1]
            x = numbers @ self.spawning / self.unfished
            numbers[0] = self.r0 * shock * 4 * h * x / (1 - h + (5 * h - 1) * x)
        return numbers, catch

    def f_for(self, numbers, catch, shock):
        """By secants."""
        last_f, last_catch, f = 0.0, 0.0, catch / (numbers @ self.weight)
        while abs((found := self.year(numbers, f, shock)[1]) - catch) > 1e-10 * catch:
            last_f, last_catch, f = f, found, f + (catch - found) * (f - last_f) / (found - last_catch)
        return f

    def run(self, fishing, shocks, by_catch=False):
        """Each year's catch, and its final spawning biomass."""
        numbers, rows = self.start, []
        for wanted, shock in zip(fishing, shocks, strict=True):
            numbers, catch = self.year(
                numbers, self.f_for(numbers, wanted, shock) if by_catch else wanted, shock
            )
            rows.append((catch, numbers @ self.spawning))
        return np.transpose(rows)

"""One year of a fished stock, continuous or discrete.

*Exposed* biomass is what F acts on, so catch = F × exposed: the year's mean under continuous dynamics, and
its start under discrete.
"""

from __future__ import annotations

import math

import numpy as np

from fishkit.modelling.compiled import compiled
from fishkit.modelling.curve import Curve, production

# The hardest that a stock is fished to supply a catch: it leaves 0.005% of the fish.
MAX_F = 10.0
_MOST_TAKEN = -math.expm1(-MAX_F)
_GENTLE = 0.6
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


@compiled
def fish_at_rate(curve: Curve, biomass: float, f: float, continuous: bool) -> tuple[float, float]:
    """Next year's biomass, and this year's exposed biomass. Callable from compiled code."""
    if biomass <= 0:
        return 0.0, 0.0
    if continuous:
        return integrate(curve, biomass, f, 1.0)
    available = max(biomass + production(curve, biomass), 0.0)
    if f * biomass > available:
        return 0.0, available / f
    return available - f * biomass, biomass


@compiled
def fish_for_catch(
    curve: Curve, biomass: float, catch: float, continuous: bool
) -> tuple[float, float, float]:
    """Next year's biomass, exposed biomass and F. Callable from compiled code.

    If the stock cannot supply the catch, F × exposed is the smaller catch that it does supply.
    """
    if not biomass > 0:
        return 0.0, 0.0, 0.0
    if not continuous:
        available = max(biomass + production(curve, biomass), 0.0)
        taken = min(catch, _MOST_TAKEN * available)
        return available - taken, biomass, taken / biomass
    # The secant method. catch/mean(F) − F is convex, so secants from below reach its smaller root without passing it.
    rate, unfished, alpha, _, _ = curve
    f, slope = min(catch / max(biomass, unfished), MAX_F), -1.0
    surplus = (production(curve, biomass) - catch) / biomass
    gentle = catch < _GENTLE * biomass and abs(surplus) < _GENTLE and rate < 2 and not alpha > 2
    if gentle:
        # Far from any second root, a close guess is safe from either side, and saves steps.
        f = catch / biomass / (1 + surplus / 2)
        slope += f / 2
    last_f = last_gap = last_end = math.nan
    for attempt in range(60):
        end, mean = integrate(curve, biomass, f, 1.0)
        gap = catch / mean - f
        if abs(gap) <= 1e-12 * f or f >= MAX_F:
            break
        step = -gap / slope if attempt == 0 else gap * (f - last_f) / (last_gap - gap)
        if gentle and abs(step * (f - last_f)) <= 1e-12 * f:
            # So short a step needs no further integration.
            return end + (end - last_end) * step / (f - last_f), catch / (f + step), f + step
        last_f, last_gap, last_end = f, gap, end
        f = f + step if step * gap > 0 and f + step < MAX_F else MAX_F
    return end, mean, f


@compiled
def integrate(curve: Curve, biomass: float, f: float, years: float) -> tuple[float, float]:
    """Biomass after so many years of dB/dt = production − F·B, and its mean over them.

    A power law has a closed form (Pella & Tomlinson 1969; Prager 1994 for Schaefer's), whose mean is found by
    Gauss–Legendre quadrature. Any other model is integrated numerically.
    """
    rate, unfished, alpha, address, _ = curve
    if address != 0:
        return _runge_kutta(curve, biomass, f, years)
    if alpha == 1:
        net = (rate - f) * years
        crowding = rate * years * biomass / unfished
        if net > 30:  # The same formulas, divided through by e^net.
            end = biomass / (math.exp(-net) + crowding / net)
            return end, biomass * (net + math.log(biomass / end)) / crowding
        gain = math.expm1(net)
        x = crowding * (gain / net if net != 0 else 1.0)
        growth = 1 + gain if net > -1 else math.exp(net)
        return biomass * growth / (1 + x), biomass * math.log1p(x) / crowding
    start = math.log(biomass / unfished)
    offset = -start if alpha == 0 else math.expm1(-alpha * start) / alpha
    speed = (rate * max(1.0, math.exp(alpha * start), abs(start) / 2) + f * max(1.0, alpha)) * years
    panels = int(speed / 3) + 1 if speed < 96 else 32
    total = 0.0
    for panel in range(panels):
        for i in range(len(_NODES)):
            total += _WEIGHTS[i] * _power_depletion(
                rate, alpha, offset, f, years * (panel + _NODES[i]) / panels
            )
    return unfished * _power_depletion(rate, alpha, offset, f, years), unfished * total / panels


@compiled
def _power_depletion(rate: float, alpha: float, offset: float, f: float, time: float) -> float:
    """B/unfished. The offset ((unfished/B)^alpha − 1)/alpha obeys a linear equation, even at alpha = 0."""
    decay = rate - alpha * f
    lost = -math.expm1(-decay * time)
    offset = offset * (1 - lost) + f * (lost / decay if decay != 0 else time)
    return math.exp(-offset if alpha == 0 else -math.log1p(max(alpha * offset, -1.0)) / alpha)


@compiled
def _runge_kutta(curve: Curve, biomass: float, f: float, years: float) -> tuple[float, float]:
    """The classical fourth-order Runge–Kutta method, in ln B so that biomass stays positive."""
    rate, unfished, _, _, _ = curve
    speed = (rate * max(1.0, biomass / unfished) + f) * years
    steps = 4 + int(6 * speed) if 0 <= speed < 30 else 184
    h, total = years / steps, 0.0
    for _ in range(steps):
        k1 = _per_capita(curve, biomass) - f
        b2 = biomass * math.exp(h * k1 / 2)
        k2 = _per_capita(curve, b2) - f
        b3 = biomass * math.exp(h * k2 / 2)
        k3 = _per_capita(curve, b3) - f
        b4 = biomass * math.exp(h * k3)
        total += (biomass + 2 * b2 + 2 * b3 + b4) / 6
        biomass *= math.exp(h * (k1 + 2 * k2 + 2 * k3 + _per_capita(curve, b4) - f) / 6)
    return biomass, total / steps


@compiled
def _per_capita(curve: Curve, biomass: float) -> float:
    return production(curve, biomass) / biomass if biomass > 0 else 0.0

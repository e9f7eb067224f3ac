"""Shapes that several of the equations have."""

import math


def share(value: float) -> float:
    """A straight line's value, kept from 0 to 1."""
    return 0.0 if value < 0 else min(value, 1.0)


def exp(power: float) -> float:
    """It never overflows."""
    return math.exp(min(power, 200))


def s_curve(relative_cost: float, scale: float, threshold: float, power: float) -> float:
    """The share that is imported."""
    if relative_cost <= threshold:
        return 0.0
    return 1 / (1 + scale * exp(-power * math.log(relative_cost - threshold)))

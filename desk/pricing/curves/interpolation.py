"""Interpolation of a curve between its nodes.

Every method is linear in the nodes' log discount factors, which is what keeps the analytic risk exact. Each takes the
knots and the wanted days, both in days from the valuation date, which is itself the first knot. It returns two arrays
[day, k]: the positions of the knots that each day depends on, and their weights. Beyond the last knot, every method
holds the instantaneous forward rate that it has there.
"""

from collections.abc import Callable

import numpy as np

from desk.arrays import Floats, Ints
from desk.market.setup import CUBIC, LINEAR_ZERO, LOG_LINEAR, MEETINGS

Weights = tuple[Ints, Floats]


def _place(knots: Ints, days: Ints) -> tuple[Ints, Floats]:
    """Return the knot that ends each day's span, and the fraction of the span that lies before the day."""
    right = np.clip(np.searchsorted(knots, days), 1, len(knots) - 1)
    return right, (days - knots[right - 1]) / (knots[right] - knots[right - 1])


def _between(right: Ints, on_left: Floats, on_right: Floats) -> Weights:
    return np.column_stack([right - 1, right]), np.column_stack([on_left, on_right])


def log_linear(knots: Ints, days: Ints) -> Weights:
    """Interpolate the log discount factors linearly, which makes the forward rate flat within each span."""
    right, share = _place(knots, days)
    return _between(right, 1 - share, share)


def _linear_zero(knots: Ints, days: Ints) -> Weights:
    """Interpolate the continuously compounded zero rates linearly. The zero rate is flat before the first node."""
    right, share = _place(knots, days)
    low, high = np.maximum(knots[right - 1], 1), knots[right]
    # Capping the day here holds the forward rate flat beyond the last node.
    reach = np.minimum(days, high)
    on_left = reach * (1 - share) / low
    on_right = (days - reach * (1 - share)) / high
    return _between(right, np.where(right > 1, on_left, 0.0), np.where(right > 1, on_right, days / high))


def _cubic(knots: Ints, days: Ints) -> Weights:
    """Fit a natural cubic spline through the log discount factors, which makes the forward rates smooth."""
    from scipy.interpolate import CubicSpline

    spline, last = CubicSpline(knots, np.eye(len(knots)), bc_type="natural"), knots[-1]
    weights = spline(np.minimum(days, last)) + np.maximum(days - last, 0)[:, None] * spline(last, 1)
    return np.broadcast_to(np.arange(len(knots)), weights.shape), weights


WEIGHTS: dict[str, Callable[[Ints, Ints], Weights]] = {
    LOG_LINEAR: log_linear,
    MEETINGS: log_linear,  # wherever it has no front, which `fronts` interpolates
    LINEAR_ZERO: _linear_zero,
    CUBIC: _cubic,
}

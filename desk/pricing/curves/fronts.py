"""The front of a `meetings` curve, on which the overnight forward rate changes only when a Fed decision takes effect.

The front is cut into meeting periods, each with one rate. It has a node for each of its quotes, so it may have fewer
nodes than periods. The rates are then those with the least sum of squared steps, which keeps them linear in the nodes.
"""

from dataclasses import dataclass

import numpy as np

from desk.arrays import Dates, Floats, Ints
from desk.pricing.curves.interpolation import Weights, log_linear


@dataclass(frozen=True, eq=False)
class Front:
    """The log discount factor at the end of each meeting period, as `weights` @ (the front's nodes) + `fixed`."""

    ends: Dates  # the first day of each new rate, and lastly the end of the front
    weights: Floats  # [period, node]
    fixed: Floats  # [period]: all zero, unless the first period is held at the latest fixing

    @property
    def count(self) -> int:
        """The number of the curve's nodes that belong to the front. They are its first ones."""
        return int(self.weights.shape[1])

    def interpolated(self, ends: Ints, nodes: Ints, days: Ints) -> Weights:
        """Return the weights of the valuation date and the curve's `nodes` in each day's log discount factor.

        The arguments are days from the valuation date. After the front, the curve is log-linear.
        """
        knots = np.concatenate([[0], ends, nodes[self.count :]])
        on_nodes = np.zeros((len(knots), len(nodes) + 1))
        on_nodes[1 : len(ends) + 1, 1 : self.count + 1] = self.weights
        on_nodes[len(ends) + 1 :, self.count + 1 :] = np.eye(len(nodes) - self.count)
        # Each knot's weights are gathered into as few columns as the fullest knot needs.
        width = int(np.count_nonzero(on_nodes, axis=1).max())
        columns = np.argsort(on_nodes == 0, axis=1, kind="stable")[:, :width]
        shares = np.take_along_axis(on_nodes, columns, axis=1)
        places, weights = log_linear(knots, days)
        shape = len(days), 2 * width
        return columns[places].reshape(shape), (shares[places] * weights[:, :, None]).reshape(shape)

    def fixed_logs(self, ends: Ints, nodes: Ints, days: Ints) -> Floats:
        """Return the part of each day's log discount factor that depends on no node."""
        later = nodes[self.count :]
        places, weights = log_linear(np.concatenate([[0], ends, later]), days)
        return np.asarray((np.concatenate([[0.0], self.fixed, np.zeros(len(later))])[places] * weights).sum(axis=1))


def smoothest_rates(shares: Floats) -> Floats:
    """Return the matrix [period, quote] from the quotes' rates to the periods' rates with the least squared steps.

    `shares` [quote, period] is the share of each quote's days that lies in each period.
    """
    quotes, periods = shares.shape
    steps = np.diff(np.eye(periods), axis=0)
    system = np.block([[steps.T @ steps, shares.T], [shares, np.zeros((quotes, quotes))]])
    return np.linalg.solve(system, np.eye(periods + quotes)[:, periods:])[:periods]


def front_through(ends: Dates, days: Ints, shares: Floats, first_rate: float | None) -> tuple[Front, Dates]:
    """Return the front that quotes with these `shares` can fit, and the dates of its nodes.

    `days` is the length of each period. `first_rate`, the interest for one day, holds the first period if it is given.
    """
    count = len(shares)
    if first_rate is not None:
        shares = np.vstack([shares, np.eye(1, len(days))])
    logs = -np.cumsum(days[:, None] * smoothest_rates(shares), axis=0)
    held = np.zeros(len(days)) if first_rate is None else logs[:, count] * first_rate
    # Any periods' ends that tell the quotes apart would give the same curve. These tell them apart best.
    chosen, left = [len(days) - 1], logs[:, :count]
    while len(chosen) < count:
        along = left[chosen[-1]] / np.linalg.norm(left[chosen[-1]])
        left = left - np.outer(left @ along, along)
        chosen.append(int(np.linalg.norm(left, axis=1).argmax()))
    chosen.sort()
    weights = logs[:, :count] @ np.linalg.inv(logs[chosen, :count])
    weights[chosen] = np.eye(count)  # exactly, without rounding error
    return Front(ends, weights, held - weights @ held[chosen]), ends[chosen]

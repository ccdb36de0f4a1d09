"""Black-Derman-Toy: the short rate is level(t) exp(volatility(t) W(t)), for a Brownian motion W.

W is on a trinomial lattice, whose steps can be unequal, so that every exercise falls on its own date.
"""

import math

import numpy as np

from desk.arrays import Floats, Ints
from desk.errors import InputError
from desk.pricing.models.case import ModelCase, ModelResult
from desk.pricing.models.fitting import EuropeanTargets, require_whole, span
from desk.pricing.models.grids import exposures, grid, placed, require_positive
from desk.progress import Progress, quiet

NAME = "the Black-Derman-Toy tree"
STEPS_TO_EXERCISE = 100  # the fewest steps before an exercise date, however soon it is
WIDTH = 6.5  # standard deviations either side
KNOTS = 6  # the most knots in the volatility's term structure
HIGHEST = 2.0  # the cap on the lognormal volatility
SMOOTHING = 0.01  # a change of 100% between knots costs as much as a miss of 1% in volatility
ROUNDS = 25  # the most Gauss-Newton steps of the fit
_MARGIN = 1e-6  # widens a bracket in logs, so that rounding cannot leave the root outside it


def bdt(case: ModelCase, *, steps_a_year: int = 24, progress: Progress = quiet) -> ModelResult:
    """Value the case on a Black-Derman-Toy tree that is fitted to its discount curve and its co-terminal Europeans."""
    require_whole(steps_a_year, 4, 365, "steps_a_year")
    tree, target = _Tree(case, steps_a_year), EuropeanTargets(case)
    volatility = _fit(tree, target, progress)
    value, europeans = tree.value(volatility)
    source = "assumed" if case.right is None else target.verdict(NAME, europeans)
    shape = "one level" if np.ptp(volatility) < 1e-9 else "a smooth term structure"
    assumes = (
        f"A lognormal short rate on a trinomial tree of {len(tree.steps):,} steps, fitted to the discount curve. "
        f"Its volatility is {shape}, {span(volatility, '%')}, {source}; the mean reversion is not used."
    )
    return ModelResult(value, None, europeans, assumes)


class _Tree:
    """The trinomial lattice of W. Its geometry is fixed, and it is fitted to the curve again for each volatility."""

    def __init__(self, case: ModelCase, steps_a_year: int) -> None:
        def pieces(start: float, stop: float) -> int:
            rate = max(steps_a_year, STEPS_TO_EXERCISE / stop if stop in case.exercise else 0)
            return math.ceil((stop - start) * rate - 1e-9)

        self.case, self.times = case, grid(case, pieces)
        self.steps, self.factors = np.diff(self.times), case.factors(self.times)
        self.forwards = -np.diff(np.log(self.factors)) / self.steps
        require_positive(self.forwards, self.times, NAME)
        self.nodes = [np.zeros(1)]  # the values of W at each time
        self.branches: list[tuple[Ints, Floats]] = []  # [branch, node]: the next node, and its probability
        for step, time in zip(self.steps, self.times[1:], strict=True):
            spacing = math.sqrt(3 * step)
            reach = math.ceil(WIDTH * math.sqrt(time) / spacing) + 1
            middle = np.rint(self.nodes[-1] / spacing)
            off = self.nodes[-1] / spacing - middle
            odds = np.array([1 / 6 + (off**2 - off) / 2, 2 / 3 - off**2, 1 / 6 + (off**2 + off) / 2])
            to = np.clip(middle.astype(np.int64) + np.array([[-1], [0], [1]]), -reach, reach) + reach
            self.branches.append((to, odds))
            self.nodes.append(spacing * np.arange(-reach, reach + 1.0))

    def _induct(self, volatility: Floats) -> tuple[list[Floats], list[Floats]]:
        """Fit the short rate's level to the curve by forward induction.

        Return the Arrow-Debreu prices at each time, and each node's discount factor over the next step.
        """
        prices, discounts = [np.array([self.factors[0]])], []
        for k, (to, odds) in enumerate(self.branches):
            shape = np.exp(volatility[k] * self.nodes[k])
            level = _level(prices[k], shape, float(self.factors[k]), float(self.factors[k + 1]))
            if level is None:
                raise InputError(f"{NAME} cannot be fitted to the curve at {self.times[k]:.2f} years")
            discounts.append(np.exp(-level * shape))
            reached = odds * (prices[k] * discounts[k])
            prices.append(np.asarray(np.bincount(to.ravel(), reached.ravel(), len(self.nodes[k + 1])), dtype=float))
        return prices, discounts

    def value(self, volatility: Floats) -> tuple[float, Floats]:
        """Return the position's PV and each European's, for this lognormal volatility [step]."""
        case, right = self.case, self.case.right
        prices, discounts = self._induct(volatility)
        # The rows are the held flows, the option, the underlying swap, and then one for each exercise date, which holds
        # the flows that this date is the last to deliver.
        cash = np.zeros((3 + len(case.exercise), len(self.times)))
        cash[0] = placed(self.times, case.held.time, case.held.pv)
        if right is not None:
            for n, date in enumerate(right.exercise):
                cash[3 + n] = placed(self.times, np.maximum(right.time, date), right.pv * (right.last == n))
        cash /= self.factors
        exercises = {int(k): n for n, k in enumerate(np.searchsorted(self.times, case.exercise))}
        europeans, live = np.zeros(len(exercises)), np.arange(len(cash)) < 3
        pays = np.count_nonzero(cash, axis=0) > 0
        # Few rows are live at once, so only those are rolled back. A time uses the first columns, one for each node.
        values, rows = np.zeros((len(cash), max(map(len, self.nodes)))), np.flatnonzero(live)
        for k in reversed(range(len(self.times))):
            now = values[:, : len(self.nodes[k])]
            if k < len(self.steps):
                to, odds = self.branches[k]
                now[rows] = np.einsum("rbn,bn->rn", values[rows].take(to, axis=1), odds * discounts[k])
            if pays[k]:
                live |= cash[:, k] != 0
                rows = np.flatnonzero(live)
                now[rows] += cash[rows, k, None]
            if k in exercises:
                n = exercises[k]
                now[2] += now[3 + n]
                live[3 + n] = False
                rows = np.flatnonzero(live)
                europeans[n] = prices[k] @ np.maximum(now[2], 0)
                now[1] = np.maximum(now[1], now[2])
        return float(prices[0][0] * (values[0, 0] + case.sign * values[1, 0])), europeans


def _level(prices: Floats, shape: Floats, start: float, end: float) -> float | None:
    """Return the level at which discounting each node by exp(-level x shape) fits one step, or None if none does.

    `prices` [node] are the Arrow-Debreu prices, and `start` and `end` the curve's discount factors around the step.
    """
    from scipy.optimize import brentq  # slow to import

    def excess(log_level: float) -> float:
        # In logs, the equation is nearly linear.
        return math.log(prices.dot(np.expm1(-math.exp(log_level) * shape)) / (end - start))

    # Jensen's inequality bounds the level: from below with the mean shape, and from above with the mean that is
    # weighted by shape. A heavy tail can leave no such upper bound, and then the lowest node gives one.
    weighted, accrued = prices * shape, math.log(start / end)
    first, second = float(prices.dot(shape)), float(weighted.dot(shape))
    low, share = accrued * start / first, (start - end) * second / first**2
    high = -math.log1p(-share) * first / second if share < 1 else accrued / shape.min()
    try:
        return math.exp(brentq(excess, math.log(low) - _MARGIN, math.log(high) + _MARGIN, xtol=1e-13))
    except ValueError:
        return None


def _fit(tree: _Tree, target: EuropeanTargets, progress: Progress) -> Floats:
    """Return the volatility [step] that best fits the Europeans, log-linear between a few knots.

    A European depends on the average volatility over its swap's life, so a free level for each date would magnify every
    error in the quotes.
    """
    case, use = tree.case, target.usable
    moves = np.abs(exposures(case, tree.times)) * np.sqrt(case.exercise)[:, None]
    use = use & (moves.sum(axis=1) > 0)
    if not use.any():
        mean_rate = tree.forwards @ tree.steps / tree.times[-1]
        level = np.full(len(tree.steps), min(target.assumed(moves.sum(axis=1)) / mean_rate, 0.5))
        # The level was bounded for a normal rate, and a lognormal's longer upper tail may still add time value.
        return level / 2 if case.right is not None and target.gap(tree.value(level)[1]).max() > 1e-3 else level
    moves, dates = moves[use] * tree.forwards, case.exercise[use]
    knots = np.interp(np.linspace(0, 1, min(KNOTS, len(dates))), np.linspace(0, 1, len(dates)), dates)
    basis = np.array([np.interp(tree.times[:-1], knots, row) for row in np.eye(len(knots))]).T
    vega = (target.deviation * target.trust)[use]
    weight, rough = vega / np.linalg.norm(vega), SMOOTHING * np.diff(np.eye(len(knots)), axis=0)
    start = weight**2 @ np.log(target.deviation[use] / moves.sum(axis=1))
    logs = np.full(len(knots), min(start, math.log(HIGHEST)))
    for done in range(ROUNDS):
        progress("Fitting the Black-Derman-Toy tree", done / ROUNDS)
        volatility = np.exp(basis @ logs)
        shortfall = target.shortfall(tree.value(volatility)[1])[use]
        # Gauss-Newton, with an approximate Jacobian and the tree's own residuals.
        slopes = (moves * volatility) @ basis / (moves @ volatility)[:, None]
        rows, misses = np.vstack([weight[:, None] * slopes, rough]), np.append(weight * shortfall, -rough @ logs)
        change = np.clip(np.linalg.lstsq(rows, misses)[0], -0.5, 0.5)
        logs, before = np.minimum(logs + change, math.log(HIGHEST)), logs
        if np.abs(logs - before).max() < 1e-4:
            break
    return np.asarray(np.exp(basis @ logs))

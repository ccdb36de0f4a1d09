"""Paths of the one-factor Hull-White state y, and how a value of y moves the discount factors.

The nth day of any simulation takes the nth draw of its seed. A counterparty's paths therefore depend only on the seed
and on its own days, and the draws are made once for all the counterparties.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import count
from threading import Lock

import numpy as np

from desk.arrays import Floats, Ints
from desk.market.convexity import HullWhite
from desk.market.mean_reversion import hull_white_b

_MOST_KEPT = 10_000  # paths; the draws of a larger simulation would hold hundreds of megabytes


def variance_of(model: HullWhite, years: Floats | float) -> Floats:
    """Return the variance of y after `years`."""
    return np.asarray(model.volatility**2 * _b(model, 2 * years) / 2)


def _b(model: HullWhite, years: Floats | float) -> Floats:
    return hull_white_b(model.mean_reversion, np.asarray(years))


class Loadings:
    """How far each day's log discount factor falls, relative to that of a later or earlier day, when y rises by 1."""

    def __init__(self, model: HullWhite, last: int) -> None:
        """Cover the days from the market date, which is day 0, to day `last`."""
        self._model, years = model, np.arange(last + 1) / 365
        self._ahead, middles = _b(model, years), years[:-1] + 0.5 / 365
        # The short rate's mean at an earlier time, given y, is this summand times the scale in `on`.
        self._behind = np.append(0.0, np.cumsum(np.exp(model.mean_reversion * middles) * _b(model, 2 * middles)) / 365)

    def on(self, day: int) -> Floats:
        """Return the loadings [day] for a rise in the y of `day`. Those of the days before it are negative."""
        scale = np.exp(-self._model.mean_reversion * day / 365) / _b(self._model, 2 * max(day, 1) / 365)
        return np.concatenate([(self._behind[:day] - self._behind[day]) * scale, self._ahead[: len(self._ahead) - day]])


class States:
    """Paths of y, simulated by exact steps and then rescaled to the exact mean and variance."""

    def __init__(self, model: HullWhite, days: Ints, paths: int, seed: int) -> None:
        steps, y = np.diff(days, prepend=0) / 365, np.zeros(paths)
        decays, sizes = np.exp(-model.mean_reversion * steps), np.sqrt(variance_of(model, steps))
        draws = _kept_draws(paths, seed) if paths <= _MOST_KEPT else _draws(paths, seed)
        self._paths: dict[int, Floats] = {}
        for day, decay, size, wanted, shocks in zip(
            days.tolist(), decays, sizes, variance_of(model, days / 365), draws, strict=False
        ):
            y = decay * y + size * shocks
            if found := mean_square(y):
                y *= np.sqrt(wanted / found)
            self._paths[day] = y

    def on(self, day: int) -> Floats:
        return self._paths[int(day)]


def mean_square(values: Floats) -> float:
    """Return the mean of the squares. A BLAS dot product's last digits would depend on its number of threads."""
    return float(np.einsum("i,i", values, values)) / len(values)


def _draws(paths: int, seed: int) -> Iterator[Floats]:
    """Yield standard normal draws [path] for one day after another, each less its mean."""
    random = np.random.default_rng(seed)
    while True:
        shocks = random.standard_normal(paths)
        yield shocks - shocks.mean()


class _KeptDraws:
    """The draws of one seed, which are made as they are first needed. Any number of threads may read them."""

    def __init__(self, paths: int, seed: int) -> None:
        self._source, self._made, self._lock = _draws(paths, seed), list[Floats](), Lock()

    def __iter__(self) -> Iterator[Floats]:
        for at in count():
            with self._lock:
                if at == len(self._made):
                    self._made.append(next(self._source))
            yield self._made[at]


_kept_draws = lru_cache(1)(_KeptDraws)

"""Smiles that give a volatility at any forward rate, as simulations of far-off markets need."""

from dataclasses import dataclass, replace

import numpy as np

from desk.arrays import Floats, Ints
from desk.pricing.volatility.black_bachelier import Sigma, Smile, VolatilitySlopes


@dataclass(frozen=True, eq=False)
class _FlatWhereItFails:
    """A smile that is flat wherever its model has no volatility.

    Shifted SABR has none for a given normal at-the-money volatility once the forward rate nears minus the shift.
    """

    smile: Smile

    @property
    def shape(self) -> Floats:
        return self.smile.shape

    def take(self, options: Ints) -> Smile:
        return _FlatWhereItFails(self.smile.take(options))

    def volatility(self, at_the_money: Floats, forward: Floats, strike: Floats) -> Floats:
        with np.errstate(all="ignore"):
            found = self.smile.volatility(at_the_money, forward, strike)
        return np.where(np.isfinite(found), found, at_the_money)

    def slopes(self, at_the_money: Floats, forward: Floats, strike: Floats) -> VolatilitySlopes:
        with np.errstate(all="ignore"):
            value, *slopes = self.smile.slopes(at_the_money, forward, strike)
        return VolatilitySlopes(np.where(np.isfinite(value), value, at_the_money), *map(np.nan_to_num, slopes))


def at_any_forward(sigma: Sigma) -> Sigma:
    return replace(sigma, smile=_FlatWhereItFails(sigma.smile)) if sigma.smile else sigma

"""Smiles that give a volatility at any forward rate, as simulations of far-off markets need."""

from dataclasses import replace

import numpy as np

from desk.arrays import Floats
from desk.pricing.volatility.black_bachelier import Sigma, VolatilitySlopes
from desk.pricing.volatility.sabr import SabrSmile


class _FlatWhereItFails(SabrSmile):
    """A smile that is flat wherever SABR has no volatility.

    Shifted SABR has none for a given normal at-the-money volatility once the forward rate nears minus the shift.
    """

    def volatility(self, at_the_money: Floats, forward: Floats, strike: Floats) -> Floats:
        with np.errstate(all="ignore"):
            found = super().volatility(at_the_money, forward, strike)
        return np.where(np.isfinite(found), found, at_the_money)

    def slopes(self, at_the_money: Floats, forward: Floats, strike: Floats) -> VolatilitySlopes:
        with np.errstate(all="ignore"):
            value, *slopes = super().slopes(at_the_money, forward, strike)
        return VolatilitySlopes(np.where(np.isfinite(value), value, at_the_money), *map(np.nan_to_num, slopes))


def at_any_forward(sigma: Sigma) -> Sigma:
    if not isinstance(smile := sigma.smile, SabrSmile) or smile.model.is_normal:
        return sigma
    return replace(sigma, smile=_FlatWhereItFails(smile.model, smile.shape, smile.years))

"""An option's strikes as a table shows them."""

from desk.risk.strikes import Strike
from desk.text import figure


def strike_cells(strike: Strike) -> tuple[str, str, str, str]:
    """Return the strike and the forward, in percent or as prices, then the distance in bp, and the volatility."""
    scale = 1 if strike.is_price else 100
    levels = figure(scale * strike.strike, 4), figure(scale * strike.forward, 4)
    return *levels, figure(round(strike.distance_bp, 1) + 0.0, 1, signed=True), figure(strike.volatility, 2)

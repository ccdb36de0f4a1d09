"""The one premium of an option or of a package of options, and how it is shared among the legs.

It is what a buyer of the package pays, and is quoted on the size of the first leg: in basis points of its notional, or
for futures options in points.
"""

from collections.abc import Sequence
from dataclasses import replace

from desk.errors import InputError
from desk.pricing.engine import Engine
from desk.risk.analytics.options import Bought, OptionCalculator, dollars_per_bp
from desk.trades.options import Collar, FutureOption
from desk.trades.trade import Trade
from desk.workflows.entry.packages.request import Request, side_of

SHARING = "Each leg has its fair premium, and any difference is shared in proportion to those."


def per_unit(trade: Trade) -> float:
    """Return the dollars of premium in one unit of an option's quote."""
    assert isinstance(trade.terms, Bought)
    return dollars_per_bp(trade.terms) * (100 if isinstance(trade.terms, FutureOption) else 1)


def signs_of(trades: Sequence[Trade]) -> list[int]:
    """Return 1 for each leg that a buyer of the package buys, as it does the first, and -1 for each that it sells."""
    return [1 if side_of(each.terms) == side_of(trades[0].terms) else -1 for each in trades]


def can_be_below_zero(trades: Sequence[Trade]) -> bool:
    return min(signs_of(trades)) < 0 or isinstance(trades[0].terms, Collar)


def net(premiums: Sequence[float], trades: Sequence[Trade]) -> float:
    """Return the package's premium, given each leg's."""
    return sum(sign * each for sign, each in zip(signs_of(trades), premiums, strict=True))


def fair_premiums(trades: Sequence[Trade], engine: Engine) -> list[float]:
    """Return each leg's fair premium in dollars. Raise InputError if one has none."""
    return [(pricing := OptionCalculator(each, engine)).require(pricing.premium()) for each in trades]


def shares(premium: float, fair: Sequence[float], signs: Sequence[int]) -> list[float]:
    """Return the legs' premiums, to the cent, that net to `premium` by the rule of `SHARING`.

    No leg's goes below zero: if that would be needed, the legs of the other direction take the whole premium.
    """
    weights = [max(each, 0.01) for each in fair]
    gap = (premium - sum(sign * each for sign, each in zip(signs, weights, strict=True))) / sum(weights)
    found = [each * (1 + sign * gap) for sign, each in zip(signs, weights, strict=True)]
    if abs(gap) > 1:
        taking = [each * (sign * gap > 0) for sign, each in zip(signs, weights, strict=True)]
        if not any(taking):
            raise InputError("the premium is what the buyer pays, so it cannot be below zero", "premium")
        found = [abs(premium) * each / sum(taking) for each in taking]
    found = [round(each, 2) for each in found]
    largest = found.index(max(found))
    found[largest] += signs[largest] * (premium - sum(sign * each for sign, each in zip(signs, found, strict=True)))
    return [round(each, 2) for each in found]


def at_premium(request: Request, dollars: float, engine: Engine) -> Request:
    """Return the package of options with its legs' premiums set to net to `dollars`."""
    trades = [leg.trade for leg in request.legs]
    try:
        fair = fair_premiums(trades, engine)
    except InputError:  # a book without volatilities must still take the trade, so its legs share equally
        fair = [0.0] * len(trades)
    premiums = shares(round(dollars, 2), fair, signs_of(trades))
    legs = tuple(
        replace(leg, trade=OptionCalculator(leg.trade, engine).at(each))
        for leg, each in zip(request.legs, premiums, strict=True)
    )
    return replace(request, legs=legs, dealt=round(dollars / per_unit(trades[0]), 8))

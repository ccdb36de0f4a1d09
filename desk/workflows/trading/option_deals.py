"""What a package of options adds to a package's quote: its one premium, and the checks on that."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from desk.market.checks import finite, one_of
from desk.pricing.engine import Engine
from desk.risk.analytics.options import Bought, Premiums, dollars_per_bp
from desk.risk.deals import Profit, profit_of
from desk.text import figure
from desk.trades.options import FutureOption
from desk.trades.table import as_row
from desk.workflows.entry.packages.request import Request
from desk.workflows.entry.strategies.premiums import SHARING, at_premium, fair_premiums, net, per_unit
from desk.workflows.entry.strategies.unwinding import dealt_today
from desk.workflows.trading.deal_questions import off_market
from desk.workflows.trading.deals import Deal


def package_premiums(legs: Sequence[Deal]) -> Premiums:
    """Return what a buyer of the package pays, as dealt and at the market. It has no one volatility."""
    trades, own = [leg.trade for leg in legs], [leg.premiums for leg in legs if leg.premiums]
    dealt, fair = round(net([each.dealt for each in own], trades), 2), net([each.fair for each in own], trades)
    first = trades[0].terms
    assert isinstance(first, Bought)
    bp = dollars_per_bp(first)
    return Premiums(dealt, fair, math.nan, math.nan, own[0].unit, dealt / bp, fair / bp)


def premium_text(request: Request, level: float) -> str:
    """Return a premium as it is quoted: a price for futures options, and otherwise in bp."""
    return figure(level, 4) if isinstance(request.legs[0].trade.terms, FutureOption) else f"{figure(level, 2)} bp"


def premium_headline(request: Request, premiums: Premiums) -> str:
    """Return the read-back's first sentence, with the premium in bp and in dollars, and who pays it."""
    level = premium_text(request, premiums.dealt / per_unit(request.legs[0].trade))
    is_fair = request.dealt is None and abs(premiums.dealt_bp - premiums.fair_bp) < 0.005
    at = f"at {'mid, ' * is_fair}{level}"
    if not request.sized:
        return f"The {request.name} is {at}."
    pays = "pays" if premiums.dealt * request.side_sign > 0 else "receives"
    cash = f"{pays} a premium of ${figure(abs(premiums.dealt))}" if round(premiums.dealt) else "has no premium to pay"
    return f"The desk {request.side}s the {request.name} {at}, and {cash}."


def solved_premium(request: Request, unknown: str, target: float, unit: str, engine: Engine) -> Request:
    """Return the package at the premium that makes the desk `target`, in dollars or in bp of the first notional."""
    one_of(unknown, ("premium", "price"), "solve")
    trades = [leg.trade for leg in request.legs]
    first = trades[0].terms
    assert isinstance(first, Bought)
    in_dollars = one_of(unit, ("dollars", "upfront"), "unit") == "dollars"
    wanted, fair = (
        finite(target, "profit") * (1 if in_dollars else dollars_per_bp(first)),
        fair_premiums(trades, engine),
    )

    def better_by(dollars: float) -> Request:
        return at_premium(request, net(fair, trades) - request.side_sign * dollars, engine)

    # The profit is the present value of that difference, which is paid on the premium's date.
    made = sum(profit_of(leg.trade, engine).dollars for leg in better_by(wanted).legs)
    return replace(
        better_by(wanted * wanted / made if abs(wanted) > 1 else wanted),
        notes=tuple(dict.fromkeys((*request.notes, SHARING))),
    )


def off_premium(request: Request, profit: Profit, engine: Engine) -> Iterator[str]:
    """Yield a question if options are unwound at a premium that is too far from the fair one."""
    assert request.dealt is not None
    trades = [dealt_today(leg.trade, engine) for leg in request.legs]
    dealt, fair = request.dealt * per_unit(trades[0]), net(fair_premiums(trades, engine), trades)
    yield from off_market(as_row(trades[0]), profit, 0.0, Premiums(dealt, fair, math.nan, math.nan, ""))

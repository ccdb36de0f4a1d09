"""An option's strikes: where each lies on the smile, and the one that gives a stated premium."""

import math
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any

from desk.errors import InputError
from desk.pricing.engine import Engine
from desk.risk.analytics.options import OptionCalculator
from desk.risk.deals import at_the_money, par_rate_of
from desk.text import exact, figure
from desk.trades.options import BondOption, Cap, Collar, Floor, FutureOption, Swaption
from desk.trades.terms import CALL
from desk.trades.trade import Trade

_SEARCH_BP = (10, 25, 50, 100, 200, 300, 400, 600, 1_000)  # a strike is looked for this far from the forward


@dataclass(frozen=True)
class Strike:
    """One strike of an option, against the market. A missing figure is NaN.

    Attributes:
        right: One of "payer", "receiver", "cap", "floor", "call" and "put".
        strike, forward: The strike and the level that is at the money. They are decimal rates, or for a call or a put,
            prices. If the strike has steps, this is the first.
        distance_bp: The strike less the forward, in basis points. A basis point of a price is 0.01.
        volatility: The smile's volatility there, in the unit of the deal's `Premiums`. For a cap, a floor or a Bermudan
            it is the one flat volatility that gives the same value.
    """

    right: str
    strike: float
    forward: float
    distance_bp: float
    volatility: float

    @property
    def is_price(self) -> bool:
        return self.right in ("call", "put")


def forward_of(trade: Trade, engine: Engine) -> float:
    """Return an option's at-the-money strike, as a decimal rate or a price. Raise InputError if it has none."""
    if isinstance(trade.terms, FutureOption | BondOption):
        quote = engine.market.quotes.get(getattr(trade.terms, "contract", ""))
        return quote.value if quote else at_the_money(trade, engine)
    if not math.isfinite(forward := par_rate_of(trade, engine)):
        raise InputError(f"the {trade.terms.noun} has no forward rate on {engine.market.date}", "rate")
    return forward


def strikes_of(trade: Trade, engine: Engine, volatility: float) -> tuple[Strike, ...]:
    """Return an option's one strike, which has that `volatility`, or a collar's two."""
    terms, forward = trade.terms, math.nan
    with suppress(InputError):
        forward = forward_of(trade, engine)
    if isinstance(terms, FutureOption | BondOption):
        return (Strike(terms.right, terms.strike, forward, 100 * (terms.strike - forward), volatility),)
    assert isinstance(terms, Cap | Swaption)
    if not isinstance(terms, Collar):
        right = {"pay": "payer", "receive": "receiver"}.get(terms.side, terms.type)
        return (Strike(right, terms.rate, forward, 1e4 * (terms.rate - forward), volatility),)
    shared: dict[str, Any] = {each.name: getattr(terms, each.name) for each in fields(Cap)} | {"premium": 0.0}
    found = []
    for part in (Cap(**shared), replace(Floor(**shared), rate=terms.floor_rate, rate_steps=terms.floor_rate_steps)):
        pricing = OptionCalculator(replace(trade, terms=part), engine)
        flat = pricing.volatility(pricing.premium())
        found.append(Strike(part.type, part.rate, forward, 1e4 * (part.rate - forward), flat))
    return tuple(found)


def with_solved_strike(trade: Trade, field: str, premium: float, engine: Engine) -> Trade:
    """Return the option with `field`, one of its strikes, set so that `premium`, in dollars, is fair.

    A premium moves one way with each strike, so there is at most one answer. Raise InputError if there is none.
    """
    from scipy.optimize import brentq

    terms = trade.terms
    if premium <= 0 and not isinstance(terms, Collar):
        raise InputError(f"no strike makes a {terms.noun} free; the premium must be above zero", field)
    bp, places = (0.01, 4) if field == "strike" else (1e-4, 6)

    def at(strike: float) -> Trade:
        changes: dict[str, Any] = {field: strike}
        return replace(trade, terms=replace(terms, **changes))

    def miss(strike: float) -> float:
        try:
            return OptionCalculator(at(strike), engine).premium() - premium
        except InputError:  # the terms allow no such strike
            return math.nan

    def allowed(strike: float) -> float:
        if not isinstance(terms, Collar):
            return strike
        return min(strike, terms.rate) if field == "floor_rate" else max(strike, terms.floor_rate)

    near = start = allowed(forward_of(trade, engine))
    pricing = OptionCalculator(at(start), engine)
    near_miss = pricing.require(pricing.premium()) - premium
    falls = terms.type in ("cap", "collar") or terms.side == "pay" or getattr(terms, "right", "") == CALL
    for distance in _SEARCH_BP:
        far = allowed(start + distance * bp * (1 if falls == (near_miss > 0) else -1))
        if math.isnan(far_miss := miss(far)):
            break
        if far_miss * near_miss <= 0:
            return at(round(float(brentq(miss, near, far, xtol=0.01 * 10**-places)), places))
        near, near_miss = far, far_miss
    shown = exact(round(near, 4), 2) if field == "strike" else f"{exact(round(100 * near, 4), 2)}%"
    raise InputError(
        f"no strike gives a premium of ${figure(premium)}: the nearest is ${figure(premium + near_miss)}, at {shown}",
        field,
    )

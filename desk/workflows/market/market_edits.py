"""Build the edits that a user can make to a market. Each function returns a `Step`, which the session then saves."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from desk.errors import InputError
from desk.market.bond_futures import BondContract
from desk.market.checks import a_date, decimal_rate, finite
from desk.market.contracts import Contract
from desk.market.convexity import PARAMETERS, HullWhite
from desk.market.market import Market, MarketEdit
from desk.market.quotes import TURN, Quote
from desk.pricing.curves.turns import turn_of
from desk.text import counted, shifted
from desk.workflows.open_book.session import Step

# The size of one nudge, by the quote's unit: half a basis point for a rate, and half a 32nd for a bond's price.
_TICKS = {"percent": 0.005, "bp": 0.25, "factor": 0.0001, "price": 1 / 64}
_BILL_TICK = 0.001
_VOLATILITY_TICKS = {"bp": 0.5, "percent": 0.1, "factor": 0.01}


def set_values(market: Market, values: Mapping[str, float]) -> Step:
    """Return the step that gives quotes new values, each in its own unit, and marks them as no longer stale."""
    return _replacing(
        "change", [replace(market.quote(name), value=value, stale_since=None) for name, value in values.items()]
    )


def set_convexities(market: Market, basis_points: Mapping[str, float | None]) -> Step:
    """Return the step that sets futures' convexity adjustments, in bp. None clears a quoted adjustment."""
    quotes = [replace(market.quote(name), convexity_bp=value) for name, value in basis_points.items()]
    return _replacing("change the convexity of", quotes)


def set_fixing(market: Market, index: str, date: dt.date | str, rate: float | None) -> Step:
    """Return the step that sets a fixing to `rate`, in percent, or removes it if `rate` is None."""
    name, day = market.setup.series(index), a_date(date, "date")
    decimal = None if rate is None else decimal_rate(shifted(finite(rate, "rate"), -2), "rate")
    return Step(f"change the {name} fixing of {day}", MarketEdit(fixings={(name, day): decimal}))


def nudge(market: Market, names: Iterable[str], ticks: int) -> Step:
    """Return the step that moves each named quote by a signed number of its own ticks."""
    values = {q.name: round(q.value + ticks * tick(q, market), 10) for q in map(market.quote, names)}
    return replace(set_values(market, values), label=f"nudge {_named(list(values))}")


def add(market: Market, quotes: Sequence[Quote]) -> Step:
    taken = set(market.every_quote)
    for quote in quotes:
        if quote.is_volatility or quote.kind == TURN:
            market.setup.curve(quote.curve)
        if quote.name in taken:
            raise InputError(f"{quote.name} is already quoted on {market.date}", "term")
        taken.add(quote.name)
    return _replacing("add", quotes)


def set_turn(market: Market, curve: str, date: dt.date | str, basis_points: float | None) -> Step:
    """Return the step that adds or changes a turn, or removes it if `basis_points` is None."""
    turn = Quote(market.setup.curve(curve).name, TURN, str(date), basis_points or 0.0)
    if basis_points is None:
        return remove(market, [turn.name])
    if turn_of(turn, market).end <= market.date:
        raise InputError(f"the turn of {turn.term} has passed by {market.date}", "term")
    if turn.curve not in market.curves:
        raise InputError(f"{turn.curve} has no quotes on {market.date}, so it has no curve to put a turn in", "curve")
    return _replacing("set", [turn])


def remove(market: Market, names: Iterable[str]) -> Step:
    found = [market.quote(name).name for name in names]
    return Step(f"remove {_named(found)}", MarketEdit(dict.fromkeys(found)))


def set_hull_white(market: Market, model: HullWhite | None, *, clear_quoted: bool) -> Step:
    """Return the step that sets or removes the convexity model. `clear_quoted` also clears quoted adjustments."""
    cleared = [quote for quote in market.quotes.values() if clear_quoted and quote.convexity_bp is not None]
    quotes = {quote.name: replace(quote, convexity_bp=None) for quote in cleared}
    parameters = {name: getattr(model, name) if model else None for name in PARAMETERS}
    return Step("change the Hull-White parameters", MarketEdit(quotes, parameters))


def tick(quote: Quote, market: Market) -> float:
    """Return the size of one nudge, in the quote's own unit."""
    if quote.is_volatility:
        return _VOLATILITY_TICKS[quote.unit]
    if quote.is_bond_future:
        return BondContract.named(quote.term).spec.tick
    if quote.kind == "future":
        return Contract.named(quote.term, market.date).tick(market.date)
    return _BILL_TICK if (quote.kind, quote.unit) == ("bill", "price") else _TICKS[quote.unit]


def _replacing(verb: str, quotes: Sequence[Quote]) -> Step:
    return Step(f"{verb} {_named([quote.name for quote in quotes])}", MarketEdit({q.name: q for q in quotes}))


def _named(names: Sequence[str]) -> str:
    """Return the name of a single quote, or a count of several, for a step's label."""
    return names[0] if len(names) == 1 else counted(len(names), "quote")

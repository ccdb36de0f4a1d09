"""Work out the levels that are typed as requests: par, a distance from it, T+45, a MAC's coupon or a fair upfront."""

import math
import re
from collections.abc import Iterator, Mapping

from desk.errors import InputError
from desk.files.cells import number, percent
from desk.files.records.term_cells import TERM_COLUMNS
from desk.market.checks import decimal_rate
from desk.pricing.engine import Engine
from desk.risk.analytics.bonds import clean_on_curve, clean_price
from desk.risk.deals import over_treasuries, par_rate_of, solved, valued_alone
from desk.trades.products import Trait, has_trait
from desk.trades.table import as_row
from desk.trades.trade import Trade
from desk.workflows.entry.typed_options import AT_THE_MONEY

# These may be typed as a rate and an upfront payment: the standard coupon nearest to par, and the fair payment.
MAC_COUPON, FAIR = "mac", "fair"
MID = "mid"  # as a security's price, its price on its curve
_MAC_STEP = 0.0025
_FROM_PAR = re.compile(r"(?:par|mid) *(?:([+-]) *([0-9]*\.?[0-9]+) *(?:bps?)?)?", re.IGNORECASE)


def take_market_requests(kind: str, cells: dict[str, str]) -> dict[str, str]:
    """Return the requests for market values (par, T+45, a price as a yield), keyed by the trade's attribute.

    Each request is removed from `cells` or replaced by a placeholder, so that the trade can be built and then priced.
    """
    requests = {}
    rate = cells.get("rate", "").lower()
    if kind == "bond" and not rate:
        raise InputError("the bond needs a coupon rate", "rate")
    has_par_rate = any(
        has_trait(kind, each) for each in (Trait.QUOTED_BY_RATE, Trait.RATE_STRIKE, Trait.OVER_TREASURIES)
    )
    if has_par_rate and (rate in ("", MAC_COUPON, *AT_THE_MONEY) or rate.startswith("t") or _FROM_PAR.fullmatch(rate)):
        requests["rate"], cells["rate"] = rate, "0"
    if _FROM_PAR.fullmatch(cells.get("spread_bp", "")) and has_trait(kind, Trait.QUOTED_BY_SPREAD):
        requests["spread"] = cells.pop("spread_bp")
    price = cells.get("price", "").lower()
    if has_trait(kind, Trait.SECURITY) and (price.endswith("%") or price in ("par", MID)):
        requests["price"] = cells.pop("price")
    return requests


def market_value(trade: Trade, name: str, text: str, engine: Engine) -> float:
    """Return the rate or spread (as a decimal) or the clean price (per 100) that one request asks for."""
    if name == "price":
        if text.lower() == "par":
            return 100.0
        if text.lower() == MID:
            return _price_on_curve(trade, engine)
        if not has_trait(trade.terms.type, Trait.HAS_YIELD):
            raise InputError("a floating-rate note has no yield; type its price", "price")
        return round(clean_price(trade, decimal_rate(percent(text, "price"), "price"), engine.market), 6)
    if text.startswith("t"):
        if (spread := over_treasuries(trade, 0.0, engine)) is None:
            raise InputError(
                f"there is no Treasury bond or par yield on {engine.market.date} to be a spread over", "rate"
            )
        return round(number(text[1:], "rate") / 1e4 - spread, 7)
    if math.isfinite(par := par_rate_of(trade, engine)) and not (text and as_row(trade)["rate_steps"]):
        if text == MAC_COUPON:
            return round(_MAC_STEP * round(par / _MAC_STEP), 6)
        match = _FROM_PAR.fullmatch(text)
        return round(round(par, 6) + (float(match[1] + match[2]) / 1e4 if match and match[1] else 0.0), 9)
    if not text:
        return 0.0  # it is only being quoted, and the quote will say what is wrong
    problems = valued_alone([trade], engine).problems
    why = problems[0].reason if problems else "its rate has steps, or it has no interest left to pay; type a rate"
    raise InputError(f"it has no par rate: {why}", TERM_COLUMNS[name])


def _price_on_curve(trade: Trade, engine: Engine) -> float:
    valuation = valued_alone([trade], engine)
    if not valuation.complete or not math.isfinite(price := clean_on_curve(valuation.bonds())):
        raise InputError("its curve gives it no mid; type its price", "price")
    return round(price, 6)


def assumed_levels(requests: Mapping[str, str], *, is_fair: bool) -> Iterator[str]:
    """Yield a sentence for each level that was worked out from par, other than par itself."""
    for name, text in requests.items():
        if text == MAC_COUPON:
            yield "Its coupon is the multiple of 25 bp that is nearest to par."
        elif name == "price" and text.lower() == MID:
            yield "Its price is the one that its curve gives."
        elif (match := _FROM_PAR.fullmatch(text)) and match[1]:
            yield f"Its {name} is {match[2]} bp {'over' if match[1] == '+' else 'under'} mid."
    if is_fair:
        yield "The upfront payment makes it fair."


def with_fair_upfront(trade: Trade, engine: Engine) -> Trade:
    """Return the trade with the upfront payment that leaves neither party a profit."""
    try:
        return solved(trade, "upfront", 0.0, "dollars", engine)
    except InputError as error:
        raise InputError(f"it has no fair upfront payment: {error}", "upfront") from None

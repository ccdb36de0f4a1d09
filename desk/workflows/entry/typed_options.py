"""Read what a trader types for an option: dates as tenors, an at-the-money strike, or a premium as a volatility."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import replace

from desk.arrays import as_dates, one_date
from desk.dates.calendars import Calendar
from desk.dates.schedules import IMM
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.files.cells import amount, number, signed_amount
from desk.market.checks import a_date
from desk.market.indexes import Index
from desk.market.market import Market
from desk.market.volatilities import SWAPTION_VOL, volatility_fault
from desk.pricing.engine import Engine
from desk.risk.analytics.options import OptionCalculator
from desk.risk.deals import at_the_money
from desk.text import plain, quoted
from desk.trades.exercise_dates import NOTICE, expiry_after, swaption_dates
from desk.trades.options import BondOption, FutureOption
from desk.trades.products import Trait, has_trait
from desk.trades.trade import Trade

AT_THE_MONEY = ("atm", "par")
_AT_VOLATILITY = re.compile(r"(.+?) *(bps?|%)? *vol", re.IGNORECASE)


def with_option_dates(
    kind: str, typed: Mapping[str, str], cells: Mapping[str, str], dealt: dt.date, market: Market
) -> dict[str, str]:
    """Return `cells` with an option's expiry, and a cap's or swaption's start, worked out as dates.

    `typed` holds the fields as the user typed them. `cells` holds the same fields after `with_dates`.
    """
    found = dict(cells)
    index = market.setup.index(cells["index"]) if "index" in cells else None
    from_spot = typed.get("effective", "spot").lower() == "spot"
    if has_trait(kind, Trait.CAP_FLOOR) and index and not index.overnight and from_spot:
        # A cap from spot leaves out its first period, whose rate is set today.
        found["effective"] = str(Tenor(index.months).after(a_date(cells["effective"], "effective")))
    calendar = (
        market.setup.calendars.get(cells.get("calendar", "").upper())
        or (index or market.setup.curves["TREASURY"]).calendar
    )
    if (text := cells.get("expiry", ""))[-1:].isalpha():
        try:
            tenor = Tenor.parse(text)
        except InputError:
            raise InputError(f"{quoted(text)} is neither a term such as 6m nor a date", "expiry") from None
        if kind == "cancellable":  # the tenor counts from the swap's start, and notice is due just before that
            ends = calendar.adjust(as_dates(tenor.after(a_date(cells.get("effective", dealt), "effective"))))
            found["expiry"] = str(one_date(calendar.advance(ends, -NOTICE)))
        else:
            found["expiry"] = str(expiry_after(tenor, dealt, calendar))
    if kind == "swaption" and index:
        found |= _swaption_cells(typed, found, dealt, index, calendar)
    return found


def _swaption_cells(
    typed: Mapping[str, str], cells: Mapping[str, str], dealt: dt.date, index: Index, calendar: Calendar
) -> dict[str, str]:
    """Return the dates of a swaption that was typed with tenors, such as 1m10y.

    The first tenor is the option's, and counts from the trade date. The swap starts spot from the expiry.
    """
    text, on_imm = typed.get("effective", "spot").lower(), cells.get("roll", "").upper() == IMM
    if text == "spot":
        raise InputError(
            "the swaption needs the start of its swap, as in 1y10y; for a swap write pay or rec", "effective"
        )
    if on_imm or text == "imm" or not text[-1].isalpha():
        return {}
    expiry, start = swaption_dates(Tenor.parse(text), dealt, index, calendar)
    found = {"effective": str(start), "expiry": cells.get("expiry") or str(expiry or "")}
    if typed["maturity"][-1].isalpha():
        found["maturity"] = str(Tenor.parse(typed["maturity"]).after(start))
    return {column: cell for column, cell in found.items() if cell}


def take_option_requests(kind: str, cells: dict[str, str]) -> dict[str, str]:
    """Return an option's requests for market values: an at-the-money strike, or a premium from the model.

    Placeholders are left in `cells`, so that the trade can be built before it is priced.
    """
    requests, paid = {}, "price" if kind == FutureOption.type else "premium"
    if has_trait(kind, Trait.PRICE_STRIKE) and cells.get("strike", "").lower() in AT_THE_MONEY:
        requests["strike"], cells["strike"] = "atm", "100"
    if kind == FutureOption.type:
        cells["quantity"] = plain(amount(cells["quantity"], "quantity"))
    if (text := cells.get(paid, "fair").lower()) == "fair" or _AT_VOLATILITY.fullmatch(text):
        requests["premium"], cells[paid] = text, "0"
    elif paid == "premium":
        cells[paid] = plain(signed_amount(text, paid))
    return requests


def with_option_values(trade: Trade, requests: Mapping[str, str], engine: Engine) -> Trade:
    """Return the option with the strike and the premium that `requests` asks for, from the engine's market."""
    if "strike" in requests:
        assert isinstance(trade.terms, FutureOption | BondOption)
        quote = engine.market.quotes.get(getattr(trade.terms, "contract", ""))
        trade = replace(trade, terms=replace(trade.terms, strike=quote.value if quote else at_the_money(trade, engine)))
    if "premium" not in requests:
        return trade
    pricing, field = OptionCalculator(trade, engine), "price" if isinstance(trade.terms, FutureOption) else "premium"
    if not (match := _AT_VOLATILITY.fullmatch(requests["premium"])):
        return pricing.at(pricing.require(pricing.premium()))
    if match[2] and (match[2] == "%") != (pricing.unit == "percent"):
        model = "normal, in bp" if pricing.unit == "bp" else "lognormal, in percent"
        raise InputError(f"this market's volatilities are {model}", field)
    if fault := volatility_fault(SWAPTION_VOL, pricing.unit, volatility := number(match[1], field)):
        raise InputError(f"{volatility:g} {fault}", field)
    return pricing.at(pricing.require(pricing.premium(volatility)))

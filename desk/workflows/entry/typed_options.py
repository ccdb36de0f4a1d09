"""Read what a trader types for an option: dates as tenors, strikes from the market, and premiums in bp."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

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
from desk.risk.analytics.options import Bought, OptionCalculator, dollars_per_bp
from desk.risk.strikes import forward_of, with_solved_strike
from desk.text import plain, quoted
from desk.trades.amortising import MORTGAGE
from desk.trades.exercise_dates import NOTICE, expiry_after, swaption_dates
from desk.trades.options import FutureOption
from desk.trades.products import Trait, has_trait
from desk.trades.terms import BERMUDAN
from desk.trades.trade import Trade
from desk.workflows.entry.typed_sizes import is_dv01

AT_THE_MONEY = ("atm", "par")
SOLVE = "solve"  # in place of a strike, it asks for the one that makes the premium fair
FORWARD_PREMIUM = "forward"  # in place of the premium's date, it asks for spot from a swaption's expiry
_OF_THE_SIZE = re.compile(r"([+-]?[0-9]*\.?[0-9]+) *(bps?|c|cents?|%)", re.IGNORECASE)
_FROM_THE_MONEY = re.compile(r"(?:par|atm) *([+-] *[0-9]*\.?[0-9]+)? *(?:bps?)?", re.IGNORECASE)
_STAND_INS = {"rate": "40", "floor_rate": "-9", "strike": "100"}  # they leave a collar's other strike free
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
    if has_trait(kind, Trait.CAP_FLOOR) and index and not (index.overnight or index.follows) and from_spot:
        # An IBOR cap from spot leaves out its first period, whose rate is set today. One on Term SOFR hedges a loan,
        # and so covers every period.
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
    if found.get("settlement", "").lower() == FORWARD_PREMIUM:
        if kind != "swaption" or not index or cells.get("exercise", "").lower() == BERMUDAN:
            raise InputError("only a European swaption has a forward premium; give the premium's date", "settlement")
        expiry = found.get("expiry")
        found["settlement"] = str(index.spot_date(a_date(expiry, "expiry"))) if expiry else found["effective"]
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
    if "correlation" in typed and typed.get("expiry", "")[-1:] in ("m", "y", "M", "Y"):
        # A mid-curve's wait, which is the rest of the time to its start, counts from spot after its expiry.
        term = Tenor.parse(typed["expiry"])
        if (wait := Tenor.parse(text).months - term.months) > 0:
            start = Tenor(wait).after(swaption_dates(term, dealt, index, calendar)[1])
    found = {"effective": str(start), "expiry": cells.get("expiry") or str(expiry or "")}
    if typed["maturity"][-1].isalpha():
        found["maturity"] = str(Tenor.parse(typed["maturity"]).after(start))
    return {column: cell for column, cell in found.items() if cell}


def is_a_volatility(premium: str) -> bool:
    return bool(_AT_VOLATILITY.fullmatch(premium))


def premium_in_dollars(text: str, trade: Trade) -> float:
    """Return a premium that is typed in bp, cents or percent of the option's size, or else in dollars.

    A cent is a basis point. A futures option's plain number is its price in points.
    """
    terms = trade.terms
    assert isinstance(terms, Bought)
    if match := _OF_THE_SIZE.fullmatch(text):
        return round(float(match[1]) * (100 if match[2] == "%" else 1) * dollars_per_bp(terms), 2)
    if isinstance(terms, FutureOption):
        return 100 * number(text, "price") * dollars_per_bp(terms)
    return signed_amount(text, "premium")


def take_option_requests(kind: str, cells: dict[str, str]) -> dict[str, str]:
    """Return an option's requests for market values, by field: its strikes, or a premium that is not in dollars.

    Placeholders are left in `cells`, so that the trade can be built before it is priced.
    """
    requests, paid = _take_strikes(kind, cells), "price" if kind == FutureOption.type else "premium"
    if kind == FutureOption.type:
        cells["quantity"] = plain(amount(cells["quantity"], "quantity"))
    text = cells.get(paid, "fair").lower()
    if SOLVE in requests.values() and (text == "fair" or is_a_volatility(text)):
        raise InputError("a strike can be solved for only with a premium in dollars or in bp", paid)
    if text == "fair" or is_a_volatility(text) or _OF_THE_SIZE.fullmatch(text):
        requests["premium"], cells[paid] = text, "0"
    elif paid == "premium":
        cells[paid] = plain(signed_amount(text, paid))
    return requests


def _take_strikes(kind: str, cells: dict[str, str]) -> dict[str, str]:
    """Return the strikes that are solved for or set from the forward. A lone strike's par+50 is left as any rate's."""
    requests = {}
    for field in ("strike",) if has_trait(kind, Trait.PRICE_STRIKE) else ("rate", "floor_rate"):
        text = cells.get(field, "").lower()
        if text == SOLVE or (_FROM_THE_MONEY.fullmatch(text) and (field == "strike" or kind == "collar")):
            requests[field], cells[field] = text, _STAND_INS[field]
    if list(requests.values()).count(SOLVE) > 1:
        raise InputError("only one of a collar's strikes can be solved for", "floor_rate")
    for field, text in requests.items():
        if is_dv01(cells.get("notional", "")) and (text == SOLVE or field != "strike"):
            raise InputError("its DV01 depends on that strike, so give its notional", "notional")
        if f"{field}_steps" in cells or (field == "rate" and cells.get("notional_steps", "").startswith(MORTGAGE)):
            raise InputError("its schedule depends on that strike, so type the strike in percent", field)
    return requests


def with_option_values(trade: Trade, requests: Mapping[str, str], engine: Engine) -> Trade:
    """Return the option with the strikes and the premium that `requests` asks for, from the engine's market."""
    strikes: dict[str, Any] = {}
    for field, text in requests.items():
        if match := _FROM_THE_MONEY.fullmatch(text):
            bp, forward = float((match[1] or "0").replace(" ", "")), forward_of(trade, engine)
            strikes[field] = round(forward + bp / 100 if field == "strike" else round(forward, 6) + bp / 1e4, 9)
    trade = replace(trade, terms=replace(trade.terms, **strikes)) if strikes else trade
    if "premium" in requests:
        trade = _at_premium(trade, requests["premium"], engine)
    for field, text in requests.items():
        if text == SOLVE:
            trade = with_solved_strike(trade, field, OptionCalculator(trade, engine).dealt, engine)
    return trade


def _at_premium(trade: Trade, text: str, engine: Engine) -> Trade:
    pricing, field = OptionCalculator(trade, engine), "price" if isinstance(trade.terms, FutureOption) else "premium"
    if not (match := _AT_VOLATILITY.fullmatch(text)):
        return pricing.at(pricing.require(pricing.premium()) if text == "fair" else premium_in_dollars(text, trade))
    if match[2] and (match[2] == "%") != (pricing.unit == "percent"):
        model = "normal, in bp" if pricing.unit == "bp" else "lognormal, in percent"
        raise InputError(f"this market's volatilities are {model}", field)
    if fault := volatility_fault(SWAPTION_VOL, pricing.unit, volatility := number(match[1], field)):
        raise InputError(f"{volatility:g} {fault}", field)
    return pricing.at(pricing.require(pricing.premium(volatility)))

"""What a trader types into the ticket, read as a trade's terms."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

from desk.dates.schedules import IMM
from desk.dates.tenors import Tenor, third_wednesday
from desk.errors import InputError
from desk.files.cells import amount, percent
from desk.files.term_cells import TERM_COLUMNS, terms_of
from desk.market.checks import a_date, decimal_rate
from desk.market.indexes import TREASURY
from desk.market.market import Market
from desk.risk.bonds import clean_price
from desk.text import plain, quoted
from desk.trades.securities import Bill, Bond
from desk.trades.terms import Terms, defaults
from desk.trades.trade import PRODUCTS, Trade


def columns_of(kind: str) -> list[str]:
    return [TERM_COLUMNS[name] for name in defaults(PRODUCTS[kind])]


def typed_trade(kind: str, fields: Mapping[str, str], market: Market) -> Trade:
    """The fields are named as the columns of a trades file. An empty rate is read as zero."""
    cells = {column: text for column in columns_of(kind) if (text := fields.get(column))}
    index = market.setup.index(cells["index"]) if "index" in cells else market.setup.curves[TREASURY]
    trade_date = a_date(fields["trade_date"], "trade_date") if fields.get("trade_date") else market.date
    index.calendar.check(trade_date, "trade_date")
    start = index.spot_date(trade_date)
    on_imm = cells.get("roll") == IMM
    if cells.get("effective", "spot").lower() != "spot":
        start = _date_or_term(cells["effective"], "effective", start, on_imm=on_imm)
    elif on_imm and not cells.get("stub") and "effective" not in cells:
        start = _next_imm(start)
    index.calendar.check(start, "effective")
    # A bond without an effective date is one that is already in issue.
    if "index" in cells or "effective" in cells:
        cells["effective"] = str(start)
    cells["maturity"] = str(_date_or_term(cells["maturity"], "maturity", start, on_imm=on_imm))
    cells["notional"] = plain(amount(cells["notional"], "notional"))
    if "upfront" in cells:
        cells["upfront"] = "-" * cells["upfront"].startswith("-") + plain(
            amount(cells["upfront"].lstrip("+-"), "upfront")
        )
    for column in ("notional_steps", "rate_steps"):
        if column in cells:
            cells[column] = "|".join(_step(step, column, start) for step in cells[column].split("|"))
    if "rate" in columns_of(kind):
        cells.setdefault("rate", "0")
    as_rate = cells.pop("price") if cells.get("price", "").endswith("%") else ""
    trade = Trade("new", terms_of(kind, cells), trade_date).resolved(market.setup)
    return _priced(trade, as_rate, market) if as_rate else trade


def usual_terms(kind: str, index: str, other_index: str, market: Market) -> Terms:
    """A trade that has only its product's conventions."""
    given = {"side": PRODUCTS[kind].sides[0], "notional": "1", "maturity": "1y"}
    return typed_trade(kind, {**given, "index": index, "other_index": other_index}, market).terms


def _priced(trade: Trade, text: str, market: Market) -> Trade:
    """From a bond's yield or a bill's discount rate."""
    if not isinstance(trade.terms, Bill | Bond):
        raise InputError("a floating-rate note has no yield; type its price", "price")
    price = clean_price(trade, decimal_rate(percent(text, "price"), "price"), market)
    return replace(trade, terms=replace(trade.terms, price=round(price, 6)))


def _step(text: str, column: str, start: dt.date) -> str:
    when, colon, value = (part.strip() for part in text.partition(":"))
    if not colon:
        return text  # the reader says what is wrong
    return (
        f"{_date_or_term(when, column, start)}:{plain(amount(value, column)) if column == 'notional_steps' else value}"
    )


def _date_or_term(text: str, field: str, start: dt.date, *, on_imm: bool = False) -> dt.date:
    try:
        if not text[-1:].isalpha():
            return a_date(text, field)
        date = Tenor.parse(text).after(start)
    except InputError:
        raise InputError(f"{quoted(text)} is neither a term such as 5y nor a date such as {start}", field) from None
    return third_wednesday(date.year, date.month) if on_imm else date


def _next_imm(date: dt.date) -> dt.date:
    quarters = (third_wednesday(year, month) for year in (date.year, date.year + 1) for month in (3, 6, 9, 12))
    return next(each for each in quarters if each >= date)

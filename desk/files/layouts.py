"""The columns of the trades, quotes and fixings files, read and written."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from desk.errors import InputError
from desk.files.cells import number, percent, unguarded
from desk.files.reports import Column, Report
from desk.market.checks import a_date, decimal_rate, one_of
from desk.market.convexity import MODEL, PARAMETERS, checked_parameter
from desk.market.fixings import Fixings
from desk.market.indexes import index_named
from desk.market.market import Market
from desk.market.quotes import Quote
from desk.text import quoted, shifted
from desk.trades.swap import CONVENTIONS, Swap
from desk.trades.table import TradeTable
from desk.trades.trade import Trade

Cells = Mapping[str, str]  # the cells of a row that are not empty, by column


@dataclass(frozen=True)
class DatedQuote:
    date: dt.date
    quote: Quote


@dataclass(frozen=True)
class Parameter:
    date: dt.date
    name: str
    value: float


@dataclass(frozen=True)
class Fixing:
    index: str
    date: dt.date
    rate: float


Record = Trade | DatedQuote | Parameter | Fixing


@dataclass(frozen=True)
class Layout:
    name: str
    columns: tuple[str, ...]
    required: tuple[str, ...]
    read: Callable[[Cells], Record]


def _trade(cells: Cells) -> Trade:
    if cells.get("type", Swap.type).lower() != Swap.type:
        raise InputError(f"this version prices swaps only, not {quoted(cells['type'])}", "type")
    for column in _UNPRICED:
        if column in cells and not (column == "upfront" and number(cells[column], column) == 0):
            raise InputError(f"this version cannot price a swap with {column}", column)
    need(cells, ("side", "notional", "effective", "maturity", "rate", "index"))
    terms = Swap(
        side=cells["side"],
        notional=number(cells["notional"], "notional"),
        effective=a_date(cells["effective"], "effective"),
        maturity=a_date(cells["maturity"], "maturity"),
        rate=percent(cells["rate"], "rate"),
        index=cells["index"],
        spread=decimal_rate(shifted(number(cells.get("spread_bp", "0"), "spread_bp"), -4), "spread_bp"),
        **{column: cells.get(column, "") for column in CONVENTIONS},
    )
    trade_id, portfolio, counterparty = (unguarded(cells.get(name, "")) for name in ("id", "portfolio", "counterparty"))
    return Trade(trade_id, terms, _optional_date(cells, "trade_date"), portfolio, counterparty)


def _quote(cells: Cells) -> DatedQuote | Parameter:
    date = a_date(cells["date"], "date")
    if cells["curve"].lower() == MODEL:
        one_of(cells["kind"], ["parameter"], "kind")
        name = one_of(cells["term"], PARAMETERS, "term")
        try:
            return Parameter(date, name, checked_parameter(name, percent(cells["quote"], "quote")))
        except InputError as error:
            raise InputError(str(error), "quote") from None
    quote = quote_of({**cells, "term": unguarded(cells["term"])})
    index_named(quote.curve).calendar.check(date, "date")
    return DatedQuote(date, quote)


def quote_of(cells: Cells) -> Quote:
    """From a file's row, or from a form whose fields are named after the columns."""
    return Quote(
        cells["curve"],
        cells["kind"],
        cells["term"],
        quoted_value(cells["quote"], cells["kind"].lower()),
        number(cells["convexity_bp"], "convexity_bp") if "convexity_bp" in cells else None,
        _optional_date(cells, "start"),
        _optional_date(cells, "end"),
        cells.get("compounding"),
    )


def quoted_value(text: str, kind: str) -> float:
    """A quote's text as a number. A rate may carry its percent sign; a price may not."""
    return number(text if kind in ("future", "discount") else text.strip().removesuffix("%"), "quote")


def _fixing(cells: Cells) -> Fixing:
    rate = decimal_rate(percent(cells["rate"], "rate"), "rate")
    return Fixing(index_named(cells["index"]).name, a_date(cells["date"], "date"), rate)


def _optional_date(cells: Cells, column: str) -> dt.date | None:
    return a_date(cells[column], column) if column in cells else None


def need(cells: Cells, columns: Iterable[str]) -> None:
    for column in columns:
        if column not in cells:
            raise InputError(f"{column} is needed, and is empty", column)


_TRADE_COLUMNS = (
    *("id", "type", "trade_date", "portfolio", "counterparty", "side", "notional", "effective", "maturity"),
    *("rate", "index", "spread_bp", *CONVENTIONS),
)
# Known so that a trade which uses one is refused by name, and never valued without it.
_UNPRICED = (
    *("notional_steps", "rate_steps", "upfront", "other_index"),
    *("contract", "quantity", "price", "position", "exercise"),
)
_QUOTE_COLUMNS = ("date", "curve", "kind", "term", "quote", "convexity_bp", "start", "end", "compounding")
_FIXING_COLUMNS = ("index", "date", "rate")

LAYOUTS = (
    Layout("trades", _TRADE_COLUMNS + _UNPRICED, ("id",), _trade),
    Layout("quotes", _QUOTE_COLUMNS, _QUOTE_COLUMNS[:5], _quote),
    Layout("fixings", _FIXING_COLUMNS, _FIXING_COLUMNS, _fixing),
)


def trades_file(trades: TradeTable) -> Report:
    rows = [{**row, "rate": shifted(row["rate"], 2), "spread_bp": shifted(row["spread"], 4)} for row in trades.rows()]
    return _file("trades", _TRADE_COLUMNS, rows)


def quotes_file(markets: Iterable[Market]) -> Report:
    rows: list[dict[str, object]] = []
    for market in markets:
        rows += [{"date": market.date, "quote": quote.value, **vars(quote)} for quote in market.quotes.values()]
        rows += [
            {"date": market.date, "curve": MODEL, "kind": "parameter", "term": name, "quote": shifted(value, 2)}
            for name, value in market.parameters.items()
        ]
    return _file("quotes", _QUOTE_COLUMNS, rows)


def fixings_file(fixings: Fixings) -> Report:
    rows = [{"index": index, "date": date, "rate": shifted(rate, 2)} for (index, date), rate in fixings.rates.items()]
    return _file("fixings", _FIXING_COLUMNS, rows)


def _file(name: str, columns: tuple[str, ...], rows: Iterable[Mapping[str, object]]) -> Report:
    return Report(name, name, [Column(key, key) for key in columns], [[*map(row.get, columns)] for row in rows])

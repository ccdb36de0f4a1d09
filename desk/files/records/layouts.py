"""The standard layout of each kind of file: its columns, how a row becomes a record, and how it is exported."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any

from desk.dates.calendars import check_year
from desk.errors import InputError
from desk.files.cells import futures_price, number, percent, price
from desk.files.export.reports import Column, Report
from desk.files.records.term_cells import (
    EVENT_COLUMNS,
    FACTS,
    IN_PERCENT,
    TERM_COLUMNS,
    cells_of,
    steps_reader,
    terms_of,
)
from desk.files.records.trade_tags import HEDGE_COLUMNS, HedgeTag, hedge_cells, package_in
from desk.market.bond_futures import Deliverable
from desk.market.checks import a_date, decimal_rate, index_name, one_of
from desk.market.convexity import MODEL, PARAMETERS, checked_parameter
from desk.market.fixings import Fixings
from desk.market.indexes import TermIndex
from desk.market.market import Market
from desk.market.meetings import decision_date
from desk.market.quotes import BOND_FUTURE, KINDS_THAT_TAKE, Quote, kind_of, unit_of
from desk.market.setup import CurveRule, Setup, holiday_key
from desk.market.volatilities import VOLATILITY_KINDS
from desk.text import plain, shifted
from desk.trades.table import TradeTable
from desk.trades.trade import EXERCISED, EXPIRED, TERMINATED, Trade

Cells = Mapping[str, str]  # the cells of a row that are not empty, by column

PV = "pv"  # the column of values that a statement has beside a trade's own
QUOTE_SETTINGS = frozenset({"convexity_bp", "start"})  # set by the user, so a price feed leaves them alone

HIGHEST_DECIMAL = 0.25  # the highest plausible rate, as a decimal: Fed funds reached 22% in 1981
_HIGHEST_LATELY, _LATELY = 0.15, "1990-01-01"
# In these periods rates in percent were as small as decimals. The shortest rates never reached 1%, nor any other 6%.
_NEAR_ZERO = (("2008-12-01", "2017-03-01"), ("2020-03-17", "2022-05-01"))
_SHORTEST = ("SOFR", "FEDFUNDS", "TBILL-3M", "CMT-1M", "CMT-3M")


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


@dataclass(frozen=True)
class IndexRow:
    name: str
    definition: TermIndex | None  # None if the index is built in or already defined
    rule: CurveRule


@dataclass(frozen=True)
class Holiday:
    calendar: str
    date: dt.date
    closed: bool


@dataclass(frozen=True)
class Decision:
    date: dt.date
    held: bool | None  # None for an unscheduled decision, which is not kept because no earlier curve knew of it


Record = Trade | DatedQuote | Parameter | Fixing | IndexRow | Holiday | Decision | Deliverable


@dataclass(frozen=True)
class Layout:
    """One kind of file: its columns, those that every row needs, and the function that reads a row."""

    name: str
    columns: tuple[str, ...]
    required: tuple[str, ...]
    read: Callable[[Cells], Record]


def _trade(cells: Cells) -> Trade:
    terms = terms_of(cells.get("type", "swap"), cells)
    status = one_of(cells.get("status", "live"), ("live", TERMINATED, EXERCISED, EXPIRED), "status").removeprefix(
        "live"
    )
    fees: Any = steps_reader(number)(cells["fees"], "fees") if "fees" in cells else ()
    trade_id, portfolio, counterparty = (cells.get(name, "") for name in ("id", "portfolio", "counterparty"))
    dealt = _optional_date(cells, "trade_date")
    return Trade(trade_id, terms, dealt, portfolio, counterparty, status, fees, package_in(cells))


def _quote(cells: Cells) -> DatedQuote | Parameter:
    date = a_date(cells["date"], "date")
    if cells["curve"].lower() == MODEL:
        one_of(cells["kind"], ["parameter"], "kind")
        name = one_of(cells["term"], PARAMETERS, "term")
        try:
            return Parameter(date, name, checked_parameter(name, percent(cells["quote"], "quote")))
        except InputError as error:
            raise InputError(str(error), "quote") from None
    quote = quote_of(cells)
    check_year(date, "date")
    return DatedQuote(date, quote)


def quote_of(cells: Cells) -> Quote:
    """Build a quote from a file's row, or from a form whose fields are named after the columns."""
    kind = kind_of(cells["curve"].upper(), cells["kind"].lower(), cells["term"])
    return Quote(
        cells["curve"],
        cells["kind"],
        cells["term"],
        quoted_value(cells["quote"], kind, quote_unit(cells)),
        number(cells["convexity_bp"], "convexity_bp") if "convexity_bp" in cells else None,
        _optional_date(cells, "start"),
        _optional_date(cells, "end"),
        cells.get("compounding"),
        number(cells["coupon"].removesuffix("%"), "coupon") if "coupon" in cells else None,
        cells.get("quoted_as"),
        cells.get("index"),
        cells.get("other_index"),
        _optional_date(cells, "stale_since"),
        number(cells["shift"].removesuffix("%"), "shift") if "shift" in cells else None,
        number(cells["strike_bp"], "strike_bp") if "strike_bp" in cells else None,
        number(cells["strike"].removesuffix("%"), "strike") if "strike" in cells else None,
    )


def quote_unit(cells: Mapping[str, Any]) -> str:
    return unit_of(cells["kind"].lower(), (cells.get("quoted_as") or "").lower())


def percent_columns(cells: Mapping[str, Any]) -> Sequence[str]:
    """Return the columns that hold rates in percent, for a row of any layout."""
    if "future_price" in cells:
        return ("coupon", "repo")
    return (
        IN_PERCENT
        if "kind" not in cells
        else (("quote",) if quote_unit(cells) == "percent" and cells["kind"].lower() not in VOLATILITY_KINDS else ())
    )


def bare_rates(rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    """Yield an item for each non-zero rate without a percent sign.

    The item is the rate's text if it would be plausible as a decimal on its date, and otherwise an empty string.
    """
    for row in rows:
        date = str(row.get("date"))
        highest = HIGHEST_DECIMAL if date < _LATELY else _HIGHEST_LATELY
        if any(first <= date <= last for first, last in _NEAR_ZERO):
            highest = 0.01 if "kind" not in row and row.get("index") in _SHORTEST else 0.06
        for text in (str(row[column]) for column in percent_columns(row) if row.get(column) is not None):
            with suppress(ValueError):
                if row.get("curve") != MODEL and (size := abs(float(text))):
                    yield text if size < highest else ""


def could_be_decimals(rows: Iterable[Mapping[str, Any]], at_most: float = math.inf) -> str:
    """Return an example rate if most rates without a percent sign would be plausible as decimals, or else "".

    `at_most` is an upper bound on the number of such rates, which lets a large file be ruled out early.
    """
    example, small, large = "", 0, 0
    for text in bare_rates(rows) if at_most else ():
        example, small, large = example or text, small + bool(text), large + (not text)
        if large >= at_most:
            return ""
    return example if small > large else ""


def quoted_value(text: str, kind: str, unit: str) -> float:
    """Parse a quote's value. It may carry its own unit, and a bond's or a bond future's price may be in 32nds."""
    if kind == BOND_FUTURE:
        return futures_price(text, "quote")
    if (kind, unit) == ("bond", "price"):
        return price(text, "quote")
    return number(text.strip().removesuffix({"percent": "%", "bp": "bp"}.get(unit, "")), "quote")


def _fixing(cells: Cells) -> Fixing:
    rate = decimal_rate(percent(cells["rate"], "rate"), "rate")
    return Fixing(index_name(cells["index"], "index"), a_date(cells["date"], "date"), rate)


def _index(cells: Cells) -> IndexRow:
    spread = decimal_rate(shifted(number(cells.get("proxy_spread_bp", "0"), "proxy_spread_bp"), -4), "proxy_spread_bp")
    month_end = one_of(cells.get("month_end", "no"), ("yes", "no", "true", "false"), "month_end") in ("yes", "true")
    rule = CurveRule(cells.get("interpolation", CurveRule.interpolation), cells.get("proxy", ""), spread, month_end)
    defined = any(column in cells for column in _DEFINING)
    return IndexRow(index_name(cells["name"], "name"), definition_of(cells) if defined else None, rule)


def definition_of(cells: Cells) -> TermIndex:
    need(cells, ("name", "tenor"))
    given: dict[str, Any] = {column: cells[column] for column in _DEFINING if column in cells}
    if "spot_days" in given:
        given["spot_days"] = number(given["spot_days"], "spot_days")
    return TermIndex(cells["name"], **given)


def _holiday(cells: Cells) -> Holiday:
    status = one_of(cells.get("status", "closed"), ("closed", "open"), "status")
    return Holiday(*holiday_key(cells["calendar"], cells["date"]), status == "closed")


def _decision(cells: Cells) -> Decision:
    """Read a date of the Fed's. A status may go on to give its reason, as in "dropped from the calendar"."""
    status = cells.get("status", "scheduled")
    word = next((each for each in _HELD if re.match(rf"{each}\b", status.lower())), status)
    held = _HELD[one_of(word, _HELD, "status")]
    return Decision(
        a_date(cells["decision"], "decision") if held is None else decision_date(cells["decision"], "decision"), held
    )


def _deliverable(cells: Cells) -> Deliverable:
    return Deliverable(
        a_date(cells["date"], "date"),
        cells["contract"],
        futures_price(cells["future_price"], "future_price"),
        percent(cells["coupon"], "coupon"),
        a_date(cells["maturity"], "maturity"),
        price(cells["price"], "price"),
        percent(cells["repo"], "repo") if "repo" in cells else None,
        cells.get("name", ""),
    )


def _optional_date(cells: Cells, column: str) -> dt.date | None:
    return a_date(cells[column], column) if column in cells else None


def need(cells: Cells, columns: Iterable[str]) -> None:
    """Refuse a row in which any of these columns is empty."""
    for column in columns:
        if column not in cells:
            raise InputError(f"{column} is needed, and is empty", column)


_TRADE_COLUMNS = (*FACTS, *TERM_COLUMNS.values(), *EVENT_COLUMNS, *HEDGE_COLUMNS)
ALWAYS_EXPORTED = _TRADE_COLUMNS[:16]
_QUOTE_COLUMNS = ("date", "curve", "kind", "term", "quote", *KINDS_THAT_TAKE, "stale_since")
_OF_SCREENS = ("bid", "ask", "expiry", "currency")
_FIXING_COLUMNS = ("index", "date", "rate")
_DEFINING = tuple(field.name for field in fields(TermIndex))[1:]
_INDEX_COLUMNS = ("name", *_DEFINING, "interpolation", "proxy", "proxy_spread_bp", "month_end")
_HOLIDAY_COLUMNS = ("calendar", "date", "status")
_DECISION_COLUMNS = ("decision", "status")
_HELD = {"scheduled": True, "added": True, "unscheduled": None} | dict.fromkeys(
    ("removed", "cancelled", "dropped", "no decision"), False
)
_BASKET_COLUMNS = tuple(field.name for field in fields(Deliverable))

LAYOUTS = (
    Layout("trades", (*_TRADE_COLUMNS, "currency", "index_tenor", "upfront_payer"), ("id",), _trade),
    Layout("quotes", (*_QUOTE_COLUMNS, *_OF_SCREENS), _QUOTE_COLUMNS[:5], _quote),
    Layout("fixings", (*_FIXING_COLUMNS, "currency", "index_tenor"), _FIXING_COLUMNS, _fixing),
    Layout("indexes", _INDEX_COLUMNS, _INDEX_COLUMNS[:1], _index),
    Layout("holidays", _HOLIDAY_COLUMNS, _HOLIDAY_COLUMNS[:2], _holiday),
    Layout("decisions", _DECISION_COLUMNS, _DECISION_COLUMNS[:1], _decision),
    Layout("baskets", _BASKET_COLUMNS, _BASKET_COLUMNS[:6], _deliverable),
)


def trades_file(trades: TradeTable, hedges: Mapping[str, HedgeTag] | None = None) -> Report:
    """Return the export of some trades. `hedges` has the tags of those that were booked as hedges, by id."""
    rows = list(map(cells_of, trades.rows()))
    for name, at in trades.places(hedges or ()).items():
        rows[at] |= hedge_cells((hedges or {})[name])
    return _file("trades", _TRADE_COLUMNS, rows, always=len(ALWAYS_EXPORTED))


def quotes_file(markets: Iterable[Market]) -> Report:
    rows: list[dict[str, object]] = []
    for market in markets:
        rows += [{"date": market.date, "quote": quote.value, **vars(quote)} for quote in market.every_quote.values()]
        rows += [
            {"date": market.date, "curve": MODEL, "kind": "parameter", "term": name, "quote": shifted(value, 2)}
            for name, value in market.parameters.items()
        ]
    return _file("quotes", _QUOTE_COLUMNS, rows, always=9)


def fixings_file(fixings: Fixings) -> Report:
    rows = [{"index": index, "date": date, "rate": shifted(rate, 2)} for (index, date), rate in fixings.rates.items()]
    return _file("fixings", _FIXING_COLUMNS, rows)


def indexes_file(setup: Setup) -> Report:
    rows = [
        {"name": name, **vars(rule), "proxy_spread_bp": shifted(rule.proxy_spread, 4) if rule.proxy else None}
        | {"month_end": "yes" if rule.month_end else None}
        | (vars(setup.definitions[name]) if name in setup.definitions else {})
        for name, rule in zip(setup.curves, map(setup.rule, setup.curves), strict=True)
        if name in setup.definitions or name in setup.rules
    ]
    return _file("indexes", _INDEX_COLUMNS, rows, always=_INDEX_COLUMNS.index("month_end"))


def holidays_file(setup: Setup) -> Report:
    rows = [
        {"calendar": calendar, "date": date, "status": "closed" if closed else "open"}
        for (calendar, date), closed in setup.holidays.items()
    ]
    return _file("holidays", _HOLIDAY_COLUMNS, rows)


def decisions_file(setup: Setup) -> Report:
    rows = [{"decision": date, "status": "added" if held else "removed"} for date, held in setup.meeting_edits.items()]
    return _file("decisions", _DECISION_COLUMNS, rows)


def baskets_file(bonds: Iterable[Deliverable]) -> Report:
    rows = [
        vars(bond) | {key: shifted(rate, 2) for key in ("coupon", "repo") if (rate := getattr(bond, key)) is not None}
        for bond in bonds
    ]
    return _file("baskets", _BASKET_COLUMNS, rows)


def _file(name: str, columns: Sequence[str], rows: Sequence[Mapping[str, object]], always: int | None = None) -> Report:
    """Build an export. After the first `always` columns, a column is written only if some row has a value for it."""
    if could_be_decimals(rows):  # a percent sign lets them be imported again without a question
        rows = [
            {
                **row,
                **{key: f"{plain(rate)}%" for key in percent_columns(row) if isinstance(rate := row.get(key), float)},
            }
            for row in rows
        ]
    if always:
        columns = [
            *columns[:always],
            *(key for key in columns[always:] if any(row.get(key) is not None for row in rows)),
        ]
    return Report(name, name, [Column(key, key) for key in columns], [[*map(row.get, columns)] for row in rows])

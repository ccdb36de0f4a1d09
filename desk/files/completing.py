"""Fill in what a table leaves to the options or to its other cells: a screen's date, curve, kinds and mid prices."""

import datetime as dt
from decimal import Decimal

from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.files.cells import number, price
from desk.files.headers import Table
from desk.files.layouts import QUOTE_SETTINGS, need
from desk.files.reading import Choice, Reading
from desk.files.sheets import shown
from desk.files.written_words import coded, month_of, names_future, tenor_of, word_of
from desk.market.bond_futures import BondContract, is_bond_future
from desk.market.checks import a_date
from desk.market.contracts import ED, SR1, SR3, Contract, screen_code
from desk.market.indexes import SOFR, TREASURY
from desk.text import quoted

_FUTURES = {ED: "Eurodollar", SR3: "three-month SOFR", SR1: "one-month SOFR"}
_FIRST_SOFR_FUTURES = "2018-05-07"
_WIDEST = {"": Decimal("0.5"), "%": Decimal("0.5"), "bp": Decimal(50)}  # between a bid and its ask


class Completer:
    """Making one asks for what the table lacks."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self._reading, self._table, self._given = reading, table, dict[str, str]()
        name, has, setup = table.layout.name, table.places, reading.context.setup
        self._complete = {"trades": self._trade, "quotes": self._quote}.get(name)
        self._product = ""
        if name == "trades" and "portfolio" not in has:
            reading.lacks = frozenset({"portfolio"})
            self._given["portfolio"] = offer_portfolio(reading)
        if name == "fixings" and "index" not in has:
            choices = {each: each for each in setup.indexes}
            self._given["index"] = reading.choose("curve", choices, "", "nothing says which index these fixings are of")
        if name == "quotes":
            self._settle_quotes()

    def _settle_quotes(self) -> None:
        reading, has = self._reading, self._table.places
        if "date" not in has:
            self._given["date"] = reading.choose("date", {}, "", "nothing says which date these quotes are of")
            if self._given["date"]:
                a_date(self._given["date"], "date")
        if "curve" not in has:
            choices = {each: each for each in reading.context.setup.curves}
            self._given["curve"] = reading.choose("curve", choices, "", "nothing says which curve these quotes are on")
        if not {"date", "curve", "kind"} <= has.keys():
            reading.kind = "quotes from a screen"
            reading.lacks = QUOTE_SETTINGS.difference(has)
        if "bid" in has:
            reading.notes.append("a quote is the middle of its bid and its ask")

    def completed(self, cells: dict[str, str]) -> dict[str, str]:
        cells |= {column: text for column, text in self._given.items() if text}
        if self._complete:
            self._complete(cells)
        return cells

    def _trade(self, cells: dict[str, str]) -> None:
        if (currency := cells.pop("currency", "USD")).upper() not in ("USD", "US$", "$"):
            raise InputError(f"it is in {quoted(currency)}, and only US dollars are priced", "currency")
        if is_bond_future(cells.get("contract", "")):
            dealt = dt.date.fromisoformat(cells["trade_date"]) if "trade_date" in cells else None
            cells["contract"] = BondContract.named(cells["contract"], dealt).code
            cells["type"] = "bond_future" if cells.get("type", "future") == "future" else cells["type"]
        elif "contract" in cells:
            cells.setdefault("type", "future")
            cells["contract"] = self._code(cells["contract"], cells.get("trade_date", ""), "", "contract")
        if cells.get("type") == "fra" and cells.get("side") in ("buy", "sell"):
            cells["side"] = "pay" if cells["side"] == "buy" else "receive"

    def _quote(self, cells: dict[str, str]) -> None:
        need(cells, ("date", "curve", "term"))
        if "quote" not in cells and "bid" in self._table.places:
            cells["quote"] = _middle(cells)
        term = cells["term"]
        if "kind" not in self._table.places:
            cells["kind"] = "future" if names_future(term) else self._kind(term, cells["curve"])
        if cells.get("kind") == "future":
            cells["term"] = self._code(term, cells["date"], cells["curve"], "term")
        elif "end" not in cells:  # with one, the term is the user's own label
            cells["term"] = tenor_of(term) or term

    def _kind(self, term: str, curve: str) -> str:
        tenor, index = Tenor.parse(tenor_of(term) or term), self._reading.context.setup.curve(curve)
        if index.name == TREASURY:
            return "par"
        if index.overnight or tenor.months > 12 or (tenor_of(term) == "1Y" and index.months < 12):
            return "swap"
        if tenor.months <= index.months:
            return "deposit"
        raise InputError(f"{term} on {index.name} could be a deposit or a swap; add a column for its kind", "term")

    def _code(self, text: str, date: str, curve: str, field: str) -> str:
        """What is no contract is left as it is, for its own check to refuse."""
        if month := month_of(text):
            return Contract(2000 + month[0], month[1], self._product_for(text, date, curve, field)).code
        return screen_code(coded(text), dt.date.fromisoformat(date) if date else None, field) or text

    def _product_for(self, month: str, date: str, curve: str, field: str) -> str:
        if (curve and word_of(curve, "curve") != SOFR) or "" < date < _FIRST_SOFR_FUTURES:
            return ED
        if not any(each.option == "futures" for each in self._reading.choices):
            # Only the three-month contract is listed by quarters alone.
            at = self._table.places[field]
            months = {
                each for _, cells in self._table.rows if (each := month_of("".join(map(shown, cells[at : at + 1]))))
            }
            found = SR3 * bool(curve and len(months) > 1 and not any(number % 3 for _, number in months))
            question = f"{quoted(month)} names a month, and nothing says of which contract"
            self._product = self._reading.choose("futures", _FUTURES, found, question)
        if not self._product:
            raise InputError(f"{quoted(month)} needs its contract", field)
        return self._product


def offer_portfolio(reading: Reading) -> str:
    reading.choices.append(Choice("portfolio", portfolio := reading.context.options.portfolio, {}))
    return portfolio


def _middle(cells: dict[str, str]) -> str:
    need(cells, ("bid", "ask"))
    unit = next((unit for unit in ("%", "bp") if cells["bid"].endswith(unit)), "")
    read = price if cells.get("kind") == "bond" else number
    bid, ask = (Decimal(repr(read(cells[side].removesuffix(unit), side))) for side in ("bid", "ask"))
    if abs(ask - bid) > _WIDEST["bp" if cells.get("kind") in ("spread", "basis") else unit]:
        raise InputError(f"{bid} and {ask} are too far apart to be a bid and its ask", "bid")
    return f"{(bid + ask) / 2:f}{unit}"

"""Fill in what a table leaves to the options or to its other cells: a screen's date, curve, kinds and mid prices."""

import datetime as dt
import re
from collections.abc import Container
from decimal import Decimal

from desk.dates.calendars import NEW_YORK
from desk.dates.tenors import Tenor
from desk.errors import InputError
from desk.files.cells import number, price
from desk.files.headers import Table
from desk.files.layouts import ALWAYS_EXPORTED, QUOTE_SETTINGS, need
from desk.files.option_cells import OF_OPTIONS, OPTION_COLUMNS, arrange
from desk.files.reading import Choice, Reading
from desk.files.sheets import shown
from desk.files.term_cells import TERM_COLUMNS
from desk.files.volatility_cells import OF_VOLS, model_of, settle_unit
from desk.files.written_words import coded, expiry_and_tenor, key_of, month_of, names_future, tenor_of, word_of
from desk.market.bond_futures import BondContract, is_bond_future
from desk.market.checks import a_date
from desk.market.contracts import ED, SR1, SR3, Contract, screen_code
from desk.market.indexes import SOFR, TREASURY
from desk.market.volatilities import CAP_VOL, FUTURE_VOL, MEAN_REVERSION, RATE_VOLS, SWAPTION_VOL
from desk.text import quoted
from desk.trades.trade import EXPIRED, TERMINATED

_FUTURES = {ED: "Eurodollar", SR3: "three-month SOFR", SR1: "one-month SOFR"}
_FIRST_SOFR_FUTURES = "2018-05-07"
_WIDEST = {"": Decimal("0.5"), "%": Decimal("0.5"), "bp": Decimal(50)}  # between a bid and its ask
_WIDEST_NEAR_ZERO = Decimal("0.1")
_DOLLARS = ("usd", "usdollar", "usdollars", "unitedstatesdollar", "unitedstatesdollars")
_STATUSES = dict.fromkeys(
    ("active", "open", "alive", "outstanding", "booked", "confirmed", "verified", "cleared"), "live"
)
_STATUSES |= {"unwound": TERMINATED, "lapsed": EXPIRED, "abandoned": EXPIRED}
_PLAIN = (None, "swap", "basis", "fra")
_ONE_DIGIT = re.compile(r"(?i).*[a-z] ?[0-9]( comdty)?")
_OF_LOGNORMALS = re.compile(r"(?i)\b(log[- ]?normal|black)\b")
_NINE_YEARS = dt.timedelta(9 * 365)


class Completer:
    """Making one asks for what the table lacks."""

    def __init__(self, table: Table, sheet_name: str, reading: Reading) -> None:
        self._reading, self._table, self._given = reading, table, dict[str, str]()
        name, has, setup = table.layout.name, table.places, reading.context.setup
        self._complete = {"trades": self._trade, "quotes": self._quote}.get(name)
        self._product = ""
        self.moved: dict[str, str] = {}  # the column that each moved cell of the last row came from
        self._around = f"{sheet_name} {table.title}"
        self._in_percent = {each.column for each in table.headings if each.unit == "%"}
        self._of_options, self._has_options = OF_OPTIONS.search(self._around), not OPTION_COLUMNS.isdisjoint(has)
        self._model: dict[str, str] = {}  # of the volatilities that name none
        self._vols = ""  # the words that say its quotes are volatilities, if it has no kinds
        self._strip = set[tuple[str, Contract]]()  # the quotes' contracts so far, each with its date
        if name == "trades":
            reading.lacks = _unsaid_of_trades(has)
        if name == "trades" and "portfolio" not in has:
            self._given["portfolio"] = offer_portfolio(reading)
        if name == "fixings" and "index" not in has:
            family = "LIBOR" * ("libor" in table.headings[has["rate"]].text.lower())
            choices = {each: each for each in setup.indexes if family in each}
            self._given["index"] = reading.choose("curve", choices, "", "nothing says which index these fixings are of")
        if name == "quotes":
            self._settle_quotes()

    def _settle_quotes(self) -> None:
        reading, has = self._reading, self._table.places
        if "date" not in has:
            self._given["date"] = chosen_date(reading)
        if "curve" not in has:
            self._given["curve"] = chosen_curve(reading)
        if not {"date", "curve", "kind"} <= has.keys():
            reading.kind = "quotes from a screen"
            reading.lacks = QUOTE_SETTINGS.difference(has)
        if "bid" in has:
            reading.notes.append("a quote is the middle of its bid and its ask")
        self._settle_model()

    def _settle_model(self) -> None:
        """Only a file with kinds can rely on a volatility being normal unless it says otherwise."""
        table, has = self._table, self._table.places

        def column(name: str) -> set[str]:
            return {shown(cells[has[name]]) for _, cells in table.rows if has.get(name, len(cells)) < len(cells)}

        heading = table.headings[has["quote" if "quote" in has else "bid"]].text
        words = re.sub("(?<=[a-z])(?=Vol)|_", " ", f"{self._around} {heading}")
        if "kind" in has:
            is_said = self._reading.context.options.vols or _OF_LOGNORMALS.search(words)
            needed = bool(is_said) and any(word_of(each, "kind") in RATE_VOLS for each in column("kind"))
        else:
            self._vols = words if OF_VOLS.search(words) else ""
            needed = any((self._vols, *map(expiry_and_tenor, column("term")), *map(tenor_of, column("expiry"))))
        if needed and ("quoted_as" not in has or ("kind" not in has and "" in column("quoted_as"))):
            self._model = model_of(words, column("quote"), self._reading, has_shift="shift" in has)

    def start_again(self) -> None:
        self._strip.clear()

    def completed(self, cells: dict[str, str]) -> dict[str, str]:
        if self._given:
            cells |= {column: text for column, text in self._given.items() if text}
        if self._complete:
            self._complete(cells)
        return cells

    def _trade(self, cells: dict[str, str]) -> None:
        if (currency := cells.pop("currency", "USD")).upper() not in ("USD", "US$", "$") and key_of(
            currency
        ) not in _DOLLARS:
            raise InputError(f"it is in {quoted(currency)}, and only US dollars are priced", "currency")
        if self._has_options or cells.get("type") not in _PLAIN:
            self.moved = arrange(cells, in_percent="strike" in self._in_percent)
            if self._reading.lacks and "id" in cells:
                self._reading.implied[cells["id"]] = frozenset(self.moved)
        if self._of_options and "type" not in cells:
            raise InputError(f"the file speaks of {quoted(self._of_options[0])}, so the row needs its type", "type")
        if "contract" in cells and is_bond_future(cells["contract"]):
            dealt = dt.date.fromisoformat(cells["trade_date"]) if "trade_date" in cells else None
            text, contract = cells["contract"], BondContract.named(cells["contract"], dealt)
            if dealt and contract.year - dealt.year >= 9 and _ONE_DIGIT.fullmatch(text):
                raise _which_decade(text, contract.year, "contract")
            cells["contract"] = contract.code
            cells["type"] = "bond_future" if cells.get("type", "future") == "future" else cells["type"]
        elif "contract" in cells:
            cells.setdefault("type", "future")
            cells["contract"] = self._code(cells["contract"], cells.get("trade_date", ""), "", "contract")
        if cells.get("type") == "fra" and cells.get("side") in ("buy", "sell"):
            cells["side"] = "pay" if cells["side"] == "buy" else "receive"
        if "status" in cells:
            cells["status"] = _STATUSES.get(cells["status"].lower(), cells["status"])
        if "settlement" in cells:
            self._drop_settlement(cells)

    def _drop_settlement(self, cells: dict[str, str]) -> None:
        """Blotters give every trade a settlement date. It matters to these only if it could move a payment."""
        kind = cells.get("type", "swap")
        if kind not in ("swap", "basis", "fra", "future", "cancellable", "cms"):
            return
        if cells["settlement"] in ("cash", "physical"):
            raise InputError(f"only an option is settled as {cells['settlement']}", "settlement")
        if cells["settlement"] != cells.get("effective"):
            if kind == "fra" or float(cells.get("upfront", 0)):
                paid = "an FRA settles" if kind == "fra" else "an upfront is paid"
                raise InputError(f"{paid} on the effective date, and not on {cells['settlement']}", "settlement")
            self._note("settlement dates of swaps and futures were passed over")
        del cells["settlement"]

    def _quote(self, cells: dict[str, str]) -> None:
        need(cells, ("date", "curve", "term"))
        self._place_volatility(cells)
        if "quote" not in cells and "bid" in self._table.places:
            cells["quote"] = _middle(cells)
        term = cells["term"]
        if "kind" not in self._table.places and "kind" not in cells:
            cells["kind"] = "future" if names_future(term) else self._kind(term, cells["curve"])
        if cells.get("kind") in RATE_VOLS:
            cells |= self._model if "quoted_as" not in cells else {}
            settle_unit(cells, in_percent=not self._in_percent.isdisjoint(("quote", "bid")))
        if cells.get("kind") == MEAN_REVERSION and re.fullmatch(r"0\.0*[1-9][0-9]*", cells.get("quote", "")):
            self._note(
                f"a mean reversion of {cells['quote']} may be a decimal; it is in percent unless --rates says so"
            )
        if cells.get("kind") in ("future", FUTURE_VOL):
            cells["term"] = self._code(term, cells["date"], cells["curve"], "term")
        elif "end" not in cells:  # with one, the term is the user's own label
            cells["term"] = tenor_of(term) or term

    def _place_volatility(self, cells: dict[str, str]) -> None:
        """Join an expiry to its tenor, and give a volatility its kind if the file has none."""
        if expiry := tenor_of(given := cells.pop("expiry", "")):
            if cells.get("kind", SWAPTION_VOL) != SWAPTION_VOL:
                raise InputError(f"a {cells['kind']} quote takes no expiry", "expiry")
            cells["term"] = f"{expiry}x{cells['term']}"
        elif given:
            self._note("expiries that are no length of time were passed over")
        pair = expiry_and_tenor(cells["term"])
        if "kind" not in self._table.places and (pair or self._vols):
            if not (pair or re.search(r"(?i)\bcaps?\b", self._vols)):
                raise InputError(
                    f"the file speaks of volatilities, and {quoted(cells['term'])} is no expiry and tenor such as "
                    "1Yx5Y; add a column for its kind",
                    "term",
                )
            cells["kind"] = SWAPTION_VOL if pair else CAP_VOL
        if pair and cells.get("kind") == SWAPTION_VOL:
            cells["term"] = pair

    def _note(self, note: str) -> None:
        if note not in self._reading.notes:
            self._reading.notes.append(note)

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
        day = dt.date.fromisoformat(date) if date else None
        code = screen_code(coded(text), day, field)
        if code and day:
            contract = Contract.named(code, day)
            # At the far end of a strip, the quarter before it tells it from the one that has just expired.
            is_far = contract.start - day > _NINE_YEARS and (date, contract.later(-3)) not in self._strip
            if is_far and _ONE_DIGIT.fullmatch(text):
                raise _which_decade(text, contract.year, field)
            if field == "term":
                self._strip.add((date, contract))
        return code or text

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


def _which_decade(text: str, year: int, field: str) -> InputError:
    doubt = f"{quoted(text)} could be the contract of {year - 10}, which has expired, or that of {year}"
    return InputError(f"{doubt}; write two digits for its year", field)


def _unsaid_of_trades(has: Container[str]) -> frozenset[str]:
    """An export leaves out only the terms that none of its trades has."""
    if all(column in has for column in ALWAYS_EXPORTED):
        return frozenset({"fees"} if "fees" not in has else ())
    columns = TERM_COLUMNS | {name: name for name in ("trade_date", "portfolio", "counterparty", "fees")}
    return frozenset(name for name, column in columns.items() if column not in has)


def chosen_date(reading: Reading) -> str:
    if date := reading.choose("date", {}, "", "nothing says which date these quotes are of"):
        NEW_YORK.check(day := a_date(date, "date"), "date")
        return day.isoformat()
    return ""


def chosen_curve(reading: Reading) -> str:
    choices = {each: each for each in reading.context.setup.curves}
    return reading.choose("curve", choices, "", "nothing says which curve these quotes are on")


def offer_portfolio(reading: Reading) -> str:
    reading.choices.append(Choice("portfolio", portfolio := reading.context.options.portfolio, {}))
    return portfolio


def _middle(cells: dict[str, str]) -> str:
    need(cells, ("bid", "ask"))
    unit = next((unit for unit in ("%", "bp") if cells["bid"].endswith(unit)), "")
    read = price if cells.get("kind") == "bond" else number
    bid, ask = (Decimal(repr(read(cells[side].removesuffix(unit), side))) for side in ("bid", "ask"))
    widest = _WIDEST["bp" if cells.get("kind") in ("spread", "basis") else unit]
    if cells.get("kind") in RATE_VOLS:
        widest = max(bid, ask) / 4
    elif widest < 1:
        widest = min(widest, max(_WIDEST_NEAR_ZERO, abs(bid) / 2, abs(ask) / 2))
    if abs(ask - bid) > widest:
        raise InputError(f"{bid} and {ask} are too far apart to be a bid and its ask", "bid")
    return f"{(bid + ask) / 2:f}{unit}"

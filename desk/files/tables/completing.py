"""Fill in what a row leaves to the import options or to its other cells, such as a screen's date, curve and kinds."""

import datetime as dt
import re
from collections.abc import Container

from desk.arrays import as_dates, one_date
from desk.dates.tenors import Tenor, add_months
from desk.errors import InputError
from desk.files.records.layouts import ALWAYS_EXPORTED, QUOTE_SETTINGS, need
from desk.files.records.reading import PassedOverError, Reading
from desk.files.records.sheets import shown
from desk.files.records.term_cells import TERM_COLUMNS
from desk.files.spellings.statuses import settle_status
from desk.files.spellings.tickers import has_sector
from desk.files.spellings.written_words import (
    coded,
    expiry_and_tenor,
    is_dollars,
    month_and_length,
    month_of,
    names_future,
    tenor_of,
    word_of,
)
from desk.files.tables.chosen_options import chosen_curve, chosen_date, offer_portfolio
from desk.files.tables.contract_cells import likely_products, one_digit_code, place_bond_future
from desk.files.tables.directions import side_from_quantity, sign_upfront
from desk.files.tables.headers import Table
from desk.files.tables.index_cells import check_currency, chosen_series, place_index, place_series
from desk.files.tables.meeting_cells import place_meeting, place_turn
from desk.files.tables.option_cells import OF_OPTIONS, OPTION_COLUMNS, arrange
from desk.files.tables.quote_cells import FALLBACKS, curve_told, drop_usual_dates, place_ticker, settle_price
from desk.files.tables.unknown_columns import texts_in
from desk.files.tables.volatility_cells import OF_VOLS, model_of, settle_unit
from desk.market.bond_futures import BondContract, is_bond_future
from desk.market.checks import a_date
from desk.market.contracts import QUOTED_FUTURES, ZQ, Contract, is_contract, screen_code
from desk.market.indexes import TREASURY
from desk.market.quotes import BOND_FUTURE, KINDS_THAT_TAKE, MEETING, TURN
from desk.market.setup import Setup
from desk.market.volatilities import CAP_VOL, FUTURE_VOL, MEAN_REVERSION, RATE_VOLS, SWAPTION_VOL
from desk.text import listed, quoted
from desk.trades.products import PRODUCTS

_FUTURES = {root: spec.name for root, spec in QUOTED_FUTURES.items()}
_COMPOUNDING = {"index": "as the index", "continuous": "continuously", "12M": "yearly", "6M": "half-yearly"}
_COMPOUNDING |= {"3M": "quarterly", "1M": "monthly"}
_OPPOSITE = {"payfloat": "receive", "payfloating": "receive"}
_OPPOSITE |= dict.fromkeys(("receivefloat", "receivefloating", "recfloat"), "pay")
_PLAIN = (None, "swap", "basis", "fra")
_OF_LOGNORMALS = re.compile(r"(?i)\b(log[- ]?normal|black)\b")


class Completer:
    """Complete each cleaned row so that its layout can read it.

    The constructor takes what the table lacks from the options, and asks for whatever they do not give.
    """

    def __init__(self, table: Table, sheet_name: str, reading: Reading) -> None:
        self._reading, self._table, self._given = reading, table, dict[str, str]()
        name, has, setup = table.layout.name, table.places, reading.context.setup
        self._complete = {"trades": self._trade, "quotes": self._quote, "fixings": self._fixing}.get(name)
        self._product, self._indexes = "", setup.indexes
        self._compounding = ""  # for zero rates that do not give their own
        self._fallback_terms: dict[str, list[str]] = {}  # the terms that took each of the fallback prices
        self.moved: dict[str, str] = {}  # the column that each moved cell of the last row came from
        self._around = f"{sheet_name} {table.title}"
        self._in_percent = {each.column for each in table.headings if each.unit == "%"}
        self._strike_is_a_cap = "strike" in has and table.headings[has["strike"]].text.lower().startswith("cap")
        self._of_options, self._has_options = OF_OPTIONS.search(self._around), not OPTION_COLUMNS.isdisjoint(has)
        self._model: dict[str, str] = {}  # the cells for volatilities that do not name their model
        self._vols = ""  # the words that say its quotes are volatilities, if it has no kinds
        self._strip = dict[dt.date, set[Contract]]()  # the quotes' contracts so far
        if name == "trades":
            reading.lacks = _absent_trade_fields({*has, *(["side"] if table.is_signed else [])})
        if name == "trades" and "portfolio" not in has:
            self._given["portfolio"] = offer_portfolio(reading)
        if name == "fixings" and "index" not in has:
            self._given["index"] = chosen_series(table.headings[has["rate"]].text, (table.title, sheet_name), reading)
        if name == "quotes":
            self._settle_quotes()

    def _settle_quotes(self) -> None:
        reading, has = self._reading, self._table.places
        if "date" not in has:
            self._given["date"] = chosen_date(reading)
        terms = texts_in(self._table.rows, has["term"]) if "term" in has else []
        is_told = all(curve_told(each) or (has_sector(each) and not is_contract(each)) for each in terms)
        if "curve" not in has and (reading.context.options.curve or not (terms and is_told)):
            self._given["curve"] = chosen_curve(reading)
        if self._table.kind == "zero" and "compounding" not in has:
            self._settle_compounding()
        if not {"date", "curve", "kind"} <= has.keys():
            reading.kind = "quotes from a screen"
            reading.lacks = QUOTE_SETTINGS.difference(has)
        if "bid" in has:
            reading.notes.append("a quote is the middle of its bid and its ask")
        self._settle_model()

    def _settle_compounding(self) -> None:
        """Decide how zero rates compound, from the option, the title or the heading."""
        words = f"{self._around} {self._table.headings[self._table.places.get('quote', 0)].text}".lower()
        said = {
            each
            for word in re.findall("semi-? ?annual|[a-z]{4,}", words)
            if (each := word_of(word, "compounding")) in _COMPOUNDING
        }
        found = said.pop() if len(said) == 1 else "" if said else "index"
        question = "it speaks of several ways in which its zero rates could compound"
        if (chosen := self._reading.choose("compounding", _COMPOUNDING, found, question)) != "index":
            self._compounding = chosen
        elif not self._reading.context.options.compounding:
            self._reading.notes.append(
                "nothing says how the zero rates compound, so they compound at the index's tenor, in its day count; "
                "for continuous rates, give --compounding continuous"
            )

    def _settle_model(self) -> None:
        """Decide whether volatilities that do not name their model are normal or lognormal.

        Only a file with a `kind` column may leave that unsaid and have them read as normal.
        """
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
        """Forget the rows seen so far, after a trial pass over the table."""
        self._strip.clear()
        self._fallback_terms.clear()

    def completed(self, cells: dict[str, str]) -> dict[str, str]:
        """Complete a row in place, and return it."""
        if self._given:
            cells |= {column: text for column, text in self._given.items() if text}
        if self._complete:
            self._complete(cells)
        return cells

    def finish(self) -> None:
        """Note the quotes that were read at a fallback price."""
        for source, names in self._fallback_terms.items():
            self._reading.notes.append(f"quotes with no live price, read at {FALLBACKS[source]}: {listed(names, 8)}")

    def _fixing(self, cells: dict[str, str]) -> None:
        is_given, is_inferred = "index" in self._given, self._table.names_are_inferred
        place_series(cells, self._reading.context, is_given=is_given, is_inferred=is_inferred)

    def _trade(self, cells: dict[str, str]) -> None:
        if "currency" in cells and not is_dollars(currency := cells.pop("currency")):
            raise InputError(f"it is in {quoted(currency)}, and only US dollars are priced", "currency")
        if "upfront_payer" in cells:
            sign_upfront(cells, names_payee=self._table.headings[self._table.places["upfront_payer"]].is_reversed)
        if self._table.is_signed:
            side_from_quantity(cells)
        if cells.get("maturity", "").endswith(("M", "Y")):
            need(cells, ("effective",))
            end = add_months(as_dates(dt.date.fromisoformat(cells["effective"])), Tenor.parse(cells["maturity"]).months)
            cells["maturity"] = one_date(end).isoformat()
        if "index" in cells and (
            "index_tenor" in cells or "other_index" in cells or cells["index"] not in self._indexes
        ):
            place_index(cells, self._reading.context.setup)
        if "contract" not in cells and cells.get("type", "swap") == "swap" and "side" in cells:
            cells["side"] = _OPPOSITE.get(cells["side"].lower().replace(" ", ""), cells["side"])
        if self._has_options or cells.get("type") not in _PLAIN:
            self.moved = arrange(cells, in_percent="strike" in self._in_percent, strike_is_a_cap=self._strike_is_a_cap)
            if self._reading.lacks and "id" in cells:
                self._reading.implied[cells["id"]] = frozenset(self.moved)
        if self._of_options and "type" not in cells:
            raise InputError(f"the file speaks of {quoted(self._of_options[0])}, so the row needs its type", "type")
        if "contract" in cells and is_bond_future(cells["contract"]):
            place_bond_future(cells)
        elif "contract" in cells:
            cells.setdefault("type", "future")
            cells["contract"] = self._code(cells["contract"], cells.get("trade_date", ""), "", "contract")
        if cells.get("type") == "fra" and cells.get("side") in ("buy", "sell"):
            cells["side"] = "pay" if cells["side"] == "buy" else "receive"
        if "status" in cells:
            settle_status(cells)
        if "settlement" in cells:
            self._drop_settlement(cells)

    def _drop_settlement(self, cells: dict[str, str]) -> None:
        """Drop the settlement date that blotters give every trade, or refuse one that would move a payment."""
        kind = cells.get("type", "swap")
        if kind not in PRODUCTS or "settlement" in PRODUCTS[kind].fields:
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
        has, written = self._table.places, cells.get("term", "")
        place_ticker(cells, has)
        if self._table.kind and cells.get("kind") != BOND_FUTURE and not names_future(cells.get("term", "")):
            self._place_factor(cells)
        need(cells, ("date", "curve", "term"))
        if self._table.names_are_inferred and cells["curve"] not in self._reading.context.setup.curves:
            raise PassedOverError("other curves", cells["curve"])
        check_currency(cells, cells["curve"], self._reading.context.setup)
        if cells.get("kind") == MEETING:
            place_meeting(cells, written, self._reading.context.setup)
        elif cells.get("kind") == TURN:
            place_turn(cells)
        self._place_volatility(cells)
        term = cells["term"]
        if "kind" not in has and "kind" not in cells:
            setup = self._reading.context.setup
            cells["kind"] = "future" if names_future(term) else kind_by_length(term, cells["curve"], setup)
        if source := settle_price(cells, has):
            self._fallback_terms.setdefault(source, []).append(term)
        if cells.get("kind") in RATE_VOLS:
            cells |= self._model if "quoted_as" not in cells else {}
            settle_unit(cells, in_percent=not self._in_percent.isdisjoint(("quote", "bid")))
        if cells.get("kind") == MEAN_REVERSION and re.fullmatch(r"0\.0*[1-9][0-9]*", cells.get("quote", "")):
            self._note(
                f"a mean reversion of {cells['quote']} may be a decimal; it is in percent unless --rates says so"
            )
        if cells.get("kind") in ("future", FUTURE_VOL):
            cells["term"] = self._code(term, cells["date"], cells["curve"], "term")
        elif cells.get("kind") == BOND_FUTURE:
            cells["term"] = BondContract.named(term, a_date(cells["date"], "date"), "term").code
        elif "end" not in cells or cells.get("kind") not in KINDS_THAT_TAKE["end"]:  # with an end, the term is a label
            cells["term"] = tenor_of(term) or term
        if "start" in cells or "end" in cells:
            drop_usual_dates(cells)

    def _place_factor(self, cells: dict[str, str]) -> None:
        """Complete a zero rate or a discount factor. A point that has only an end date takes that as its term."""
        cells["kind"] = self._table.kind
        if "end" in cells:
            cells.setdefault("term", cells["end"])
            if cells["end"] == cells.get("date") and (
                cells["kind"] == "zero" or re.fullmatch(r"1\.?0*", cells.get("quote", ""))
            ):
                raise PassedOverError("points on the curve's own date", cells["end"])
        if self._compounding:
            cells.setdefault("compounding", self._compounding)

    def _place_volatility(self, cells: dict[str, str]) -> None:
        """Join an expiry to its tenor, and give a volatility its kind if the file has none."""
        if expiry := tenor_of(given := cells.pop("expiry", "")):
            if cells.get("kind", SWAPTION_VOL) != SWAPTION_VOL:
                raise InputError(f"a {cells['kind']} quote takes no expiry", "expiry")
            cells["term"] = f"{expiry}x{cells['term']}"
        elif given:
            self._note("expiries that are not tenors were passed over")
        if cells.get("strike", "").endswith("bp") and "strike_bp" not in cells:
            cells["strike_bp"] = cells.pop("strike").removesuffix("bp")
        pair = expiry_and_tenor(cells["term"])
        if "kind" not in self._table.places and (pair or self._vols):
            if not (pair or re.search(r"(?i)\bcaps?\b", self._vols)):
                raise InputError(
                    f"the file speaks of volatilities, and {quoted(cells['term'])} is not an expiry and tenor such as "
                    "1Yx5Y; add a column for its kind",
                    "term",
                )
            cells["kind"] = SWAPTION_VOL if pair else CAP_VOL
        if pair and cells.get("kind") == SWAPTION_VOL:
            cells["term"] = pair

    def _note(self, note: str) -> None:
        if note not in self._reading.notes:
            self._reading.notes.append(note)

    def _code(self, text: str, date: str, curve: str, field: str) -> str:
        """Return a future's contract code from a month or a screen's code. Other text is left for a later check."""
        if month := month_of(text):
            return Contract(2000 + month[0], month[1], self._product_for(text, date, curve, field)).code
        if label := month_and_length(text):
            products = (*likely_products(date, curve), *QUOTED_FUTURES)
            product = next(root for root in products if QUOTED_FUTURES[root].monthly == (label[2] == 1))
            return Contract(2000 + label[0], label[1], product).code
        day = dt.date.fromisoformat(date) if date else None
        if not (day and is_contract(coded(text))):
            return screen_code(coded(text), day, field) or text
        code = one_digit_code(text, day, field, self._strip.get(day, ()))
        if field == "term":
            self._strip.setdefault(day, set()).add(Contract.named(code, day))
        return code

    def _product_for(self, month: str, date: str, curve: str, field: str) -> str:
        """Return the futures product that a bare month such as Dec 26 refers to, asking once if that is unclear."""
        likely = likely_products(date, curve)
        # With no curve to go by, the option may name a product that is not among the likely ones.
        if len(likely) == 1 and (curve or self._reading.context.options.futures.upper() != ZQ):
            return likely[0]
        if not any(each.option == "futures" for each in self._reading.choices):
            # Only the three-month contract is listed by quarters alone.
            at = self._table.places[field]
            months = {
                each for _, cells in self._table.rows if (each := month_of("".join(map(shown, cells[at : at + 1]))))
            }
            by_quarters = curve and len(months) > 1 and not any(number % 3 for _, number in months)
            quarterly = [root for root in likely if not QUOTED_FUTURES[root].monthly]
            found = quarterly[0] if by_quarters and len(quarterly) == 1 else ""
            question = f"{quoted(month)} names a month, and nothing says which contract it is"
            self._product = self._reading.choose("futures", _FUTURES, found, question)
        if not self._product:
            raise InputError(f"{quoted(month)} needs its contract", field)
        return self._product


def kind_by_length(term: str, curve: str, setup: Setup) -> str:
    """Return the kind of a quote that gives only its length."""
    tenor, index = Tenor.parse(tenor_of(term) or term), setup.curve(curve)
    if index.name == TREASURY:
        return "par"
    if index.overnight or tenor.months > 12 or (tenor_of(term) == "1Y" and index.months < 12):
        return "swap"
    if tenor.months <= index.months:
        return "deposit"
    raise InputError(f"{term} on {index.name} could be a deposit or a swap; add a column for its kind", "term")


def _absent_trade_fields(has: Container[str]) -> frozenset[str]:
    """Return the trade fields that the file has no column for, which keep their values in the book.

    SwapDesk's own export omits a column only if no trade has that term, so in an export only the fees can be absent.
    """
    if all(column in has for column in ALWAYS_EXPORTED):
        return frozenset({"fees"} if "fees" not in has else ())
    columns = TERM_COLUMNS | {name: name for name in ("trade_date", "portfolio", "counterparty", "fees")}
    return frozenset(name for name, column in columns.items() if column not in has)

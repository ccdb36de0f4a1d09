"""Parse one line of a trader's shorthand, such as `rec 200m 5y 3.39 ABC`, into the fields of the ticket."""

import difflib
import re
from collections.abc import Collection, Mapping

from desk.errors import InputError
from desk.files.records.term_cells import FACTS, TERM_COLUMNS
from desk.market.bond_futures import is_bond_future
from desk.market.contracts import RATE_FUTURES, SCREEN_ROOTS, screen_code
from desk.market.market import Market
from desk.text import quoted
from desk.trades.products import PRODUCTS, Trait, has_trait, types_with
from desk.trades.terms import CHOICES, LONG
from desk.workflows.entry.shorthand_dates import other_dates
from desk.workflows.entry.shorthand_names import Name, NameReader, completed
from desk.workflows.entry.shorthand_readings import Caution, Line, other_readings
from desk.workflows.entry.shorthand_refusals import (
    check_balloon,
    check_collar,
    misplaced,
    no_such_side,
    repeated,
    size_without_unit,
)
from desk.workflows.entry.shorthand_words import FILLERS, SIZE, ShorthandError, Word, words_of
from desk.workflows.entry.typed_terms import columns_of, usual_index

# The Help menu and the manual show these lines, each with its explanation.
EXAMPLES = {
    "rec 200m 5y 3.39 ABC": "Receive 3.39% for five years from spot, with ABC",
    "pay 50mm 2y5y sofr": "Five years, starting in two. Without a rate, it is quoted at par",
    "fra 3x6 100m": "An FRA from three months to six. Once LIBOR has ended, a SOFR swap of that one period",
    "sell 25 EDZ03": "At the grid's price, unless another follows",
    "sell 100 ZNZ26": "A Treasury future, valued as its cheapest bond. N1SZ26 is a swap future",
    "rec 50k/bp 10y T+45": "Sized by its DV01, at the Treasury yield plus 45 bp",
    "pay 100m imm 2y par +25bp": "From the next IMM date, at par, against the index plus 25 bp",
    "rec 80m 7y 4.1 amort": "Straight-line to zero; also mortgage, zero and eom",
    "rec 100m 5y ff/sofr 2bp": "A basis swap: receive Fed funds plus 2 bp, and pay SOFR",
    "buy 10m bond 4.5 2036-05-15 @99-07": "Also bill and frn. @4.6% is a yield, or a bill's discount rate",
    "buy 100m 5y cap 4.5": "Also floor, and collar 5 3. At the fair premium, unless premium=1.2m or 85vol follows",
    "sell 50m 1y5y payer atm": "A swaption, at the money. Also receiver; add bermudan, or cash",
    "pay 100m 10nc2 4.3 long": "The desk may cancel it from two years on; with short, the counterparty may",
    "buy 100 SR3H27 call 96.25 @0.2": "A futures option, with its strike and its price. TBH27 is a bill future",
    "buy 10m put 99 4.5 2036-05-15 expiry=3m": "A bond option: its strike, then its coupon, if it is not a bill",
    "rec 100m 5y cms10y -40bp": "The ten-year swap rate against the index. Also cmt10y; arrears; and euribor/sofr",
    "#Flow": "The portfolio",
    '"Par Bank"': "A name in quotes is taken as it is. Otherwise its start is enough",
    "lookback=5": "Any other term, by its column in a trades file",
}

_WORDS: dict[str, tuple[str, str]] = {
    **dict.fromkeys(("r", "rec", "rcv", "receive"), ("side", "receive")),
    **dict.fromkeys(("p", "pay"), ("side", "pay")),
    **dict.fromkeys(("b", "buy"), ("side", "buy")),
    **dict.fromkeys(("s", "sell"), ("side", "sell")),
    **{word: ("type", kind) for kind, each in PRODUCTS.items() for word in (kind, *each.shorthand_words.split())},
    **dict.fromkeys(("amort", "amortising", "amortizing", "straight"), ("notional_steps", "straight")),
    "mortgage": ("notional_steps", "mortgage"),
    "imm": ("roll", "IMM"),
    "eom": ("roll", "EOM"),
    "zero": ("fixed_frequency", "Z"),
    "spot": ("effective", "spot"),
    **dict.fromkeys(("par", "atm"), ("rate", "par")),
    **{name: (field, name) for field in ("position", "exercise", "delivery", "right") for name in CHOICES[field]},
    "berm": ("exercise", "bermudan"),
    "arrears": ("in_arrears", "yes"),
}
_INDEXES = {"libor": "LIBOR-3M", "ois": "SOFR", "ff": "FEDFUNDS", "tbill": "TBILL-3M", "euribor": "EURIBOR-3M"}
# The fields that a line's bare numbers fill, in order. For a product that is not here, a bare number is its rate.
_NUMBERS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(types_with(Trait.FUTURE), ("quantity", "price")),
    **dict.fromkeys(types_with(Trait.SECURITY), ("price",)),
    **dict.fromkeys(types_with(Trait.QUOTED_BY_SPREAD), ()),
    "bond": ("rate", "price"),
    "collar": ("rate", "floor_rate"),
    "future_option": ("quantity", "strike", "price"),
    "bond_option": ("strike", "rate"),
}
_NUMBER = r"(?:[0-9]*\.)?[0-9]+"
_TERM = "[0-9]{1,3}[dwmy]"
# Any letter is taken for the month, so that a wrong one is refused as a contract and is not read as a name.
_RATE_FUTURE = f"({'|'.join(SCREEN_ROOTS).lower()})[a-z][0-9]{{1,2}}"
_BILL_ROOTS = [root.lower() for root, spec in RATE_FUTURES.items() if spec.on_bill]
_BILL_FUTURE = f"({'|'.join(_BILL_ROOTS)})[fghjkmnquvxz][0-9]{{2}}"


class Shorthand:
    """A parsed line of shorthand.

    Words may come in almost any order. Each word that has one meaning fills its field at once. Bare numbers, dates and
    words such as 6m are placed afterwards, when the product is known. `fields` then holds the ticket's texts, keyed by
    the columns of a trades file. A line that cannot be read raises an InputError, which is a ShorthandError if one word
    is at fault.
    """

    def __init__(
        self, line: str, market: Market, names: Mapping[str, Collection[str]], kind: str = "swap", index: str = ""
    ) -> None:
        """Parse `line`.

        `names` holds the book's known names under "counterparty" and "portfolio". `kind` and `index` are the product
        and the floating index to assume if the line names none.
        """
        self.fields: dict[str, str] = {}
        self.cautions: list[Caution] = []  # each names another way in which the line could be meant
        self._market, self._names = market, names
        self._sources: dict[str, Word] = {}
        # These words are set aside, because what they mean depends on the rest of the line.
        self._millions: list[Word] = []
        self._dates: list[Word] = []
        self._numbers: list[Word] = []
        self._holder: Word | None = None  # the word payer or receiver, which gives the side of a swaption's holder
        words = words_of(line)
        check_balloon(words)
        understood = {*_WORDS, *_INDEXES, *map(str.lower, market.setup.indexes)}
        reader = NameReader(names["counterparty"], understood, lambda word: bool(self._fields_of(word)))
        rest = list(words)
        while rest:
            if not reader.starts_a_name(rest) and self._read(rest[0]):
                del rest[0]
            else:
                begun = self.fields or self._millions
                self._read_name(reader.take(rest, before=words[: -len(rest)] if begun else ()))
        self._resolve(kind, index)
        whole = Line(words, self.fields, self._sources, market)
        self.cautions += [*other_readings(whole), *other_dates(whole)]

    @property
    def said(self) -> dict[str, str]:
        """The fields that the line's own words gave, without a product or an index that was only assumed."""
        return {field: text for field, text in self.fields.items() if field in self._sources}

    def blame(self, error: InputError) -> InputError:
        """Return the error as one that points at the word that filled its field, or unchanged if no word did."""
        word = self._sources.get(error.field)
        return ShorthandError(word, f"is refused: {error}") if word else error

    def _set(self, field: str, value: str, word: Word) -> None:
        if field in self.fields and (field, value) != ("type", self.fields[field]):
            raise repeated(field, self._sources[field], word, {value, self.fields[field], self.fields.get("type", "")})
        self.fields[field], self._sources[field] = value, word

    def _read(self, word: Word) -> bool:
        """Fill the word's fields, or set it aside for later. Return False if it can only be part of a name."""
        text = word.bare
        if text in ("payer", "receiver"):
            if self._holder:
                raise ShorthandError(word, f"gives a second side, after {quoted(self._holder.text)}")
            self._holder = word
        if found := self._fields_of(word):
            for field, value in found.items():
                self._set(field, value, word)
        elif re.fullmatch("[0-9]{1,3}m", text):
            self._millions.append(word)
        elif re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
            self._dates.append(word)
        elif re.fullmatch(rf"@?(?:-?{_NUMBER}%?|[0-9]+[-'][0-9]{{2}}[0-9+]?)", text):
            self._numbers.append(word)
        elif re.fullmatch(rf"{SIZE}(?:/bp|dv01)?|dv01{SIZE}", text):
            self._set("notional", text.replace("dv01", "") + "/bp" if "dv01" in text else text, word)
        else:
            return text in FILLERS
        return True

    def _fields_of(self, word: Word) -> dict[str, str]:
        """Return the fields that a word fills whatever the rest of the line says, or an empty dict if it fills none."""
        text = re.sub("(?<=[0-9])(?:yrs?|years?)", "y", word.bare)
        if text in _WORDS:
            return dict([_WORDS[text]])
        if match := re.fullmatch("([a-z_]+)=(.*)", word.text, re.IGNORECASE):
            if (column := match[1].lower()) not in (*FACTS[1:], *TERM_COLUMNS.values()):
                close = difflib.get_close_matches(column, TERM_COLUMNS.values(), n=1)
                raise ShorthandError(word, "names no term" + "".join(f"; did you mean {each}?" for each in close))
            return {column: match[2].strip('"')}
        if text.startswith("#") and len(text) > 1:
            return {
                "portfolio": word.text[1:].strip('"')
                if '"' in text
                else completed(word.text[1:], self._names["portfolio"], word)
            }
        if len(text) > 2 and text[0] == text[-1] == '"':
            return {"counterparty": word.text[1:-1]}
        indexes = [_INDEXES.get(part, part.upper()) for part in text.split("/")]
        if len(indexes) < 3 and all(name in self._market.setup.indexes for name in indexes):
            return dict(zip(("index", "other_index"), indexes, strict=False)) | (
                {"type": "basis"} if indexes[1:] else {}
            )
        if match := re.fullmatch("(cm[st])-?([0-9]{1,2})y?", text):
            return {"type": "cms", "constant_maturity": f"{match[1].upper()}-{match[2]}Y"}
        if match := re.fullmatch("([0-9]{1,2})y?nc([0-9]{1,2})([my]?)", text):
            return {"type": "cancellable", "maturity": f"{match[1]}y", "expiry": f"{match[2]}{match[3] or 'y'}"}
        if re.fullmatch(rf"@?{_NUMBER}(bp|%)?vol", text):
            return {"premium": text.removeprefix("@")}
        if re.fullmatch(_BILL_FUTURE, text):
            return {"type": "future_option", "contract": text.upper()}
        if re.fullmatch(_RATE_FUTURE, text):
            return {"type": "future", "contract": screen_code(text, self._market.date, "line") or text.upper()}
        if is_bond_future(text) and re.search("[hmuz][0-9]{1,2}$", text):
            return {"type": "bond_future", "contract": text.upper()}
        if match := re.fullmatch("([0-9]{1,3})x([0-9]{1,3})", text):
            start, end = int(match[1]), int(match[2])
            if end <= start:
                raise ShorthandError(
                    word,
                    f"must end after it starts, as 3x6 does; for {end} years starting in {start} write {start}y{end}y",
                )
            return {"type": "fra", "effective": f"{start}m" if start else "spot", "maturity": f"{end - start}m"}
        if match := re.fullmatch(f"({_TERM})x?({_TERM})", text):
            return {"effective": match[1], "maturity": match[2]}
        if re.fullmatch("[0-9]{1,3}[dwy]", text):
            return {"maturity": text}
        if (match := re.fullmatch(r"([0-9]{1,2}\.[0-9]+)y", text)) and (months := 12 * float(match[1])).is_integer():
            return {"maturity": f"{months:.0f}m"}
        if match := re.fullmatch(rf"([+-]?{_NUMBER})bps?", text):
            return {"spread_bp": match[1].removeprefix("+")}
        match = re.fullmatch(rf"(t[+-]{_NUMBER})(?:bps?)?", text)
        return {"rate": match[1].upper()} if match else {}

    def _read_name(self, name: Name) -> None:
        self._set("counterparty", name.name, name.word)
        if name.caution:
            is_new = name.name not in self._names["counterparty"]
            self.cautions.append(Caution("counterparty", name.caution, costly=is_new))

    def _resolve(self, usual: str, index: str) -> None:
        """Decide the product, place the words that were set aside, and refuse any field that the product lacks."""
        self._resolve_options(usual)
        self._resolve_fra(index)
        side = self.fields.get("side", "")
        if side and side.lower() not in PRODUCTS[usual].sides:
            usual = "bond" if side in ("buy", "sell") and self._dates else "swap"
        kind = self.fields["type"] = self.fields.get("type", usual).lower()
        if kind not in PRODUCTS:
            raise ShorthandError(self._sources["type"], f"is not one of {', '.join(PRODUCTS)}")
        self._place_numbers(kind)
        for word, field in zip(self._dates, self._date_fields(), strict=False):
            self._set(field, word.text, word)
        if self._dates[2:]:
            raise ShorthandError(self._dates[2], "is a third date")
        # 6m is six million or six months. It is the size if the line has none yet, and otherwise the maturity.
        for word in self._millions:
            if {"notional", "maturity"} <= self.fields.keys():
                first, second = sorted((self._sources["notional"], word), key=lambda each: each.start)
                raise repeated("notional", first, second, {kind})
            self._set("maturity" if "notional" in self.fields else "notional", word.text.lower(), word)
        if has_trait(kind, Trait.FUTURE) and self.fields.get("notional", "").endswith("/bp"):
            self._set("quantity", self.fields.pop("notional"), self._sources["notional"])
        if side and side.lower() not in PRODUCTS[kind].sides:
            raise no_such_side(self._sources["side"], kind)
        if kind == "collar":
            check_collar(self.fields, self._sources)
        if self.fields.get("rate") == "par" and "rate" not in columns_of(kind):
            level = "spread_bp" if has_trait(kind, Trait.QUOTED_BY_SPREAD) else "price"
            self._set(level, self.fields.pop("rate"), self._sources["rate"])
        for field in self.fields:
            if field not in (*FACTS, *columns_of(kind)):
                raise misplaced(field, kind, self._sources)
        if "index" in columns_of(kind):
            suits = index and not (kind == "fra" and self._market.setup.index(index).overnight)
            self.fields.setdefault("index", index if suits else usual_index(self._market, term=kind == "fra"))

    def _resolve_fra(self, index: str) -> None:
        """Read an FRA on an overnight index as a swap of one period, as the market has done since LIBOR ended."""
        fields, market = self.fields, self._market
        if fields.get("type") != "fra" or "=" in self._sources["type"].text or not market.has_ended("LIBOR-3M"):
            return
        name = fields.get("index") or index or usual_index(market)
        if name in market.setup.indexes and market.setup.index(name).overnight:
            fields["type"] = "swap"
            reading = (
                f"LIBOR has ended, so the FRA is read as a {name} swap; for an FRA add a term index, such as libor"
            )
            self.cautions.append(Caution("type", reading))

    def _resolve_options(self, usual: str) -> None:
        """Move an option's words into the fields that its product uses.

        For a swaption, buy and sell give the desk's position, and payer and receiver give the holder's side of the
        swap.
        """
        fields = self.fields

        def move(old: str, new: str, value: str) -> None:
            del fields[old]
            self._set(new, value, self._sources[old])

        if "right" in fields and has_trait(fields.get("type", "bond"), Trait.RATE_FUTURE, Trait.HAS_YIELD):
            fields["type"] = "future_option" if "contract" in fields else "bond_option"
        kind = fields.get("type", usual)
        if kind == "swaption" and fields.get("side") in ("buy", "sell"):
            move("side", "position", LONG if fields["side"] == "buy" else "short")
        if self._holder:
            self._set("side", "pay" if self._holder.bare == "payer" else "receive", self._holder)
        if has_trait(kind, Trait.OPTION) and "position" in fields and "position" not in columns_of(kind):
            move("position", "side", "buy" if fields["position"] == LONG else "sell")
        if has_trait(kind, Trait.RATE_STRIKE) and (word := self._sources.get("spread_bp")) and "=" not in word.text:
            raise ShorthandError(
                word,
                "could be a premium, a strike's distance from the money, or a spread on the index; "
                "write the strike itself, premium=250k or spread_bp=25",
            )
        if has_trait(kind, Trait.PRICE_STRIKE) and fields.get("rate") == "par":
            move("rate", "strike", "atm")
        if kind == "future_option" and "premium" in fields:
            move("premium", "price", fields["premium"])

    def _date_fields(self) -> tuple[str, ...]:
        """Return the fields that the line's dates fill. A lone date is the maturity, unless a tenor gives that."""
        # A word such as 6m is a tenor, unless it is needed as the size.
        tenors = self._millions if "notional" in self.fields else self._millions[1:]
        if len(self._dates) > 1 or "maturity" in self.fields or tenors:
            return ("effective", "maturity")
        return ("maturity",)

    def _place_numbers(self, kind: str) -> None:
        """Give each bare number its field: a rate, a price, a strike, a quantity or the notional."""
        order = _NUMBERS.get(kind, ("rate",))
        bare = [word for word in self._numbers if re.fullmatch(r"[0-9]{1,3}(\.[0-9]+)?", word.text)]
        is_sized = "notional" in self.fields or self._millions or len(bare) < len(self._numbers)
        if order == ("rate",) and len(bare) == 2 and not is_sized:
            raise size_without_unit(*bare)
        for word in self._numbers:
            text, free = word.bare.removeprefix("@"), [field for field in order if field not in self.fields]
            if word.text[0] == "@" and has_trait(kind, Trait.HAS_PREMIUM) and len(order) > 1 and "price" not in order:
                # @ marks the last number, which here is neither the only strike nor a price.
                raise ShorthandError(word, "could be a strike or a premium; write premium=250k, or leave out the @")
            if not has_trait(kind, Trait.LISTED) and re.fullmatch("[0-9]{4,}", word.text):
                self._set("notional", text, word)
            elif not order:
                raise ShorthandError(word, f"needs its unit, as in {text}bp")
            else:
                sized = has_trait(kind, Trait.LISTED) and "notional" in self.fields
                self._set(order[-1] if word.text[0] == "@" or sized or not free else free[0], text, word)

"""Put a table's cells in standard form: ISO dates, plain numbers in their columns' units, and standard words."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import partial

from desk.errors import InputError
from desk.files.formats.workbooks import UNCALCULATED
from desk.files.records.layouts import HIGHEST_DECIMAL, PV
from desk.files.records.reading import Heading, Reading
from desk.files.records.sheets import Cell, Row, Sheet, shown
from desk.files.records.term_cells import COUNTS, IN_BASIS_POINTS, IN_DOLLARS, IN_PERCENT
from desk.files.records.trade_tags import HEDGED_SECTOR
from desk.files.spellings.series_names import series_named
from desk.files.spellings.statuses import gravity, status_word
from desk.files.spellings.written_dates import check_not_half_converted, date_of, order_of
from desk.files.spellings.written_numbers import POINT, SCALES, mark_of, number_of
from desk.files.spellings.written_strikes import MONEY, strike_of
from desk.files.spellings.written_words import INDEX_COLUMNS, WORD_COLUMNS, is_dollars, key_of, tenor_of, word_of
from desk.files.tables.directions import OTHER_WAY
from desk.files.tables.headers import REPEATABLE, Table
from desk.files.tables.margins import SCALE
from desk.files.tables.quote_cells import FALLBACKS
from desk.text import quoted
from desk.trades.fields.kinds import Form, Unit
from desk.trades.fields.registry import columns_of_form
from desk.trades.products import Trait, has_trait
from desk.trades.swaps import INDEX_LIMITS
from desk.trades.terms import CHOICES

AMOUNTS = (*IN_DOLLARS, PV)
RATES = (*IN_PERCENT, "coupon", "repo", "shift")
SPREADS = (*IN_BASIS_POINTS, "convexity_bp", "proxy_spread_bp", "strike_bp")
_PRICES = ("quote", "bid", "ask", "future_price", *columns_of_form(Form.NUMBER, Unit.PRICE), *FALLBACKS)
_COUNTS = (*COUNTS, "spot_days")
_PAST = ("date", "trade_date")
_NAMES = (*columns_of_form(Form.NAME), "term", "name", HEDGED_SECTOR)
_DATES = (*columns_of_form(Form.DATE), "date", "start", "end", "decision")
_STEPS = frozenset(columns_of_form(Form.STEPS))
_NUMBERS = frozenset((*AMOUNTS, *RATES, *SPREADS, *_PRICES, *_COUNTS))
_ERROR = re.compile(rf"#(N/A.*|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|ERROR!?|##+)|{UNCALCULATED}")
_THIRTY_SECONDS = re.compile(r"[0-9]{1,3}[-'][0-9]{2}[0-9+]?")
_ROUNDED = re.compile(r"[0-9](\.[0-9]+)?[eE]\+[0-9]{2}")  # as a spreadsheet shows a number of many digits
_BARE = re.compile(r"-?0\.[0-9]+")
_NEGATIVE = re.compile("[-(\N{MINUS SIGN}].*[1-9]|.*[1-9].*-$")
_YEARS = re.compile(r"[0-9]{1,3}(\.[0-9]{1,4})?")
_CONVEXITY = {"added": "added", "subtracted": "subtracted"}
_NO_LIMIT = ("none", "no", "n", "na", "nofloor", "nocap", "unfloored", "uncapped")
_IMPLAUSIBLE = 10**11  # dollars; hardly any trade is so large
_MANY_MILLIONS = 5_000  # a figure marked M that is this large is more likely to be in thousands
_IN_M = re.compile(r"(?<![A-Za-z])([Mm])(?![A-Za-z])")
_CLEARLY_BP = 3  # a spread of this many percent is rare enough for a bare one to be in basis points


class _CleanedCells(dict[Cell, str]):
    """A cache of one column's cleaned cells, since a column repeats most of its values."""

    def __init__(self, clean: Callable[[Cell], str]) -> None:
        self._clean = clean

    def __missing__(self, cell: Cell) -> str:
        self[cell] = text = self._clean(cell)
        return text


def _is_small(cell: Cell, clean: _CleanedCells) -> bool:
    try:
        return bool(_BARE.fullmatch(text := clean[cell])) and abs(float(text)) < HIGHEST_DECIMAL
    except InputError:
        return False


class Cleaner:
    """Convert a table's cells to standard form.

    The constructor works out the table's date order, decimal mark and units. Whatever it cannot work out becomes a
    question on the reading.
    """

    def __init__(self, table: Table, sheet: Sheet, reading: Reading) -> None:
        self._table, self._reading, self._sheet = table, reading, sheet
        dates = [self._distinct([column]) for column in table.places if self._is_date(column)]
        breaks = self._distinct(["break_dates"]).items()
        dates.append({each.strip(): line for cell, line in breaks for each in shown(cell).split("|")})
        every = {cell: line for column in reversed(dates) for cell, line in column.items()}
        for cells in [*dates, every] if sheet.name else dates:
            check_not_half_converted(cells, reading)
        self._order = order_of(every, reading)
        small, large = (
            self._distinct({*RATES, *SPREADS, *_PRICES} - FALLBACKS.keys()),
            self._distinct((*AMOUNTS, "quantity")),
        )
        self._mark = mark_of(small, large, reading, POINT if sheet.delimiter == "," else "")
        self._columns: list[tuple[int, str, _CleanedCells]] = [
            (
                at,
                each.column,
                _CleanedCells(partial(self._clean_fallback if each.column in FALLBACKS else self._clean, each)),
            )
            for at, each in enumerate(table.headings)
            if each.column
        ]
        named = [each.column for each in table.headings]
        self._repeated = [column for column in REPEATABLE if named.count(column) > 1]
        for heading in table.headings:
            if heading.column and heading.column not in FALLBACKS and self._mark:
                self._check_unit(heading)
        self._sign = self._convexity_sign()

    def cleaned(self, cells: list[Cell]) -> dict[str, str]:
        """Return a row's non-empty cells in standard form, by column name."""
        found = {column: text for at, column, clean in self._columns if (text := clean[cells[at]])}
        for column in self._repeated:
            if column in found:
                found[column] = self._deciding(column, cells)[1]
        return found

    def heading_of(self, column: str, cells: list[Cell]) -> str:
        """Return the column's name, or if several headings map to it, the heading whose cell decides in this row."""
        return self._table.headings[self._deciding(column, cells)[0]].text if column in self._repeated else column

    def _deciding(self, column: str, cells: list[Cell]) -> tuple[int, str]:
        """Return the position and text of the deciding cell: the least live status, or a non-dollar currency."""
        texts = [(at, clean[cells[at]]) for at, name, clean in self._columns if name == column]
        weight = gravity if column == "status" else lambda text: (not is_dollars(text),)
        return max(texts, key=lambda each: (bool(each[1]), weight(each[1])))

    def rows_with_small_rates(self) -> list[Row]:
        """Return the rows with a rate that is small enough to be a decimal.

        Each column's distinct cells are checked first, because most tables have no such rate.
        """
        small = {
            at: cells
            for at, column, clean in self._columns
            if column in (*RATES, "quote", "bid", "strike", *FALLBACKS)
            if (cells := {cell for cell in self._distinct([column]) if _is_small(cell, clean)})
        }
        rows = self._table.rows if small else []
        return [row for row in rows if any(at < len(row[1]) and row[1][at] in cells for at, cells in small.items())]

    def _is_date(self, column: str) -> bool:
        """Return whether a column holds dates. In a table of quotes, an expiry is a tenor instead."""
        return column in _DATES and (column, self._table.layout.name) != ("expiry", "quotes")

    def _distinct(self, columns: Iterable[str]) -> dict[Cell, int]:
        """Return the distinct cells of these columns, each with the first line that it is on."""
        found: dict[Cell, int] = {}
        for at in (at for column, at in self._table.places.items() if column in columns):
            for line, cells in self._table.rows:
                if at < len(cells) and cells[at] not in found:
                    found[cells[at]] = line
        return found

    def _check_unit(self, heading: Heading) -> None:
        """Ask about a column whose unit does not suit it, or whose scale is in doubt."""
        column, name, about = heading.column, quoted(heading.text), {heading.text: heading.column}
        fitting = SCALES if column in AMOUNTS else ("%", "bp", "$") if column in (*RATES, *SPREADS, *_PRICES) else ()
        if heading.unit and heading.unit not in fitting and not column.endswith(f"_{heading.unit}"):
            self._reading.ask("columns", f"{name} is in {heading.unit}, which is not a unit of {column}", about)
        elif column in AMOUNTS and (scale := self._scale_beside(heading)):
            advice = f"read it as {column} ($), {column} (k) or {column} (mm)"
            self._reading.ask("columns", f"{scale}, and {name} has no scale; {advice}", about)
        elif column in AMOUNTS and heading.text not in self._table.chosen and (doubt := self._scale_doubt(heading)):
            self._reading.ask("columns", f"{doubt}; read it as {column} ($), {column} (k) or {column} (mm)", about)
        elif column in SPREADS and not heading.unit and 0 < self._largest_bare(column) < _CLEARLY_BP:
            advice = f"read it as {column} or as {heading._replace(unit='%').target}"
            self._reading.ask("columns", f"{name} could be in basis points or in percent; {advice}", about)

    def _scale_doubt(self, heading: Heading) -> str:
        """Return why the heading's own scale cannot be trusted, or an empty string."""
        if not (power := SCALES.get(heading.unit)):
            return ""
        largest, name = self._largest_bare(heading.column), quoted(heading.text)
        letter = _IN_M.search(heading.text) if heading.unit == "mm" else None
        if letter and (largest >= _MANY_MILLIONS or (largest and letter[1] == "M" and self._is_of_bonds(heading))):
            return f"the M of {name} could be a thousand, as on a bond desk, or a million"
        size = largest.scaleb(power)
        return f"{name} would make an amount of ${size:,.0f}" if size >= _IMPLAUSIBLE else ""

    def _is_of_bonds(self, heading: Heading) -> bool:
        types = {word_of(shown(cell), "type") for cell in self._distinct(["type"])}
        only_securities = bool(types) and all(has_trait(kind, Trait.SECURITY) for kind in types)
        return key_of(heading.text).startswith(("face", "par")) or only_securities

    def _scale_beside(self, heading: Heading) -> str:
        """Return where the text around the table mentions thousands or millions, if the heading gives no scale."""
        table = self._table
        if heading.unit in ("", "$") and heading.text not in table.chosen:
            for where, text in {
                "the title": table.title,
                "a remark": table.remarks,
                "the sheet": self._sheet.name,
            }.items():
                if found := SCALE.search(text):
                    return f"{where} speaks of {quoted(found[0])}"
        return ""

    def _largest_bare(self, column: str) -> Decimal:
        """Return the largest absolute value among the column's numbers that have no unit."""
        sizes = [Decimal(0)]
        for cell in self._distinct([column]):
            try:
                value, unit = number_of(cell, self._mark, column, large=column in AMOUNTS)
            except InputError:
                continue
            if not unit:
                sizes.append(abs(value))
        return max(sizes)

    def _convexity_sign(self) -> int:
        """Return -1 if the file's convexity adjustments must change sign, and otherwise 1.

        The book subtracts an adjustment from a future's rate. Vendors add theirs, which are therefore negative.
        """
        at = self._table.places.get("convexity_bp")
        if at is None or key_of(heading := self._table.headings[at].text) == "convexitybp":
            return 1
        negative = next((each for each in map(shown, self._distinct(["convexity_bp"])) if _NEGATIVE.match(each)), "")
        if not (negative or self._reading.context.options.convexity):
            return 1
        question = (
            f"{quoted(heading)} has negative convexity adjustments, such as {negative}, so they may be added to the "
            "futures' rates, as Bloomberg's are, and not subtracted, as the book's are"
        )
        return -1 if self._reading.choose("convexity", _CONVEXITY, "", question) == "added" else 1

    def _clean_fallback(self, heading: Heading, cell: Cell) -> str:
        """Clean a fallback price. An invalid one is treated as empty, since it is no reason to refuse its row."""
        try:
            return self._clean(heading, cell)
        except InputError:
            return ""

    def _clean(self, heading: Heading, cell: Cell) -> str:
        """Return one cell in standard form, or raise InputError."""
        column, text = heading.column, shown(cell).replace("\N{NO-BREAK SPACE}", " ")
        if text[:1] == "#" and _ERROR.fullmatch(text):
            cause = "a formula that was saved without its value" if text == UNCALCULATED else "a spreadsheet's error"
            raise InputError(f"the cell holds {cause}", column)
        if column == "id" and "+" in text and _ROUNDED.fullmatch(text):
            raise InputError(
                "a spreadsheet has made the id a number, and may have lost digits; keep it as text", column
            )
        if column == "term" and key_of(heading.text).endswith("years") and _YEARS.fullmatch(text):
            months = 12 * Decimal(text)
            return text if months % 1 else f"{months:.0f}M" if months % 12 else f"{months / 12:.0f}Y"
        if column in _NAMES or not text:
            return text
        if text in ("-", "\N{EN DASH}", "\N{EM DASH}", "$-", "$ -"):
            return ""
        if column in _STEPS:
            return text
        if column in (*INDEX_LIMITS, "floor_rate") and key_of(text) in _NO_LIMIT:
            return ""
        if column in ("strike", "strike_bp") and self._table.layout.name == "quotes" and (strike := strike_of(cell)):
            if strike == MONEY:
                return ""
            if column == "strike" and (strike.is_relative or strike.unit == "bp"):
                return f"{strike.value.scaleb(2 if strike.unit == '%' else 0):f}bp"
            cell = f"{strike.value:f}{strike.unit}" if "a" in text.lower() else cell  # as in ATM+25
        if column == "settlement" and (delivery := word_of(text, "delivery")) in CHOICES["delivery"]:
            return delivery
        if column == "right" and text.upper() == "P" and key_of(heading.text).startswith(("pay", "rec", "pr")):
            return "pay"
        if (
            column == "maturity"
            and key_of(heading.text).endswith(("tenor", "term"))
            and tenor_of(text)[-1:] in ("M", "Y")
        ):
            return tenor_of(text)
        if heading.is_reversed and column == "side":
            if (side := word_of(text, column)) not in OTHER_WAY:
                raise InputError(f"{quoted(text)} is not one of {', '.join(OTHER_WAY)}", column)
            return OTHER_WAY[side]
        if self._is_date(column):
            past = column in _PAST and self._table.layout.name != "holidays"
            return date_of(cell, self._order, column, past=past, epoch=self._sheet.epoch).isoformat()
        if column == "break_dates":
            days = (date_of(each.strip(), self._order, column, epoch=self._sheet.epoch) for each in text.split("|"))
            return "|".join(day.isoformat() for day in days)
        if column == "status":
            return status_word(heading.text, text)
        if column in ("index", "curve") and self._table.layout.name != "trades":
            text = series_named(text, self._reading.context.setup) or text
        if column in INDEX_COLUMNS:
            return next((name for name in self._reading.context.setup.curves if key_of(name) == key_of(text)), "") or (
                word_of(text, column)
            )
        if column in WORD_COLUMNS:
            return word_of(text, column)
        if column in _PRICES and _THIRTY_SECONDS.fullmatch(text):
            return text
        return self._number(heading, cell) if column in _NUMBERS else text

    def _number(self, heading: Heading, cell: Cell) -> str:
        """Return a number in its column's unit.

        A rate or a quote keeps any percent sign, to show that it is not a decimal.
        """
        column = heading.column
        value, own = number_of(cell, self._mark, column, large=column in (*AMOUNTS, "quantity"))
        unit = heading.unit if own in ("", "$") and heading.unit else own
        if column in AMOUNTS and unit in (*SCALES, ""):
            if own == "mm" and abs(value) >= _MANY_MILLIONS and re.search("(?<![A-Za-z])M$", shown(cell)):
                raise InputError(f"the M of {quoted(cell)} could be a thousand or a million; write k or mm", column)
            return f"{(-value if heading.is_reversed else value).scaleb(SCALES.get(unit, 0)):f}"
        if column in RATES and unit in ("", "%", "bp"):
            return f"{value.scaleb(-2 if unit == 'bp' else 0):f}{'%' if unit else ''}"
        if column in SPREADS and unit in ("", "%", "bp"):
            sign = self._sign if column == "convexity_bp" else 1
            return f"{sign * value.scaleb(2 if unit == '%' else 0):zf}"
        # A quotes column has prices and rates together, so a heading's percent is not put on its cells.
        if column in _PRICES and own in ("", "%", "bp", "$"):
            return f"{value:f}{own.strip('$') or ('bp' if unit == 'bp' else '')}"
        if unit:
            raise InputError(f"{quoted(shown(cell))} is in {unit}, which is not a unit of {column}", column)
        return f"{value:f}"

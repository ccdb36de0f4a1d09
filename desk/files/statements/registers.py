"""Rewrite LCH's and CME's trade registers, which have columns for each leg, as tables with a trades file's headings."""

from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

from desk.errors import InputError
from desk.files.records.reading import BadRow, Place, Reading
from desk.files.records.sheets import HEADER_WITHIN, Cell, Percent, Sheet, shown
from desk.files.spellings.isda_names import isda_index
from desk.files.spellings.written_dates import DAY_FIRST, MONTH_FIRST, date_of, order_of
from desk.files.spellings.written_numbers import COMMA, POINT, number_of
from desk.files.spellings.written_words import key_of, word_of
from desk.files.statements.units import are_decimals
from desk.files.tables.directions import OTHER_WAY
from desk.market.indexes import DOLLAR
from desk.text import counted, quoted, shifted

_Cells = dict[str, Cell]  # those that are not empty


@dataclass(frozen=True)
class _Register:
    """A clearing house's layout. Each column has its headings with | between them, and a row takes the first filled."""

    name: str
    marks: tuple[str, ...]  # the headings by which it is recognised
    date_order: str
    columns: Mapping[str, str]
    leg_columns: Mapping[str, str]  # {} stands for a leg's name
    legs: tuple[str, str]
    first_leg_is_paid: bool = False  # there is no direction, because the member pays the first leg
    has_decimals: bool = False  # its rates are always decimals


_REGISTERS = (
    _Register(
        "LCH's trade register",
        ("LchMatchedTradeRef", "Party_A_LegType"),
        DAY_FIRST,
        {
            "id": "LchMatchedTradeRef",
            "member ref": "Party_A_SdTradeId",
            "platform ref": "ExternalSourceRef",
            "valuation_date": "CobDate",
            "type": "ProductType",
            "currency": "Currency",
            "trade_date": "TradeDate",
            "notional": "NotionalAmount",
            "effective": "Party_A_EffectiveDate|Party_B_EffectiveDate",
            "maturity": "MaturityDate",
            "pv": "TradeLevelNPV",
        },
        {
            "kind": "Party_{}_LegType",
            "rate": "Party_{}_Rate",
            "spread": "Party_{}_Spread",
            "index": "Party_{}_IndexName",
            "tenor": "Party_{}_FirstTenor",
            "day_count": "Party_{}_DayCountFraction",
            "business_day": "Party_{}_BusinessDayConvention",
            "frequency": "Party_{}_PmtFrequency",
        },
        ("A", "B"),
        first_leg_is_paid=True,
        has_decimals=True,
    ),
    _Register(
        "CME's trade register",
        ("Cleared Trade ID", "LEG1_TYPE"),
        MONTH_FIRST,
        {
            "id": "Cleared Trade ID",
            "member ref": "Client ID",
            "platform ref": "Platform ID",
            "valuation_date": "Value Date",
            "type": "PRODUCT_TYPE",
            "currency": "Currency|LEG1_CCY",
            "status": "Status",
            "trade_date": "Trade Date",
            "side": "Direction",
            "notional": "LEG1_NOTIONAL|Notional",
            "effective": "LEG1_START_DATE|Effective Date",
            "maturity": "LEG1_MAT_DATE|Maturity Date",
            "rate": "Fixed Rate",
            "index": "Floating Index",
            "pv": "NPV",
        },
        {
            "kind": "LEG{}_TYPE",
            "side": "LEG{}_DIRECTION",
            "currency": "LEG{}_CCY",
            "rate": "LEG{}_FIXED_RATE",
            "spread": "LEG{}_SPREAD",
            "index": "LEG{}_INDEX",
            "tenor": "LEG{}_INDEX_TENOR",
            "day_count": "LEG{}_DAYCOUNT",
            "business_day": "LEG{}_CALC_PER_ADJ_BUS_DAY_CONV",
            "frequency": "LEG{}_PAY_FREQ",
        },
        ("1", "2"),
    ),
)
_DATES = ("valuation_date", "trade_date", "effective", "maturity")
_IN_PERCENT = ("rate", "spread", "other_spread")
_SWAPS = ("", "irs", "swap", "ois", "zcs", "zc", "vns", "basis", "bas")  # the legs tell these apart
_FREQUENCIES = {"1t": "Z", "t": "Z"}  # once, at the end of the term
# The column that each cell of a leg goes to.
_FIXED = {"frequency": "fixed_frequency", "day_count": "fixed_day_count"}
_FLOATING = {"frequency": "float_frequency", "day_count": "float_day_count", "business_day": "business_day"}
_OTHER = {"frequency": "other_frequency", "day_count": "other_day_count"}


def register_sheet(sheet: Sheet, booked: Container[float], reading: Reading) -> Sheet | None:
    """Return a register with a trades file's headings, or None if the sheet is no register.

    A row whose legs cannot be read is left out, and is added to the reading's bad rows. `booked` has the rates of the
    desk's trades.
    """
    for top, (_, cells) in enumerate(sheet.rows[:HEADER_WITHIN]):
        places = {key_of(shown(cell)): at for at, cell in enumerate(cells)}
        for register in _REGISTERS:
            if all(key_of(mark) in places for mark in register.marks):
                reading.kind = register.name
                return _Rewriter(register, places, replace(sheet, rows=sheet.rows[top:]), reading).rewritten(booked)
    return None


class _Rewriter:
    def __init__(self, register: _Register, places: Mapping[str, int], sheet: Sheet, reading: Reading) -> None:
        def located(columns: Mapping[str, str], leg: str = "") -> list[tuple[str, int]]:
            """Return each column with the position of each of its headings, the preferred heading last."""
            keys = ((name, key_of(each.format(leg))) for name, own in columns.items() for each in own.split("|")[::-1])
            return [(name, places[key]) for name, key in keys if key in places]

        self._register, self._sheet, self._reading = register, sheet, reading
        self._parts = [located(register.columns), *(located(register.leg_columns, leg) for leg in register.legs)]
        self._rows = [row for row in sheet.rows[1:] if row[1] != sheet.rows[0][1]]
        self._leg_power = self._own_power = 0  # the powers of ten that take the legs' rates, and the row's, to percent

    def rewritten(self, booked: Container[float]) -> Sheet:
        own, first, second = self._parts
        reading = self._reading
        order = order_of(self._distinct(own, _DATES), reading, self._register.date_order)
        self._settle_units(booked)
        needed = max(at for part in self._parts for _, at in part) + 1

        @cache
        def iso(cell: Cell) -> Cell:
            with suppress(InputError):  # it is refused with the row's other cells
                return date_of(cell, order, "", epoch=self._sheet.epoch).isoformat()
            return cell

        rows: list[tuple[int, _Cells]] = []
        for line, cells in self._rows:
            trade, *legs = (
                {name: cells[at] for name, at in part if at < len(cells) and cells[at] != ""}
                for part in (own, first, second)
            )
            try:
                # LCH leaves the empty cells off the end of a line, and they come after all that is read here.
                if len(cells) < needed and not self._sheet.name:
                    raise InputError(f"the row has only {counted(len(cells), 'cell')}")
                trade |= {name: iso(trade[name]) for name in _DATES if name in trade}
                rows.append((line, self._with_legs(trade, legs)))
            except InputError as error:
                named = f"trade {quoted(shown(trade['id']))}: " if "id" in trade else ""
                reading.bad.append(BadRow(Place(reading, line), "", f"{named}{error}"))
        names = list(dict.fromkeys(["id", "type", *(name for _, cells in rows for name in cells)]))
        header: list[Cell] = [f"{name} (%)" if name in _IN_PERCENT else name for name in names]
        body = [(line, [cells.get(name, "") for name in names]) for line, cells in rows]
        return replace(self._sheet, rows=[(self._sheet.rows[0][0], header), *body])

    def _distinct(self, part: Sequence[tuple[str, int]], names: Container[str]) -> dict[Cell, int]:
        places = [at for name, at in part if name in names]
        return {cells[at]: line for line, cells in self._rows[::-1] for at in places if at < len(cells)}

    def _settle_units(self, booked: Container[float]) -> None:
        """Work out the unit of the legs' rates and spreads, and that of the row's own fixed rate, which may differ."""

        def bare(part: Sequence[tuple[str, int]]) -> set[float]:
            found = set()
            for cell in self._distinct(part, ("rate",)):
                with suppress(InputError):
                    found |= set() if "%" in shown(cell) else {_percent(cell, 0)}
            return found - {0.0}

        own, legs = bare(self._parts[0]), bare([*self._parts[1], *self._parts[2]])
        is_known = self._register.has_decimals and not self._reading.context.options.rates
        is_shown = len({shifted(each, 2) for each in legs} & own) > len(legs & own)  # the rates are given in both units
        if is_known or is_shown or not (own or legs):
            self._leg_power = 2
        else:
            self._leg_power = self._own_power = 2 * are_decimals(legs or own, booked, self._reading)

    def _with_legs(self, trade: _Cells, legs: list[_Cells]) -> _Cells:
        """Add the terms of the two legs to a row's own cells, in place, and return them."""
        currencies = [shown(each["currency"]) for each in (trade, *legs) if "currency" in each]
        if foreign := next((each for each in currencies if each.upper() != DOLLAR), ""):
            raise InputError(f"it is in {quoted(foreign)}, and only US dollars are priced")
        if self._register.first_leg_is_paid:
            legs[0]["side"] = "pay"
        if "side" in legs[0]:
            legs[1].setdefault("side", OTHER_WAY.get(word_of(shown(legs[0]["side"]), "side"), ""))
        kinds = [shown(leg.get("kind", "")).upper()[:2] for leg in legs]
        is_swap = key_of(shown(trade.get("type", ""))) in _SWAPS
        if "rate" in trade:
            trade["rate"] = _percent(trade["rate"], self._own_power)
        if kinds == ["FL", "FL"]:
            trade.pop("rate", None)
            if "side" in trade:  # the row's direction is its first leg's
                legs[0].setdefault("side", side := trade["side"])
                legs[1].setdefault("side", OTHER_WAY.get(word_of(shown(side), "side"), ""))
            # The book puts the leg with the spread first.
            main, other = sorted(legs, key=lambda leg: not _percent(leg.get("spread", 0.0), 0))
            trade |= self._floating(main, _FLOATING, "") | self._floating(other, _OTHER, "other_")
        elif sorted(kinds) == ["FI", "FL"]:
            main, floating = legs if kinds[0] == "FI" else legs[::-1]
            trade |= _conventions(main, _FIXED) | self._floating(floating, _FLOATING, "")
            if "rate" in main:
                trade["rate"] = _percent(main["rate"], self._leg_power)
        elif is_swap:
            named = " and ".join(quoted(shown(leg.get("kind", ""))) for leg in legs)
            raise InputError(f"its legs are {named}, and a swap needs a floating leg against a fixed or floating one")
        else:
            return trade
        if main.get("side"):
            trade["side"] = main["side"]
        if is_swap:
            trade["type"] = "basis" if kinds == ["FL", "FL"] else "swap"
        return trade

    def _floating(self, leg: _Cells, columns: Mapping[str, str], prefix: str) -> _Cells:
        cells = _conventions(leg, columns)
        if "index" in leg:
            cells[f"{prefix}index"] = _index(shown(leg["index"]), shown(leg.get("tenor", "")))
        if any(name == "spread" for name, _ in self._parts[1] + self._parts[2]):
            cells[f"{prefix}spread"] = _percent(leg.get("spread", 0.0), self._leg_power)
        return cells


def _conventions(leg: _Cells, columns: Mapping[str, str]) -> _Cells:
    return {to: _FREQUENCIES.get(shown(leg[name]).lower(), leg[name]) for name, to in columns.items() if name in leg}


@cache
def _index(name: str, tenor: str) -> str:
    """Return the book's name for an index. LCH leaves the currency off ISDA's name."""
    tenor = word_of(tenor, "float_frequency")
    return isda_index(name, tenor) or isda_index(f"{DOLLAR}-{name}", tenor) or name


def _percent(cell: Cell, power: int) -> float:
    """Return a rate in percent. `power` is 2 if a bare number is a decimal, and otherwise 0."""
    if isinstance(cell, Percent):
        return shifted(cell.fraction, 2)
    value, unit = number_of(cell, COMMA if "," in shown(cell) else POINT, "rate")
    return float(value.scaleb({"%": 0, "bp": -2}.get(unit, power)))

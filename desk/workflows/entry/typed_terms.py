"""Turn the ticket's typed fields into a trade, and back. Some need the market: par, T+45, or a size by DV01."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, replace
from typing import Any

from desk.dates.schedules import IMM, USUAL_RULE
from desk.dates.tenors import Tenor, third_wednesday
from desk.errors import InputError
from desk.files.cells import amount, signed_amount
from desk.files.records.term_cells import FACTS, TERM_COLUMNS, cells_of, terms_of
from desk.market.bond_futures import BondContract
from desk.market.checks import a_date, one_of
from desk.market.contracts import contract_code, screen_code, spec_of
from desk.market.indexes import SOFR, TREASURY
from desk.market.market import Market
from desk.pricing.engine import Engine
from desk.risk.baskets import OF_THE_CONTRACT, is_another, one_lot
from desk.risk.deals import valued_alone
from desk.text import figure, plain, quoted
from desk.trades.amortising import MORTGAGE, STRAIGHT_LINE, Scheduled, run_down
from desk.trades.fields.kinds import Form, Unit
from desk.trades.fields.registry import columns_of_form
from desk.trades.products import PRODUCTS, Trait, has_trait, types_with
from desk.trades.swaps import usual_compounding
from desk.trades.table import as_row
from desk.trades.terms import LONG, Terms
from desk.trades.trade import Trade
from desk.workflows.entry.shorthand_words import excess_of
from desk.workflows.entry.typed_levels import (
    FAIR,
    assumed_levels,
    market_value,
    take_market_requests,
    with_fair_upfront,
)
from desk.workflows.entry.typed_options import (
    AT_THE_MONEY,
    SOLVE,
    take_option_requests,
    with_option_dates,
    with_option_values,
)
from desk.workflows.entry.typed_sizes import amount_in, is_dv01, is_vega, notional_for_vega

NEW = "new"  # the id of a trade until it is booked
_CONVENTIONS = ("fixed_frequency", "fixed_day_count", "float_frequency", "other_frequency", "calendar")
_STEP_COLUMNS, _DATE_LISTS = columns_of_form(Form.STEPS), columns_of_form(Form.DATES)
# These may be typed as 250k. A notional and a premium have further forms of their own.
_AMOUNT_COLUMNS = [each for each in columns_of_form(Form.NUMBER, Unit.DOLLARS) if each not in ("notional", "premium")]
_TRIAL_NOTIONAL = 1e8
# What a refusal tells the user to type, by the product and the required field that is missing.
_NEEDS = {
    ("swaption", "position"): "buy or sell, for what the desk does",
    ("cancellable", "position"): "long, if the desk may cancel it, or short, if the counterparty may",
    ("cancellable", "expiry"): "the first date on which it can be cancelled, as in 10nc2 or expiry=2y",
    ("collar", "floor_rate"): "its floor rate after its cap's, as in collar 5 3, or zero cost to solve for it",
    ("bond_option", "expiry"): "its expiry, as in expiry=3m",
    ("basis", "other_index"): "two indexes, as in ff/sofr, of which the first has the spread",
    ("cms", "constant_maturity"): "its constant-maturity rate, as in cms10y",
    **{(kind, "right"): "call or put" for kind in types_with(Trait.PRICE_STRIKE)},
    **{(kind, "strike"): "its strike price, or atm" for kind in types_with(Trait.PRICE_STRIKE)},
}
_AMORTISATION = re.compile(rf"({STRAIGHT_LINE}|{MORTGAGE})(?: +(to|over|ending))? *(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Draft:
    """A trade that has been read from the ticket or from shorthand, and is not booked yet."""

    trade: Trade
    unpriced: bool = False  # no rate was given, so it has the par rate
    unsided: bool = False  # no side was given, so it has the product's first
    cautions: tuple[str, ...] = ()  # other ways in which its line of shorthand could be meant
    questions: tuple[str, ...] = ()  # the cautions that a person must confirm
    notes: tuple[str, ...] = ()  # sentences for the read-back, which say what was assumed
    at_own_price: bool = False  # it is at the desk's own two-way price, so its distance from mid is no question
    premium_is_shared: bool = False  # it is a leg of a package of options, whose one premium is checked instead
    solved: str = ""  # the field of an option's strike that was solved for, to make its premium fair


def columns_of(kind: str) -> list[str]:
    """Return the names of a product's fields, as the columns of a trades file."""
    return [TERM_COLUMNS[name] for name in PRODUCTS[kind].fields]


def usual_index(market: Market, *, term: bool = False) -> str:
    """Return the default floating index. With `term`, overnight indexes are left out.

    It is the first dollar index that has a curve on the market date. Failing that, it is SOFR once LIBOR has ended, and
    LIBOR-3M before then or if `term` is set.
    """
    indexes = [index for index in market.setup.indexes.values() if not (term and index.overnight) and not index.foreign]
    fallback = SOFR if market.has_ended("LIBOR-3M") and not term else "LIBOR-3M"
    return next((index.name for index in indexes if index.name in market.curves), fallback)


def usual_terms(kind: str, index: str, other_index: str, market: Market) -> Terms:
    """Return placeholder terms from which a product's default conventions on that index can be read."""
    given = {"side": PRODUCTS[kind].sides[0], "notional": "1", "maturity": "2y", "rate": "0", "index": index}
    given |= {"other_index": other_index, "floor_rate": "0", "position": LONG, "constant_maturity": "CMS-10Y"}
    cells = {key: text for key, text in given.items() if key in columns_of(kind)}
    return terms_of(kind, with_dates(kind, cells, market.date, market)).resolved(market.setup)


def fields_of(trade: Trade, market: Market) -> dict[str, str]:
    """Return the ticket's texts that would make this trade again.

    Business-day rule, floating day count, payment lag and compounding are left out where they are the defaults.
    """
    row = as_row(trade)
    cells = cells_of(row)
    if row["index"]:
        index = market.setup.index(row["index"])
        lag = 0 if has_trait(row["type"], Trait.SECURITY) else index.payment_lag
        usual = {"float_day_count": index.day_count, "business_day": USUAL_RULE, "payment_lag": lag}
        cells = {column: cell for column, cell in cells.items() if column not in usual or cell != usual[column]}
    for column, leg in (("compounding", ""), ("other_compounding", "other_")):
        if row[column] and row[column] == usual_compounding(
            market.setup.index(row[f"{leg}index"]), row[f"{leg or 'float_'}frequency"]
        ):
            del cells[column]
    texts = {
        column: plain(cell) if isinstance(cell, float) else str(cell)
        for column, cell in cells.items()
        if cell is not None
    }
    if "premium" in columns_of(row["type"]):
        texts.setdefault("premium", "0")  # an empty premium would ask for the fair one
    if "notional" in texts and row["notional"].is_integer():
        texts["notional"] = f"{row['notional']:,.0f}"
    return {column: text for column, text in texts.items() if column in (*FACTS[1:], *columns_of(row["type"]))}


def bond_fields(fields: Mapping[str, str], contract: str, date: dt.date) -> dict[str, str]:
    """Return the fields that depend on a Treasury or swap future's contract, emptied if `contract` is a new one."""
    if fields.get("type") != "bond_future":
        return {}
    kept = not is_another(contract, fields["contract"], date)
    return {TERM_COLUMNS[name]: fields.get(TERM_COLUMNS[name], "") if kept else "" for name in OF_THE_CONTRACT}


def redrafted(trade: Trade, changes: Mapping[str, str], engine: Engine, *, as_new: bool = False) -> Draft:
    """Return a draft of a booked trade with some fields retyped. `as_new` makes a copy, dealt on the market date."""
    fields = fields_of(trade, engine.market)
    for column in changes:
        if column not in (*FACTS[2:], *columns_of(fields["type"])):
            raise InputError(f"this {trade.terms.noun} has no term {quoted(column)}", column)
    if changes.keys() & {"index", "other_index"}:  # the old index's conventions go with it
        old = vars(usual_terms(fields["type"], fields["index"], fields.get("other_index", ""), engine.market))
        fields = {key: text for key, text in fields.items() if key not in _CONVENTIONS or text != old.get(key)}
    fields |= bond_fields(fields, changes.get("contract", fields.get("contract", "")), engine.market.date)
    if as_new:
        fields |= {"trade_date": "", "settlement": ""}
    if fields["type"] == "future_option" and changes.get("contract", fields["contract"]).upper() != fields["contract"]:
        del fields["expiry"]
    if fields["type"] == "swaption" and changes.get("effective", "")[-1:].isalpha():
        fields.pop("expiry", None)  # a start such as 2y is the option's term, so the expiry moves with it
    draft = drafted(fields | dict(changes), engine, dated=as_new)
    if draft.unpriced:
        raise no_level(trade.terms)
    return draft


def no_level(terms: Terms) -> InputError:
    """Return the refusal to book a deal that was given no rate or price."""
    if has_trait(terms.type, Trait.FUTURE):
        return InputError(f"there is no quote for {vars(terms)['contract']}, so type its price", "price")
    return InputError(f"the {terms.noun} needs a fixed rate, or the word par", "rate")


def drafted(fields: Mapping[str, str], engine: Engine, *, dated: bool = True) -> Draft:
    """Return the draft that the typed fields describe, with any par rate, size by DV01 or premium worked out.

    The fields are named as the columns of a trades file. An empty trade date becomes the market date if `dated` is set,
    and otherwise stays empty.
    """
    for column, typed in fields.items():
        if column not in FACTS and (excess := excess_of(typed, column)):
            raise InputError(f"the {column.replace('_', ' ')} {excess}", column)
    kind, market = one_of(fields.get("type", "swap"), PRODUCTS, "type"), engine.market
    cells = {column: text for column in columns_of(kind) if (text := fields.get(column))}
    dealt = a_date(fields["trade_date"], "trade_date") if fields.get("trade_date") else market.date
    for column in ("side", *(("contract", "quantity") if "contract" in columns_of(kind) else ("notional", "maturity"))):
        if column not in cells:
            raise InputError(f"the {PRODUCTS[kind].noun} needs a {column}", column)

    if is_vega(cells.get("notional", "")):
        return _sized_by_vega(fields, engine, dated=dated)

    def trade() -> Trade:
        facts = (
            dealt if dated or fields.get("trade_date") else None,
            fields.get("portfolio", ""),
            fields.get("counterparty", ""),
        )
        try:
            return Trade(NEW, terms_of(kind, cells), *facts).resolved(market.setup)
        except InputError as error:
            if error.field in cells or not (needs := _NEEDS.get((kind, error.field))):
                raise
            raise InputError(f"the {PRODUCTS[kind].noun} needs {needs}", error.field) from None

    if kind == "future":
        cells |= _futures_cells(cells, market)
        return Draft(trade())
    if kind == "bond_future":
        cells |= _bond_future_cells(cells, engine)
        return Draft(trade())
    if kind == "future_option":
        cells |= {"contract": screen_code(cells["contract"], market.date, "contract") or cells["contract"]}
        cells = with_option_dates(kind, cells, cells, dealt, market)
        requests = take_option_requests(kind, cells)
        return Draft(with_option_values(trade(), requests, engine))
    cells = with_option_dates(kind, cells, with_dates(kind, cells, dealt, market), dealt, market)
    option_requests = take_option_requests(kind, cells) if "premium" in columns_of(kind) else {}
    if kind == "collar" and cells.get("rate", "par").lower() in AT_THE_MONEY:
        raise InputError("the collar needs its cap's rate", "rate")
    size, by_dv01 = cells["notional"], is_dv01(cells["notional"])
    cells["notional"] = plain(_TRIAL_NOTIONAL if by_dv01 else amount_in(size, "notional"))
    is_fair = cells.get("upfront", "").lower() == FAIR
    if is_fair:
        del cells["upfront"]
    for column in _AMOUNT_COLUMNS:
        if column in cells:
            cells[column] = plain(signed_amount(cells[column], column))
    style = _AMORTISATION.fullmatch(cells.get("notional_steps", ""))
    if by_dv01 and "notional_steps" in cells and not (style and (not style[3] or _term_of(style))):
        raise InputError("a size by DV01 cannot go with notionals in dollars", "notional")
    start = a_date(cells.get("effective", dealt), "effective")
    for column in _STEP_COLUMNS:
        if column in cells and not (style and column == "notional_steps"):
            cells[column] = "|".join(_step(step, column, start) for step in cells[column].split("|"))
    for column in _DATE_LISTS:
        if column in cells:
            dates = (_date_or_tenor(each.strip(), column, start) for each in cells[column].split("|"))
            cells[column] = "|".join(map(str, dates))
    requests = take_market_requests(kind, cells)
    if style:
        del cells["notional_steps"]
    found = trade()
    # The par rate, the amortisation and the size can each depend a little on the others, so iterate.
    for _ in range(3 if (style and requests) or (by_dv01 and "upfront" in cells) else 1):
        found = _amortised(found, style)
        for name, text in requests.items():
            found = _with_terms(found, **{name: market_value(found, name, text, engine)})
        if by_dv01:
            found = with_option_values(
                found, {key: text for key, text in option_requests.items() if key == "strike"}, engine
            )
            found = _amortised(_sized_by_dv01(_amortised(found, style), amount_in(size, "notional"), engine), style)
    found = with_option_values(_amortised(found, style), option_requests, engine)
    if is_fair:
        found = with_fair_upfront(found, engine)
    notes = [f"It is sized for a DV01 of ${figure(amount_in(size, 'notional'))}."] if by_dv01 else []
    notes += assumed_levels(requests, is_fair=is_fair)
    solved = next((field for field, text in option_requests.items() if text == SOLVE), "")
    return Draft(found, unpriced=requests.get("rate") == "", notes=tuple(notes), solved=solved)


def _sized_by_vega(fields: Mapping[str, str], engine: Engine, *, dated: bool) -> Draft:
    """Return the draft with the notional that has the typed vega."""
    if SOLVE in fields.values() or re.search("[0-9](?![0-9]*y)", fields.get("notional_steps", "")):
        raise InputError("a size by vega cannot go with a solved strike, or with notionals in dollars", "notional")
    trial = drafted({**fields, "notional": plain(_TRIAL_NOTIONAL)}, engine, dated=dated)
    notional, note = notional_for_vega(fields["notional"], [trial.trade], _TRIAL_NOTIONAL, engine)
    draft = drafted({**fields, "notional": notional}, engine, dated=dated)
    return replace(draft, notes=(note, *draft.notes))


def _sized_by_dv01(trade: Trade, dv01: float, engine: Engine) -> Trade:
    """Return the trade with the notional that gives `dv01` dollars per bp, to the nearest $1,000.

    For a product that is quoted by its spread, such as a basis swap, the DV01 is to 1 bp of that spread.
    """
    basis = has_trait(trade.terms.type, Trait.QUOTED_BY_SPREAD)
    wider = [replace(_with_terms(trade, spread=as_row(trade)["spread"] + 1e-4), id="wider")] if basis else []
    valuation = valued_alone([trade, *wider], engine)
    if not valuation.complete:
        raise InputError(f"it cannot be sized by its DV01: {valuation.problems[0].reason}", "notional")
    each = abs(valuation.trades.pv[1] - valuation.trades.pv[0] if basis else valuation.parallel_delta)
    notional = as_row(trade)["notional"]
    if each < 1e-9 * notional:
        raise InputError("it has almost no DV01, so its size cannot be given as a DV01", "notional")
    return _with_terms(trade, notional=round(float(notional * dv01 / each), -3))


def _amortised(trade: Trade, style: re.Match[str] | None) -> Trade:
    """Return the trade with the straight-line or mortgage amortisation that `style` matched, if any."""
    if not style:
        return trade
    if not isinstance(trade.terms, Scheduled):
        raise InputError(f"this {trade.terms.noun} takes its steps as dates and notionals", "notional_steps")
    over = _term_of(style)
    left = amount(style[3], "notional_steps") if style[3] and not over else 0.0
    in_last = bool(left) and (style[2] or "").lower() == "ending"
    return _with_terms(trade, notional_steps=run_down(trade.terms, style[1].lower(), left, over, in_last=in_last))


def _term_of(style: re.Match[str]) -> Tenor | None:
    """Return the term that an amortisation runs over, as in "mortgage 25y" or "straight over 300m", if it has one."""
    is_a_term = (style[2] or "").lower() == "over" or style[3].lower().endswith("y")
    return Tenor.parse(style[3], "notional_steps") if is_a_term else None


def _with_terms(trade: Trade, **terms: Any) -> Trade:
    """Return the trade with some terms replaced. A refusal names the ticket's field rather than the attribute."""
    try:
        return replace(trade, terms=replace(trade.terms, **terms))
    except InputError as error:
        raise InputError(str(error), TERM_COLUMNS.get(error.field, error.field)) from None


def _futures_cells(cells: Mapping[str, str], market: Market) -> dict[str, str]:
    """Return a rate future's quantity, which may be typed as a DV01, and its price, by default the market's."""
    code, size = contract_code(cells["contract"], "contract"), cells["quantity"]
    lots = amount_in(size, "quantity")
    if is_dv01(size):
        lots = round(lots / spec_of(code).basis_point_value)
    if "price" not in cells and code not in market.quotes:
        raise InputError(f"there is no quote for {code} on {market.date}, so type its price", "price")
    return {"quantity": plain(lots), "price": cells.get("price") or plain(market.quotes[code].value)}


def _bond_future_cells(cells: Mapping[str, str], engine: Engine) -> dict[str, str]:
    """Return a bond future's fields, with defaults from the cheapest-to-deliver bond and the curve."""
    code = BondContract.named(cells["contract"], engine.market.date).code
    if {"rate", "maturity", "price"} <= cells.keys():
        return {"contract": code}
    typed = {"contract": code, "rate": "0", "maturity": str(one_lot(code, engine)[0].maturity), "price": "100"}
    read = vars(terms_of("bond_future", typed | dict(cells) | {"contract": code, "quantity": "1"}))
    given = {
        name: read[name]
        for name in read.keys() - {"side", "quantity", "contract", "price"}
        if TERM_COLUMNS[name] in cells
    }
    usual = fields_of(Trade(NEW, lot := one_lot(code, engine, **given)[0]), engine.market)
    lots = amount_in(cells["quantity"], "quantity")
    if is_dv01(cells["quantity"]):
        lots = round(lots / abs(valued_alone([Trade(NEW, lot)], engine).parallel_delta))
    return {**usual, **cells, "contract": code, "quantity": plain(lots)}


def with_dates(kind: str, cells: Mapping[str, str], dealt: dt.date, market: Market) -> dict[str, str]:
    """Return `cells` with the effective date and the maturity as dates, in place of tenors, spot or imm."""
    index = market.setup.index(cells["index"]) if "index" in cells else market.setup.curves[TREASURY]
    index.calendar.check(dealt, "trade_date")
    start, effective, dates = index.spot_date(dealt), cells.get("effective", "").lower(), {}
    on_imm = cells.get("roll", "").upper() == IMM or effective == "imm"
    if effective == "imm" or (on_imm and not effective and not cells.get("stub")):
        start = next_imm(start)
    elif effective not in ("", "spot"):
        start = _date_or_tenor(effective, "effective", start, on_imm=on_imm)
    index.calendar.check(start, "effective")
    # A bond without an effective date is one that is already in issue.
    fields = PRODUCTS[kind].fields
    needs_start = "index" in cells if "index" in fields else fields.get("effective") is MISSING
    if "effective" in fields and (needs_start or effective):
        dates["effective"] = str(start)
    if effective == "imm" and "roll" in columns_of(kind):
        dates["roll"] = cells.get("roll", IMM)
    return {**cells, **dates, "maturity": str(_date_or_tenor(cells["maturity"], "maturity", start, on_imm=on_imm))}


def _step(text: str, column: str, start: dt.date) -> str:
    """Return one step such as 1y:80m with its tenor as a date, and any notional written out in full."""
    when, colon, value = (part.strip() for part in text.partition(":"))
    if not colon:
        return text  # `terms_of` refuses it
    level = plain(amount(value, column)) if column == "notional_steps" else value
    return f"{_date_or_tenor(when, column, start)}:{level}"


def _date_or_tenor(text: str, field: str, start: dt.date, *, on_imm: bool = False) -> dt.date:
    """Read a date, or a tenor from `start`. With `on_imm`, a tenor ends on its month's third Wednesday."""
    try:
        if not text[-1:].isalpha():
            return a_date(text, field)
        date = Tenor.parse(text).after(start)
    except InputError:
        raise InputError(f"{quoted(text)} is neither a term such as 5y nor a date such as {start}", field) from None
    return third_wednesday(date.year, date.month) if on_imm else date


def next_imm(date: dt.date) -> dt.date:
    """Return the first quarterly IMM date on or after `date`."""
    quarters = (third_wednesday(year, month) for year in (date.year, date.year + 1) for month in (3, 6, 9, 12))
    return next(each for each in quarters if each >= date)

"""Describe a trade in words, from the desk's side: its read-back, its name in the blotter, and its list of terms."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from desk.arrays import Texts
from desk.dates.calendars import CALENDARS
from desk.dates.schedules import AT_END, USUAL_RULE
from desk.files.records.term_cells import EVENT_COLUMNS, FACTS, TERM_COLUMNS, a_or_an, cells_of
from desk.market.contracts import spec_of
from desk.market.currencies import BOOK_CURRENCY
from desk.market.indexes import SOFR, TREASURY
from desk.text import counted, exact, figure, plain, shifted
from desk.trades.exercise_dates import exercise_dates
from desk.trades.fields.kinds import Unit
from desk.trades.fields.registry import FIELDS
from desk.trades.notional_shapes import NotionalShape, notional_shapes
from desk.trades.products import PRODUCTS, Trait, has_trait
from desk.trades.swaps import INDEX_LIMITS
from desk.trades.table import TradeTable, steps_in
from desk.trades.terms import BERMUDAN, LONG, ONE_FIXING
from desk.workflows.wording.legs import LEG_TERMS, leg_sentences

_DOLLARS = tuple(field.column for field in FIELDS.values() if field.kind.unit is Unit.DOLLARS)
# The read-back's sentences cover these columns. Any other term is listed after them, unless it has its usual value.
_SPOKEN = {
    *(*FACTS, *EVENT_COLUMNS, "side", "notional", "effective", "maturity", "rate", "index", "other_index"),
    *("spread_bp", "upfront", "notional_steps", "rate_steps", "contract", "quantity", "price", "settlement"),
    *("discount_curve", TERM_COLUMNS["credit_spread"], "in_arrears", "constant_maturity"),
    *("position", "exercise", "delivery", "expiry", "right", "strike", "floor_rate", "premium"),
    *("other_spread_bp", "spread_steps_bp", *LEG_TERMS),
    *("index_floor", "index_cap", "index_floor_steps", "index_cap_steps", "floor_rate_steps", "correlation"),
}
_SPOKEN_BY_DEFAULT = {*FACTS, *EVENT_COLUMNS, "side", "notional"}
_LEGS = ("fixed_frequency", "fixed_day_count", "float_frequency")
_STRIKES = {"cap": "strike", "floor": "strike", "collar": "cap"}  # what a step in the rate changes
_STEPPED_LIMITS = {"floor_rate": "floor", "index_floor": "floor", "index_cap": "cap"}
_USUAL = {
    "float_day_count": BOOK_CURRENCY.money_market_day_count,
    "business_day": USUAL_RULE,
    "payment_lag": 0,
    "spread_bp": 0,
}


def product_names(trades: TradeTable) -> Texts:
    """Return each trade's short label: its status if it has ended, or else its product or its most notable feature."""
    swaps = trades.type == "swap"
    names = np.array(["Swap"], object).repeat(len(trades))
    names[trades.upfront != 0] = "Off-market"
    names[trades.rate_steps != ""] = "Step-rate"
    names[trades.fixed_frequency == AT_END] = "Zero-coupon"
    names[~swaps] = [PRODUCTS[kind].short_name for kind in trades.type[~swaps].tolist()]
    shapes = trades.notional_shapes()
    stepped = swaps & (shapes != NotionalShape.NO_STEPS)
    names[stepped] = np.array([shape.word.capitalize() for shape in NotionalShape], object)[shapes[stepped]]
    floored, capped = (~trades.is_blank(name) for name in INDEX_LIMITS)
    names[floored], names[capped], names[floored & capped] = "Floored", "Capped", "Collared"
    names[trades.in_arrears] = "In arrears"
    names[(trades.type == "swaption") & (trades.exercise == BERMUDAN)] = "Bermudan"
    ended = np.flatnonzero(trades.status != "")
    names[ended] = [each.capitalize() for each in trades.status[ended].tolist()]
    return names


def _notional_shape(notional: float, steps: str) -> str:
    return NotionalShape(notional_shapes(np.array([notional]), np.array([steps], object))[0]).word


def basis_points(spread: float) -> str:
    """Format a decimal spread with its sign, as in +12.5 bp."""
    return f"{'+' if spread > 0 else ''}{plain(shifted(spread, 4))} bp"


def every_term(row: Mapping[str, Any]) -> str:
    """Return the terms in a row of the trade table as text, one to a line."""
    lines = []
    for column, value in cells_of(row).items():
        if column not in FACTS and (value or column in LEG_TERMS):  # a leg's own lag or fixing may be zero
            text = plain(value) if isinstance(value, float) else str(value).replace("|", "; ").replace(":", " ")
            text = re.sub("[0-9]{5,}", lambda digits: f"{int(digits[0]):,}", text) if column in _DOLLARS else text
            lines.append(f"{column.replace('_', ' ').capitalize()}: {text if len(text) < 120 else text[:120] + '…'}")
    return "\n".join(lines)


def in_words(row: Mapping[str, Any], *, has_rate: bool = True) -> str:
    """Return the read-back of a whole deal, from a row of the trade table. Without `has_rate`, omit the fixed rate."""
    if sentence := SENTENCES.get(row["type"]):
        words = sentence(row, f"{exact(100 * row['rate'], 2)}%" if has_rate and row["rate"] is not None else "fixed")
        spoken = _SPOKEN.union(_LEGS if has_trait(row["type"], Trait.FIXED_FOR_FLOATING) else ())
    else:
        words, spoken = _any_product(row), _SPOKEN_BY_DEFAULT
    usual = _USUAL | {
        f"{leg}compounding": "compounded" if row[f"{leg}index"] in (SOFR, "FEDFUNDS") else "none"
        for leg in ("", "other_")
    }
    if has_trait(row["type"], Trait.SECURITY):
        spoken = spoken - {"effective"}
    rare = [
        f"{column.replace('_', ' ')} {plain(value) if isinstance(value, float) else value}"
        for column, value in cells_of(row).items()
        if column not in spoken and value not in (None, "", usual.get(column))
    ]
    notionals = _steps("notional", row["notional_steps"], lambda level: f"${figure(level)}")
    stepped = {"rate": _STRIKES.get(row["type"], "rate"), **_STEPPED_LIMITS}
    rates = [_steps(what, row[f"{name}_steps"], _percent) for name, what in stepped.items()]
    spreads = _steps("spread", row["spread_steps"], basis_points)
    parties = [f"{kind} {row[kind]}" for kind in ("counterparty", "portfolio") if row[kind]]
    texts = (", ".join(each) for each in (rare, notionals, *rates, spreads))
    sentences = filter(None, [*texts, *leg_sentences(row), ", ".join(parties)])
    return words + "".join(f" {text[0].upper()}{text[1:]}." for text in sentences)


def _percent(rate: float) -> str:
    return f"{exact(100 * rate, 2)}%"


def _steps(what: str, text: str, shown: Callable[[float], str]) -> list[str]:
    """Describe a schedule of steps: up to three in full, or else the first one and the range."""
    steps = steps_in(text)
    told = [f"{shown(level)} from {date}" for date, level in steps]
    if len(steps) <= 3:
        return [f"then {what} {' and '.join(told)}"] if steps else []
    levels = [level for _, level in steps]
    return [
        f"then {what} {told[0]}, the first of {len(steps)} steps between {shown(min(levels))} and {shown(max(levels))}"
    ]


def _any_product(row: Mapping[str, Any]) -> str:
    """Return the first sentence for a product that has no entry in `SENTENCES`."""
    size = f" of ${figure(row['notional'])}" if row["notional"] else ""
    return f"The desk {row['side']}s {a_or_an(PRODUCTS[row['type']].noun)}{size}."


def _rate_future(row: Mapping[str, Any], rate: str) -> str:
    lots = counted(row["quantity"], f"{row['contract']} contract")
    return f"The desk {row['side']}s {lots} at {exact(row['price'], 3)}."


def _bond_future(row: Mapping[str, Any], rate: str) -> str:
    lots = counted(row["quantity"], f"{row['contract']} contract")
    what = f"a {exact(100 * row['rate'], 2)}% {'bond' if row['discount_curve'] == TREASURY else 'swap'}"
    return (
        f"The desk {row['side']}s {lots} at {exact(round(row['price'], 6), 3)}. They are valued as {what} of "
        f"{row['maturity']}, delivered on {row['settlement']}, on {row['discount_curve']}"
        f"{_over(row['credit_spread'])}."
    )


def _security(row: Mapping[str, Any], what: str) -> str:
    price = "" if row["price"] is None else f", at {exact(round(row['price'], 6), 2)}"
    if row["settlement"]:
        price += f", to settle on {row['settlement']}"
    curve = f" It is discounted on {row['discount_curve'] or 'the swap curve'}{_over(row['credit_spread'])}."
    return f"The desk {row['side']}s ${figure(row['notional'])} of {what}, maturing on {row['maturity']}{price}.{curve}"


def _floating(row: Mapping[str, Any]) -> str:
    """Describe the floating rate, as in "LIBOR-3M set in arrears plus 25 bp"."""
    arrears = " set in arrears" if row["in_arrears"] else ""
    return f"{row['constant_maturity'] or row['index']}{arrears}{_over(row['spread'])}"


def _swap_or_fra(row: Mapping[str, Any], rate: str) -> str:
    side, size, kind, floating = row["side"], f"${figure(row['notional'])}", row["type"], _floating(row)
    if row["notional_steps"]:
        size += f", {_notional_shape(row['notional'], row['notional_steps'])},"
    if row["rate_steps"]:
        rate += ", then stepped,"
    if row["fixed_frequency"] == AT_END:
        rate += ", compounded to maturity,"
    second = (row["other_index"] or row["index"]) + _over(row["other_spread"])
    own, other = (floating, second) if has_trait(kind, Trait.QUOTED_BY_SPREAD) else (rate, floating)
    words = (
        f"The desk {side}s {own} on {size} from {row['effective']} to {row['maturity']}, "
        f"and {'pays' if side == 'receive' else 'receives'} {other}."
    )
    if has_trait(kind, Trait.FIXED_FOR_FLOATING):
        words += _legs(row)
    words += _index_limits(row)
    if kind == "cancellable":
        words += f" {'The desk' if row['position'] == LONG else 'The counterparty'} may cancel it {_exercises(row)}."
    if kind == "fra":
        words += " The difference settles at the start."
    if upfront := row["upfront"]:
        words += f" It {'receives' if upfront > 0 else 'pays'} ${figure(abs(upfront))} up front."
    return words


def _index_limits(row: Mapping[str, Any]) -> str:
    """Return the sentence on a floor or a cap inside a swap's leg, or an empty string."""
    verbs = zip(("floored", "capped"), INDEX_LIMITS, strict=True)
    if not (limits := [f"{verb} at {_percent(row[name])}" for verb, name in verbs if row[name] is not None]):
        return ""
    daily = row["compounding"] != ONE_FIXING
    rate = f"Each period's {row['compounding']} {row['index']}" if daily else row["index"]
    before = ", before the spread" if row["spread"] or row["spread_steps"] else ""
    return f" {rate} is {' and '.join(limits)}{before}{'; daily fixings are not' if daily else ''}."


def _correlation(row: Mapping[str, Any]) -> str:
    """Return the sentence on a mid-curve swaption's correlation, or an empty string."""
    if row["correlation"] is None:
        return ""
    return f" It is a mid-curve, valued at a correlation of {exact(row['correlation'], 2)}."


def _legs(row: Mapping[str, Any]) -> str:
    return f" Fixed leg {row['fixed_frequency']}, {row['fixed_day_count']}; floating leg {row['float_frequency']}."


def _exercises(row: Mapping[str, Any]) -> str:
    """Describe when an option can be exercised: its first date, and how many follow."""
    dates = exercise_dates(row, CALENDARS[row["calendar"]], first=row["type"] == "swaption")[0]
    if len(dates) == 1:
        return f"on {dates[0]}"
    return f"on {dates[0]}, or on {counted(len(dates) - 1, 'later date')} up to {dates[-1]}"


def _option(row: Mapping[str, Any], rate: str) -> str:
    rate, floating = "the forward rate" if rate == "fixed" else rate, _floating(row)
    buys, premium = row["side"] == "buy" or row["position"] == LONG, row["premium"]
    if has_trait(row["type"], Trait.LISTED):
        premium = row["price"] * spec_of(row["contract"]).point_value * row["quantity"]
    words = f"The desk {'buys' if buys else 'sells'} {_right(row, rate, floating)}"
    words += (", for cash." if row["delivery"] == "cash" else ".") + (_legs(row) if row["type"] == "swaption" else "")
    words += _correlation(row)
    if not premium:
        words += " There is no premium."
    else:
        words += f" It {'pays' if buys == (premium > 0) else 'receives'} a premium of ${figure(abs(premium))}"
        words += f" on {row['settlement']}." if row["settlement"] else "."
    if upfront := row["upfront"]:
        words += f" It {'receives' if upfront > 0 else 'pays'} ${figure(abs(upfront))} at the swap's start."
    return words


def _right(row: Mapping[str, Any], rate: str, floating: str) -> str:
    """Describe the option that is bought or sold, as the object of "The desk buys"."""
    kind, size = row["type"], f"${figure(row['notional'])}"
    life = f"on {size} from {row['effective']} to {row['maturity']}"
    if kind == "swaption":
        return f"the right to {row['side']} {rate} against {floating} {life}, to be exercised {_exercises(row)}"
    if has_trait(kind, Trait.CAP_FLOOR):
        floor = f", less a floor at {exact(100 * row['floor_rate'], 2)}%," if kind == "collar" else ""
        rate += ", then stepped," if row["rate_steps"] and not floor else ""
        return f"a {'floor' if kind == 'floor' else 'cap'} at {rate}{floor} on {floating}, {life}"
    struck = f"struck at {exact(row['strike'], 2)} and expiring on {row['expiry']}"
    if kind == "future_option":
        lots = counted(row["quantity"], f"American {row['contract']} {row['right']}")
        return f"{lots} at {exact(row['price'], 3)}, {struck}"
    security = "bill" if row["rate"] is None else f"{rate} Treasury"
    return f"a {row['right']} on {size} of a {security} of {row['maturity']}, {struck}"


def _over(spread: float) -> str:
    """Return " plus 25 bp" or " less 25 bp" for a decimal spread, or an empty string for zero."""
    return f" {'plus' if spread > 0 else 'less'} {plain(abs(shifted(spread, 4)))} bp" if spread else ""


# The first sentence of each product's read-back, from its row and its fixed rate in words. A product that is not here
# is read back by its side, its noun and its size, and then by a list of its other terms.
SENTENCES: dict[str, Callable[[Mapping[str, Any], str], str]] = {
    **dict.fromkeys(("swap", "basis", "cms", "fra", "cancellable"), _swap_or_fra),
    **dict.fromkeys(("cap", "floor", "collar", "swaption", "future_option", "bond_option"), _option),
    "bill": lambda row, rate: _security(row, "a bill"),
    "bond": lambda row, rate: _security(row, f"a {rate} bond"),
    "frn": lambda row, rate: _security(row, f"a note that pays {_floating(row)}"),
    "future": _rate_future,
    "bond_future": _bond_future,
}

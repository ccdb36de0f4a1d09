"""Rearrange an option's row from a blotter in which one column, such as Side or Strike, serves several products."""

import re
from collections.abc import Container
from decimal import Decimal

from desk.errors import InputError
from desk.files.spellings.written_words import key_of
from desk.market.contracts import BENCHMARK_FUTURE, RATE_FUTURES, product_of
from desk.text import quoted
from desk.trades.products import Trait, has_trait, types_with

_HELD = {"buy": "long", "long": "long", "sell": "short", "short": "short"}
_LEGS, _RIGHTS = ("pay", "receive"), ("call", "put")
_ONLY_DELIVERY = dict.fromkeys(types_with(Trait.CAP_FLOOR), "cash") | {"future_option": "physical"}
_SWAPTION = re.compile("(european|bermudan?)?(payer|receiver|pay|rec)?(?:swaption|swptn)(payer|receiver)?")
# The columns that can stand in for one that an option needs.
_STAND_INS = {
    "rate": ("strike", "floor_rate", "index_floor", "index_cap"),
    "floor_rate": ("index_floor",),
    "side": ("position", "right"),
    "position": ("side",),
    "right": ("type",),
}
OPTION_COLUMNS = frozenset({"strike", "right", "position", "floor_rate", "index_cap"})
# By product, where a column such as Floor or Cap belongs. On a swap it is inside the leg, and on an option a strike.
_LIMITS = {
    "swap": {"floor_rate": "index_floor"},
    "cap": {"index_cap": "rate"},
    "floor": {"floor_rate": "rate", "index_floor": "rate"},
    "collar": {"index_cap": "rate", "index_floor": "floor_rate"},
}
OF_OPTIONS = re.compile(r"(?i)\b(swaptions?|caps|floors|collars?|options|bermudans?|cancell?ables?|callables?)\b")


def has_stand_in(column: str, has: Container[str]) -> bool:
    """Return whether the table has another column that can supply this one, as Strike supplies a cap's rate."""
    return any(each in has for each in _STAND_INS.get(column, ()))


def implied_by(kind: str) -> dict[str, str]:
    """Return the cells that a type such as Payer Swaption stands for."""
    key = key_of(kind)
    if key in _RIGHTS:
        return {"type": "option", "right": key}
    if key in ("arrearsswap", "inarrearsswap", "liborinarrears"):
        return {"type": "swap", "in_arrears": "yes"}
    if not (match := _SWAPTION.fullmatch("bermudanswaption" if key == "bermudan" else key)):
        return {"type": kind}
    cells = {"type": "swaption"}
    if match[1]:
        cells["exercise"] = "european" if match[1] == "european" else "bermudan"
    if leg := match[2] or match[3]:
        cells["right"] = "pay" if leg.startswith("pay") else "receive"
    return cells


def arrange(cells: dict[str, str], *, in_percent: bool, strike_is_a_cap: bool = False) -> dict[str, str]:
    """Move each cell, in place, to the column that its product uses. Return the source column of each moved cell.

    `in_percent` says whether the strike's heading has a percent sign, and `strike_is_a_cap` whether it is one such
    as Cap Rate, which on a swap is the cap inside its leg.
    """
    moved: dict[str, str] = {}

    def put(column: str, text: str, source: str) -> None:
        if (own := cells.setdefault(column, text)) != text and not _same_rate(own, text):
            raise InputError(f"{quoted(text)} does not go with the {column} {quoted(own)}", source)
        moved[column] = moved.get(source, source)

    for column, text in implied_by(cells.pop("type")).items() if "type" in cells else ():
        put(column, text, "type")
    right = cells.get("right")
    if has_trait(right, Trait.CAP_FLOOR) and key_of(cells.get("type", "option")) in ("option", "capfloor", right):
        cells["type"] = cells.pop("right")
    if cells.get("type", "").lower() == "option" and "contract" in cells:
        cells["type"] = "future_option"
    if strike_is_a_cap and "strike" in cells and cells.get("type", "swap") == "swap":
        put("index_cap", _as_rate(cells.pop("strike"), in_percent=in_percent), "strike")
    if _same_rate(cells.get("index_cap", ""), "0"):  # unlike a floor of zero, this was only filled down the column
        del cells["index_cap"]
    for source, column in _LIMITS.get(cells.get("type", "swap"), {}).items():
        if source in cells:
            put(column, cells.pop(source), source)
    if not has_trait(kind := cells.get("type"), Trait.OPTION):
        if kind != "swap" and "contract" in cells and "side" not in cells and cells.get("position") in _HELD:
            put("side", "buy" if cells.pop("position") == "long" else "sell", "position")
        return moved
    if cells.get("settlement") in ("cash", "physical"):
        put("delivery", cells.pop("settlement"), "settlement")
    for source, word in [(each, cells.pop(each)) for each in ("side", "position", "right") if each in cells]:
        put(*_direction(word, source, str(kind)), source)
    if has_trait(kind, Trait.CAP_FLOOR, Trait.SWAP_OPTION) and "strike" in cells:
        put("rate", _as_rate(cells.pop("strike"), in_percent=in_percent), "strike")
    _drop_implied_terms(cells, str(kind))
    return moved


def _direction(word: str, source: str, kind: str) -> tuple[str, str]:
    """Return the column that a word such as buy, payer or call belongs in for this product, and its value there."""
    if not has_trait(kind, Trait.SWAP_OPTION):
        if word in _HELD:
            return "side", "buy" if _HELD[word] == "long" else "sell"
        return "right" if word.lower() in _RIGHTS else source, word
    if word.lower() in _RIGHTS:
        raise InputError(f"a {word} could be on the rate or on the price; write payer or receiver", source)
    return ("position", _HELD[word]) if word in _HELD else ("side" if word in _LEGS else source, word)


def _as_rate(strike: str, *, in_percent: bool) -> str:
    if strike.endswith("bp"):
        return f"{Decimal(strike.removesuffix('bp')).scaleb(-2):f}%"
    return strike.removesuffix("%") + "%" if in_percent else strike


def _same_rate(first: str, second: str) -> bool:
    try:
        return float(first.removesuffix("%")) == float(second.removesuffix("%"))
    except ValueError:
        return False


def _drop_implied_terms(cells: dict[str, str], kind: str) -> None:
    """Drop the cells that only restate what the product always has, such as a cap's European exercise.

    Blotters fill these in for every option. A futures option's premium is dropped if it matches the price.
    """
    if not has_trait(kind, Trait.SWAP_OPTION) and cells.get("exercise") == "european":
        del cells["exercise"]
    if cells.get("delivery", "") == _ONLY_DELIVERY.get(kind):
        del cells["delivery"]
    if kind == "future_option" and float(cells.get("premium", 0)):
        # The contract has not been checked yet, and may be missing.
        point = RATE_FUTURES.get(product_of(cells.get("contract", "")), BENCHMARK_FUTURE).point_value
        try:
            is_total = abs(point * float(cells["price"]) * float(cells["quantity"]) - float(cells["premium"])) < 0.01
        except (KeyError, ValueError):
            is_total = False
        if not is_total:
            raise InputError(
                f"a futures option's premium is its price, in points of ${point:,.0f}; read that column as price",
                "premium",
            )
        del cells["premium"]
